"""The linear relaxation, and the methods that draw bounds from it in whole numbers.

Read relaxation.py for the model, and leaves.py for why a bound is sound. branch_and_cut.py builds a
tree of such leaves, and pricing.py finds a single one for a model of any size. The other files
supply them with cuts, solutions and floating-point advice.
"""
