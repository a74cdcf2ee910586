"""Choosing a schedule: formulation, cuts, search, baselines and verification."""
