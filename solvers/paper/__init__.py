"""The report's algorithms, by its sections.

packing is Section 2, coloring 3, recovery 4 and selection 5.2; cut_one_link is 1.3 and 5.1.
"""
