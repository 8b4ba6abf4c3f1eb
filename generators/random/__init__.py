"""Random networks and random calls."""
