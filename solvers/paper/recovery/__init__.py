"""Algorithms that keep established calls after faults."""
