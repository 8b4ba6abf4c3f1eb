"""Running a program under a time limit, and reading each line that it prints with its time."""

import os
import subprocess
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import NamedTuple

import psutil

from bench.core.processes import end_trackers, kill_all_but_trackers, wait_for
from bench.core.tasks import SECONDS_TO_PRINT, hard_limit

_POLL_SECONDS = 0.02


class Line(NamedTuple):
    """A line of a program's output, and the program's time when it was printed."""

    text: bytes
    seconds: float


class _Look(NamedTuple):
    """How many bytes the program had printed after so many seconds."""

    size: int
    seconds: float


class Program:
    """A running program. At the hard limit it gets SIGTERM, and a moment later it is killed.

    Its output goes to the file `printed` and not to a pipe, which would make the program wait while
    we verify, and which a child that it leaves behind would hold open. Verifying takes time, so two
    threads keep the clock: one looks at the file's size, and one notes when the program ends.

    Attributes:
        was_stopped: Whether the program had to be told to end.
    """

    def __init__(
        self, words: list[str], environment: dict[str, str], printed: Path, time_limit: float
    ) -> None:
        self.was_stopped = False
        self._printed = printed
        self._time_limit = time_limit
        self._is_to_stop = False
        self._ended: float | None = None
        self._looks: SimpleQueue[_Look | None] = SimpleQueue()  # None comes last.
        with printed.open("wb") as output:
            self._started = time.perf_counter()
            self._process = subprocess.Popen(
                words, stdin=subprocess.DEVNULL, stdout=output, env=environment
            )
        self._waiter = threading.Thread(target=self._note_the_end)
        self._waiter.start()
        self._watcher = threading.Thread(target=self._watch)
        self._watcher.start()

    @property
    def seconds(self) -> float:
        """The program's time so far, or until it ended."""
        return (self._ended or time.perf_counter()) - self._started

    def lines(self) -> Iterator[Line]:
        """Yield each line soon after it is printed, until the program has ended.

        The last line may lack its newline.
        """
        line = Line(b"", 0.0)
        with self._printed.open("rb") as file:
            while look := self._looks.get():
                while piece := file.readline(max(look.size - file.tell(), 0)):
                    line = Line(line.text + piece, look.seconds)
                    if piece.endswith(b"\n"):
                        yield line
                        line = Line(b"", 0.0)
        if line.text:
            yield line

    def stop(self) -> None:
        """Have the program stopped now, as it would be at the hard limit. Do not wait for that."""
        self._is_to_stop = True

    def close(self) -> int:
        """Stop the program unless it has ended, and return its exit code."""
        self.stop()
        self._watcher.join()
        return self._process.returncode

    def _note_the_end(self) -> None:
        self._process.wait()
        self._ended = time.perf_counter()

    def _watch(self) -> None:
        try:
            self._look_until_the_end()
        finally:
            self._process.kill()
            self._waiter.join()
            self._looks.put(None)

    def _look_until_the_end(self) -> None:
        last = _Look(0, 0.0)
        while True:
            self._waiter.join(_POLL_SECONDS)
            # This comes before the look. So once the program has ended, the look sees all.
            has_ended = self._ended is not None
            look = self._look()
            if look.size > last.size:
                # The bytes came between two looks. If the first was in time, so are they.
                is_in_doubt = not has_ended and last.seconds < self._time_limit < look.seconds
                self._looks.put(look._replace(seconds=self._time_limit) if is_in_doubt else look)
            last = look
            if has_ended:
                return
            if self._is_to_stop or look.seconds > hard_limit(self._time_limit):
                self._terminate()
                self._looks.put(self._look())
                return

    def _look(self) -> _Look:
        return _Look(os.path.getsize(self._printed), self.seconds)

    def _terminate(self) -> None:
        """Send SIGTERM, wait a moment, and kill what is left. Windows kills at once.

        The descendants get the signal too, since the program may be a script around the solver.
        """
        processes = []
        with suppress(psutil.Error):
            program = psutil.Process(self._process.pid)
            processes = [program, *program.children(recursive=True)]
        if self._ended is not None:
            return  # Its id may be another process's by now.
        self.was_stopped = True
        for process in processes:
            with suppress(psutil.Error):
                process.terminate()
        wait_for(processes, SECONDS_TO_PRINT)
        end_trackers(kill_all_but_trackers(processes))
