"""Constructions that are bad for an algorithm, in any size."""
