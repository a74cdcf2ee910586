"""A module for each command. `study` makes that of any study."""
