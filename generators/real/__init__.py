"""Real networks, from the package topohub."""
