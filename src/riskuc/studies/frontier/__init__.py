"""Cost against the risk limit."""
