"""The rows of two runs, paired by instance, problem, solver and repeat."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from bench.adapters.adapter import is_built_in
from bench.core.tasks import CpuUsage
from bench.judging.verdicts import judge
from bench.store import reading
from reports.rows import Row
from reports.stats.options import options_of
from solvers.core.contract import STOPPED_BY_THE_CLOCK
from solvers.model import Problem

# A solver that used more of its time limit than this may have stopped because of the limit.
_NEAR_THE_LIMIT = 0.8
# A machine counts as no slower if it has at least this share of the old speed.
_SAME_SPEED = 0.9


class Sample(NamedTuple):
    """A row of a run, with what the store knows of its task besides."""

    row: Row
    usage: CpuUsage | None
    memory_limit: int = 0
    is_own: bool = False

    @property
    def counts_work(self) -> bool:
        """Whether the solver stops after counted work, and so alike on any machine."""
        return not self.is_own and "work" in options_of(self.row.solver)

    @property
    def was_cut_off(self) -> bool:
        """Whether a faster machine might have made this result better."""
        row = self.row
        if self.counts_work and row.objective is not None:
            return STOPPED_BY_THE_CLOCK in json.loads(row.notes or "{}")
        if row.exact:
            return row.status != "optimal"
        if row.seconds is None:
            return True
        return row.seconds > _NEAR_THE_LIMIT * row.time_limit

    @property
    def speed(self) -> float | None:
        """How often the workers' fixed loop could have run in each second of the task, if known."""
        if self.usage is None or not self.row.seconds:
            return None
        share_of_processor = self.usage.cpu_seconds / self.row.seconds
        return share_of_processor / self.usage.pace


class Pair(NamedTuple):
    """The same task in both runs."""

    old: Sample
    new: Sample

    @property
    def is_solved(self) -> bool:
        return self.old.row.objective is not None and self.new.row.objective is not None

    @property
    def depends_on_the_clock(self) -> bool:
        return self.old.was_cut_off or self.new.was_cut_off

    @property
    def had_as_much_time(self) -> bool:
        """Whether the machine did about as much work per second for the new task, or more."""
        if self.old.speed is None or self.new.speed is None:
            return False
        return self.new.speed >= _SAME_SPEED * self.old.speed

    @property
    def proof_change(self) -> int:
        """This is 1 if only the new row is optimal, -1 if only the old one is, and else 0."""
        return (self.new.row.status == "optimal") - (self.old.row.status == "optimal")

    @property
    def objective_change(self) -> int:
        """This is 1 if the new objective is better, -1 if it is worse, and else 0.

        A ratio would not do, since it also moves when the optimum becomes better known.
        """
        old = self.old.row.objective
        new = self.new.row.objective
        if old is None or new is None or old == new:
            return 0
        is_better = new > old if Problem(self.new.row.problem).maximises else new < old
        return 1 if is_better else -1


@dataclass(frozen=True)
class Pairing:
    """The tasks that two runs share, and those that they do not.

    `old_suite` and `new_suite` are the resolved suites of the runs.
    """

    pairs: list[Pair]
    only_old: list[Sample]
    only_new: list[Sample]
    old_suite: Mapping[str, Any] = field(default_factory=dict)
    new_suite: Mapping[str, Any] = field(default_factory=dict)


class _RowKey(NamedTuple):
    instance: str
    # An instance whose name stayed but whose content changed is another instance.
    content: str
    problem: str
    solver: str
    repeat: int


def pair_runs(old_folder: Path, new_folder: Path) -> Pairing:
    """Pair the rows of the latest run in each folder."""
    old, old_suite = _latest_run(old_folder)
    new, new_suite = _latest_run(new_folder)
    return Pairing(
        pairs=[Pair(old[key], new[key]) for key in new if key in old],
        only_old=[old[key] for key in old if key not in new],
        only_new=[new[key] for key in new if key not in old],
        old_suite=old_suite,
        new_suite=new_suite,
    )


def _latest_run(folder: Path) -> tuple[dict[_RowKey, Sample], dict[str, Any]]:
    """Return the run's samples, and its suite."""
    samples = {}
    with reading(folder) as store:
        run = store.runs()[-1]
        for instance in store.instances(run.number):
            done = store.done(run.number, instance.name)
            by_row = {
                (task.problem.value, task.solver, task.repeat): (task, result)
                for task, result in done
            }
            for row in judge(instance, done):
                key = _RowKey(instance.name, instance.content, row.problem, row.solver, row.repeat)
                task, result = by_row[row.problem, row.solver, row.repeat]
                is_own = not is_built_in(task.spec)
                samples[key] = Sample(row, result.usage, task.limits.memory, is_own)
    return samples, run.suite
