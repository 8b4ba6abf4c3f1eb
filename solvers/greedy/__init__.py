"""Compiled greedy steps that take the calls in any given order."""
