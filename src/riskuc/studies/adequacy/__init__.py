"""Long-run generation adequacy."""
