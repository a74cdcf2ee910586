"""The oracle: the chance that outages leave the load unserved. NumPy only."""
