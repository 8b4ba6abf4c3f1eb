"""The results section of one solver, for a paper: `report --focus`."""
