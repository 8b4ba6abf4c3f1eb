"""The tables of a run, for the terminal, Markdown, LaTeX and the page."""
