"""A Study in, a Result out."""
