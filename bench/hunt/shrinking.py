"""Make a find as small as it can be without getting better for the solver."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from bench.hunt.candidate import Candidate
from bench.hunt.conflicts import conflict_masks, paths_in
from bench.hunt.goal import HuntGoal, Proven
from bench.hunt.kernels import MOST_BITS
from bench.hunt.seeds import FINAL_SEEDS, ONE_SEED, SEEDS_PER_STEP, SHRINKING_SEEDS, SeedWatch
from solvers.core.contract import TooLargeError

_UNPROVEN = "timeout: the optimum of the find could not be proven in time"


def shrink(
    job: tuple[HuntGoal, list[Candidate]], announce: Callable[[str], None]
) -> tuple[Candidate, Proven] | str:
    """Take the worst of the job's candidates, and shrink it. This is a worker's job.

    Return a candidate from which no call, ring, link, fault or end of a path can go, with its
    value. All values rest on proven optima. If a solver fails, return a text that says how.
    """
    goal, candidates = job
    watch = SeedWatch(announce)
    try:
        goal.load(watch, with_exact=True)
        finds = []
        for candidate in candidates:
            proven = proven_value(goal, candidate, watch)
            if proven is not None:
                finds.append((candidate, proven))
        if not finds:
            return _UNPROVEN
        candidate, proven = max(finds, key=lambda find: goal.measure.badness(find[1].value))
        # A larger one is a start, of which large_starts.py has taken out what it could.
        if len(candidate.routes) <= MOST_BITS:
            candidate, proven = _smallest(goal, candidate, proven, watch)

        # This holds for a user's solver even if the seed has made no difference so far.
        if goal.adapter.is_randomised and not goal.is_exact:
            final = goal.prove(goal.instance(candidate), watch.over(FINAL_SEEDS))
            return _UNPROVEN if final is None else (candidate, final)
        return candidate, proven
    except (Exception, SystemExit) as error:
        return watch.failure(error)


def _smallest(
    goal: HuntGoal, candidate: Candidate, proven: Proven, watch: SeedWatch
) -> tuple[Candidate, Proven]:
    badness = goal.measure.badness
    options = list(smaller_candidates(candidate))
    # After a success the list is new, but the position in it stays, and wraps round at its end.
    # Starting from the front would try the same hopeless steps again each time.
    position = 0
    failures_in_a_row = 0
    while failures_in_a_row < len(options):
        smaller = options[position % len(options)]
        trial = None
        if not goal.is_randomised or _may_be_as_bad(goal, smaller, proven, watch):
            trial = proven_value(goal, smaller, watch)
        if trial is not None and badness(trial.value) >= badness(proven.value):
            candidate = smaller
            proven = trial
            options = list(smaller_candidates(candidate))
            failures_in_a_row = 0
        else:
            position += 1
            failures_in_a_row += 1
    return candidate, proven


def _may_be_as_bad(goal: HuntGoal, smaller: Candidate, proven: Proven, watch: SeedWatch) -> bool:
    """Tell whether any of a few seeds reaches the proven mean. Most steps end here, and cheaply."""
    trial = proven_value(goal, smaller, watch, most_seeds=SEEDS_PER_STEP)
    if trial is None:
        return False
    instance = goal.instance(smaller)
    values = [goal.value_of(instance, [run], trial.optimum) for run in trial.runs]
    return max(map(goal.measure.badness, values)) >= goal.measure.badness(proven.value)


def proven_value(
    goal: HuntGoal, candidate: Candidate, watch: SeedWatch, most_seeds: int | None = None
) -> Proven | None:
    """Return the candidate's true value, or None if it has no call or cannot be solved."""
    watch.restart_limit()
    if not candidate.routes:
        return None
    seeds = SHRINKING_SEEDS if goal.is_randomised else ONE_SEED
    try:
        return goal.prove(goal.instance(candidate), watch.over(seeds[:most_seeds]))
    except TooLargeError:
        return None


def smaller_candidates(candidate: Candidate) -> Iterator[Candidate]:
    """Yield the result of each way to take something out: calls, links, faults, nodes or weight."""
    for dropped in _groups_of_calls(candidate):
        routes = [route for call, route in enumerate(candidate.routes) if call not in dropped]
        yield replace(candidate, routes=tuple(routes))

    link_ends = [set(link) for link in candidate.links]
    for nodes in candidate.blocks() + link_ends:
        contracted = candidate.contracted(nodes)
        if contracted is not None:
            yield contracted

    for fault in candidate.faults:
        other_faults = tuple(other for other in candidate.faults if other != fault)
        yield replace(candidate, faults=other_faults)

    for call, (path, weight) in enumerate(candidate.routes):
        if len(path) > 2:
            yield candidate.with_path(call, path[1:])
            yield candidate.with_path(call, path[:-1])
        for lighter in sorted({1, weight // 2, weight - 1}):
            if 0 < lighter < weight:
                yield candidate.with_weight(call, lighter)


def _groups_of_calls(candidate: Candidate) -> Iterator[set[int]]:
    """Yield each call alone, then with the calls that it meets, then with its whole component.

    A find is often two copies of one idea. Then no single call can go, but a whole copy can.
    """
    rivals = [paths_in(mask) for mask in conflict_masks(candidate.edges())]
    for call in range(len(rivals)):
        yield {call}
        with_rivals = {call} | rivals[call]
        if rivals[call]:
            yield with_rivals
        component = _component(rivals, call)
        if component != with_rivals:
            yield component


def _component(rivals: list[set[int]], call: int) -> set[int]:
    """Return the calls that a chain of conflicts connects with `call`."""
    reached = {call}
    waiting = [call]
    while waiting:
        new = rivals[waiting.pop()] - reached
        reached |= new
        waiting += new
    return reached
