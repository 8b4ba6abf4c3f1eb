"""Check that a certificate proves its bound on an optimum. docs/certificates.md has the format.

    python certificate_checker.py INSTANCE CERTIFICATE

This file stands alone: it needs only Python 3.11, and shares no code with any solver. It builds
the model from the links and the calls, and all of its reasoning is in integers.

There is one model: calls are served or not, a served call takes one side of each ring on its way,
and an edge carries at most W calls. A selection's bound limits the weight served. "At least k
colours", or "load at least k", is the claim that not all calls can be served with W = k − 1.
"""

import json
import math
import sys
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, pairwise, product
from typing import Any, NamedTuple

FORMAT = 1
MOST_BYTES = 50 * 2**20
MOST_DIGITS = 200
MOST_WORK = 50_000_000  # terms added and routes tried; under a minute
MOST_SEARCHED = 200

SERVE_ALL = ("pp", "pc", "pcwpp")
PROBLEMS = (*SERVE_ALL, "medp", "mwedp", "medpwpp", "mwedpwpp", "or", "owr")

Edge = tuple[int, int, int]  # link; 1 if against its listed direction; colour, in recovery
Side = frozenset[Edge]
Variable = tuple[int, Side | None]  # "this call takes this side", or "this call is served"
Terms = dict[Variable, int]


class UnreadableError(Exception):
    """The file is damaged, or too large to check."""


class FalseCertificateError(Exception):
    """A step of the certificate does not follow."""


class Lemma(NamedTuple):
    """Σ terms ≤ bound. If `per_color`, that holds for the calls of each colour on their own."""

    terms: Terms
    bound: int
    per_color: bool = False


def check(instance: dict[str, Any], text: str, most_work: int = MOST_WORK) -> tuple[str, Fraction]:
    """The problem, and the bound that no solution of `instance` can beat."""
    try:
        return _check(instance, _parse(text), most_work)
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise UnreadableError(f"is damaged ({type(error).__name__}: {error!s:.80})") from None


def _check(instance: dict[str, Any], claim: Any, most_work: int) -> tuple[str, Fraction]:
    if claim["format"] != FORMAT:
        raise UnreadableError(f"is not of format {FORMAT}; upgrade if a newer release wrote it")
    _fields(claim, "format", "problem", "bound", "lemmas", "proof")
    problem, (above, below) = claim["problem"], _integers(claim["bound"])
    if problem not in PROBLEMS or below == 0:
        raise ValueError("no such problem or bound")
    bound, calls = Fraction(above, below), instance["calls"]
    weighted = problem in ("mwedp", "mwedpwpp", "owr")
    weights = [Fraction(repr(float(w)) if isinstance(w, str) else w) for w in _weights(calls)]
    scale = math.lcm(*(weight.denominator for weight in weights)) if weighted else 1
    gains: Terms = {(c, None): int(w * scale) if weighted else 1 for c, w in enumerate(weights)}
    if problem in SERVE_ALL:
        width, limit = math.ceil(bound) - 1, len(calls) - 1
    else:
        width = 1 if problem in ("or", "owr") else int(float(instance.get("wavelengths") or 1))
        limit = math.floor(bound * scale)
    if width >= 0:  # no solution has fewer than 0 colours
        model = Model(_legs(instance, problem), width, problem != "pp", most_work)
        for lemma in claim["lemmas"]:
            model.add_lemma(lemma)
        model.prove(Lemma(gains, limit), claim["proof"])
    return problem, bound


