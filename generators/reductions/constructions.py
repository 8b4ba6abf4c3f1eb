"""The reductions from MAX-3DM-B (Lemma 2 and Appendix B), each with its known optimum.

Triple t owns calls 3t, 3t + 1 and 3t + 2: from x_{i,l,1} to y_j, from z_k to x_{i,l,2}, and from
x_{i,l,1} to x_{i,l,2}. Only elements that occur in a triple get a node.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from generators.family import Family, Random, Settings
from generators.reductions.triples import TRIPLES, triples_for
from generators.reductions.two_sat import Triple
from solvers.model import Call, InputError, Instance, Network, Solution

Link = tuple[str, str]

_ROOT = "root"
_GIVEN_ROUTES = ("medpwpp", "mwedpwpp")
_FREE_ROUTES = ("medp", "mwedp")


class _Gadgets:
    """The nodes and calls of Figure 3. Numbers stand for the elements, so no two names collide."""

    def __init__(self, triples: Sequence[Triple]) -> None:
        names: list[dict[str, str]] = [{}, {}, {}]
        self.occurrences: dict[str, list[str]] = defaultdict(list)
        self.paths: list[list[str]] = []
        for triple in triples:
            x, y, z = (
                seen.setdefault(element, f"{axis}{len(seen) + 1}")
                for axis, seen, element in zip("xyz", names, triple, strict=True)
            )
            xl = f"{x}.{len(self.occurrences[x]) + 1}"
            self.occurrences[x].append(xl)
            self.paths.append([f"{xl}.1", xl, x, _ROOT, y])
            self.paths.append([z, _ROOT, x, xl, f"{xl}.2"])
            self.paths.append([f"{xl}.1", xl, f"{xl}.2"])
        self.xs, self.ys, self.zs = (list(seen.values()) for seen in names)
        self.leaf_pairs = [(f"{xl}.1", f"{xl}.2") for x in self.xs for xl in self.occurrences[x]]
        self.triple_count = len(triples)

    @property
    def tree_links(self) -> list[Link]:
        links = [(_ROOT, element) for element in self.xs + self.ys + self.zs]
        for x in self.xs:
            for xl in self.occurrences[x]:
                links += [(x, xl), (xl, f"{xl}.1"), (xl, f"{xl}.2")]
        return links

    @property
    def ring_links(self) -> list[Link]:
        """Figure 4. An x with one occurrence has a ring of two, which a third node pads."""
        rings = [[_ROOT, element, f"{element}'"] for element in self.xs + self.ys + self.zs]
        for x in self.xs:
            occurrences = self.occurrences[x]
            rings.append([x, *occurrences] + [f"{x}.pad"] * (len(occurrences) == 1))
            rings += [[xl, f"{xl}.1", f"{xl}.2"] for xl in occurrences]
        return [link for ring in rings for link in _ring(ring)]


@dataclass(frozen=True)
class _Construction:
    """The optimum of each of `problems` is `base` plus the size of a maximum matching."""

    links: list[Link]
    calls: list[Call]
    direction: str
    problems: Sequence[str]
    base: int


def _tree(gadgets: _Gadgets) -> _Construction:
    """Lemma 2: a bidirected tree with load at most B and optimum |M| + d."""
    calls = [_along(path) for path in gadgets.paths]
    problems = _FREE_ROUTES + _GIVEN_ROUTES
    return _Construction(gadgets.tree_links, calls, "bidirected", problems, gadgets.triple_count)


def _b1(gadgets: _Gadgets) -> _Construction:
    """B.1: the same paths in the tor-extension."""
    links = [link for u, v in gadgets.tree_links for link in _ring([u, v, f"{u}~{v}"])]
    return replace(_tree(gadgets), links=links, problems=_GIVEN_ROUTES)


def _b2(gadgets: _Gadgets) -> _Construction:
    """B.2: each link becomes an undirected ring of four, with one side per direction."""
    links = [link for u, v in gadgets.tree_links for link in _ring([u, f"{u}>{v}", v, f"{v}>{u}"])]
    calls = [
        _along([path[0], *(node for u, v in pairwise(path) for node in (f"{u}>{v}", v))])
        for path in gadgets.paths
    ]
    return _Construction(links, calls, "undirected", _GIVEN_ROUTES, gadgets.triple_count)


def _b3(gadgets: _Gadgets) -> _Construction:
    """B.3: short calls fill one side of the rings. Optimum 2(|X| + |Y| + |Z|) + 3|M| + d."""
    elements = gadgets.xs + gadgets.ys + gadgets.zs
    short = [(element, f"{element}'") for element in elements] + gadgets.leaf_pairs
    calls = _free_calls(gadgets) + [Call(*ends) for u, v in short for ends in ((u, v), (v, u))]
    base = 2 * len(elements) + 3 * gadgets.triple_count
    return _Construction(gadgets.ring_links, calls, "bidirected", _FREE_ROUTES, base)


def _b4(gadgets: _Gadgets) -> _Construction:
    """B.4: undirected, with no short calls at the x. Optimum |Y| + |Z| + 2|M| + d."""
    elements = gadgets.ys + gadgets.zs
    short = [(element, f"{element}'") for element in elements] + gadgets.leaf_pairs
    calls = _free_calls(gadgets) + [Call(u, v) for u, v in short]
    base = len(elements) + 2 * gadgets.triple_count
    return _Construction(gadgets.ring_links, calls, "undirected", _FREE_ROUTES, base)


def _ring(nodes: list[str]) -> list[Link]:
    return list(pairwise([*nodes, nodes[0]]))


def _along(path: list[str]) -> Call:
    return Call(path[0], path[-1], path=path)


def _free_calls(gadgets: _Gadgets) -> list[Call]:
    return [Call(path[0], path[-1]) for path in gadgets.paths]


def _family(summary: str, construct: Callable[[_Gadgets], _Construction]) -> Family:
    def build(settings: Settings, random: Random) -> Instance:
        triples, matching = triples_for(settings, random)
        made = construct(_Gadgets(triples))
        return Instance(
            Network(made.links),
            made.calls,
            made.direction,
            known=dict.fromkeys(made.problems, made.base + matching),
            meta={"triples": [list(triple) for triple in triples], "matching": matching},
        )

    return Family(summary, TRIPLES, build)


def matching_from_solution(instance: Instance, solution: Solution) -> list[Triple]:
    """Disjoint triples from a valid solution of a `3dm-*` instance, for one of its known problems.

    A solution that falls k calls short of the optimum gives a matching at most k triples short.

    >>> from generators import generate
    >>> from solvers import solve
    >>> instance = generate("3dm-b4", own="a p u; b q v; a q w")
    >>> matching_from_solution(instance, solve(instance, "medp"))
    [('a', 'p', 'u'), ('b', 'q', 'v')]
    """
    if "triples" not in instance.meta or solution.problem not in instance.known:
        raise InputError(
            f"{instance.name} is no reduction from MAX-3DM to {solution.problem}; "
            "use a 3dm-* instance and a problem that it lists under known"
        )
    served = {call.index for call in solution.calls}
    matching: list[Triple] = []
    used: set[tuple[int, str]] = set()
    for t, (x, y, z) in enumerate(instance.meta["triples"]):
        # Without its short calls, a ring can let two triples through one element.
        if {3 * t, 3 * t + 1} <= served and used.isdisjoint(enumerate((x, y, z))):
            used.update(enumerate((x, y, z)))
            matching.append((x, y, z))
    return matching


TREE = _family("MAX-3DM-B as medp in a bidirected tree (Lemma 2)", _tree)
B1 = _family("MAX-3DM-B as medpwpp in a bidirected tree of rings (B.1)", _b1)
B2 = _family("MAX-3DM-B as medpwpp in an undirected tree of rings (B.2)", _b2)
B3 = _family("MAX-3DM-B as medp in a bidirected tree of rings (B.3)", _b3)
B4 = _family("MAX-3DM-B as medp in an undirected tree of rings (B.4)", _b4)
