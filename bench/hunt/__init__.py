"""The search for the instances on which a solver does worst. docs/hunting.md describes its use.

Start reading at hunting.py, which runs one search on each core. A search is a series of annealing
runs (annealing.py). A run changes a candidate (candidate.py) at random (mutations.py), and has the
goal (goal.py) estimate how bad the result is. At the end the best find is made small, and its value
is proven (shrinking.py). batch.py and tree_annealing.py are faster ways to anneal in special cases.
filled.py chooses the start of some runs, and seeds.py says how a randomised solver is judged.
"""
