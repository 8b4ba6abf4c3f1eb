"""Algorithms that minimise the load."""
