"""The arguments that bounds rest on. Each is plain data, and can write itself into a certificate.

Every certificate proves that the served calls gain at most some limit. For a selection or a
recovery, that is the bound itself. A lower bound k on the colours or the load is put in the same
form: with k - 1, at most n - 1 of the n calls can be served.

An argument that takes code of its own to write is in the file of its finder.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import ClassVar

from solvers.core.contract import Bound
from solvers.model.arrays import Ints
from solvers.model.routing import Routing
from solvers.proofs.steps import Branch, Group, Leaf, Lemma, Step, Writer, Written, served_terms


@dataclass(frozen=True, eq=False)
class Argument:
    """Why no solution beats `value`. A row of results names it by its `SOURCE`."""

    SOURCE: ClassVar[str]

    value: Fraction

    @property
    def bound(self) -> Bound:
        return Bound(self.value, self.SOURCE, self)

    def write(self, writer: Writer) -> list[Written] | None:
        """Return the proof of a certificate, or None if it cannot be completed in the budget."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class AllCalls(Argument):
    """No solution serves more than all calls that have a route."""

    SOURCE = "calls"

    def write(self, writer: Writer) -> list[Written]:
        return writer.proof([], [Leaf(scale=1)])


@dataclass(frozen=True, eq=False)
class Load(Argument):
    """So many calls cannot avoid one edge."""

    SOURCE = "load"

    edge: int

    @classmethod
    def of(cls, given: Routing) -> "Load":
        """Return the argument from the fullest edge of routes that no solution may change."""
        loads = given.loads()
        return cls(Fraction(int(loads.max())), int(loads.argmax()))

    def write(self, writer: Writer) -> list[Written]:
        return writer.proof([], [Leaf(1, edges=[(self.edge, 0, 1)])])


@dataclass(frozen=True, eq=False)
class Cut(Argument):
    """Some calls must use a bridge, or one of two edges of a ring, of which one then has half."""

    SOURCE = "cut"

    edges: Sequence[int]

    def write(self, writer: Writer) -> list[Written]:
        return writer.proof([], [Leaf(1, edges=[(edge, 0, 1) for edge in self.edges])])


@dataclass(frozen=True, eq=False)
class Clique(Argument):
    """These calls conflict pairwise, so each needs a colour of its own."""

    SOURCE = "clique"

    calls: Ints

    @classmethod
    def of(cls, calls: Ints) -> "Clique":
        return cls(Fraction(len(calls)), calls)

    def write(self, writer: Writer) -> list[Written]:
        return writer.proof([Group([self.calls])], [Leaf(1, lemmas=[(0, 1)])])


@dataclass(frozen=True, eq=False)
class Tree(Argument):
    """Branches split the solutions into cases, and a leaf bounds each case.

    Each branch is followed by the steps of its first case, and then by those of its second.
    """

    SOURCE = "branch-and-cut"

    lemmas: Sequence[Lemma]
    steps: Sequence[Step]

    def write(self, writer: Writer) -> list[Written]:
        return writer.proof(self.lemmas, self.steps)


@dataclass(frozen=True, eq=False)
class Prices(Argument):
    """Prices on edges and on lemmas, which are the multipliers of a single leaf.

    A call pays for the edges of its route, and for its part in the lemmas. An edge or a lemma takes
    only so many calls, and that limits what the served calls can pay to `income`. They weigh no
    more than they pay, except that `short_calls` calls pay less than their weight on their cheapest
    route, by `shortfall` in all. The last two amounts are weights.
    """

    SOURCE = "prices"

    lemmas: Sequence[Lemma]
    leaf: Leaf
    income: Fraction
    shortfall: Fraction
    short_calls: int

    def write(self, writer: Writer) -> list[Written]:
        weights = writer.request.weights
        if self.income + self.shortfall < self.value + weights.unit:
            return writer.proof(self.lemmas, [self.leaf])
        # The value was rounded down to a multiple of the weights' greatest common divisor. A lemma
        # on the weights in that unit gets the same rounding from the checker.
        units = weights.units.tolist()
        divisor = math.gcd(*units)
        terms = [[call, unit // divisor] for call, unit in enumerate(units)]
        proof = writer.proof(self.lemmas, [replace(self.leaf, scale=self.leaf.scale * divisor)])
        bound = int(self.value / weights.unit) // divisor
        return writer.by_lemma(writer.add_lemma(terms, bound, False, proof), multiplier=divisor)


@dataclass(frozen=True, eq=False)
class Exclusion:
    """Calls that no better solution serves, since each loses at least `loss` at these prices.

    `loss` is in the unit of the leaf's multipliers.
    """

    calls: Ints
    lemmas: Sequence[Lemma]
    leaf: Leaf
    loss: int


@dataclass(frozen=True, eq=False)
class Narrowed(Argument):
    """A solution that serves an excluded call does not beat `value`, and `steps` bound the others.

    Each exclusion, and at last the steps, need hold only among the calls that were left until then.
    """

    SOURCE = "branch-and-cut"

    exclusions: Sequence[Exclusion]
    lemmas: Sequence[Lemma]
    steps: Sequence[Step]

    def write(self, writer: Writer) -> list[Written]:
        # An exclusion is a branch, whose first case is that none of its calls is served. With this
        # multiplier on that assumption, a leaf takes all gain from those calls.
        leaves = [step for step in self.steps if isinstance(step, Leaf)]
        leaves += [exclusion.leaf for exclusion in self.exclusions]
        whole_gain = max(leaf.scale for leaf in leaves) * int(writer.request.weights.units.max())

        branches = [Branch(served_terms(exclusion.calls), at=0) for exclusion in self.exclusions]
        proof = writer.proof([], branches)
        proof += writer.proof(self.lemmas, self.steps, above=[whole_gain] * len(branches))
        # In the second case one of the calls is served, which takes `loss` off the leaf's total.
        for depth, exclusion in reversed(list(enumerate(self.exclusions))):
            leaf = replace(exclusion.leaf, branches=[exclusion.loss])
            proof += writer.proof(exclusion.lemmas, [leaf], above=[whole_gain] * depth)
        return proof
