"""Instances of MAX-3DM-B, and their maximum matchings (Appendix A)."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from generators.family import Random, Settings
from generators.formats.text import read_text
from generators.reductions.two_sat import Triple, random_formula, reduce_formula
from solvers.model import InputError
from solvers.model.errors import located, shown
from solvers.model.interruptible import interruptible
from solvers.model.parameters import Parameter

_MATCHING_WORK_LIMIT = 60.0  # CP-SAT's deterministic time, so that a seed always gives one result

TRIPLES = (
    Parameter(
        "source",
        "random",
        "random triples, random ones round a perfect matching (planted), or a MAX-3DM-2 instance "
        "made from a random MAX-2SAT-B formula (2sat, Lemma 1)",
        choices=("random", "planted", "2sat"),
    ),
    Parameter(
        "elements", 5, "size of each of X, Y and Z; for 2sat, the variables", least=1, most=20_000
    ),
    Parameter("triples", 0, "number of triples; 0 for elements × (bound + 1) / 2", most=100_000),
    Parameter("bound", 3, "B, the most occurrences of an element or a variable", least=1, most=100),
    Parameter("own", "", "your own triples instead, like 'a b c; a d e'"),
    Parameter("file", "", "your own triples instead, from a text file with one a line"),
)


def triples_for(settings: Settings, random: Random) -> tuple[list[Triple], int]:
    """The triples that the settings ask for, and the size of their maximum matching."""
    if settings["own"] and settings["file"]:
        raise InputError("own: cannot be combined with file; set one of them")
    if settings["own"]:
        with located("own"):
            triples = parse_triples(settings["own"].split(";"), "triple")
    elif settings["file"]:
        with located(settings["file"]):
            triples = parse_triples(read_text(settings["file"]).split("\n"), "line")
    elif settings["source"] == "2sat":
        return reduce_formula(random_formula(settings["elements"], settings["bound"], random))
    else:
        triples = _random_triples(settings, random)
        if settings["source"] == "planted":
            return triples, settings["elements"]
    return triples, len(maximum_matching(triples))


def parse_triples(rows: Sequence[str], row_word: str) -> list[Triple]:
    """The user's own triples, one a row. `row_word` is what an error calls a row."""
    triples: dict[Triple, None] = {}
    for number, row in enumerate(rows, start=1):
        names = [name.strip("\"'") for name in re.findall(r"[^\s,;]+", row.partition("#")[0])]
        is_header = not triples and [name.lower() for name in names] == ["x", "y", "z"]
        if not names or (is_header and row_word == "line"):
            continue
        if len(names) != 3:
            raise InputError(f"{row_word} {number}: {shown(row)} is no triple; write three names")
        triple = (names[0], names[1], names[2])
        if triple in triples:
            raise InputError(f"{row_word} {number}: {shown(row)} occurs twice; remove one")
        triples[triple] = None
    if not triples:
        raise InputError("holds no triple; write at least one, like 'a b c'")
    return list(triples)


def maximum_matching(triples: Sequence[Triple]) -> list[Triple]:
    """Solved on the triples alone, so that it checks the reductions and the path solvers."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    taken = [model.new_bool_var("") for _ in triples]
    rivals = defaultdict(list)
    for triple, variable in zip(triples, taken, strict=True):
        for element in enumerate(triple):
            rivals[element].append(variable)
    for variables in rivals.values():
        model.add_at_most_one(variables)
    model.maximize(cp_model.LinearExpr.sum(taken))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_deterministic_time = _MATCHING_WORK_LIMIT
    if interruptible(lambda: solver.solve(model), solver.stop_search) != cp_model.OPTIMAL:
        raise InputError(
            f"triples: no maximum matching of these {len(triples)} was proven in time; "
            "use fewer, or source=planted"
        )
    return [
        triple for triple, variable in zip(triples, taken, strict=True) if solver.value(variable)
    ]


def _random_triples(settings: Settings, random: Random) -> list[Triple]:
    size, bound, planted = settings["elements"], settings["bound"], settings["source"] == "planted"
    occurrences = min(bound, size * size)
    count = settings["triples"] or size * (occurrences + 1) // 2
    fixed = size if planted else 0
    if not fixed <= count <= size * occurrences:
        raise InputError(
            f"triples: {count} do not suit {size} elements and bound {bound}; "
            f"use {max(fixed, 1)} to {size * occurrences}"
        )
    pool = _regular_triples(size, occurrences, random)
    _mix(pool, fixed, random)
    rest = random.permutation(np.arange(fixed, len(pool)))[: count - fixed]
    chosen = random.permutation(np.concatenate((np.arange(fixed), rest)))
    return [(str(x), str(y), str(z)) for x, y, z in (pool[index] for index in chosen)]


def _regular_triples(size: int, occurrences: int, random: Random) -> list[tuple[int, ...]]:
    """Disjoint perfect matchings, one after another, so that no element exceeds the bound."""
    ys, zs = random.permutation(size).tolist(), random.permutation(size).tolist()
    shifts = random.choice(size * size, occurrences, replace=False).tolist()
    return [
        (x, ys[(x + shift // size) % size], zs[(x + shift) % size])
        for shift in shifts
        for x in range(size)
    ]


def _mix(pool: list[tuple[int, ...]], fixed: int, random: Random) -> None:
    """Swap elements between the triples past `fixed`: counts stay, and the matchings dissolve."""
    present = set(pool)
    swaps = 10 * (len(pool) - fixed)
    if not swaps:
        return
    for i, j, axis in random.integers([fixed, fixed, 0], [len(pool), len(pool), 3], (swaps, 3)):
        a, b = pool[i], pool[j]
        new_a, new_b = (*a[:axis], b[axis], *a[axis + 1 :]), (*b[:axis], a[axis], *b[axis + 1 :])
        if new_a not in present and new_b not in present:
            present ^= {a, b, new_a, new_b}
            pool[i], pool[j] = new_a, new_b
