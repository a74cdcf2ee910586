"""The check of every schedule. It knows nothing of the model or the solver."""
