"""The four kinds of regression. Two runs of the same code must show none, on any machine."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from scipy import stats

from bench.comparison.pairing import Pair, Pairing
from bench.comparison.slowdown import slowdown
from reports.rows import Row
from solvers.model import Problem

NEW_FAILURE, WORSE_RATIO = "new failure", "worse ratio"
LOST_PROOF, SLOWDOWN = "lost proof", "slowdown"
KINDS = (NEW_FAILURE, WORSE_RATIO, LOST_PROOF, SLOWDOWN)

# A proof that took more of its time limit than this may be lost to a busy machine.
_SAFE_SHARE = 0.25
_SIGNIFICANCE = 0.001


@dataclass(frozen=True)
class Regression:
    """`row` is the new row, unless the evidence is many rows together."""

    kind: str
    solver: str
    detail: str
    row: Row | None = None


def regressions(pairing: Pairing) -> list[Regression]:
    """All that got worse, the gravest kind first."""
    found = [
        Regression(NEW_FAILURE, sample.row.solver, sample.row.finding, sample.row)
        for sample in pairing.only_new
        if sample.row.finding
    ]
    by_solver = defaultdict(list)
    for pair in pairing.pairs:
        by_solver[pair.new.row.solver].append(pair)
        found += _of_one_row(pair)
    for solver, pairs in by_solver.items():
        found += _of_cut_off_rows(solver, pairs)
        found += _slowdowns(solver, pairs)
    return sorted(found, key=lambda regression: KINDS.index(regression.kind))


def _of_one_row(pair: Pair) -> Iterator[Regression]:
    old, new = pair.old.row, pair.new.row
    if new.finding and (old.status, old.verdict, bool(old.finding)) != (
        new.status,
        new.verdict,
        True,
    ):
        yield Regression(NEW_FAILURE, new.solver, new.finding, new)
    elif _proof_change(pair) < 0 and (old.seconds or 0) <= _SAFE_SHARE * old.time_limit:
        detail = f"was optimal after {old.seconds:.3g} s, and is now {new.status}"
        yield Regression(LOST_PROOF, new.solver, detail, new)
    elif _quality_change(pair) < 0 and not (pair.new.was_cut_off or pair.old.was_cut_off):
        # The objective, since a ratio also moves when the optimum gets better known.
        yield Regression(
            WORSE_RATIO, new.solver, f"objective {old.objective} → {new.objective}", new
        )


def _of_cut_off_rows(solver: str, pairs: Sequence[Pair]) -> Iterator[Regression]:
    """Where the clock decides, only far more losses than gains count, on a machine no slower."""
    borderline = [
        p for p in pairs if (p.new.was_cut_off or p.old.was_cut_off) and not any(_of_one_row(p))
    ]
    changes: dict[str, Callable[[Pair], int]] = {
        WORSE_RATIO: _quality_change,
        LOST_PROOF: _proof_change,
    }
    for kind, change in changes.items():
        signs = [change(pair) for pair in borderline if _had_as_much_time(pair)]
        losses, gains = signs.count(-1), signs.count(1)
        if stats.binom.sf(losses - 1, losses + gains, 0.5) < _SIGNIFICANCE:
            yield Regression(kind, solver, f"{losses} losses and {gains} gains near the time limit")


def _slowdowns(solver: str, pairs: Sequence[Pair]) -> Iterator[Regression]:
    if overall := slowdown(pairs):
        yield Regression(
            SLOWDOWN, solver, f"{overall[0]:.2f} times as slow, over {overall[1]} rows"
        )
        return
    for problem in Problem:
        if found := slowdown([pair for pair in pairs if pair.new.row.problem == problem]):
            detail = f"{found[0]:.2f} times as slow on {problem}, over {found[1]} rows"
            yield Regression(SLOWDOWN, solver, detail)


def _had_as_much_time(pair: Pair) -> bool:
    """Did the new task get as much work done per second, to within a tenth?"""
    speeds = [
        sample.usage.cpu_seconds / sample.row.seconds / sample.usage.pace
        for sample in pair
        if sample.usage and sample.row.seconds
    ]
    return len(speeds) == 2 and speeds[1] >= 0.9 * speeds[0]


def _proof_change(pair: Pair) -> int:
    return (pair.new.row.status == "optimal") - (pair.old.row.status == "optimal")


def _quality_change(pair: Pair) -> int:
    old, new = pair.old.row.objective, pair.new.row.objective
    if old is None or new is None or old == new:
        return 0
    return 1 if (new > old) == Problem(pair.new.row.problem).maximises else -1
