"""Algorithms without a guarantee: first-fit and local search."""
