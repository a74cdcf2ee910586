"""A system's changes and the stretches of its group limits, put on its horizon."""
