"""Which rows belong together, and their means and intervals."""
