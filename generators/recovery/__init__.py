"""Established calls and link faults."""
