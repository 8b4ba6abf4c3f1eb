"""What all of the harness shares: tasks, their results, and digests of code."""
