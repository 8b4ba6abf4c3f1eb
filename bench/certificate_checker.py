"""Check that a certificate proves its bound on an optimum, and measure solutions against it.

    python certificate_checker.py INSTANCE CERTIFICATE [SOLUTION ...]

The exit code is 0 if the bound is proven, every solution is valid, none beats the bound, and none
claims more than the bound shows. It is 1 if one of these fails, and 2 if a file cannot be read.

This file stands alone: it needs only Python 3.11, and shares no code with any solver. It trusts
none of the files. It builds its model from the instance, never from the certificate, and it reasons
in whole numbers and fractions, so nothing is rounded. ringbench's docs/certificates.md has the
certificate's format, and an example worked through.

The model
---------
A network consists of *blocks*, which are rings and bridges. The part of a call inside one block is
a *leg*, and a way to cross the block is a *side*: a ring has two, and a bridge has one. An *edge*
is what two calls of one colour cannot share: a link, or one direction of it in a bidirected
network.

A *solution* serves some of the calls. Each served call takes one side on each of its legs, and one
of W colours, so that calls of one colour share no edge. Only in path packing (pp) are there no
colours: there an edge may carry any W calls.

A solution gives the value 0 or 1 to each of these *variables*:

    (call, SERVED)    1 if the call is served
    (call, side)      1 if the call is served and takes this side

*Terms* are a sum of variables with whole coefficients, so their value is always whole. Everything
that a certificate proves is an inequality "terms ≤ bound" that all solutions satisfy.

The parts of this file
----------------------
1. The claim: a bound on the optimum becomes one such inequality.
2. Proofs: branches split the solutions into cases, and each leaf settles one case.
3. Lemmas: further inequalities, which leaves may use once they are checked.
4. The network: the legs and sides of each call, found from the links.
5. Solutions: their paths and colours are checked, and their value is counted.
6. Reading the files.
7. The command.

Each step's argument stands in the function that checks it. The bound rests on parts 1 to 4, and a
solution's value on part 5.
"""

import json
import math
import os
import re
import sys
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from typing import Any, NamedTuple

FORMAT = 1  # of instances, certificates and solutions alike

# A certificate past one of these limits is neither accepted nor called false.
MOST_BYTES = 50 * 2**20
MOST_DIGITS = 200  # of one number
MOST_SEARCHED = 200  # calls in one search for a colouring
MOST_WORK = 50_000_000  # terms added and routes tried, which takes under a minute
WORK_TO_LIST_A_ROUTE = 50

COLORING = ("pc", "pcwpp")
SERVE_ALL = ("pp", *COLORING)
SELECTION = ("medp", "mwedp", "medpwpp", "mwedpwpp")
RECOVERY = ("or", "owr")
PROBLEMS = SERVE_ALL + SELECTION + RECOVERY
WEIGHTED = ("mwedp", "mwedpwpp", "owr")
GIVEN_PATHS = ("pcwpp", "medpwpp", "mwedpwpp")

SERVED = None

Edge = tuple[int, int, int]  # (link, direction, colour), as `_edges_along` explains
Side = frozenset[Edge]
Legs = dict[int, list[Side]]  # of one call: for each block that it crosses, the sides it may take
Variable = tuple[int, Side | None]  # (call, side) or (call, SERVED)
Terms = dict[Variable, int]  # the coefficient of each variable


# A walk along links: for each link's number, ALONG or AGAINST the order in which the instance lists
# the link's two nodes.
Walk = dict[int, int]
ALONG = 1
AGAINST = -1


class UnreadableError(Exception):
    """A file is damaged, or too large to check."""


class FalseCertificateError(Exception):
    """A step of the certificate does not follow."""


class InvalidSolutionError(Exception):
    """A solution breaks a rule of its problem, or claims something that is false."""


class Call(NamedTuple):
    source: str
    target: str
    weight: Fraction
    given_path: Walk | None
    color: int  # the one that it must keep in recovery


class Instance(NamedTuple):
    network: "Network"
    bidirected: bool
    calls: list[Call]
    wavelengths: int
    faulty_links: set[int]


class Inequality(NamedTuple):
    """The statement that terms ≤ bound.

    If `per_color`, it is about the calls of any one colour on their own. In other words, it is
    about the solutions that there would be with W = 1.
    """

    terms: Terms
    bound: int
    per_color: bool = False


def _require(holds: bool, otherwise: str) -> None:
    """State a condition that a step of the certificate must meet."""
    if not holds:
        raise FalseCertificateError(otherwise)


def _demand(holds: bool, otherwise: str) -> None:
    """State a condition that a solution must meet."""
    if not holds:
        raise InvalidSolutionError(otherwise)


def _expect(holds: bool, otherwise: str) -> None:
    """State a condition that a file must meet to be read at all."""
    if not holds:
        raise UnreadableError(otherwise)


class Model:
    """The solutions of one instance with W = `capacity`, and the lemmas proven of them so far."""

    def __init__(self, legs: list[Legs], capacity: int, has_colors: bool, most_work: int) -> None:
        self.legs = legs  # by call
        self.capacity = capacity
        self.has_colors = has_colors
        self.lemmas: list[Inequality] = []
        self.work_left = most_work

        # Many calls have the same side, so a large instance has far fewer sides than legs.
        self._calls_with_side: dict[Side, list[int]] = defaultdict(list)
        for call, legs_of_call in enumerate(legs):
            for sides in legs_of_call.values():
                for side in sides:
                    self._calls_with_side[side].append(call)
        self._sides_with_edge: dict[Edge, list[Side]] = defaultdict(list)
        for side in self._calls_with_side:
            for edge in side:
                self._sides_with_edge[edge].append(side)

        # These two keep what has been asked for.
        self._load_on: dict[Edge, Terms] = {}
        self._sides_by_link: dict[int, dict[int, Side]] = {}

    def load_on(self, edge: Edge) -> Terms:
        """Return the terms that count the calls on this edge."""
        if edge not in self._load_on:
            self._load_on[edge] = {}
            for side in self._sides_with_edge[edge]:
                for call in self._calls_with_side[side]:
                    self._load_on[edge][call, side] = 1
        return self._load_on[edge]

    def sides_by_link(self, call: int) -> dict[int, Side]:
        """Return the call's side that has each link. A link lies on at most one side of a call."""
        if call not in self._sides_by_link:
            self._sides_by_link[call] = {}
            for sides in self.legs[call].values():
                for side in sides:
                    for link, _, _ in side:
                        self._sides_by_link[call][link] = side
        return self._sides_by_link[call]

    def spend(self, work: int) -> None:
        """Count work, and give up past the limit. This has no part in any argument."""
        self.work_left -= work
        if self.work_left < 0:
            raise UnreadableError("takes too long to check")


