"""MATPOWER case files: one hour of load on a network."""
