"""The rows of two runs, paired by instance, problem and solver."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from bench.store import reading
from bench.tasks import Effort
from bench.verdicts import judge
from reports.rows import Row


class Sample(NamedTuple):
    row: Row
    effort: Effort | None

    @property
    def was_cut_off(self) -> bool:
        """Could a faster machine have made this result better?"""
        row = self.row
        if row.exact:
            return row.status != "optimal"
        return row.seconds is None or row.seconds > 0.8 * row.time_limit


class Pair(NamedTuple):
    old: Sample
    new: Sample


@dataclass(frozen=True)
class Pairing:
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
            efforts = {(task.problem.value, task.solver): result.effort for task, result in done}
            for row in judge(instance, done):
                key = (instance.name, instance.content, row.problem, row.solver)
                samples[key] = Sample(row, efforts[row.problem, row.solver])
    return samples
