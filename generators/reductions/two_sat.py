"""Lemma 1: from MAX-2SAT-B to MAX-3DM-2, by Kann's rings and trees.

A variable with d occurrences has K *rings* of 2d triples, whose tips stand for its literals in
turn. A maximum matching takes every other triple, which is the variable's value. The K copies of
a tip are the leaves of a binary tree of triples, whose root is left free if the literal is true.
A clause has a triple for each of its literals, so with two literals no element occurs three times.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from generators.family import Random
from solvers.model import InputError

Triple = tuple[str, str, str]
Literal = tuple[int, bool]  # a variable, and whether it is positive
Clause = list[Literal]

_MOST_VARIABLES = 20  # all assignments are tried
_Z = 2


def random_formula(variables: int, bound: int, random: Random) -> list[Clause]:
    """Each variable occurs `bound` times. Clauses of one literal often make it unsatisfiable."""
    if variables > _MOST_VARIABLES or bound > 10:
        raise InputError(
            f"elements: 2sat takes up to {_MOST_VARIABLES} variables and bound 10; use fewer"
        )
    occurrences = random.permutation(np.repeat(np.arange(variables), bound)).tolist()
    clauses = []
    while occurrences:
        members = [occurrences.pop()]
        if occurrences and occurrences[-1] != members[0] and random.random() < 0.7:
            members.append(occurrences.pop())
        clauses.append([(variable, bool(random.integers(2))) for variable in members])
    return clauses


def reduce_formula(clauses: list[Clause]) -> tuple[list[Triple], int]:
    """The triples, and their maximum matching: (2K − 1)·occurrences + satisfiable clauses."""
    counts = Counter(variable for clause in clauses for variable, _ in clause)
    # Enough rings that cheating in some of them costs more than it can gain in clauses.
    height = (3 * max(counts.values()) // 2 + 1).bit_length() - 1
    triples = [t for v, count in counts.items() for t in _variable_triples(v, count, height)]
    seen: Counter[int] = Counter()
    for number, clause in enumerate(clauses):
        for variable, positive in clause:
            root = f"v{variable}t{2 * seen[variable] + positive}n1"
            triples.append((f"c{number}", f"c{number}", root))
            seen[variable] += 1
    return triples, (2 ** (height + 1) - 1) * counts.total() + most_satisfied(clauses)


def most_satisfied(clauses: list[Clause]) -> int:
    """The most clauses that one truth assignment satisfies."""
    assignments = np.arange(2 << max(variable for clause in clauses for variable, _ in clause))
    satisfied = np.zeros(len(assignments), np.int64)
    for clause in clauses:
        satisfied += np.any([(assignments >> v & 1) == positive for v, positive in clause], axis=0)
    return int(satisfied.max())


def _variable_triples(variable: int, count: int, height: int) -> Iterator[Triple]:
    # Tree nodes are numbered like a heap. A node and its children lie in three different sets.
    axis = [0, _Z]
    for node in range(2, 2 ** (height + 1)):
        axis.append((axis[node // 2] + 1 + node % 2) % 3)
    for tip in range(2 * count):
        for node in range(1, 2**height):
            family = (node, 2 * node, 2 * node + 1)
            yield _sorted_into_sets({axis[n]: f"v{variable}t{tip}n{n}" for n in family})
        for leaf in range(2**height, 2 ** (height + 1)):
            joints = (tip, (tip + 1) % (2 * count))
            members = {(axis[leaf] + 1 + j % 2) % 3: f"v{variable}r{leaf}j{j}" for j in joints}
            yield _sorted_into_sets(members | {axis[leaf]: f"v{variable}t{tip}n{leaf}"})


def _sorted_into_sets(members: dict[int, str]) -> Triple:
    return members[0], members[1], members[2]
