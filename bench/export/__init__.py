"""The files of a run folder that follow from its store."""