class Model:
    """`legs[c]` has, for each ring or bridge that call c crosses, the sides that are open to it."""

    def __init__(
        self, legs: list[dict[int, list[Side]]], width: int, has_colors: bool, work: int
    ) -> None:
        self.legs, self.width, self.has_colors, self.work = legs, width, has_colors, work
        self.lemmas: list[Lemma] = []
        self.users: dict[Edge, list[Variable]] = defaultdict(list)
        self.side_with: dict[tuple[int, int], Side] = {}
        for call, own in enumerate(legs):
            for side in (side for sides in own.values() for side in sides):
                for edge in side:
                    self.users[edge].append((call, side))
                    self.side_with[call, edge[0]] = side

    def add_lemma(self, step: Any) -> None:
        """Check one of the three kinds of lemma, and keep it for later steps."""
        if "proof" in step:
            _fields(step, "terms", "bound", "per_color", "proof")
            bound = _integers([step["bound"]], signed=True)[0]
            lemma = Lemma(self._terms(step["terms"]), bound, step["per_color"] is True)
            self.prove(lemma, step["proof"])
            needs_colors = lemma.per_color
        else:
            kind = "clique" if "clique" in step else "uncolorable"
            calls = [self._call(call) for call in _integers(_fields(step, kind)[kind])]
            _require(len(set(calls)) == len(calls), "a call is listed twice")
            terms: Terms = {(call, None): 1 for call in calls}
            if kind == "clique":
                self._spend(len(calls) ** 2 // 2)
                _require(all(self._clash(*two) for two in combinations(calls, 2)), "no clique")
                lemma = Lemma(terms, 1, per_color=True)
            else:
                _require(not self._can_color(self._routes(calls), []), "the calls can be coloured")
                lemma = Lemma(terms, len(calls) - 1)
            needs_colors = True
        _require(self.has_colors or not needs_colors, "a load has no colours to reason about")
        self.lemmas.append(lemma)

    def prove(self, claim: Lemma, steps: Any) -> None:
        """`steps` is a binary tree, each branch before its two subtrees. All leaves must close."""
        waiting: list[list[Lemma]] = [[]]  # for each open node, what is assumed on the way to it
        for step in steps:
            _require(bool(waiting), "the proof goes on after its last leaf")
            assumed = waiting.pop()
            if "branch" in step:
                terms = self._terms(_fields(step, "branch", "at")["branch"])
                at = _integers([step["at"]], signed=True)[0]
                above = Lemma({variable: -a for variable, a in terms.items()}, -at - 1)
                waiting += [[*assumed, above], [*assumed, Lemma(terms, at)]]
                self._spend(len(assumed))
            else:
                self._close(claim, assumed, _fields(step, "scale", "edges", "lemmas", "branches"))
        _require(not waiting, "the proof leaves a case open")

    def _close(self, claim: Lemma, assumed: list[Lemma], leaf: Any) -> None:
        """Add up inequalities with multipliers ≥ 0, and let every call make the best of the rest.

        Then scale · Σ terms ≤ total. Σ terms is whole, so total < scale · (bound + 1) is enough.
        With scale 0, that says that no solution gets here.
        """
        width = 1 if claim.per_color else self.width
        used = list(zip(assumed, _integers(leaf["branches"]), strict=True))
        for link, direction, color, multiplier in map(_integers, leaf["edges"]):
            users = self.users.get((link, direction, color), [])
            used.append((Lemma(dict.fromkeys(users, 1), width), multiplier))
        for number, multiplier in map(_integers, leaf["lemmas"]):
            _require(number < len(self.lemmas), "a lemma is used before it is proven")
            terms, bound, per_color = self.lemmas[number]
            _require(per_color or not claim.per_color, "a lemma on all colours is used for one")
            used.append((Lemma(terms, bound * width if per_color else bound), multiplier))

        (scale,) = _integers([leaf["scale"]])
        total, rest = 0, Counter({variable: scale * a for variable, a in claim.terms.items()})
        for lemma, multiplier in used:
            self._spend(len(lemma.terms))
            total += multiplier * lemma.bound
            for variable, a in lemma.terms.items():
                rest[variable] -= multiplier * a
        for call in {call for call, _ in rest}:
            self._spend(len(self.legs[call]))
            if all(legs := self.legs[call].values()):
                best_sides = sum(max(rest[call, side] for side in sides) for sides in legs)
                total += max(0, rest[call, None] + best_sides)
        _require(total < scale * (claim.bound + 1), "a leaf does not reach its bound")

    def _terms(self, listed: Any) -> Terms:
        """[call, a] counts a if the call is served; [call, link, a], if its path has the link."""
        terms: Terms = defaultdict(int)
        for term in listed:
            (call, *link), (a,) = _integers(term[:-1]), _integers(term[-1:], signed=True)
            if not link:
                terms[self._call(call), None] += a
            elif side := self.side_with.get((self._call(call), *link)):  # type: ignore[arg-type]
                terms[call, side] += a
        return terms

    def _call(self, call: int) -> int:
        _require(call < len(self.legs), f"the instance has no call {call}")
        return call

    def _clash(self, one: int, other: int) -> bool:
        """Do the two calls share an edge in some block, whichever sides they take?"""
        theirs = self.legs[other]
        return any(
            block in theirs and not any(a.isdisjoint(b) for a in sides for b in theirs[block])
            for block, sides in self.legs[one].items()
        )

    def _routes(self, calls: list[int]) -> list[list[int]]:
        """Every route of each call, with a bit for each of its edges."""
        bits: dict[Edge, int] = defaultdict(lambda: 1 << len(bits))
        routes = []
        for call in calls:
            legs = [[sum(bits[e] for e in s) for s in sides] for sides in self.legs[call].values()]
            self._spend(50 * math.prod(map(len, legs)) + MOST_WORK * (len(calls) > MOST_SEARCHED))
            routes.append([sum(sides) for sides in product(*legs)])
        return routes

    def _can_color(self, calls: list[list[int]], colors: list[int]) -> bool:
        """Try everything. `colors` holds the edges taken in each colour; unused ones are alike."""
        if not calls:
            return True
        palette = colors + [0] * (len(colors) < self.width)
        self._spend(len(palette) * sum(map(len, calls)) + 1)
        ways = [[(k, r) for k, c in enumerate(palette) for r in own if not r & c] for own in calls]
        hardest = min(range(len(calls)), key=lambda call: len(ways[call]))
        others = calls[:hardest] + calls[hardest + 1 :]
        return any(
            self._can_color(others, [*colors[:k], palette[k] | route, *colors[k + 1 :]])
            for k, route in ways[hardest]
        )

    def _spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise UnreadableError("takes too long to check")


def _legs(instance: dict[str, Any], problem: str) -> list[dict[int, list[Side]]]:
    """Each link outside a spanning tree closes one ring. A call can follow the tree through a
    ring, or take that ring's other links the other way round.
    """
    links = [(_name(a), _name(b)) for a, b in instance["links"]]
    arcs = {link[::step]: (n, step) for n, link in enumerate(links) for step in (1, -1)}
    tree = _Tree(links)
    rings: dict[int, dict[int, int]] = {}  # by link: its ring's links, each with its direction
    for a, b in links:
        if tree.parent[a] != b and tree.parent[b] != a:
            ring = dict(arcs[arc] for arc in pairwise([a, *tree.path(b, a)]))
            if rings.keys() & ring.keys():
                raise UnreadableError("is for an instance that is no tree of rings")
            rings |= dict.fromkeys(ring, ring)

    bidirected = instance["direction"].strip().lower() == "bidirected"
    recovers = problem in ("or", "owr")
    faults = {arcs[_name(a), _name(b)][0] for a, b in instance.get("faults") or () if recovers}

    def sides(ways: list[dict[int, int]], color: int) -> Iterator[Side]:
        for way in (way for way in ways if faults.isdisjoint(way)):
            yield frozenset((n, int(bidirected and step < 0), color) for n, step in way.items())

    legs = []
    for call in instance["calls"]:
        color = int(float(call.get("color") or 0)) if recovers else 0
        ways: dict[int, list[dict[int, int]]] = {}  # by block: ways across, as link -> direction
        if problem.endswith("wpp"):
            ways[0] = [dict(arcs[arc] for arc in pairwise(map(_name, call["path"])))]
        else:
            for arc in pairwise(tree.path(_name(call["source"]), _name(call["target"]))):
                link, step = arcs[arc]
                block = next(iter(rings.get(link, [link])))
                ways.setdefault(block, [{}])[0][link] = step
            for block in ways.keys() & rings.keys():
                ring, (direct,) = rings[block], ways[block]
                turn = next(ring[link] * step for link, step in direct.items())
                ways[block].append({n: -turn * step for n, step in ring.items() if n not in direct})
        legs.append({block: list(sides(both, color)) for block, both in ways.items()})
    return legs


class _Tree:
    """A spanning tree, by breadth-first search."""

    def __init__(self, links: list[tuple[str, str]]) -> None:
        neighbors = defaultdict(list)
        for a, b in links + [link[::-1] for link in links]:
            neighbors[a].append(b)
        reached = [links[0][0]]
        self.parent, self.depth = {reached[0]: reached[0]}, {reached[0]: 0}
        for node in reached:
            for new in (new for new in neighbors[node] if new not in self.depth):
                self.parent[new], self.depth[new] = node, self.depth[node] + 1
                reached.append(new)

    def path(self, source: str, target: str) -> list[str]:
        up, down = [source], [target]
        while up[-1] != down[-1]:
            deeper = up if self.depth[up[-1]] > self.depth[down[-1]] else down
            deeper.append(self.parent[deeper[-1]])
        return up + down[-2::-1]


def _name(node: object) -> str:
    return unicodedata.normalize("NFC", str(node).strip().strip("\u200b\ufeff"))


def _weights(calls: list[dict[str, Any]]) -> list[int | str]:
    """A decimal stays text, to be read as ringbench reads it: the shortest that names its float."""
    weights = (call.get("weight") or 1 for call in calls)
    return [weight if isinstance(weight, int) else str(weight) for weight in weights]


def _parse(text: str) -> Any:
    def integer(digits: str) -> int:
        if len(digits) > MOST_DIGITS:
            raise ValueError(f"a number has over {MOST_DIGITS} digits")
        return int(digits)

    if len(text) > MOST_BYTES:
        raise UnreadableError(f"is larger than the limit of {MOST_BYTES >> 20} MB")
    return json.loads(text, parse_int=integer, parse_float=int, parse_constant=int)


def _fields(value: Any, *keys: str) -> Any:
    if not isinstance(value, dict) or set(value) != set(keys):
        raise ValueError(f"expected the keys {', '.join(keys)}")
    return value


def _integers(values: Any, signed: bool = False) -> list[int]:
    if not isinstance(values, list) or not all(type(value) is int for value in values):
        raise ValueError("expected whole numbers")
    _require(signed or min(values, default=0) >= 0, "a multiplier, index or bound is negative")
    return values


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise FalseCertificateError(otherwise)


if __name__ == "__main__":
    try:
        instance_file, certificate_file = sys.argv[1:]
        with open(instance_file, "rb") as first, open(certificate_file, "rb") as second:
            given = (
                json.load(first, parse_float=str),
                second.read(MOST_BYTES + 1).decode("utf-8-sig"),
            )
        print("{}: no solution is better than {}".format(*check(*given)))
    except FalseCertificateError as fault:
        sys.exit(f"false certificate: {fault}")
    except (OSError, ValueError, UnreadableError) as fault:
        print(f"error: {fault}\nusage: {sys.argv[0]} INSTANCE CERTIFICATE", file=sys.stderr)
        sys.exit(2)
