"""The MILP as arrays, and the adapters that solve it."""
