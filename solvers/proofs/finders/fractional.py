"""The fractional colouring bound, on the parts of the network that are busiest or hardest.

Give the calls any whole prices. If the calls of one colour can cost at most H, and all calls
together cost P, then ⌈P / H⌉ colours are needed. This covers cliques, odd cycles of conflicts, and
odd sets of links at a hub.

The bound is sound for any prices, and CP-SAT proves H in integers. So the linear program that
looks for good prices, in floating point, cannot fake a bound. Looking at only some legs is sound
too: it ignores conflicts, which can only raise H.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver import pywraplp

from solvers.core import costs
from solvers.core.allowed_sides import allowed_sides
from solvers.core.budget import Budget
from solvers.core.contract import Answer, Request
from solvers.core.subset import Subset
from solvers.model.arrays import Bools, Ints, Ragged, ints
from solvers.model.problem import COLORING
from solvers.model.routing import Routing
from solvers.proofs.arguments import Argument, Clique
from solvers.proofs.finder import Finder, Purpose, Turn
from solvers.proofs.integers import divide_up
from solvers.proofs.kinds import NO_KIND, call_kinds
from solvers.proofs.linear.branch_and_cut import BranchAndCut
from solvers.proofs.linear.linear_program import solved_by_simplex
from solvers.proofs.linear.relaxation import Relaxation
from solvers.proofs.linear.whole_program import WholeProgram
from solvers.proofs.steps import Rounding, Writer, Written, served_terms, written_terms

_PRICE_SCALE = 10**6  # the linear program's prices lie between 0 and 1
_SMOOTHING = 0.7  # the share of the best prices so far, which stops the others from swinging
_TOLERANCE = 1e-6
_MOST_KINDS = 1500
_MOST_FIRST_CLASSES = 500
_ROUNDS_PER_EFFORT = 40
_HARDEST_BLOCKS = (2, 4)
_HARDEST_CALLS_PER_COLOR = (4, 8)
_MOST_HARDEST_CALLS = 200


@dataclass(frozen=True, eq=False)
class CallPrices(Argument):
    """The calls of one colour cost too little of these `prices` for fewer colours to hold them all.

    The conflicts in `blocks` are enough for that.
    """

    SOURCE = "fractional"

    prices: Ints
    blocks: Ints

    def write(self, writer: Writer) -> list[Written] | None:
        """Prove that one colour costs at most H, where (colours - 1) · H is less than the total P.

        CP-SAT has found that before, but gives no proof. So branch and cut proves it again.
        """
        request = writer.request
        prices = self.prices
        fewer_colors = int(self.value) - 1
        if fewer_colors == 0:
            return Clique.of(ints([0])).write(writer)  # Any call needs a colour.
        most_per_color = (int(prices.sum()) - 1) // fewer_colors  # the greatest such H
        legs = request.instance.legs
        inside = np.isin(legs.block, self.blocks) & (prices[legs.call] > 0)
        search = BranchAndCut(Relaxation(request, width=1, inside=inside), prices, request.budget)
        if search.run(target=most_per_color) > most_per_color:
            return None

        tree = search.translation().tree(Fraction(most_per_color), search.steps)
        lemmas = []
        for lemma in tree.lemmas:  # The search was about the calls of a single colour.
            lemmas.append(replace(lemma, per_color=True) if isinstance(lemma, Rounding) else lemma)
        proof = writer.proof(lemmas, tree.steps)
        priced = np.flatnonzero(prices)
        terms = written_terms(served_terms(priced, prices[priced]))
        number = writer.add_lemma(terms, most_per_color, per_color=True, proof=proof)
        # With the greatest price S as its scale, the leaf leaves each call S - price ≥ 0. It gets
        # S · (calls served) ≤ (colours - 1) · H + S · n - P < S · n, so not all n calls are served.
        return writer.by_lemma(number, scale=int(prices.max()))


class FractionalFinder(Finder):
    """Takes the prices further from where its last turn stopped."""

    PROBLEMS = COLORING
    PURPOSES = Purpose.SOLVING | Purpose.CERTIFYING  # A price for each call fills no sentence.
    IS_QUICK = False

    def __init__(self, request: Request, purpose: Purpose) -> None:
        super().__init__(request, purpose)
        self._of_busiest: Iterator[CallPrices] | None = None
        self._of_hardest: Iterator[CallPrices] | None = None

    def arguments(self, turn: Turn) -> Iterator[Argument]:
        request = self.request
        if not request.budget.allows(costs.SCANNED_LEG * len(request.instance.legs), self.SHARE):
            return
        known = int(turn.known)
        rounds = _ROUNDS_PER_EFFORT * turn.effort
        # Where all blocks are equally full, only a search can tell what is in the way.
        if self._of_hardest is None and turn.pressure is not None:
            parts = _hardest_parts(request, turn.pressure.copy(), known)
            self._of_hardest = fractional_prices(request, turn.solution, known, parts)
        if self._of_busiest is None:
            parts = busiest_parts(turn.solution.routing)
            self._of_busiest = fractional_prices(request, turn.solution, known, parts)

        # Only `exact` comes back for another turn.
        is_solving = self.purpose is Purpose.SOLVING
        if self._of_hardest is not None:
            yield from islice(self._of_hardest, 2 * rounds if is_solving else None)
        yield from islice(self._of_busiest, rounds if is_solving else None)


def busiest_parts(routing: Routing) -> Iterator[Bools]:
    """Mark the legs of the busiest block, then of the two busiest, of four, and so on up to all."""
    busiest_first = np.argsort(-routing.block_loads(), kind="stable")
    for doublings in range((len(busiest_first) - 1).bit_length() + 1):
        yield np.isin(routing.legs.block, busiest_first[: 2**doublings])


def _hardest_parts(request: Request, pressure: Ints, colors: int) -> Iterator[Bools]:
    """Mark the legs of a few blocks, and then of a few calls, that are the hardest to colour."""
    legs = request.instance.legs
    leg_counts = np.bincount(legs.block)
    mean_pressure = np.bincount(legs.block, pressure[legs.call]) / np.maximum(leg_counts, 1)
    hardest_blocks = np.argsort(-mean_pressure, kind="stable")
    for count in _HARDEST_BLOCKS:
        if count < np.count_nonzero(leg_counts):
            yield np.isin(legs.block, hardest_blocks[:count])

    hardest_calls = np.argsort(-pressure, kind="stable")
    for per_color in _HARDEST_CALLS_PER_COLOR:
        count = per_color * colors
        if count <= min(request.call_count // 2, _MOST_HARDEST_CALLS):
            yield np.isin(legs.call, hardest_calls[:count])


def fractional_prices(
    request: Request, coloring: Answer, known: int, parts: Iterable[Bools]
) -> Iterator[CallPrices]:
    """Yield the argument of each round of pricing, on each of these sets of legs in turn.

    It moves on as soon as a part cannot beat `known`, or the best bound since.
    """
    allowed = allowed_sides(request)
    for inside in parts:
        if request.budget.is_spent:
            return
        kind_of = call_kinds(request, allowed, inside, _MOST_KINDS)
        if kind_of is None:
            return
        blocks = np.unique(request.instance.legs.block[inside])
        part = _Part(request, allowed, inside, kind_of)
        for bound, prices in part.bounds(coloring.colors, known):
            known = max(known, bound)
            yield CallPrices(Fraction(bound), prices, blocks)


class _Part:
    """The calls as far as their legs are `inside`.

    The calls of one kind get one price. `demands` counts the calls of each kind. A *colour class*
    is a count for each kind that fits into one colour.
    """

    def __init__(self, request: Request, allowed: Bools, inside: Bools, kind_of: Ints) -> None:
        self._kind_of = kind_of
        self.demands = np.bincount(kind_of[kind_of != NO_KIND])
        self._budget = request.budget
        legs = request.instance.legs

        # Of three calls of a kind, two take the same side of a leg and conflict. So do two whose
        # leg has only one open side. Leaving the further calls out excludes no colour class.
        has_choices = np.ones(request.call_count, bool)
        has_choices[legs.call[inside & ~allowed.all(axis=1)]] = False
        crossing = np.flatnonzero(kind_of != NO_KIND)
        members = Ragged.grouped(kind_of[crossing], crossing, len(self.demands))
        rank_in_kind = np.arange(len(crossing)) - members.offsets[members.owners]
        is_kept = rank_in_kind < np.where(has_choices[members.values], 2, 1)
        copies = Subset(request, members.values[is_kept])
        self._kind_of_copy = members.owners[is_kept]
        one_color = Relaxation(copies.request, width=1, inside=inside[copies.legs])
        self._program = WholeProgram(one_color, request.budget)

    def bounds(self, colors: Ints, known: int) -> Iterator[tuple[int, Ints]]:
        """Yield bounds and the calls' prices, by column generation from the classes of `colors`."""
        kind_count = len(self.demands)
        cover = _Cover(self.demands)
        for color_class in self._first_classes(colors):
            cover.add(color_class)

        # These floats steer the search. None of them enters a bound.
        best_ratio = 0.0
        best_prices = np.zeros(kind_count)
        smoothing = 0.0
        while (solved := cover.solve(self._budget)) is not None:
            cover_size, dual_prices = solved
            # No prices can prove more colours than a fractional cover has, rounded up.
            proven = max(known, np.ceil(best_ratio - 1e-9))
            if cover_size <= proven + _TOLERANCE:
                return
            if self._budget.is_spent:
                return

            blend = smoothing * best_prices + (1 - smoothing) * dual_prices
            prices = ints(blend * _PRICE_SCALE)
            dearest = self._program.maximise(prices[self._kind_of_copy])
            if dearest is None or dearest[1] == 0:
                return
            # H is CP-SAT's bound, and not the price of the class that it found. So it holds even
            # if CP-SAT stopped early.
            served, most_per_color = dearest
            total = int(prices @ self.demands)
            yield divide_up(total, most_per_color), self._prices_of_calls(prices)

            if total / most_per_color > best_ratio:
                best_ratio = total / most_per_color
                best_prices = prices / most_per_color
            color_class = ints(np.bincount(self._kind_of_copy, served, kind_count))
            shrinks_cover = color_class @ dual_prices > 1 + _TOLERANCE
            if shrinks_cover:
                smoothing = _SMOOTHING
            elif smoothing > 0:
                smoothing = 0.0  # the blend may have hidden a useful class
            else:
                return
            cover.add(color_class)

    def _first_classes(self, colors: Ints) -> Iterator[Ints]:
        """Yield the commonest classes of a colouring, and others so that every kind is in one."""
        kind_count = len(self.demands)
        is_seen = self._kind_of != NO_KIND
        kinds_of_color = Ragged.grouped(colors[is_seen], self._kind_of[is_seen], colors.max() + 1)
        # Equal classes have the same sum of random labels, and others hardly ever.
        labels = np.random.default_rng(0).integers(2**32, size=kind_count)
        sums = np.bincount(kinds_of_color.owners, labels[kinds_of_color.values])
        _, examples, counts = np.unique(sums, return_index=True, return_counts=True)
        commonest = examples[np.argsort(-counts, kind="stable")[:_MOST_FIRST_CLASSES]]

        color_of_kind = np.zeros(kind_count, np.int64)
        color_of_kind[kinds_of_color.values] = kinds_of_color.owners
        color_of_kind[kinds_of_color.take(commonest).values] = commonest[0]
        for color in np.union1d(commonest, color_of_kind).tolist():
            yield np.bincount(kinds_of_color[color], minlength=kind_count)

    def _prices_of_calls(self, prices_of_kinds: Ints) -> Ints:
        """Give each call its kind's price, and 0 if it does not cross the part."""
        return np.where(self._kind_of == NO_KIND, 0, prices_of_kinds[self._kind_of])


class _Cover:
    """The linear program: the fewest colour classes, in fractions, that cover the demands."""

    def __init__(self, demands: Ints) -> None:
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._terms = 0
        infinity = self._solver.infinity()
        self._rows = [self._solver.Constraint(demand, infinity) for demand in demands.tolist()]

    def add(self, color_class: Ints) -> None:
        variable = self._solver.NumVar(0, self._solver.infinity(), "")
        self._solver.Objective().SetCoefficient(variable, 1)
        self._terms += int(np.count_nonzero(color_class))
        for kind in np.flatnonzero(color_class).tolist():
            self._rows[kind].SetCoefficient(variable, int(color_class[kind]))

    def solve(self, budget: Budget) -> tuple[float, NDArray[np.float64]] | None:
        """Return the size of the best cover and each kind's dual price, or None if GLOP fails."""
        if not solved_by_simplex(self._solver, self._terms, budget):
            return None
        dual_prices = np.maximum([row.dual_value() for row in self._rows], 0)
        return self._solver.Objective().Value(), dual_prices