# 1. The claim


def check(instance: Any, text: str, most_work: int = MOST_WORK) -> tuple[str, Fraction]:
    """Return the certificate's problem, and its bound, which no solution of `instance` beats.

    Args:
        instance: The instance file, as `parse_json` returns it.
        text: The text of the certificate file.
        most_work: The number of steps after which to give up.

    Raises:
        FalseCertificateError: A step of the certificate does not follow.
        UnreadableError: The instance or the certificate is damaged, or too large to check.
    """
    with _place("the instance"):
        checked_instance = read_instance(instance)
    return _check_certificate(checked_instance, text, most_work)


def _check_certificate(instance: Instance, text: str, most_work: int) -> tuple[str, Fraction]:
    try:
        return _check_claim(instance, _parse_certificate(text), most_work)
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError) as error:
        detail = str(error)[:80]
        raise UnreadableError(f"is damaged ({type(error).__name__}: {detail})") from None


def _check_claim(instance: Instance, certificate: Any, most_work: int) -> tuple[str, Fraction]:
    """Turn "no solution beats this bound" into an inequality, and check the proof of that."""
    problem, bound = _read_problem_and_bound(certificate)
    _check_suits(instance, problem)
    calls = instance.calls

    if problem in SERVE_ALL:
        # The optimum is the least W with which all calls can be served. If W = ⌈bound⌉ − 1 always
        # leaves a call unserved, then so does any smaller W, and the optimum is at least ⌈bound⌉.
        if bound == 0:
            return problem, bound  # no optimum is below 0
        capacity = math.ceil(bound) - 1
        claim = Inequality(_number_served(range(len(calls))), len(calls) - 1)
    else:
        # The optimum is the greatest weight that can be served. Times the weights' common
        # denominator, that weight is whole, so it is at most a number if at most its floor.
        weights = [_worth(call, problem) for call in calls]
        denominator = math.lcm(*(weight.denominator for weight in weights))
        weight_served: Terms = {}
        for call, weight in enumerate(weights):
            weight_served[call, SERVED] = int(weight * denominator)
        capacity = 1 if problem in RECOVERY else instance.wavelengths  # see `_edges_along`
        claim = Inequality(weight_served, math.floor(bound * denominator))

    has_colors = problem != "pp"
    model = Model(_legs_of_calls(instance, problem), capacity, has_colors, most_work)
    for entry in certificate["lemmas"]:
        # A lemma joins the list only once it is checked, so no argument can be circular.
        lemma = _check_lemma(model, entry)
        model.lemmas.append(lemma)
    _check_proof(model, claim, certificate["proof"])
    return problem, bound


def _worth(call: Call, problem: str) -> Fraction:
    """Return what serving this call adds to the value of a selection or a recovery."""
    return call.weight if problem in WEIGHTED else Fraction(1)


def _number_served(calls: list[int] | range) -> Terms:
    """Return the terms that count how many of these calls are served."""
    return {(call, SERVED): 1 for call in calls}


# 2. Proofs


def _check_proof(model: Model, claim: Inequality, steps: Any) -> None:
    """Check that all solutions satisfy `claim`.

    A *case* is a list of assumptions, and stands for the solutions that satisfy them all. The first
    case has none. Each step takes the latest open case: a branch splits it in two, and a leaf shows
    that the claim holds in it. Every solution stays in an open case until a leaf has settled it, so
    the claim is proven when no case is left.
    """
    open_cases: list[list[Inequality]] = [[]]
    for step in steps:
        _require(len(open_cases) > 0, "the proof goes on after its last leaf")
        assumptions = open_cases.pop()
        if "branch" in step:
            at_most, above = _alternatives_of_branch(model, step)
            open_cases.append([*assumptions, above])
            open_cases.append([*assumptions, at_most])  # this case comes next
            model.spend(len(assumptions))
        else:
            _check_leaf(model, claim, assumptions, step)
    _require(len(open_cases) == 0, "the proof leaves a case open")


def _alternatives_of_branch(model: Model, branch: Any) -> tuple[Inequality, Inequality]:
    """Return two inequalities of which every solution satisfies one.

    Terms have a whole value, so either terms ≤ at, or terms ≥ at + 1. The second is written as
    −terms ≤ −(at + 1).
    """
    _expect_keys(branch, "branch", "at")
    terms = _read_terms(model, branch["branch"])
    at = _integer(branch["at"])
    negated = {variable: -coefficient for variable, coefficient in terms.items()}
    return Inequality(terms, at), Inequality(negated, -(at + 1))


def _check_leaf(model: Model, claim: Inequality, assumptions: list[Inequality], leaf: Any) -> None:
    """Check that the solutions which satisfy `assumptions` satisfy `claim`.

    The leaf names a scale ≥ 0, and *premises*, inequalities that those solutions satisfy, each with
    a multiplier ≥ 0. Let `rest` be what remains of the claim's terms when the premises are taken
    off:

        scale · claim.terms  =  Σ multiplier · premise.terms  +  rest
                             ≤  Σ multiplier · premise.bound  +  the greatest value of rest

    Call the last line `total`. A solution that broke the claim would have claim.terms ≥
    claim.bound + 1, as terms are whole, and so scale · (claim.bound + 1) ≤ total. If the total is
    smaller than that, there is no such solution.

    This holds for any multipliers: badly chosen ones make the leaf fail, and never make it prove
    something false. With scale 0, a leaf shows that its case has no solution at all.
    """
    _expect_keys(leaf, "scale", "edges", "lemmas", "branches")
    premises = _premises_of_leaf(model, claim, assumptions, leaf)
    scale = _natural(leaf["scale"])

    total = 0
    rest = {variable: scale * coefficient for variable, coefficient in claim.terms.items()}
    for premise, multiplier in premises:
        model.spend(len(premise.terms))
        total += multiplier * premise.bound
        for variable, coefficient in premise.terms.items():
            rest[variable] = rest.get(variable, 0) - multiplier * coefficient
    total += _greatest_value(model, rest)
    _require(total < scale * (claim.bound + 1), "a leaf does not reach its bound")


