"""The network CGRR: the chance of losing load where lines bind and fail."""
