"""A folder for the PYTHONPATH of the user's executables. Keep it free of other modules."""
