"""The time columns of a table, and its values on a time axis."""
