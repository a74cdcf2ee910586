"""Instances of UnitCommitment.jl."""
