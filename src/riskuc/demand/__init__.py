"""The load of a year, for adequacy and the yearly simulation, and what it is worth to its customers."""
