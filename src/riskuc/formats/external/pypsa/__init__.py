"""PyPSA networks. `sources/` reads each form into the same tables, and `system.py` gives them their meaning."""
