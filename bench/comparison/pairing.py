"""The rows of two runs, paired by instance, problem and solver."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from bench.core.tasks import CpuUsage
from bench.judging.verdicts import judge
from bench.store import reading
from reports.rows import Row


class Sample(NamedTuple):
    """A row, with the processor's part in its time."""

    row: Row
    usage: CpuUsage | None

    @property
    def was_cut_off(self) -> bool:
        """Could a faster machine have made this result better?"""
        row = self.row
        if row.exact:
            return row.status != "optimal"
        return row.seconds is None or row.seconds > 0.8 * row.time_limit


class Pair(NamedTuple):
    """The same task in both runs."""

    old: Sample
    new: Sample


@dataclass(frozen=True)
class Pairing:
    """The tasks that two runs share, and those that they do not."""

    pairs: list[Pair]
    only_old: list[Sample]
    only_new: list[Sample]


def pair_runs(old_folder: Path, new_folder: Path) -> Pairing:
    """An instance whose name stayed but whose content changed is another instance."""
    old, new = _samples(old_folder), _samples(new_folder)
    return Pairing(
        [Pair(old[key], sample) for key, sample in new.items() if key in old],
        [sample for key, sample in old.items() if key not in new],
        [sample for key, sample in new.items() if key not in old],
    )


def _samples(folder: Path) -> dict[tuple[str, ...], Sample]:
    samples: dict[tuple[str, ...], Sample] = {}
    with reading(folder) as store:
        run = store.runs()[-1].number
        for instance in store.instances(run):
            done = store.done(run, instance.name)
            usages = {(t.problem.value, t.solver, t.repeat): result.usage for t, result in done}
            for row in judge(instance, done):
                key = (instance.name, instance.content, row.problem, row.solver, str(row.repeat))
                samples[key] = Sample(row, usages[row.problem, row.solver, row.repeat])
    return samples
