"""DC power flow, islands and load shedding."""
