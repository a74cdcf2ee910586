"""Content drawn for the terminal, and as one HTML page."""
