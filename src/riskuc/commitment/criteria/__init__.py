"""Plug-ins to the cut loop. A new criterion is a file here with a subclass of `Criterion`."""
