"""The proof by computer of Theorem L in docs/tightness.md, whose words and steps this follows.

Paths of load 2 in a bidirected tree of degree at most 4 have a disjoint set of 3/8 of them.

A table is a 3 × 3 array. Its row says which path down the subtree's top link is chosen, and its
column which path up that link: 0 for none, 1 for the first and 2 for the second. At the share p/q,
a selected path is worth q and each inner path costs p. All numbers are whole.
"""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import pairwise, permutations, product
from random import Random
from typing import NamedTuple

import networkx as nx
import numpy as np
import pytest

# The sides of a node are its parent's link, and the links to its children 1, 2 and 3.
PARENT = 0
HERE = -1  # stands for a side if the path starts or ends at the node
LEAF = np.zeros((3, 3), np.int16)


class Path(NamedTuple):
    """A path at a node, with its two sides and its number, 1 or 2, on the edge of each."""

    source: int
    target: int
    source_number: int
    target_number: int

    @property
    def is_inner(self):
        return PARENT not in (self.source, self.target)


def fit(ends, load):
    """Tell whether no edge at the node has more than `load` of the paths with these ends."""
    sources = [end[0] for end in ends if end[0] != HERE]
    targets = [end[1] for end in ends if end[1] != HERE]
    return all(sides.count(side) <= load for sides in (sources, targets) for side in sides)


def variants_of_node(ends, children):
    """Yield the same paths with the children in each order, and with all directions reversed."""
    for order in permutations(range(1, children + 1)):
        renamed = {PARENT: PARENT, HERE: HERE} | dict(enumerate(order, start=1))
        yield tuple(sorted((renamed[source], renamed[target]) for source, target in ends))
        yield tuple(sorted((renamed[target], renamed[source]) for source, target in ends))


@cache
def nodes_with(children):
    """Return all sets of paths of load 2 at a node, one of each kind (step 1)."""
    kinds = list(permutations(range(children + 1), 2))
    if children == 1:
        kinds += [(PARENT, HERE), (HERE, PARENT), (1, HERE), (HERE, 1)]

    sets = [()]
    for kind in kinds:
        larger = (ends + (kind,) * copies for ends in sets for copies in range(3))
        sets = [ends for ends in larger if fit(ends, load=2)]
    distinct = {min(variants_of_node(ends, children)) for ends in sets}
    return [numbered(ends) for ends in sorted(distinct)]


def numbered(ends):
    paths = []
    for source, target in ends:
        source_number = 1 + sum(path.source == source for path in paths)
        target_number = 1 + sum(path.target == target for path in paths)
        paths.append(Path(source, target, source_number, target_number))
    return tuple(paths)


@cache
def disjoint_sets(paths):
    sets = [()]
    for path in paths:
        sets += [(*taken, path) for taken in sets if fit((*taken, path), load=1)]
    return sets


@cache
def choice_on(side, taken):
    """Return the numbers of the taken paths that come from this side, and that go to it."""
    coming = next((path.source_number for path in taken if path.source == side), 0)
    going = next((path.target_number for path in taken if path.target == side), 0)
    return coming, going


def node_tables(paths, tables_by_child, share):
    """Return a table of the node for each way to give every child one of its tables (step 3).

    The last axis of each array counts the tables.
    """
    worth, cost = share.denominator, share.numerator
    counts = [tables.shape[-1] for tables in tables_by_child]
    best = np.full((3, 3, *counts), -1000, np.int16)
    inner_cost = cost * sum(path.is_inner for path in paths)
    for taken in disjoint_sets(paths):
        values = np.int16(worth * sum(path.is_inner for path in taken) - inner_cost)
        for child, tables in enumerate(tables_by_child, start=1):
            up, down = choice_on(child, taken)
            values = np.add.outer(values, tables[down, up])
        down, up = choice_on(PARENT, taken)
        np.maximum(best[down, up], values, out=best[down, up])

    # A chosen path that is not taken may be met, which costs its worth. One that does not exist
    # costs nothing.
    for number in (1, 2):
        exists = any((path.source, path.source_number) == (PARENT, number) for path in paths)
        best[number, :] = np.maximum(best[number, :], best[0, :] - worth * exists)
    for number in (1, 2):
        exists = any((path.target, path.target_number) == (PARENT, number) for path in paths)
        best[:, number] = np.maximum(best[:, number], best[:, 0] - worth * exists)
    return best.reshape(3, 3, -1)


def path_counts(paths, child):
    """Return how many paths go down the link to this child, and how many come up."""
    return sum(path.target == child for path in paths), sum(path.source == child for path in paths)


