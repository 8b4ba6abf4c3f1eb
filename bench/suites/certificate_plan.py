"""The tasks that certify a run's optima, which can be planned only once those are known."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from bench.core.fingerprint import PROJECT_ROOT, code_digest, digest
from bench.core.tasks import CERTIFIER
from bench.store import Store
from bench.store.entries import StoredTask


def certificate_tasks(store: Store, run: int, seconds: float) -> Iterator[tuple[str, StoredTask]]:
    """With its instance's name, one for each problem that a proving solver has been run on."""
    code = code_digest(PROJECT_ROOT, ["bench.workers.certifying"])
    for instance in store.instances(run):
        values, provers = defaultdict(list), {}
        for task, result in store.done(run, instance.name):
            if result.objective is not None:
                values[task.problem].append(result.objective)
            if task.proves and task.listed:
                provers[task.problem] = task
        for problem in (problem for problem in provers if problem in values):
            best = str((max if problem.maximises else min)(values[problem]))
            limits = replace(provers[problem].limits, time=seconds)
            key = digest(instance.content, problem, code, best, seconds, limits.memory)
            spec = {"name": CERTIFIER, "value": best}
            yield (
                instance.name,
                StoredTask(key, problem, CERTIFIER, spec, True, False, 0, limits, None),
            )
