"""Frozen, validated values. No I/O and no solver."""
