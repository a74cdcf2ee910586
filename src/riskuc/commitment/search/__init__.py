"""The cut loop: a bound from the relaxation, safe schedules from heuristics, under one deadline."""