def _premises_of_leaf(
    model: Model, claim: Inequality, assumptions: list[Inequality], leaf: Any
) -> list[tuple[Inequality, int]]:
    """Return the inequalities that the leaf uses, each with its multiplier."""
    capacity = 1 if claim.per_color else model.capacity

    # The assumptions of the branches above hold by the definition of this case.
    premises = list(zip(assumptions, _naturals(leaf["branches"]), strict=True))

    # An edge carries at most W calls: in pp by definition, and otherwise at most one of each
    # colour. An edge that no call can take has no terms, and 0 ≤ W is true as well.
    for entry in leaf["edges"]:
        link, direction, color, multiplier = _naturals(entry)
        load = model.load_on((link, direction, color))
        premises.append((Inequality(load, capacity), multiplier))

    for entry in leaf["lemmas"]:
        number, multiplier = _naturals(entry)
        _require(number < len(model.lemmas), "a lemma is used before it is proven")
        lemma = model.lemmas[number]
        if lemma.per_color:
            # Each served call has exactly one of the W colours. So the terms of a solution are the
            # sum of the terms of its W colours, and each of those is at most the bound.
            premise = Inequality(lemma.terms, capacity * lemma.bound)
        else:
            # This lemma was proven for the model's own W, and need not hold for W = 1.
            _require(not claim.per_color, "a lemma on all colours is used for one")
            premise = lemma
        premises.append((premise, multiplier))
    return premises


def _greatest_value(model: Model, terms: Terms) -> int:
    """Return a number that `terms` exceed in no solution.

    Let every call choose as if no other call were there. That only adds choices, so it cannot lower
    the greatest value. Each variable belongs to one call, so the calls' best choices add up.
    """
    greatest = 0
    for call in {call for call, _ in terms}:
        legs = model.legs[call].values()
        model.spend(len(legs))
        if any(len(sides) == 0 for sides in legs):
            continue  # faults cut the call off, so all of its variables are 0

        # A served call takes one side on each leg, whatever it takes on the others.
        if_served = terms.get((call, SERVED), 0)
        for sides in legs:
            if_served += max(terms.get((call, side), 0) for side in sides)
        if_not_served = 0
        greatest += max(if_served, if_not_served)
    return greatest


# 3. Lemmas


def _check_lemma(model: Model, entry: Any) -> Inequality:
    """Check a lemma of any of the three kinds, and return the inequality that it states."""
    if "proof" in entry:
        lemma = _check_lemma_with_proof(model, entry)
        speaks_of_colors = lemma.per_color
    elif "clique" in entry:
        lemma = _check_clique(model, entry)
        speaks_of_colors = True
    else:
        lemma = _check_uncolorable(model, entry)
        speaks_of_colors = True

    # Calls with load W may well need more than W colours, so such lemmas are false for pp.
    if speaks_of_colors:
        _require(model.has_colors, "a load has no colours to reason about")
    return lemma


def _check_lemma_with_proof(model: Model, entry: Any) -> Inequality:
    """Check any inequality, in the same way as the certificate's own claim."""
    _expect_keys(entry, "terms", "bound", "per_color", "proof")
    bound = _integer(entry["bound"])
    terms = _read_terms(model, entry["terms"])
    lemma = Inequality(terms, bound, per_color=entry["per_color"] is True)
    _check_proof(model, lemma, entry["proof"])
    return lemma


