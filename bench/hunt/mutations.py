"""Random changes to a candidate. Each returns None where it does not apply."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from random import Random
from typing import TypeVar

from bench.hunt.call_moves import HEAVIEST
from bench.hunt.candidate import Candidate, Path, Route
from bench.hunt.gadgets import with_calls_multiplied, with_subtree_copied

Item = TypeVar("Item")


@dataclass(frozen=True)
class SizeLimits:
    """Where one annealing run may go. With `trees`, the network has only bridges."""

    most_calls: int
    most_links: int
    most_load: int
    trees: bool = False
    weighted: bool = False
    faults: bool = False

    def holds(self, candidate: Candidate) -> bool:
        """Is the candidate within these limits?"""
        is_small = (
            0 < len(candidate.routes) <= self.most_calls and len(candidate.links) <= self.most_links
        )
        return is_small and candidate.load() <= self.most_load


def first_candidate(bidirected: bool, sizes: SizeLimits, random: Random) -> Candidate:
    """A tiny one to start from."""
    candidate = Candidate(
        bidirected, ((0, 1),) if sizes.trees else ((0, 1), (1, 2), (2, 0)), (Route((0, 1)),)
    )
    while len(candidate.links) < sizes.most_links * 0.6:
        candidate = _attach_block(candidate, sizes, random)
    return candidate


def mutated(candidate: Candidate, sizes: SizeLimits, random: Random) -> Candidate:
    """One change, and now and then a few, that stays within `sizes`."""
    weights = [weight(sizes) for _, weight in _MUTATIONS]
    while True:
        changed: Candidate | None = candidate
        for mutation, _ in random.choices(_MUTATIONS, weights, k=random.choice((1, 1, 1, 2, 3))):
            if changed is not None and changed.routes:
                changed = mutation(changed, sizes, random)
        if changed is not None and sizes.holds(changed):
            return changed


def _add_call(candidate: Candidate, sizes: SizeLimits, random: Random) -> Candidate:
    """Often along a part of another call, since calls that meet nothing change nothing."""
    index, other = random.randrange(len(candidate.routes) + 1), random.choice(candidate.routes)
    start: Path = (random.choice(list(candidate.neighbors)),)
    if random.random() < 0.6:
        start = random.choice(list(pairwise(other.path)))
    path = _walked(
        candidate, _walked(candidate, start[::-1], random, 0)[::-1], random, 2 - len(start)
    )
    if len(path) < 2:
        path = start + tuple(candidate.neighbors[start[0]][:1])
    return replace(
        candidate,
        routes=(*candidate.routes[:index], Route(path, other.weight), *candidate.routes[index:]),
    )


def _drop_call(candidate: Candidate, sizes: SizeLimits, random: Random) -> Candidate:
    return candidate.with_route(random.randrange(len(candidate.routes)))


def _move_end(candidate: Candidate, sizes: SizeLimits, random: Random) -> Candidate | None:
    index, step = random.randrange(len(candidate.routes)), random.choice((1, -1))
    route = candidate.routes[index]
    kept = route.path[::step][: len(route.path) - random.choice((0, 1, 1, 2, 3))]
    path = _walked(candidate, kept, random, 0)[::step] if kept else ()
    return candidate.with_route(index, route._replace(path=path)) if len(path) > 1 else None


def _reroute(candidate: Candidate, sizes: SizeLimits, random: Random) -> Candidate | None:
    index = random.randrange(len(candidate.routes))
    path = candidate.routes[index].path
    first = random.randrange(len(path) - 1)
    last = random.randrange(first + 1, len(path))
    detour = _path_between(
        candidate, path[first], path[last], random, {*path[:first], *path[last + 1 :]}
    )
    new = path[::-1] if random.random() < 0.2 else (*path[:first], *detour, *path[last + 1 :])
    return candidate.with_route(index, candidate.routes[index]._replace(path=new))


def _swap_targets(candidate: Candidate, sizes: SizeLimits, random: Random) -> Candidate | None:
    i, j = random.randrange(len(candidate.routes)), random.randrange(len(candidate.routes))
    one, other = candidate.routes[i], candidate.routes[j]
    for index, route, target in ((i, one, other.path[-1]), (j, other, one.path[-1])):
        if route.path[0] == target:
            return None
        path = _path_between(candidate, route.path[0], target, random, set())
        candidate = candidate.with_route(index, route._replace(path=path))
    return candidate


def _reorder_calls(candidate: Candidate, sizes: SizeLimits, random: Random) -> Candidate:
    return replace(candidate, routes=_moved(candidate.routes, random))


def _reweigh(candidate: Candidate, sizes: SizeLimits, random: Random) -> Candidate | None:
    index = random.randrange(len(candidate.routes))
    old, other = candidate.routes[index].weight, random.choice(candidate.routes).weight
    weight = random.choice((old + 1, old - 1, 2 * old, old // 2, other, other + 1))
    route = candidate.routes[index]._replace(weight=weight)
    return candidate.with_route(index, route) if 1 <= weight <= HEAVIEST else None


def _attach_block(candidate: Candidate, sizes: SizeLimits, random: Random) -> Candidate:
    new, size = max(candidate.neighbors) + 1, 2 if sizes.trees else random.choice((3, 3, 3, 4))
    nodes = list(candidate.neighbors)
    if random.random() < 0.5:
        nodes = list(random.choice(candidate.routes).path)
    ring = (random.choice(nodes), *range(new, new + size - 1))
    return replace(candidate, links=(*candidate.links, *pairwise(ring + ring[:1] * (size > 2))))


def _subdivide(candidate: Candidate, sizes: SizeLimits, random: Random) -> Candidate:
    index, new = random.randrange(len(candidate.links)), max(candidate.neighbors) + 1
    a, b = candidate.links[index]

    def through_new(path: Path) -> Path:
        for place, step in enumerate(pairwise(path), start=1):
            if step in ((a, b), (b, a)):
                return (*path[:place], new, *path[place:])
        return path

    return Candidate(
        candidate.bidirected,
        (*candidate.links[:index], (a, new), (new, b), *candidate.links[index + 1 :]),
        tuple(route._replace(path=through_new(route.path)) for route in candidate.routes),
        tuple((a, new) if {*fault} == {a, b} else fault for fault in candidate.faults),
    )


def _contract(candidate: Candidate, sizes: SizeLimits, random: Random) -> Candidate | None:
    """A link, or the whole ring if it is a triangle."""
    a, b = random.choice(candidate.links)
    return candidate.contracted({a, b} | set(candidate.neighbors[a]) & set(candidate.neighbors[b]))


def _reorder_links(candidate: Candidate, sizes: SizeLimits, random: Random) -> Candidate:
    """This moves the root, the order of the search and the cut links."""
    first, *rest = _moved(candidate.links, random)
    return replace(
        candidate, links=(first if random.random() < 0.7 else (first[1], first[0]), *rest)
    )


def _toggle_fault(candidate: Candidate, sizes: SizeLimits, random: Random) -> Candidate:
    link = random.choice(candidate.links)
    others = tuple(fault for fault in candidate.faults if {*fault} != {*link})
    return replace(candidate, faults=others if others != candidate.faults else (*others, link))


def _moved(items: Sequence[Item], random: Random) -> tuple[Item, ...]:
    rest = list(items)
    item = rest.pop(random.randrange(len(rest)))
    rest.insert(random.choice((0, len(rest), random.randrange(len(rest) + 1))), item)
    return tuple(rest)


def _walked(candidate: Candidate, path: Path, random: Random, least_steps: int) -> Path:
    """`path`, continued by a random number of random steps."""
    neighbors = candidate.neighbors
    for _ in range(max(least_steps, int(random.expovariate(0.45)))):
        ahead = [node for node in neighbors[path[-1]] if node not in path]
        if not ahead:
            break
        path = (*path, random.choice(ahead))
    return path


def _path_between(
    candidate: Candidate, source: int, target: int, random: Random, avoided: set[int]
) -> Path:
    path, seen, neighbors = [source], avoided | {source}, candidate.neighbors
    while path[-1] != target:
        if ahead := [node for node in neighbors[path[-1]] if node not in seen]:
            path.append(random.choice(ahead))
            seen.add(path[-1])
        else:
            path.pop()
    return tuple(path)


_Mutation = Callable[[Candidate, SizeLimits, Random], Candidate | None]
_MUTATIONS: list[tuple[_Mutation, Callable[[SizeLimits], float]]] = [
    (_add_call, lambda sizes: 6),
    (_drop_call, lambda sizes: 2),
    (_move_end, lambda sizes: 8),
    (_reroute, lambda sizes: 0.5 if sizes.trees else 3),
    (_swap_targets, lambda sizes: 3 if sizes.trees else 1),
    (_reorder_calls, lambda sizes: 0.2 if sizes.trees else 1.5),
    (_reweigh, lambda sizes: 3 * sizes.weighted),
    (_attach_block, lambda sizes: 0.7),
    (_subdivide, lambda sizes: 0.3),
    (_contract, lambda sizes: 0.8),
    (_reorder_links, lambda sizes: 0.1 if sizes.trees else 1),
    (_toggle_fault, lambda sizes: 2 * sizes.faults),
    (lambda candidate, _, random: with_subtree_copied(candidate, random), lambda sizes: 0.5),
    (lambda candidate, _, random: with_calls_multiplied(candidate, random), lambda sizes: 0.2),
]
