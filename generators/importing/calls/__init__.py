"""A reader for each format of calls. `formats` lists them, and chooses."""
