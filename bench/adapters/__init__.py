"""Built-in solvers and the user's own, behind one interface."""
