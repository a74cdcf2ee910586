"""Plug-ins to the cut loop. A new criterion is a file here and a line in selection.py."""
