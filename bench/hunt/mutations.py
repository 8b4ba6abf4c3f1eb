"""Small random changes to a draft. Each returns None where it does not apply."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from random import Random
from typing import TypeVar

from bench.hunt.draft import Draft, Path, Route

Item = TypeVar("Item")

_HEAVIEST = 1000


@dataclass(frozen=True)
class Space:
    """Where one annealing run may go. With `trees`, the network has only bridges."""

    most_calls: int
    most_links: int
    most_load: int
    trees: bool = False
    weighted: bool = False
    faults: bool = False

    def holds(self, draft: Draft) -> bool:
        is_small = 0 < len(draft.routes) <= self.most_calls and len(draft.links) <= self.most_links
        return is_small and draft.load() <= self.most_load


def first_draft(bidirected: bool, space: Space, random: Random) -> Draft:
    draft = Draft(
        bidirected, ((0, 1),) if space.trees else ((0, 1), (1, 2), (2, 0)), (Route((0, 1)),)
    )
    while len(draft.links) < space.most_links * 0.6:
        draft = _attach_block(draft, space, random)
    return draft


def mutated(draft: Draft, space: Space, random: Random) -> Draft:
    """One change, and now and then a few, that stays within `space`."""
    weights = [weight(space) for _, weight in _MUTATIONS]
    while True:
        changed: Draft | None = draft
        for mutation, _ in random.choices(_MUTATIONS, weights, k=random.choice((1, 1, 1, 2, 3))):
            if changed is not None and changed.routes:
                changed = mutation(changed, space, random)
        if changed is not None and space.holds(changed):
            return changed


def _add_call(draft: Draft, space: Space, random: Random) -> Draft:
    """Often along a part of another call, since calls that meet nothing change nothing."""
    index, other = random.randrange(len(draft.routes) + 1), random.choice(draft.routes)
    start: Path = (random.choice(list(draft.neighbors)),)
    if random.random() < 0.6:
        start = random.choice(list(pairwise(other.path)))
    path = _walked(draft, _walked(draft, start[::-1], random, 0)[::-1], random, 2 - len(start))
    if len(path) < 2:
        path = start + tuple(draft.neighbors[start[0]][:1])
    return replace(
        draft, routes=(*draft.routes[:index], Route(path, other.weight), *draft.routes[index:])
    )


def _drop_call(draft: Draft, space: Space, random: Random) -> Draft:
    return draft.with_route(random.randrange(len(draft.routes)))


def _move_end(draft: Draft, space: Space, random: Random) -> Draft | None:
    index, step = random.randrange(len(draft.routes)), random.choice((1, -1))
    route = draft.routes[index]
    kept = route.path[::step][: len(route.path) - random.choice((0, 1, 1, 2, 3))]
    path = _walked(draft, kept, random, 0)[::step] if kept else ()
    return draft.with_route(index, route._replace(path=path)) if len(path) > 1 else None


def _reroute(draft: Draft, space: Space, random: Random) -> Draft | None:
    index = random.randrange(len(draft.routes))
    path = draft.routes[index].path
    first = random.randrange(len(path) - 1)
    last = random.randrange(first + 1, len(path))
    detour = _path_between(
        draft, path[first], path[last], random, {*path[:first], *path[last + 1 :]}
    )
    new = path[::-1] if random.random() < 0.2 else (*path[:first], *detour, *path[last + 1 :])
    return draft.with_route(index, draft.routes[index]._replace(path=new))


def _swap_targets(draft: Draft, space: Space, random: Random) -> Draft | None:
    i, j = random.randrange(len(draft.routes)), random.randrange(len(draft.routes))
    one, other = draft.routes[i], draft.routes[j]
    for index, route, target in ((i, one, other.path[-1]), (j, other, one.path[-1])):
        if route.path[0] == target:
            return None
        path = _path_between(draft, route.path[0], target, random, set())
        draft = draft.with_route(index, route._replace(path=path))
    return draft


def _reorder_calls(draft: Draft, space: Space, random: Random) -> Draft:
    return replace(draft, routes=_moved(draft.routes, random))


def _reweigh(draft: Draft, space: Space, random: Random) -> Draft | None:
    index = random.randrange(len(draft.routes))
    old, other = draft.routes[index].weight, random.choice(draft.routes).weight
    weight = random.choice((old + 1, old - 1, 2 * old, old // 2, other, other + 1))
    route = draft.routes[index]._replace(weight=weight)
    return draft.with_route(index, route) if 1 <= weight <= _HEAVIEST else None


def _attach_block(draft: Draft, space: Space, random: Random) -> Draft:
    new, size = max(draft.neighbors) + 1, 2 if space.trees else random.choice((3, 3, 3, 4))
    nodes = list(draft.neighbors)
    if random.random() < 0.5:
        nodes = list(random.choice(draft.routes).path)
    ring = (random.choice(nodes), *range(new, new + size - 1))
    return replace(draft, links=(*draft.links, *pairwise(ring + ring[:1] * (size > 2))))


def _subdivide(draft: Draft, space: Space, random: Random) -> Draft:
    index, new = random.randrange(len(draft.links)), max(draft.neighbors) + 1
    a, b = draft.links[index]

    def through_new(path: Path) -> Path:
        for place, step in enumerate(pairwise(path), start=1):
            if step in ((a, b), (b, a)):
                return (*path[:place], new, *path[place:])
        return path

    return Draft(
        draft.bidirected,
        (*draft.links[:index], (a, new), (new, b), *draft.links[index + 1 :]),
        tuple(route._replace(path=through_new(route.path)) for route in draft.routes),
        tuple((a, new) if {*fault} == {a, b} else fault for fault in draft.faults),
    )


def _contract(draft: Draft, space: Space, random: Random) -> Draft | None:
    """A link, or the whole ring if it is a triangle."""
    a, b = random.choice(draft.links)
    return draft.contracted({a, b} | set(draft.neighbors[a]) & set(draft.neighbors[b]))


def _reorder_links(draft: Draft, space: Space, random: Random) -> Draft:
    """This moves the root, the order of the search and the cut links."""
    first, *rest = _moved(draft.links, random)
    return replace(draft, links=(first if random.random() < 0.7 else (first[1], first[0]), *rest))


def _toggle_fault(draft: Draft, space: Space, random: Random) -> Draft:
    link = random.choice(draft.links)
    others = tuple(fault for fault in draft.faults if {*fault} != {*link})
    return replace(draft, faults=others if others != draft.faults else (*others, link))


def _moved(items: Sequence[Item], random: Random) -> tuple[Item, ...]:
    rest = list(items)
    item = rest.pop(random.randrange(len(rest)))
    rest.insert(random.choice((0, len(rest), random.randrange(len(rest) + 1))), item)
    return tuple(rest)


def _walked(draft: Draft, path: Path, random: Random, least_steps: int) -> Path:
    """`path`, continued by a random number of random steps."""
    neighbors = draft.neighbors
    for _ in range(max(least_steps, int(random.expovariate(0.45)))):
        ahead = [node for node in neighbors[path[-1]] if node not in path]
        if not ahead:
            break
        path = (*path, random.choice(ahead))
    return path


def _path_between(
    draft: Draft, source: int, target: int, random: Random, avoided: set[int]
) -> Path:
    path, seen, neighbors = [source], avoided | {source}, draft.neighbors
    while path[-1] != target:
        if ahead := [node for node in neighbors[path[-1]] if node not in seen]:
            path.append(random.choice(ahead))
            seen.add(path[-1])
        else:
            path.pop()
    return tuple(path)


_Mutation = Callable[[Draft, Space, Random], Draft | None]
_MUTATIONS: list[tuple[_Mutation, Callable[[Space], float]]] = [
    (_add_call, lambda space: 6),
    (_drop_call, lambda space: 2),
    (_move_end, lambda space: 8),
    (_reroute, lambda space: 0.5 if space.trees else 3),
    (_swap_targets, lambda space: 3 if space.trees else 1),
    (_reorder_calls, lambda space: 0.2 if space.trees else 1.5),
    (_reweigh, lambda space: 3 * space.weighted),
    (_attach_block, lambda space: 0.7),
    (_subdivide, lambda space: 0.3),
    (_contract, lambda space: 0.8),
    (_reorder_links, lambda space: 0.1 if space.trees else 1),
    (_toggle_fault, lambda space: 2 * space.faults),
]