def _check_clique(model: Model, entry: Any) -> Inequality:
    """Check that every two of these calls share an edge. Then a colour has at most one of them."""
    _expect_keys(entry, "clique")
    calls = _read_distinct_calls(model, entry["clique"])
    model.spend(len(calls) * (1 + len(calls) // 64))
    # A call that faults cut off is never served, so it need not meet the others.
    routed = [model.legs[call] for call in calls if all(model.legs[call].values())]
    _require(_all_meet(routed), "two calls of a clique can avoid each other")
    return Inequality(_number_served(calls), 1, per_color=True)


def _all_meet(legs_by_call: list[Legs]) -> bool:
    """Say whether every two calls have a block in which they share an edge on any of their sides.

    For speed, a set of these calls is an integer in which each call has one bit. Then `a | b` is
    the union of two sets, and `a & b` is their intersection.
    """
    # A leg has one side or two, so its first and its last side are all that it has.
    on_first_side: dict[Edge, int] = defaultdict(int)
    on_last_side: dict[Edge, int] = defaultdict(int)
    for number, legs in enumerate(legs_by_call):
        this_call = 1 << number
        for sides in legs.values():
            for edge in sides[0]:
                on_first_side[edge] |= this_call
            for edge in sides[-1]:
                on_last_side[edge] |= this_call

    all_calls = (1 << len(legs_by_call)) - 1
    for number, legs in enumerate(legs_by_call):
        met = 1 << number
        for sides in legs.values():
            # A side's edges lie in one block, where another call has at most one leg.
            met_in_block = all_calls
            for side in sides:
                met_in_block &= _union(tuple(on_first_side[edge] for edge in side))
                met_in_block &= _union(tuple(on_last_side[edge] for edge in side))
            met |= met_in_block
        if met != all_calls:
            return False
    return True


def _check_uncolorable(model: Model, entry: Any) -> Inequality:
    """Check that W colours cannot serve all of these calls, even with no other call in the way.

    Then every solution leaves at least one of them unserved.
    """
    _expect_keys(entry, "uncolorable")
    calls = _read_distinct_calls(model, entry["uncolorable"])
    if len(calls) > MOST_SEARCHED:
        raise UnreadableError("takes too long to check")
    routes = _all_routes(model, calls)
    _require(not _can_color(model, routes, taken=[]), "the calls can be coloured")
    return Inequality(_number_served(calls), len(calls) - 1)


# For speed, the search holds a set of edges as an integer in which each edge has one bit. Then
# `a | b` is the union of two sets, `a & b` is their intersection, and 0 is the empty set.
EdgeBits = int
NO_EDGES = 0


def _as_bits(side: Side, edge_numbers: dict[Edge, int]) -> EdgeBits:
    """Return the side's edges as bits. An edge that has no number yet gets the next one."""
    bits = NO_EDGES
    for edge in side:
        number = edge_numbers.setdefault(edge, len(edge_numbers))
        bits |= 1 << number
    return bits


def _union(sets: tuple[int, ...]) -> int:
    union = 0
    for bits in sets:
        union |= bits
    return union


def _all_routes(model: Model, calls: list[int]) -> list[list[EdgeBits]]:
    """Return all routes of each call: one for each way to choose a side on every leg."""
    edge_numbers: dict[Edge, int] = {}
    routes_by_call = []
    for call in calls:
        legs = model.legs[call].values()
        route_count = math.prod(len(sides) for sides in legs)
        model.spend(WORK_TO_LIST_A_ROUTE * route_count)

        sides_by_leg = []
        for sides in legs:
            sides_by_leg.append([_as_bits(side, edge_numbers) for side in sides])
        routes = [_union(chosen_sides) for chosen_sides in product(*sides_by_leg)]
        routes_by_call.append(routes)
    return routes_by_call


def _can_color(model: Model, waiting: list[list[EdgeBits]], taken: list[EdgeBits]) -> bool:
    """Say whether all waiting calls can be given a route and a colour, by trying everything.

    `waiting` holds the routes of each call that has none yet. `taken` holds, for each colour that
    is in use, the edges of the calls that have it.
    """
    if not waiting:
        return True

    # The colours that are not in use yet are all alike, so it is enough to try one of them.
    palette = list(taken)
    if len(taken) < model.capacity:
        palette.append(NO_EDGES)
    route_count = sum(len(routes) for routes in waiting)
    model.spend(len(palette) * route_count + 1)

    # Every call must get one of its options, so the search misses nothing whichever call it takes
    # next. The call with the fewest options keeps it short.
    options = [_free_options(routes, palette) for routes in waiting]
    option_counts = [len(options_of_call) for options_of_call in options]
    call = option_counts.index(min(option_counts))
    other_calls = waiting[:call] + waiting[call + 1 :]

    for color, route in options[call]:
        now_taken = list(taken)
        if color == len(taken):
            now_taken.append(NO_EDGES)
        now_taken[color] |= route
        if _can_color(model, other_calls, now_taken):
            return True
    return False


def _free_options(routes: list[EdgeBits], palette: list[EdgeBits]) -> list[tuple[int, EdgeBits]]:
    """Return each colour and route such that no edge of the route is taken in that colour."""
    options = []
    for color, taken_edges in enumerate(palette):
        for route in routes:
            if (route & taken_edges) == NO_EDGES:
                options.append((color, route))
    return options


# 4. The network


def _legs_of_calls(instance: Instance, problem: str) -> list[Legs]:
    """Return the legs of each call, with every side that the problem allows it."""
    closed_links = instance.faulty_links if problem in RECOVERY else set()

    network = instance.network

    @cache  # Many calls cross a block between the same two nodes.
    def sides_between(nodes: tuple[str, ...], color: int) -> list[Side]:
        intact_walks = [walk for walk in network.walks(nodes) if closed_links.isdisjoint(walk)]
        return [_edges_along(walk, instance.bidirected, color) for walk in intact_walks]

    legs_by_call = []
    for call in instance.calls:
        legs: Legs = {}
        if problem in GIVEN_PATHS and call.given_path is not None:
            # The call has no choice, so the whole network counts as one block with one side.
            legs[0] = [_edges_along(call.given_path, instance.bidirected, color=0)]
        else:
            color = call.color if problem in RECOVERY else 0
            for block, nodes in network.tree_path_by_block(call.source, call.target).items():
                legs[block] = sides_between(tuple(nodes), color)
        legs_by_call.append(legs)
    return legs_by_call


def _edges_along(walk: Walk, bidirected: bool, color: int) -> Side:
    """Return the edges that a call takes on this walk, each as (link, direction, colour).

    The direction is 1 against a link's listed order in a bidirected network, and otherwise 0.

    The colour is 0 except in recovery. There a call must keep the colour that it has, so the model
    gives each of those colours a copy of the network's edges, and has W = 1.
    """
    edges = []
    for link, way in walk.items():
        direction = 1 if bidirected and way == AGAINST else 0
        edges.append((link, direction, color))
    return frozenset(edges)


class Network:
    """A tree of rings, as a spanning tree and the rings that the other links close.

    Any other network is refused, since `walks` would miss some of its paths.
    """

    def __init__(self, links: list[list[str]]) -> None:
        _expect(len(links) > 0, "there is no link")

        # For a step from one node to the next: its link, and ALONG or AGAINST.
        self.steps: dict[tuple[str, str], tuple[int, int]] = {}
        for number, (a, b) in enumerate(links):
            _expect(a != b, f"a link joins {a!r} to itself")
            _expect((a, b) not in self.steps, f"two links join {a!r} and {b!r}")
            self.steps[a, b] = (number, ALONG)
            self.steps[b, a] = (number, AGAINST)

        self.parent: dict[str, str] = {}
        self.depth: dict[str, int] = {}
        self._grow_spanning_tree(links)

        # For each link on a ring: the walk once round that ring.
        self.ring_of: dict[int, Walk] = {}
        self._find_rings(links)

        # For a step from one node to the next: its block, which is named by its first link.
        self.block_of: dict[tuple[str, str], int] = {}
        for step, (link, _) in self.steps.items():
            self.block_of[step] = _first_link(self.ring_of[link]) if link in self.ring_of else link

    def _grow_spanning_tree(self, links: list[list[str]]) -> None:
        """Search breadth-first from the first node, and check that this reaches all nodes."""
        neighbors = defaultdict(list)
        for a, b in links:
            neighbors[a].append(b)
        for a, b in links:
            neighbors[b].append(a)

        root = links[0][0]
        self.parent[root] = root
        self.depth[root] = 0
        reached = [root]
        for node in reached:  # the list grows meanwhile
            for neighbor in neighbors[node]:
                if neighbor not in self.parent:
                    self.parent[neighbor] = node
                    self.depth[neighbor] = self.depth[node] + 1
                    reached.append(neighbor)
        _expect(len(reached) == len(neighbors), "this is no tree of rings: it is not connected")

    def _find_rings(self, links: list[list[str]]) -> None:
        """Close a ring with each link outside the tree, and check that no two share a link."""
        for a, b in links:
            is_in_tree = self.parent[a] == b or self.parent[b] == a
            if is_in_tree:
                continue
            ring = self.walk([a, *self.tree_path(b, a)])
            for link in ring:
                if link in self.ring_of:
                    name = " to ".join(map(repr, links[link]))
                    raise UnreadableError(
                        f"this is no tree of rings: the link {name} lies on two cycles"
                    )
                self.ring_of[link] = ring

    def walk(self, nodes: list[str]) -> Walk:
        """Return the walk that visits these nodes."""
        return dict(self.steps[step] for step in pairwise(nodes))

    def tree_path(self, source: str, target: str) -> list[str]:
        """Return the nodes on the tree's path, by climbing from both ends until they meet."""
        from_source = [source]
        from_target = [target]
        while from_source[-1] != from_target[-1]:
            if self.depth[from_source[-1]] > self.depth[from_target[-1]]:
                from_source.append(self.parent[from_source[-1]])
            else:
                from_target.append(self.parent[from_target[-1]])
        from_target.pop()  # both lists end with the node where they met
        return from_source + from_target[::-1]

    def tree_path_by_block(self, source: str, target: str) -> dict[int, list[str]]:
        """Return the nodes of the tree's path in each block that it crosses.

        They follow each other, since a path that has left a block could only return through the
        same node.
        """
        nodes_by_block: dict[int, list[str]] = {}
        for step in pairwise(self.tree_path(source, target)):
            block = self.block_of[step]
            nodes_by_block.setdefault(block, [step[0]]).append(step[1])
        return nodes_by_block

    def walks(self, nodes: tuple[str, ...]) -> list[Walk]:
        """Return the ways across one block, given the nodes that the tree's path has in it.

        The bound is true only if no path is missed here, and none is. Take any path between two
        nodes, and the links that lie on either it or the tree's path, but not on both. Every node
        has an even number of those links, and in any graph such a set is a sum, modulo 2, of the
        cycles that single links close with a spanning tree. Here those cycles are the rings, which
        share no link, so the set consists of whole rings.

        So the path has the same bridges as the tree's path, and in each ring it has either the same
        links as the tree's path or exactly the others. Where the tree's path has no link of a ring,
        the others would be the whole ring, which no path contains.
        """
        tree_walk = self.walk(list(nodes))
        link = _first_link(tree_walk)
        if link in self.ring_of:
            return [tree_walk, _other_way_round(self.ring_of[link], tree_walk)]
        return [tree_walk]


def _other_way_round(ring: Walk, walk: Walk) -> Walk:
    """Return the walk between the same two nodes as `walk`, on the ring's other links.

    If one of the two walks follows the ring's own direction, then the other goes against it.
    """
    some_link = _first_link(walk)
    follows_ring = walk[some_link] == ring[some_link]
    other_walk = {}
    for link, way in ring.items():
        if link not in walk:
            other_walk[link] = -way if follows_ring else way
    return other_walk


def _first_link(walk: Walk) -> int:
    return next(iter(walk))


def _walk_of_path(
    network: Network, bidirected: bool, source: str, target: str, nodes: list[str]
) -> Walk | None:
    """Return the walk through these nodes, or None unless they are a path from source to target.

    In an undirected network, a path may be listed from either end.
    """
    if not bidirected and nodes[:1] == [target]:
        nodes = nodes[::-1]
    has_right_ends = nodes[:1] == [source] and nodes[-1:] == [target]
    follows_links = all(step in network.steps for step in pairwise(nodes))
    repeats_no_node = len(set(nodes)) == len(nodes)
    if has_right_ends and follows_links and repeats_no_node:
        return network.walk(nodes)
    return None


# 5. Solutions

# Other programs add up weights in floats, so the numbers that a solution claims may be off by this
# share. The value that is printed and compared with the bound is always the exact one.
FLOAT_ERROR = Fraction(1, 10**12)
FLOATS_ARE_EXACT_BELOW = 2**53  # for whole numbers


class ServedCall(NamedTuple):
    number: int  # among the instance's calls
    nodes: list[str]
    color: int | None


class Solution(NamedTuple):
    """The calls that a solution serves, and what it claims. None claims nothing."""

    problem: str
    calls: list[ServedCall]
    objective: Fraction | None
    load: int | None
    bound: Fraction | None
    claims_optimal: bool


def check_solution(instance: Instance, solution: Solution) -> Fraction:
    """Return the solution's value, or raise InvalidSolutionError if it breaks a rule."""
    problem = solution.problem
    served_calls: dict[int, Call] = {}
    colors = set()
    loads: Counter[Edge] = Counter()  # of all colours together
    taken: set[Edge] = set()  # each edge with the colour in which it is taken

    for served in solution.calls:
        name = f"call {served.number}"
        _demand(0 <= served.number < len(instance.calls), f"the instance has no {name}")
        _demand(served.number not in served_calls, f"{name} is served twice")
        call = instance.calls[served.number]
        served_calls[served.number] = call

        walk = _checked_walk(instance, problem, call, served)
        loads.update(_edges_along(walk, instance.bidirected, color=0))
        if problem != "pp":
            color = _checked_color(instance, problem, call, served)
            edges = _edges_along(walk, instance.bidirected, color)
            _demand(taken.isdisjoint(edges), f"{name} shares an edge and a colour with another")
            taken.update(edges)
            colors.add(color)

    if problem in SERVE_ALL:
        _demand(len(served_calls) == len(instance.calls), "not every call is served")

    load = max(loads.values(), default=0)
    if problem == "pp":
        value = Fraction(load)
    elif problem in COLORING:
        value = Fraction(len(colors))
    else:
        value = Fraction(sum(_worth(call, problem) for call in served_calls.values()))
    _check_claims_of_solution(solution, value, load)
    return value


def _checked_walk(instance: Instance, problem: str, call: Call, served: ServedCall) -> Walk:
    """Return the served call's walk, which must be a path that the problem allows it."""
    name = f"call {served.number}"
    network = instance.network
    walk = _walk_of_path(network, instance.bidirected, call.source, call.target, served.nodes)
    if walk is None:
        raise InvalidSolutionError(f"{name} has no path from {call.source!r} to {call.target!r}")
    if problem in GIVEN_PATHS:
        _demand(walk == call.given_path, f"{name} leaves its given path")
    if problem in RECOVERY:
        _demand(instance.faulty_links.isdisjoint(walk), f"{name} uses a faulty link")
    return walk


def _checked_color(instance: Instance, problem: str, call: Call, served: ServedCall) -> int:
    """Return the served call's colour. It may be left out only where there is no choice."""
    name = f"call {served.number}"
    if problem in RECOVERY:
        _demand(served.color in (None, call.color), f"{name} changes its colour")
        return call.color
    if served.color is None:
        _demand(problem in SELECTION and instance.wavelengths == 1, f"{name} has no colour")
        return 0
    _demand(served.color >= 0, f"{name} has a negative colour")
    if problem in SELECTION:
        _demand(served.color < instance.wavelengths, f"{name} has a colour past the last one")
    return served.color


def _check_claims_of_solution(solution: Solution, value: Fraction, load: int) -> None:
    """Check that the solution's file does not contradict itself. Its bound proves nothing."""
    if solution.objective is not None:
        _demand(_nearly_equal(solution.objective, value), f"its objective is {_text(value)}")
    if solution.load is not None:
        _demand(solution.load == load, f"its load is {load}")
    if solution.bound is not None and not _nearly_equal(solution.bound, value):
        _demand(not _beats(solution.problem, value, solution.bound), "it beats its own bound")
        _demand(not solution.claims_optimal, "it claims to be optimal, but misses its own bound")


def _unproven_claim(solution: Solution, value: Fraction, proven: Fraction) -> str:
    """Return what a valid solution claims beyond the `proven` bound, or "" if there is nothing."""
    if value == proven:
        return ""
    if solution.claims_optimal:
        return "to be optimal"
    claimed = solution.bound
    # A bound in a file may be the proven one, rounded.
    if claimed is None or _nearly_equal(claimed, proven):
        return ""
    # A bound is stronger than the proven one if it rules out a solution of the proven value.
    if _beats(solution.problem, proven, claimed):
        return f"the bound {_text(claimed)}"
    return ""


def _nearly_equal(claimed: Fraction, value: Fraction) -> bool:
    are_whole = claimed.denominator == 1 and value.denominator == 1
    if are_whole and claimed < FLOATS_ARE_EXACT_BELOW:
        return claimed == value
    return abs(claimed - value) <= FLOAT_ERROR * abs(claimed)


def _beats(problem: str, value: Fraction, bound: Fraction) -> bool:
    return value < bound if problem in SERVE_ALL else value > bound


# 6. Reading the files
#
# A certificate would prove something about another instance if this part read a file differently
# from ringbench. So both accept the same files, and tests hold the two together.

INVISIBLE_SPACES = "\u200b\ufeff"
LIGHTEST_WEIGHT = Fraction(1, 10**30)
HEAVIEST_WEIGHT = 1e30
# The UTF-8 bytes of an accented Latin, Greek or Cyrillic letter, or of most three-byte characters.
UTF8_LETTER = rb"[\xc3-\xc5\xce-\xd1][\x80-\xbf]|[\xe2-\xef][\x80-\xbf]{2}"


def read_instance(document: Any) -> Instance:
    """Return the instance in a parsed file, or raise UnreadableError if anything is amiss."""
    _check_format(document)
    required = ["direction", "links", "calls"]
    optional = ["format", "name", "wavelengths", "faults", "known", "meta"]
    fields = _fields(document, required, optional)

    with _place("direction"):
        direction = _word(fields["direction"], ("undirected", "bidirected"))
    bidirected = direction == "bidirected"
    with _place("wavelengths"):
        wavelengths = _count(fields.get("wavelengths", 1), least=1)
    with _place("links"):
        network = Network([_node_pair(link) for link in _list(fields["links"])])

    faulty_links: set[int] = set()
    with _place("faults"):
        for fault in _list(fields.get("faults", [])):
            a, b = _node_pair(fault)
            _expect((a, b) in network.steps, f"no link joins {a!r} and {b!r}")
            faulty_links.update(network.walk([a, b]))

    calls = []
    for number, entry in enumerate(_list(fields["calls"])):
        with _place(f"calls[{number}]"):
            calls.append(_read_call(entry, network, bidirected))

    _check_remarks(fields)
    return Instance(network, bidirected, calls, wavelengths, faulty_links)


def _read_call(entry: Any, network: Network, bidirected: bool) -> Call:
    fields = _fields(entry, required=["source", "target"], optional=["weight", "path", "color"])
    source = _node_name(fields["source"])
    target = _node_name(fields["target"])
    for end in (source, target):
        _expect(end in network.parent, f"the network has no node {end!r}")
    _expect(source != target, "its two ends are the same node")

    weight = _number(fields.get("weight", 1))
    _expect(LIGHTEST_WEIGHT <= weight <= HEAVIEST_WEIGHT, "its weight is not from 1e-30 to 1e30")

    given_path = None
    if "path" in fields:
        nodes = [_node_name(node) for node in _list(fields["path"])]
        for node in nodes:
            _expect(node in network.parent, f"its path has the unknown node {node!r}")
        given_path = _walk_of_path(network, bidirected, source, target, nodes)
        _expect(given_path is not None, "its path is no path of the network between its ends")

    color = _count(fields.get("color", 0), least=0)
    return Call(source, target, weight, given_path, color)


def _check_remarks(fields: dict[str, Any]) -> None:
    """Check the form of the instance's keys on which no bound and no value depends."""
    _expect(isinstance(fields.get("name", ""), str), "name: this is not text")
    with _place("meta"):
        _object(fields.get("meta", {}))
    with _place("known"):
        for problem, optimum in _object(fields.get("known", {})).items():
            _word(problem, PROBLEMS)
            _expect(_number(optimum) >= 0, "an optimum is negative")


def _check_suits(instance: Instance, problem: str) -> None:
    """Check that the instance has what the problem starts from."""
    if problem not in GIVEN_PATHS + RECOVERY:
        return
    established: set[Edge] = set()
    for number, call in enumerate(instance.calls):
        if call.given_path is None:
            raise UnreadableError(f"is about {problem}, but call {number} has no given path")
        if problem in RECOVERY:
            edges = _edges_along(call.given_path, instance.bidirected, call.color)
            clash = f"is about {problem}, but call {number} clashes with another before any fault"
            _expect(established.isdisjoint(edges), clash)
            established.update(edges)


def read_solution(document: Any) -> Solution:
    """Return the solution in a parsed file. This checks only its form."""
    _check_format(document)
    claims = ["objective", "load", "bound", "status"]
    remarks = ["format", "solver", "seconds", "caveats", "explanation", "cut_links"]
    fields = _fields(document, required=["problem", "calls"], optional=claims + remarks)

    calls = []
    for place, entry in enumerate(_list(fields["calls"])):
        with _place(f"calls[{place}]"):
            calls.append(_read_served_call(entry))

    with _place("cut_links"):  # They only serve a picture, so just their form is checked.
        for link in _list(fields.get("cut_links", [])):
            _node_pair(link)

    status = _word(fields.get("status", "feasible"), ("feasible", "optimal"))
    return Solution(
        problem=_word(fields["problem"], PROBLEMS),
        calls=calls,
        objective=_number(fields["objective"]) if "objective" in fields else None,
        load=_whole_number(fields["load"]) if "load" in fields else None,
        bound=_number(fields["bound"]) if "bound" in fields else None,
        claims_optimal=status == "optimal",
    )


def _read_served_call(entry: Any) -> ServedCall:
    fields = _fields(entry, required=["index", "path"], optional=["color"])
    return ServedCall(
        number=_whole_number(fields["index"]),
        nodes=[_node_name(node) for node in _list(fields["path"])],
        color=_whole_number(fields["color"]) if "color" in fields else None,
    )


def _node_name(value: Any) -> str:
    """Return a node's name, without spaces around it and with its accents composed.

    A number stands for its text. An invisible space at an end is dropped too, unless a visible one
    comes next. Then both are part of the name.
    """
    if not isinstance(value, str):
        _expect(_is_number(value), "a node's name is neither text nor a number")
        return str(value)
    name = value.strip().strip(INVISIBLE_SPACES)
    _expect(name != "", "a node's name is empty")
    if name[0].isspace():
        name = "\u200b" + name
    if name[-1].isspace():
        name += "\u200b"
    return unicodedata.normalize("NFC", name)


def _node_pair(value: Any) -> list[str]:
    _expect(len(_list(value)) == 2, "a link does not have two nodes")
    return [_node_name(node) for node in value]


def _number(value: Any) -> Fraction:
    """Return a number's exact value.

    An integer is itself. Any other number is the shortest decimal that names the same float. So 0.1
    is exactly one tenth, and every decimal of up to 15 digits is what it says.
    """
    _expect(_is_number(value), f"{value!r:.60} is not a number")
    if isinstance(value, int):
        return Fraction(value)
    _expect(math.isfinite(value), f"{value} is not a finite number")
    shortest_decimal = repr(float(value))
    return Fraction(shortest_decimal)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _whole_number(value: Any) -> int:
    number = _number(value)  # it may be written as 2.0
    _expect(number.denominator == 1, f"{value} is not a whole number")
    return int(number)


def _count(value: Any, least: int) -> int:
    count = _whole_number(value)
    _expect(least <= count < 2**31, f"{count} is not from {least} to 2^31 - 1")
    return count


def _word(value: Any, choices: tuple[str, ...]) -> str:
    """Return one of the choices, which may be written in capitals or with spaces around it."""
    word = value.strip().lower() if isinstance(value, str) else ""
    _expect(word in choices, f"{value!r:.60} is not one of {', '.join(choices)}")
    return word


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise UnreadableError("a list is expected")
    return value


def _object(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise UnreadableError("an object with keys is expected")
    return value


def _fields(value: Any, required: list[str], optional: list[str]) -> dict[str, Any]:
    """Return an object's fields. A null counts as left out.

    An unknown key is refused, or else a misspelt one would silently leave its default in force.
    """
    fields = {}
    for key, field in _object(value).items():
        _expect(key in required or key in optional, f"unknown key {key!r}")
        if field is not None:
            fields[key] = field
    for key in required:
        _expect(key in fields, f"the key {key!r} is missing")
    return fields


def _check_format(document: Any) -> None:
    version = _object(document).get("format", FORMAT)
    _expect(_is_number(version), "format: this is not a number")
    _expect(version == FORMAT, f"is not of format {FORMAT}; upgrade if a newer release wrote it")


@contextmanager
def _place(name: str) -> Iterator[None]:
    """Put `name` in front of the message of any UnreadableError that is raised inside."""
    try:
        yield
    except UnreadableError as error:
        raise UnreadableError(f"{name}: {error}") from None


class _WrittenNumber(float):
    """A number that remembers its text, since 1.10 and 1.1 are the names of different nodes."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __str__(self) -> str:
        return self.text


def parse_json(text: str) -> Any:
    """Parse an instance's or a solution's JSON."""
    try:
        return json.loads(text, parse_float=_WrittenNumber, object_pairs_hook=_without_repeats)
    except (RecursionError, ValueError) as error:
        raise UnreadableError(f"is not valid JSON ({error})") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return a JSON object's fields. Python alone would drop a repeated key's first value."""
    fields = {}
    for key, field in pairs:
        if key in fields:
            raise UnreadableError(f"the key {key!r} occurs twice")
        fields[key] = field
    return fields


def read_text(file: str) -> str:
    """Return a file's text. It may be in any UTF, or in Windows-1252 if it has no UTF-8 letter."""
    try:
        with open(file, "rb") as opened:
            data = opened.read()
    except OSError as error:
        raise UnreadableError(f"cannot be read ({error.strerror})") from None

    encodings: list[str] = [json.detect_encoding(data)]
    if encodings == ["utf-8"] and not re.search(UTF8_LETTER, data):
        encodings.append("cp1252")
    for encoding in encodings:
        with suppress(UnicodeDecodeError):
            # Some editors add a second byte-order mark at the start, or Ctrl-Z at the end.
            return data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    raise UnreadableError("is not text; save it as UTF-8")


def _parse_certificate(text: str) -> Any:
    """Parse a certificate's JSON, in which all numbers must be whole."""

    def whole_number(digits: str) -> int:
        if len(digits) > MOST_DIGITS:
            raise ValueError(f"a number has over {MOST_DIGITS} digits")
        return int(digits)

    def refuse(number: str) -> None:
        raise ValueError(f"{number} is not a whole number")

    _check_size(len(text))
    return json.loads(
        text,
        parse_int=whole_number,
        parse_float=refuse,
        parse_constant=refuse,  # such as NaN
        object_pairs_hook=_without_repeats,
    )


def _check_size(size: int) -> None:
    _expect(size <= MOST_BYTES, f"is larger than the limit of {MOST_BYTES // 2**20} MB")


def _read_problem_and_bound(certificate: Any) -> tuple[str, Fraction]:
    if certificate["format"] != FORMAT:
        raise UnreadableError(f"is not of format {FORMAT}; upgrade if a newer release wrote it")
    _expect_keys(certificate, "format", "problem", "bound", "lemmas", "proof")
    problem = certificate["problem"]
    numerator, denominator = _naturals(certificate["bound"])
    if problem not in PROBLEMS or denominator == 0:
        raise ValueError("no such problem or bound")
    return problem, Fraction(numerator, denominator)


def _read_terms(model: Model, listed: Any) -> Terms:
    """Read a list in which each term is [call, coefficient] or [call, link, coefficient].

    The first form counts if the call is served, and the second if the call's path has the link.
    """
    terms: Terms = defaultdict(int)
    for term in listed:
        numbers = _naturals(term[:-1])
        coefficient = _integer(term[-1])
        call = _existing_call(model, numbers[0])
        if len(numbers) == 1:
            terms[call, SERVED] += coefficient
            continue
        _, link = numbers
        # If no side of the call has the link, the term is 0 in every solution.
        side = model.sides_by_link(call).get(link)
        if side is not None:
            terms[call, side] += coefficient
    return terms


def _read_distinct_calls(model: Model, listed: Any) -> list[int]:
    calls = [_existing_call(model, call) for call in _naturals(listed)]
    # A call that is listed twice would be in its own way.
    _require(len(set(calls)) == len(calls), "a call is listed twice")
    return calls


def _existing_call(model: Model, call: int) -> int:
    _require(call < len(model.legs), f"the instance has no call {call}")
    return call


def _expect_keys(value: Any, *keys: str) -> None:
    if not isinstance(value, dict) or set(value) != set(keys):
        raise ValueError(f"expected the keys {', '.join(keys)}")


def _integer(value: Any) -> int:
    if type(value) is not int:  # `isinstance` would let true and false pass
        raise ValueError("expected whole numbers")
    return value


def _natural(value: Any) -> int:
    """Return a whole number from 0 up. A negative multiplier would turn an inequality round."""
    number = _integer(value)
    _require(number >= 0, "a multiplier, index or bound is negative")
    return number


def _naturals(values: Any) -> list[int]:
    if not isinstance(values, list):
        raise ValueError("expected whole numbers")
    return [_natural(value) for value in values]


# 7. The command


def main(arguments: list[str]) -> int:
    """Check the files that `arguments` names, print the outcome, and return the exit code."""
    if len(arguments) < 2:
        print(f"usage: {sys.argv[0]} INSTANCE CERTIFICATE [SOLUTION ...]", file=sys.stderr)
        return 2
    instance_file, certificate_file, *solution_files = arguments

    try:
        with _place(instance_file):
            instance = read_instance(parse_json(read_text(instance_file)))
        solutions = {}
        for file in solution_files:
            with _place(file):
                solutions[file] = read_solution(parse_json(read_text(file)))
        with _place(certificate_file):
            if os.path.isfile(certificate_file):
                _check_size(os.path.getsize(certificate_file))  # before it can fill the memory
            problem, bound = _check_certificate(instance, read_text(certificate_file), MOST_WORK)
    except UnreadableError as fault:
        print(f"error: {fault}", file=sys.stderr)
        return 2
    except FalseCertificateError as fault:
        print(f"false certificate: {fault}", file=sys.stderr)
        return 1

    print(f"{problem}: no solution is better than {_text(bound)}")
    return _measure_solutions(instance, problem, bound, solutions)


def _measure_solutions(
    instance: Instance, problem: str, bound: Fraction, solutions: dict[str, Solution]
) -> int:
    """Print each solution's value and its ratio to the proven bound, and return the exit code."""
    values = []
    for file, solution in solutions.items():
        try:
            _demand(solution.problem == problem, f"it solves {solution.problem}, not {problem}")
            value = check_solution(instance, solution)
        except InvalidSolutionError as fault:
            print(f"invalid solution: {file}: {fault}", file=sys.stderr)
            continue
        if _beats(problem, value, bound):
            # Both have passed their checks, so this can only be a fault of this program.
            print(f"contradiction: {file} beats the bound with {_text(value)}", file=sys.stderr)
            continue
        print(f"{file}: valid, value {_text(value)}, ratio {_ratio_text(value, bound)}")
        if claim := _unproven_claim(solution, value, bound):
            shown = f"the certificate shows only that no solution beats {_text(bound)}"
            print(f"unproven claim: {file} claims {claim}, but {shown}", file=sys.stderr)
            continue
        values.append(value)

    if len(values) < len(solutions):
        return 1
    if bound in values:
        print(f"A solution reaches the bound, so the optimum is {_text(bound)}.")
    elif values:
        print("No solution reaches the bound, so the ratios to the optimum may be smaller.")
    return 0


def _ratio_text(value: Fraction, bound: Fraction) -> str:
    """Return how many times worse than the bound the value is, such as "4/3 (about 1.3333)"."""
    if value == bound:
        return "1"
    if min(value, bound) == 0:
        return "infinite"
    ratio = max(value, bound) / min(value, bound)
    if ratio.denominator == 1:
        return str(ratio)
    return f"{ratio} (about {float(ratio):.4f})"


def _text(number: Fraction) -> str:
    """Return a number as a decimal with all its digits, or as a fraction if those never end."""
    for places in range(MOST_DIGITS):
        shifted = number * 10**places
        if shifted.denominator == 1:
            return format(Decimal(f"{shifted}e-{places}"), "f")
    return str(number)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
