"""Tasks run in child processes, so that a hang, a crash or a memory hog costs one row."""
