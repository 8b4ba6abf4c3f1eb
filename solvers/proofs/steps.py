"""The steps that the longer arguments consist of, and how a certificate writes them.

They speak of the instance's calls and edges, and of no search's rows or variables.
docs/certificates.md says what each step proves.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.core.contract import Request
from solvers.model.arrays import Ints
from solvers.model.legs import BACKWARD

Written = dict[str, Any]  # a step or a lemma, as a certificate's file has it

# *Terms* are an array with the rows [call, link, coefficient]. A term counts if the call's path has
# the link. With ANY_LINK, it counts if the call is served.
ANY_LINK = -1


def served_terms(calls: Ints, coefficients: Ints | int = 1) -> Ints:
    """Return the terms that count each of these calls if it is served."""
    terms = np.full((len(calls), 3), ANY_LINK)
    terms[:, 0] = calls
    terms[:, 2] = coefficients
    return terms


@dataclass(frozen=True, eq=False)
class Leaf:
    """Multipliers that bound `scale` times some terms.

    Attributes:
        edges: Entries (edge, colour, multiplier). Edges are numbered as in `Routing`, and the
            colour is 0 except in recovery.
        lemmas: Entries (number, multiplier), for the lemmas of the same argument.
        branches: A multiplier for each branch above the leaf, from the root down.
    """

    scale: int
    edges: Sequence[Sequence[int]] = ()
    lemmas: Sequence[Sequence[int]] = ()
    branches: Sequence[int] = ()


@dataclass(frozen=True, eq=False)
class Branch:
    """The two cases that the terms are at most `at`, and that they are more."""

    terms: Ints
    at: int


@dataclass(frozen=True, eq=False)
class Group:
    """Calls of which one colour can serve at most `per_color`.

    They come in *parts*, and the calls of one part all conflict. A *clique* has a single part. An
    *odd cycle* has 2t + 1 parts, and the calls of each also conflict with all those of the next,
    the last part being followed by the first. A colour cannot have calls from two neighbouring
    parts, so it has at most t.
    """

    parts: Sequence[Ints]

    @property
    def calls(self) -> Ints:
        return np.concatenate(self.parts)

    @property
    def per_color(self) -> int:
        return max(len(self.parts) // 2, 1)

    def cliques(self) -> list[Ints]:
        """Return the sets of calls that must conflict pairwise for this to be a group."""
        if len(self.parts) == 1:
            return [self.parts[0]]
        following = [*self.parts[1:], self.parts[0]]
        return [np.concatenate(pair) for pair in zip(self.parts, following, strict=True)]


@dataclass(frozen=True, eq=False)
class Rounding:
    """The inequality terms ≤ bound, which `leaf` gets by adding others up and rounding down."""

    terms: Ints
    bound: int
    per_color: bool
    leaf: Leaf


Lemma = Group | Rounding
Step = Branch | Leaf


class Writer:
    """Writes the steps of one certificate, and collects its `lemmas`."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.lemmas: list[Written] = []

    def proof(
        self, lemmas: Sequence[Lemma], steps: Sequence[Step], above: Sequence[int] = ()
    ) -> list[Written]:
        """Add the lemmas of an argument, and return its steps.

        `above` has a multiplier for each branch that the steps will stand under.
        """
        numbers: list[int] = []  # in the certificate, for each of `lemmas`
        for lemma in lemmas:
            if isinstance(lemma, Group):
                numbers.append(self._add_group(lemma))
            else:
                proof = [self._leaf(lemma.leaf, numbers)]
                terms = written_terms(lemma.terms)
                numbers.append(self.add_lemma(terms, lemma.bound, lemma.per_color, proof))

        written = []
        for step in steps:
            if isinstance(step, Leaf):
                written.append(self._leaf(step, numbers, above))
            else:
                written.append({"branch": written_terms(step.terms), "at": step.at})
        return written

    def add_lemma(
        self, terms: list[list[int]], bound: int, per_color: bool, proof: list[Written]
    ) -> int:
        """Add the lemma terms ≤ bound with its proof, and return its number."""
        return self.add({"terms": terms, "bound": bound, "per_color": per_color, "proof": proof})

    def add(self, lemma: Written) -> int:
        """Add a lemma as it is, and return its number."""
        self.lemmas.append(lemma)
        return len(self.lemmas) - 1

    def by_lemma(self, number: int, multiplier: int = 1, scale: int = 1) -> list[Written]:
        """Return a proof of one leaf, which uses only this lemma of the certificate."""
        return [self._leaf(Leaf(scale, lemmas=[(0, multiplier)]), [number])]

    def _add_group(self, group: Group) -> int:
        cliques = [self.add({"clique": clique.tolist()}) for clique in group.cliques()]
        if len(cliques) == 1:
            return cliques[0]
        # The 2t + 1 cliques have each call twice, so twice the calls of a colour are at most that.
        each_once = [(place, 1) for place in range(len(cliques))]
        proof = [self._leaf(Leaf(2, lemmas=each_once), cliques)]
        terms = written_terms(served_terms(group.calls))
        return self.add_lemma(terms, group.per_color, per_color=True, proof=proof)

    def _leaf(self, leaf: Leaf, numbers: list[int], above: Sequence[int] = ()) -> Written:
        edges = []
        for edge, color, multiplier in leaf.edges:
            edges.append([*self._link_and_direction(edge), color, multiplier])
        return {
            "scale": leaf.scale,
            "edges": edges,
            "lemmas": [[numbers[lemma], multiplier] for lemma, multiplier in leaf.lemmas],
            "branches": [*above, *leaf.branches],
        }

    def _link_and_direction(self, edge: int) -> tuple[int, int]:
        """Name an edge. The direction is 1 if it runs against its link as the instance lists it."""
        instance = self.request.instance
        network = instance.network
        side, slot = divmod(edge, network.slot_count)
        link = int(network.slot_link[slot])
        if not instance.bidirected:
            return link, 0
        is_listed_backward = network.ends[link, 0] != network.blocks.values[slot]
        return link, int(is_listed_backward != (side == BACKWARD))


def written_terms(terms: Ints) -> list[list[int]]:
    """Return terms as a certificate lists them."""
    written = []
    for call, link, coefficient in terms.tolist():
        written.append([call, coefficient] if link == ANY_LINK else [call, link, coefficient])
    return written
