"""Risk-constrained unit commitment."""
