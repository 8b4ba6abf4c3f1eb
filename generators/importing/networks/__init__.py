"""A reader for each format of networks. `formats` lists them, and chooses."""
