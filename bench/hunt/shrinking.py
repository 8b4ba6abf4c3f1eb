"""Make a find as small as its value allows."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from bench.hunt.draft import Draft
from bench.hunt.estimates import conflict_masks
from bench.hunt.quarry import Proven, Quarry
from bench.tasks import SOLVING, TIMEOUT, Result
from bench.workers.execution import failure_of
from solvers.contract import TooLargeError


def shrink(
    job: tuple[Quarry, list[Draft]], announce: Callable[[str], None]
) -> tuple[Draft, Proven] | Result:
    """Until no call, ring, link, fault or path end can go, as judged by proven optima.

    It starts from the worst of the job's drafts.
    """
    quarry, drafts = job

    def proven(candidate: Draft) -> Proven | None:
        announce(SOLVING)
        try:
            return quarry.prove(quarry.instance(candidate)) if candidate.routes else None
        except TooLargeError:
            return None

    try:
        badness, skipped, failures = quarry.measure.badness, 0, 0
        if not (finds := [(draft, trial) for draft in drafts if (trial := proven(draft))]):
            return Result(TIMEOUT, message="the optimum of the find could not be proven in time")
        draft, best = max(finds, key=lambda find: badness(find[1].value))
        # Going round in a circle spares trying the same hopeless steps after every success.
        while failures < len(candidates := list(smaller_drafts(draft))):
            candidate = candidates[skipped % len(candidates)]
            if (trial := proven(candidate)) and badness(trial.value) >= badness(best.value):
                draft, best, failures = candidate, trial, 0
            else:
                skipped, failures = skipped + 1, failures + 1
    except (Exception, SystemExit) as error:
        return failure_of(error)
    return draft, best


def smaller_drafts(draft: Draft) -> Iterator[Draft]:
    # A find is often two copies of one idea, and no single call can leave either.
    masks = conflict_masks(draft.edges())
    for index, mask in enumerate(masks):
        for group in dict.fromkeys((1 << index, mask | 1 << index, _component(masks, index))):
            yield replace(
                draft, routes=tuple(r for i, r in enumerate(draft.routes) if not group >> i & 1)
            )
    merges = [*draft.blocks(), *map(set, draft.links)]
    yield from filter(None, map(draft.contracted, merges))
    for fault in draft.faults:
        yield replace(draft, faults=tuple(other for other in draft.faults if other != fault))
    for index, route in enumerate(draft.routes):
        for path in (route.path[1:], route.path[:-1]) if len(route.path) > 2 else ():
            yield draft.with_route(index, route._replace(path=path))
        for weight in sorted({1, route.weight // 2, route.weight - 1} - {0, route.weight}):
            yield draft.with_route(index, route._replace(weight=weight))


def _component(masks: list[int], index: int) -> int:
    reached, before = 1 << index, 0
    while reached != before:
        before = reached
        for other, mask in enumerate(masks):
            reached |= mask * (reached >> other & 1)
    return reached