def cut_down(tables, down, up):
    """Return the lowest tables of a link that has only so many paths down it and up it."""
    return np.stack(lowest([table[: 1 + down, : 1 + up] for table in tables]), axis=-1)


def lowest(tables):
    """Return the tables, without repeats and without those that are at least another one."""
    kept = []
    for table in sorted(tables, key=np.sum):
        if not kept or not (table >= kept).all(axis=(1, 2)).any():
            kept.append(table)
    return kept


def variants_of_table(table):
    """Yield the table with either pair of paths exchanged, and with the directions reversed."""
    for rows, columns in product([[0, 1, 2], [0, 2, 1]], repeat=2):
        yield table[rows][:, columns]
        yield table[rows][:, columns].T


def without_covered(candidates, tables):
    """Drop the candidates that are at least one of the tables, in every entry."""
    for table in tables:
        if candidates.size == 0:
            break
        is_lower_somewhere = (candidates < table[:, :, None]).any(axis=(0, 1))
        candidates = candidates.compress(is_lower_somewhere, axis=2)
    return candidates


def new_tables(tables, children, share):
    """Return the lowest tables of nodes with so many children that `tables` does not cover."""
    by_counts = {counts: cut_down(tables, *counts) for counts in product(range(3), repeat=2)}
    found = []
    for paths in nodes_with(children):
        below = [by_counts[path_counts(paths, child)] for child in range(1, children + 1)]
        candidates = without_covered(node_tables(paths, below, share), tables + found)
        while candidates.size:
            table = candidates[:, :, candidates.sum(axis=(0, 1)).argmin()]
            found += variants_of_table(table)
            candidates = without_covered(candidates, variants_of_table(table))
    return found


@cache
def closed_tables(share):
    """Return tables such that every subtree's is at least one of them (step 4).

    Return None as soon as a table is negative where nothing is chosen.
    """
    tables = [LEAF]
    while all(table[0, 0] >= 0 for table in tables):
        # Nodes with many children take longest, so they wait until the others give nothing new.
        for children in (1, 2, 3):
            found = new_tables(tables, children, share)
            if found:
                break
        else:
            return tables
        tables = lowest(tables + found)
    return None


def test_every_tree_of_degree_4_keeps_three_eighths():
    tables = closed_tables(Fraction(3, 8))
    assert tables is not None
    kinds = {min(each.tobytes() for each in variants_of_table(table)) for table in tables}
    assert (len(tables), len(kinds)) == (51, 15)
    assert [len(nodes_with(children)) for children in (1, 2, 3)] == [105, 45, 343]


@pytest.mark.parametrize("share", ["2/5", "38/101"])
def test_the_same_check_fails_for_a_larger_share(share):
    # Theorem I has instances below every such share. The second is only 0.0013 above 3/8.
    assert closed_tables(Fraction(share)) is None


def table_by_definition(paths, price=8):
    """Return the table of the subtree below the link 0–1 (step 2). Paths are sets of edges."""
    down = [set(), *(path for path in paths if (0, 1) in path), set(), set()]
    up = [set(), *(path for path in paths if (1, 0) in path), set(), set()]
    inner = [path for path in paths if not path & {(0, 1), (1, 0)}]
    selections = [(0, set())]  # the number of paths, and their edges
    for path in inner:
        selections += [(size + 1, used | path) for size, used in selections if not used & path]

    table = np.zeros((3, 3), int)
    for row, column in product(range(3), repeat=2):
        table[row, column] = max(
            8 * size - price * (bool(used & down[row]) + bool(used & up[column]))
            for size, used in selections
        )
    return table - 3 * len(inner)


def is_covered(table):
    return (table >= closed_tables(Fraction(3, 8))).all(axis=(1, 2)).any()


def test_the_tables_cover_those_of_real_subtrees():
    random = Random(0)
    tree = nx.Graph([(0, 1), (1, 2), (1, 3), (1, 4), (2, 5), (2, 6), (3, 7), (3, 8), (3, 9)])
    routes = dict(nx.all_pairs_shortest_path(tree))
    for _ in range(100):
        paths = []
        loads = Counter()
        for _ in range(12):
            source, target = random.sample(range(10), 2)
            path = set(pairwise(routes[source][target]))
            if all(loads[edge] < 2 for edge in path):
                loads.update(path)
                paths.append(path)
        assert is_covered(table_by_definition(paths))


def test_the_proof_would_fail_if_no_chosen_path_could_be_given_up():
    one_above_three = [set(pairwise(range(5))), {(1, 2)}, {(2, 3)}, {(3, 4)}]
    assert is_covered(table_by_definition(one_above_three))
    assert not is_covered(table_by_definition(one_above_three, price=1000))
