"""Other tools, each run as a process of its own that prints one JSON document."""
