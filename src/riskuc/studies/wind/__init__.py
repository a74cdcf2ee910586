"""A wind drop model from a measured series."""
