"""Algorithms that prove optima."""
