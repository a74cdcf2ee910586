"""The cheapest schedule within the risk limits."""
