"""The artefact of a paper: a whole run in a folder that a referee can check without ringbench."""
