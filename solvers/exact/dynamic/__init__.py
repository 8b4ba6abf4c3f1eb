"""Dynamic programs for the polynomial cases of MEDP and its variants."""
