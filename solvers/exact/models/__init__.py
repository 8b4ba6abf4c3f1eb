"""The problems as integer linear models."""
