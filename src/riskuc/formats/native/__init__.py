"""Our own tables, scenarios and results."""
