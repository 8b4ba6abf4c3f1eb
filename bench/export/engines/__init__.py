"""The model of an instance for another engine, and that engine's solution of it."""
