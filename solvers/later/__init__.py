"""Algorithms for results published after the report."""
