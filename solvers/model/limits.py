"""Sizes far above real use. Past them, input is refused before it can fill the memory."""

MOST_BYTES = 500 * 10**6
MOST_NODES = 2_000_000
MOST_LINKS = 3_000_000  # what triangles on MOST_NODES nodes have
MOST_CALLS = 5_000_000
MOST_HOPS = 200_000_000  # the links on all paths together
MOST_DEPTH = 100  # of brackets or tags within each other
