"""The built-in suites, the reader of suite files, and the plan of a run."""
