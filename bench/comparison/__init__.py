"""What got worse between two runs."""
