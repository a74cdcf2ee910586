"""Power curves, speed models and conditional drop models."""
