"""The four kinds of regression. Two runs of the same code should show none, on any machine.

A row that depends neither on the clock nor on the seed is evidence by itself. Any other row can get
worse by chance, so such rows count only together, through a statistical test.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from bench.comparison.pairing import Pair, Pairing
from bench.comparison.quality import Change, changes, significant_losses
from bench.comparison.slowdown import sign_test, slowdown
from reports.rows import Row
from reports.tables.wording import p_text, percent_change
from solvers.model import Problem

NEW_FAILURE = "new failure"
WORSE_RATIO = "worse ratio"
LOST_PROOF = "lost proof"
SLOWDOWN = "slowdown"
KINDS = (NEW_FAILURE, WORSE_RATIO, LOST_PROOF, SLOWDOWN)  # The gravest comes first.

# A proof that took more than this share of its time limit may be lost to a busy machine.
_SAFE_SHARE = 0.25
_SIGNIFICANCE = 0.001


@dataclass(frozen=True)
class Regression:
    """One thing that got worse. `row` is the new row, or None if the evidence is many rows."""

    kind: str
    solver: str
    detail: str
    row: Row | None = None


def regressions(pairing: Pairing) -> list[Regression]:
    """Return all that got worse, the gravest kind first."""
    found = []
    for sample in pairing.only_new:
        row = sample.row
        if row.finding:
            found.append(Regression(NEW_FAILURE, row.solver, row.finding, row))

    pairs_by_solver = defaultdict(list)
    for pair in pairing.pairs:
        pairs_by_solver[pair.new.row.solver].append(pair)
        if regression := _of_one_row(pair):
            found.append(regression)

    for solver, pairs in pairs_by_solver.items():
        found += _lost_proofs_near_the_limit(solver, pairs)
        found += _slowdowns(solver, pairs)
    found += _worse_objectives(changes(pairing))
    return sorted(found, key=lambda regression: KINDS.index(regression.kind))


def _of_one_row(pair: Pair) -> Regression | None:
    """Return the failure or the lost proof that this pair shows by itself, if there is one."""
    old = pair.old.row
    new = pair.new.row
    if new.finding and not _fails_alike(old, new):
        return Regression(NEW_FAILURE, new.solver, new.finding, new)

    had_time_to_spare = (old.seconds or 0) <= _SAFE_SHARE * old.time_limit
    if pair.proof_change < 0 and had_time_to_spare:
        detail = f"was optimal after {old.seconds:.3g} s, and is now {new.status}"
        return Regression(LOST_PROOF, new.solver, detail, new)
    return None


def _worse_objectives(found: Sequence[Change]) -> Iterator[Regression]:
    for change in found:
        for pair in change.pairs:
            is_certain = pair.objective_change < 0 and not change.may_be_chance(pair)
            if is_certain and _of_one_row(pair) is None:
                detail = f"objective {pair.old.row.objective} → {pair.new.row.objective}"
                yield Regression(WORSE_RATIO, change.solver, detail, pair.new.row)

    for loss in significant_losses(found):
        paired = loss.paired
        detail = (
            f"worse on {paired.losses} and better on {paired.wins} of {paired.instances} instances "
            f"of {loss.scope}; the objective changed by {percent_change(paired.quotient)}, "
            f"with p {p_text(loss.p_holm)}"
        )
        yield Regression(WORSE_RATIO, loss.solver, detail)


def _lost_proofs_near_the_limit(solver: str, pairs: Sequence[Pair]) -> Iterator[Regression]:
    """Yield a regression where such rows have lost far more proofs than they have gained."""
    proof_changes = [
        pair.proof_change
        for pair in pairs
        if pair.depends_on_the_clock and pair.had_as_much_time and _of_one_row(pair) is None
    ]
    losses = proof_changes.count(-1)
    gains = proof_changes.count(1)
    # With the same code on an equal machine, a loss is as likely as a gain.
    if sign_test(losses, losses + gains) < _SIGNIFICANCE:
        detail = f"{losses} losses and {gains} gains near the time limit"
        yield Regression(LOST_PROOF, solver, detail)


def _slowdowns(solver: str, pairs: Sequence[Pair]) -> Iterator[Regression]:
    """Yield the solver's slowdown over all its rows, or else those on single problems."""
    if overall := slowdown(pairs):
        detail = f"{overall.factor:.2f} times as slow, over {overall.rows} rows"
        yield Regression(SLOWDOWN, solver, detail)
        return
    for problem in Problem:
        of_problem = [pair for pair in pairs if pair.new.row.problem == problem]
        if found := slowdown(of_problem):
            detail = f"{found.factor:.2f} times as slow on {problem}, over {found.rows} rows"
            yield Regression(SLOWDOWN, solver, detail)


def _fails_alike(old: Row, new: Row) -> bool:
    """Tell whether the old row had the same kind of finding. The texts may differ in a number."""
    return bool(old.finding) and old.status == new.status and old.verdict == new.verdict
