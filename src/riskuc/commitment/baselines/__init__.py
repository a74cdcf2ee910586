"""The methods that need no solver."""
