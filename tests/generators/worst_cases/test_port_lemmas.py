"""The lemmas on ports of docs/tightness.md, each on all small cases."""

from collections import Counter
from itertools import combinations, pairwise, product

import pytest

from generators.worst_cases.known_optimum import ColoredPath, colored_paths, instance_with_optimum
from generators.worst_cases.meeting import end_one_path, meet_in_groups, mix
from generators.worst_cases.packing_ports import PackingTrap
from generators.worst_cases.paired_ports import lay_paired_port
from generators.worst_cases.ports import ROOT, Ports
from tests.support.instances import solved

LOADS = [2, 4, 6]


def edges(half):
    return set(pairwise(half.path.nodes))


def meet(one, other):
    return bool(edges(one) & edges(other))


def load_of(ports):
    uses = Counter(edge for path in ports.paths for edge in pairwise(path.nodes))
    return max(uses.values(), default=0)


@pytest.mark.parametrize("load", LOADS)
def test_lemma_2_mixing_lets_the_paths_of_each_direction_meet(load):
    for own_count, opposite_count in product(range(2 * load + 1), repeat=2):
        ports = Ports()
        own = ports.new_paths(range(own_count), is_outward=True)
        opposite = ports.new_paths(range(opposite_count), is_outward=False)
        mix(ports, load, own, opposite)
        assert load_of(ports) <= load
        assert all(meet(*pair) for pair in [*combinations(own, 2), *combinations(opposite, 2)])


@pytest.mark.parametrize("load", LOADS)
def test_lemma_3_escorts_meet_all_opposite_paths(load):
    for escort_count, opposite_count in product(range(1, load), range(1, 2 * load + 1)):
        ports = Ports()
        escorts = ports.new_paths(range(escort_count), is_outward=True)
        opposite = ports.new_paths(range(opposite_count), is_outward=False)
        meet_in_groups(ports, load, ROOT, escorts, opposite)
        assert load_of(ports) <= load
        assert all(meet(*pair) for pair in product(escorts, opposite))


@pytest.mark.parametrize("load", LOADS)
def test_lemma_4_an_ending_path_meets_its_partners(load):
    for own_count, partner_count, other_count in product(
        range(2 * load), range(load), range(load + 1)
    ):
        ports = Ports()
        ending, *own = ports.new_paths(range(1 + own_count), is_outward=True)
        partners = ports.new_paths(range(partner_count), is_outward=False)
        others = ports.new_paths(range(other_count), is_outward=False)
        end_one_path(ports, load, ROOT, ending, partners, own + others)
        assert load_of(ports) <= load
        assert all(meet(ending, partner) for partner in partners)


@pytest.mark.parametrize("optimum", [2, 3, 5])
def test_lemma_5_paths_meet_unless_their_optimal_colors_agree(optimum):
    for sizes in product([0, 1, optimum - 1, optimum], repeat=4):
        ports = Ports()
        directions = (True, True, False, False)
        rows = [ports.new_paths(range(n), way) for n, way in zip(sizes, directions, strict=True)]
        for row in rows:
            for place, half in enumerate(row):
                half.path.optimal_color = (len(row) + place) % optimum
        lay_paired_port(ports, *rows)

        escorts = rows[0]
        for one, other in combinations([half for row in rows for half in row], 2):
            if one.path.optimal_color == other.path.optimal_color:
                assert not meet(one, other)
            elif one.is_outward == other.is_outward or one in escorts:
                assert meet(one, other)


@pytest.mark.parametrize("k", [2, 3, 4])
def test_lemma_6_the_packing_lets_the_paths_of_a_port_meet(k):
    # One instance holds a port of every size, and each path lies in just one of them.
    trap = PackingTrap(k)
    must_meet = []
    for own_count, opposite_count, is_outward in product(
        range(1, 2 * k), range(k + 1), [True, False]
    ):
        own = trap.ports.new_paths(range(own_count), is_outward)
        opposite = trap.ports.new_paths(range(opposite_count), not is_outward)
        trap.lay_port([], [], own, opposite)
        must_meet += [*combinations(own, 2), *combinations(opposite, 2)]
        must_meet += product(own[-(k - 1) :], opposite)

    paths = trap.fillers + colored_paths(trap.ports)
    instance = instance_with_optimum(trap.ports.links, paths, "bidirected")
    packed = list(solved(instance, "pc", "pack-greedy").calls)[len(trap.fillers) :]
    routes = {
        path: set(pairwise(call.path))
        for path, call in zip(trap.ports.paths_by_color(), packed, strict=True)
    }
    assert all(routes[one.path] & routes[other.path] for one, other in must_meet)


@pytest.mark.parametrize("colors", [(0, 0, 1), (0, 1, 2)], ids=["clashing", "wasteful"])
def test_a_coloring_that_is_not_optimal_never_becomes_a_known_optimum(colors):
    triangle = [(0, 1), (1, 2), (2, 0)]
    routes = ([0, 2], [0, 2], [0, 1, 2])

    def instance_colored(colors):
        paths = [ColoredPath(*pair) for pair in zip(routes, colors, strict=True)]
        return instance_with_optimum(triangle, paths, "undirected")

    assert instance_colored((0, 1, 0)).known == {"pcwpp": 2, "pc": 2}
    with pytest.raises(AssertionError, match="not optimal"):
        instance_colored(colors)
