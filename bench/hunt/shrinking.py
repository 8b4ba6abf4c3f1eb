"""Make a find as small as its value allows."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from bench.core.tasks import SOLVING, TIMEOUT, Result
from bench.hunt.candidate import Candidate
from bench.hunt.estimates import conflict_masks
from bench.hunt.goal import HuntGoal, Proven
from bench.workers.execution import failure_of
from solvers.core.contract import TooLargeError


def shrink(
    job: tuple[HuntGoal, list[Candidate]], announce: Callable[[str], None]
) -> tuple[Candidate, Proven] | Result:
    """Until no call, ring, link, fault or path end can go, as judged by proven optima.

    It starts from the worst of the job's candidates.
    """
    goal, candidates = job

    def proven(smaller: Candidate) -> Proven | None:
        announce(SOLVING)
        try:
            return goal.prove(goal.instance(smaller)) if smaller.routes else None
        except TooLargeError:
            return None

    try:
        badness, skipped, failures = goal.measure.badness, 0, 0
        if not (
            finds := [
                (candidate, trial) for candidate in candidates if (trial := proven(candidate))
            ]
        ):
            return Result(TIMEOUT, message="the optimum of the find could not be proven in time")
        candidate, best = max(finds, key=lambda find: badness(find[1].value))
        options = list(smaller_candidates(candidate))
        # Going round in a circle spares trying the same hopeless steps after every success.
        while failures < len(options):
            smaller = options[skipped % len(options)]
            if (trial := proven(smaller)) and badness(trial.value) >= badness(best.value):
                candidate, best, failures = smaller, trial, 0
                options = list(smaller_candidates(candidate))
            else:
                skipped, failures = skipped + 1, failures + 1
    except (Exception, SystemExit) as error:
        return failure_of(error)
    return candidate, best


def smaller_candidates(candidate: Candidate) -> Iterator[Candidate]:
    """Each way to take something out, the largest steps first."""
    # A find is often two copies of one idea, and no single call can leave either.
    masks = conflict_masks(candidate.edges())
    for index, mask in enumerate(masks):
        for group in dict.fromkeys((1 << index, mask | 1 << index, _component(masks, index))):
            yield replace(
                candidate,
                routes=tuple(r for i, r in enumerate(candidate.routes) if not group >> i & 1),
            )
    merges = [*candidate.blocks(), *map(set, candidate.links)]
    yield from filter(None, map(candidate.contracted, merges))
    for fault in candidate.faults:
        yield replace(
            candidate, faults=tuple(other for other in candidate.faults if other != fault)
        )
    for index, route in enumerate(candidate.routes):
        for path in (route.path[1:], route.path[:-1]) if len(route.path) > 2 else ():
            yield candidate.with_route(index, route._replace(path=path))
        for weight in sorted({1, route.weight // 2, route.weight - 1} - {0, route.weight}):
            yield candidate.with_route(index, route._replace(weight=weight))


def _component(masks: list[int], index: int) -> int:
    reached, before = 1 << index, 0
    while reached != before:
        before = reached
        for other, mask in enumerate(masks):
            reached |= mask * (reached >> other & 1)
    return reached
