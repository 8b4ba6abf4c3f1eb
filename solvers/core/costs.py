"""What the steps of the searches cost, in units of work. No other file knows the machine's speed.

A unit is about a second on the machine of docs/performance.md. A search plans with these costs and
counts its work by them. So a wrong one makes it end early or late, and never makes a result wrong.

A *hop* is a link on either side of a leg, and a *use* is a bottleneck on one side of a leg. A
*term* is an entry of a sparse matrix.
"""

_NANO = 1e-9

PASS = 100_000 * _NANO  # of any loop in Python that calls NumPy a few dozen times

# Routes and greedy solutions
LISTED_HOP = 14 * _NANO  # when the solution's paths are written down
ROUTED_LEG = 500 * _NANO  # in a packing
RING_TERM = 1300 * _NANO  # a link times an arc, in the program that routes one ring
BALANCED_ARC = 150 * _NANO  # in one round
GREEDY_EDGE = 50 * _NANO  # of a path, before a greedy method can first be stopped
COLOR_WORD = 2 * _NANO  # 64 colours on one edge of a path
REFITTED_HOP = 40 * _NANO  # in a first-fit that reroutes
REFITTED_WORD = 0.2 * _NANO  # 64 colours on that hop
RECOLORED_LEG = 330 * _NANO  # in one round of iterated greedy

# Local searches
SPACE_LEG = 700 * _NANO
SPACE_USE = 60 * _NANO
TABLE_CELL = 10 * _NANO  # one colour on one bottleneck, when a search is set up
TABU_MOVE = 700 * _NANO
TRIED_USE = 4 * _NANO  # of a call in one colour, in the tabu search
GROUPED_USE = 100 * _NANO  # when the calls on each bottleneck are listed
PATH_MOVE = 150 * _NANO  # of the tabu search on fixed paths
TRIED_WORD = 1 * _NANO  # 64 calls on one bottleneck, or one colour, in that move
TRIED_NEIGHBOR = 2.5 * _NANO  # in that move
ANNEALED_USE = 35 * _NANO  # in one sweep
TILING_STEP = 20 * _NANO

# Cliques and cuts
SCANNED_LEG = 200 * _NANO  # when the legs are sorted into blocks or kinds
LEG_PAIR = 10 * _NANO  # that is tested for a conflict
CALL_PAIR = 1 * _NANO  # in a matrix of conflicts, or in a matching
MATCHED_PAIR = 0.05 * _NANO  # of a left and a right call, in one layer of a large matching
NEIGHBOR = 2 * _NANO  # that is looked at while a clique grows
CLIQUE_CALL = 1000 * _NANO  # that one step of the search for cliques goes through
FLOW_CALL = 600_000 * _NANO  # of a greatest flow
FLOW_TERM = 100 * _NANO
CUT_CELL = 30 * _NANO  # a pair of places on a ring

# Linear programs
MODEL_HOP = 330 * _NANO  # when the relaxation is built
LOADED_TERM = 1000 * _NANO  # when a program is handed to a library
FIRST_ORDER_TERM = 4 * _NANO  # in one step
SET_TERM = 4000 * _NANO  # when a row is added to a program that is loaded
EXACT_VARIABLE = 300 * _NANO  # when a bound is worked out in whole numbers
SIMPLEX_PIVOT = 20_000 * _NANO
SIMPLEX_TERM = 2 * _NANO  # in one pivot
SCANNED_TERM = 60 * _NANO  # when cuts are sought, or the matrix is copied
PARITY_CELL = 10 * _NANO
HIGHS_CALL = 5_000_000 * _NANO
HIGHS_TERM = 3000 * _NANO  # in a linear program
HIGHS_OPEN_CALL = 1_000_000 * _NANO  # that an integer program of a few nodes has to decide
CPSAT_CALL = 2_000_000 * _NANO
CPSAT_UNIT = 4.0  # of CP-SAT's deterministic time
CHECKER_STEP = 250 * _NANO  # of the search for a colouring in the checker of certificates
