"""Algorithms for trees, which cut-one-link and recovery build on."""
