"""Changes to whole parts of a candidate. Single steps rarely lead there, as each one loses."""

from dataclasses import replace
from random import Random

from bench.hunt.candidate import Candidate, Links, Route


def with_subtree_copied(candidate: Candidate, random: Random) -> Candidate:
    """A second copy of one branch at its node. Calls that enter it are copied, or shared out."""
    neighbors = candidate.neighbors
    joint, first = random.choice(candidate.links)[:: random.choice((1, -1))]
    branch, waiting = {first}, [first]
    while waiting:
        ahead = set(neighbors[waiting.pop()]) - branch - {joint}
        branch |= ahead
        waiting += ahead
    names = {node: node + (max(neighbors) + 1) * (node in branch) for node in neighbors}
    routes, shares_out = [], random.random() < 0.5
    for route in candidate.routes:
        inside = [node in branch for node in route.path if node != joint]
        both = [route, _renamed_route(route, names)][: 1 + any(inside)]
        routes += [random.choice(both)] if shares_out and not all(inside) else both

    def with_copies(links: Links) -> Links:
        return links + _renamed(tuple(link for link in links if branch & {*link}), names)

    links, faults = with_copies(candidate.links), with_copies(candidate.faults)
    return _renumbered(Candidate(candidate.bidirected, links, tuple(routes), faults))


def with_calls_multiplied(candidate: Candidate, random: Random) -> Candidate:
    """Two of every call, or of every call at one node."""
    node, takes_all = random.choice(random.choice(candidate.routes).path), random.random() < 0.5
    routes = ((route,) * (1 + (takes_all or node in route.path)) for route in candidate.routes)
    return replace(candidate, routes=tuple(route for copies in routes for route in copies))


def joined(one: Candidate, other: Candidate, random: Random) -> Candidate:
    """Both, sharing one node. A call of `one` that ends there may go on as a call of `other`."""
    joint, shift = random.choice(one.routes).path[-1], max(one.neighbors) + 1
    names = {node: node + shift for node in other.neighbors}
    names[random.choice(other.routes).path[0]] = joint
    routes = list(one.routes)
    for route in (_renamed_route(route, names) for route in other.routes):
        ending = [i for i, own in enumerate(routes[: len(one.routes)]) if own.path[-1] == joint]
        if ending and route.path[0] == joint and random.random() < 0.5:
            index = random.choice(ending)
            routes[index] = routes[index]._replace(path=routes[index].path + route.path[1:])
        else:
            routes.append(route)
    links = one.links + _renamed(other.links, names)
    faults = one.faults + _renamed(other.faults, names)
    return _renumbered(Candidate(one.bidirected, links, tuple(routes), faults))


def _renamed(links: Links, names: dict[int, int]) -> Links:
    return tuple((names[a], names[b]) for a, b in links)


def _renamed_route(route: Route, names: dict[int, int]) -> Route:
    return route._replace(path=tuple(names[node] for node in route.path))


def _renumbered(candidate: Candidate) -> Candidate:
    """Otherwise the numbers would double with every copy."""
    names = {node: number for number, node in enumerate(candidate.neighbors)}
    routes = tuple(_renamed_route(route, names) for route in candidate.routes)
    links, faults = _renamed(candidate.links, names), _renamed(candidate.faults, names)
    return Candidate(candidate.bidirected, links, routes, faults)
