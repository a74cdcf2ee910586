"""The risk of a given schedule."""
