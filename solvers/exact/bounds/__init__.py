"""Lower bounds on the load and on the colours."""
