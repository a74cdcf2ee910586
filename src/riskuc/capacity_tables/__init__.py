"""Long-run adequacy of generation against total load, computed exactly."""
