"""Long-run adequacy and chronological simulation."""
