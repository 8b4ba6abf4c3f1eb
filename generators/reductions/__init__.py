"""The report's hardness constructions, from MAX-3DM and MAX-2SAT."""
