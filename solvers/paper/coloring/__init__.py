"""Algorithms that colour all calls."""
