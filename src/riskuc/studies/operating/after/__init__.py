"""A case that goes on from an earlier result."""
