"""Faults for established calls: random ones, and the worst that leave the network connected."""

import math
from collections import defaultdict
from functools import lru_cache
from itertools import combinations, product
from typing import Any

import networkx as nx
import numpy as np

from generators.family import Random, Settings
from solvers.model import Instance
from solvers.model.parameters import Parameter

Clashes = frozenset[tuple[int, int]]

# Trying every pattern costs an independent-set search for each.
_MOST_PATTERNS, _MOST_CALLS = 2000, 60

FAULTS = (
    Parameter(
        "faults",
        "one-per-ring",
        "a random link of each ring (one-per-ring) or of a share of them (some-rings), a share of "
        "all links, which splits the network (any-links), or the link of each ring that leaves "
        f"the fewest calls (worst: proven up to {_MOST_PATTERNS} patterns and {_MOST_CALLS} calls, "
        "beyond that the link that makes the most calls clash)",
        choices=("one-per-ring", "some-rings", "any-links", "worst"),
    ),
    Parameter("fault_share", 0.3, "the share for some-rings and any-links", most=1),
)


def faults_for(
    instance: Instance, settings: Settings, random: Random
) -> tuple[list[tuple[str, str]], dict[str, Any]]:
    """The faulty links, and what the instance's `meta` should say about them."""
    network, rule, meta = instance.network, settings["faults"], {}
    rings = np.flatnonzero(network.block_sizes > 2)
    positions = random.integers(network.block_sizes[rings])
    if rule == "worst":
        positions[:], meta["worst_faults_proven"] = _worst_positions(instance, rings.tolist())
    links = network.slot_link[network.blocks.offsets[rings] + positions]
    if rule == "any-links":
        links = np.arange(len(network.ends))
    if rule in ("some-rings", "any-links"):
        links = random.permutation(links)[: math.ceil(settings["fault_share"] * len(links))]
    named = network.links
    return [named[link] for link in sorted(links.tolist())], meta


def _worst_positions(instance: Instance, rings: list[int]) -> tuple[list[int], bool]:
    choices = [_clashes_by_fault(instance, ring) for ring in rings]
    is_small = math.prod(map(len, choices)) <= _MOST_PATTERNS and len(instance.calls) <= _MOST_CALLS
    if is_small:
        worst = max(product(*choices), key=_fewest_losses)
    else:
        worst = tuple(max(choice, key=len) for choice in choices)
    return [choice[clashes] for choice, clashes in zip(choices, worst, strict=True)], is_small


def _clashes_by_fault(instance: Instance, ring: int) -> dict[Clashes, int]:
    """The pairs of calls that a fault makes meet in this ring, with the fault's position.

    A fault is left out if another makes the same pairs meet and more.
    """
    legs, size = instance.legs, int(instance.network.block_sizes[ring])
    by_color = defaultdict(list)
    for leg in legs.of_block[ring].tolist():
        call = int(legs.call[leg])
        by_color[int(instance.calls.colors[call])].append((call, legs.entry[leg], legs.exit[leg]))
    found: dict[Clashes, int] = {}
    for fault in np.union1d(
        legs.entry[legs.of_block[ring]], legs.exit[legs.of_block[ring]]
    ).tolist() or [0]:
        clashes = set()
        for members in by_color.values():
            # Cut open after the fault, the ring is a line.
            spans = [
                (call, (a - fault - 1) % size, (b - fault - 1) % size) for call, a, b in members
            ]
            for (one, a, b), (other, c, d) in combinations(spans, 2):
                overlap = max(min(a, b), min(c, d)) < min(max(a, b), max(c, d))
                if overlap and (not instance.bidirected or (a < b) == (c < d)):
                    clashes.add((one, other))
        found.setdefault(frozenset(clashes), fault)
    return {c: fault for c, fault in found.items() if not any(c < other for other in found)}


def _fewest_losses(pattern: tuple[Clashes, ...]) -> int:
    """The calls that even the best recovery drops: a smallest vertex cover of the clashes."""
    pairs = frozenset().union(*pattern)
    parts = nx.connected_components(nx.from_edgelist(pairs))
    return sum(_cover_size(frozenset(pair for pair in pairs if pair[0] in part)) for part in parts)


@lru_cache(maxsize=_MOST_PATTERNS)  # patterns differ in few of their connected parts
def _cover_size(clashes: Clashes) -> int:
    graph = nx.from_edgelist(clashes)
    return len(graph) - int(nx.max_weight_clique(nx.complement(graph), None)[1])
