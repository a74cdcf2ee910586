"""Chronological simulation on the network."""
