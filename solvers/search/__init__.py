"""Compiled local search, for colouring and for selection."""
