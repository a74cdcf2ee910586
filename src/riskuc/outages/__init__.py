"""How each kind of equipment fails and recovers: one model for every study."""
