"""The searches for bounds, one kind to a file. registry.py lists them."""
