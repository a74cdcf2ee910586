"""The least bad schedule of a case that has none that meets everything."""
