"""Algorithms that select edge-disjoint calls."""
