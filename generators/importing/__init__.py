"""From the files that people have to an instance."""
