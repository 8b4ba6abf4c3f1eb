"""Stop an engine that does not look at its clock, as HiGHS and SCIP do not on large models."""

import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import Connection

from solvers.exact.models.linear import LinearModel, Outcome

GRACE_SECONDS = 0.5
_LEAST_TERMS = 200_000  # on smaller models they keep their time

_Minimise = Callable[[LinearModel, int], Outcome]


def killed_when_late(minimise: _Minimise) -> _Minimise:
    """`minimise`, in a copy of this process if the model is large. Killed, it has found nothing."""

    def limited(model: LinearModel, seed: int) -> Outcome:
        if model.terms < _LEAST_TERMS or multiprocessing.current_process().daemon:
            return minimise(model, seed)  # a daemon may have no children
        near, far = multiprocessing.Pipe(duplex=False)
        fork = multiprocessing.get_context("fork")
        child = fork.Process(target=_send_outcome, args=(minimise, model, seed, far))
        child.start()
        far.close()
        try:
            seconds = min(max(model.deadline - time.monotonic(), 0), 1e6) + GRACE_SECONDS
            outcome: Outcome | BaseException = near.recv() if near.poll(seconds) else Outcome()
        except EOFError:
            outcome = ChildProcessError("the engine's process died")
        finally:
            child.kill()
            child.join()
            near.close()
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome

    return limited


def _send_outcome(minimise: _Minimise, model: LinearModel, seed: int, far: Connection) -> None:
    # HiGHS keeps helper threads for each thread that calls it, and a fork loses them.
    done = ThreadPoolExecutor(1).submit(minimise, model, seed)
    far.send(done.exception() or done.result())
