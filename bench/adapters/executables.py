"""The user's own solver as a program, which gets the instance as a file and prints solutions."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import threading
import time
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import BinaryIO

from bench.adapters.own_solvers import AllGiven, Given, OwnSolver
from bench.adapters.returned import printed_line, printed_solution
from bench.adapters.solver_bundle import own_files
from bench.core.fingerprint import digest, file_digest
from generators import write_instance
from solvers.model import InputError, Instance, Problem

_POLL_SECONDS = 0.02
_PLACEHOLDER = re.compile(r"\{(\w+)\}")


class Executable(OwnSolver):
    """A program that prints one solution in any layout, or several, each on a line of its own."""

    def _code_digest(self) -> str:
        """Cover the command, the files that it names, and PYTHONPATH."""
        program, *arguments = self.spec["command"]
        words = [shutil.which(program) or program, *arguments]
        files = [Path(word) for word in words if os.path.isabs(word) and os.path.isfile(word)]
        files += own_files(self.spec)
        contents = [file_digest(file) for file in files]
        return digest(words, contents, os.environ.get("PYTHONPATH"))

    def _check_options(self, keys: Collection[str]) -> None:
        for key in keys:
            if not any(key in _PLACEHOLDER.findall(word) for word in self.spec["command"]):
                raise InputError(
                    f"{key}: the command has no place for this option; write {{{key}}} where its "
                    "value belongs, or remove it"
                )

    def load(self) -> None:
        """Do nothing, since a program starts anew for each task."""

    def _run(self, instance: Instance, problem: Problem, time_limit: float, seed: int) -> AllGiven:
        # On Windows, a child that the program left running keeps its files from being removed.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            instance_file = Path(folder, "instance.json")
            write_instance(instance, instance_file)
            values = {key: _argument(value) for key, value in self.options.items()}
            values |= {
                "instance": str(instance_file),
                "problem": str(problem),
                "seed": str(seed),
                "time_limit": str(time_limit),
            }
            words = [_filled(word, values) for word in self.spec["command"]]
            with self._watch.in_programs(folder) as environment:
                yield from _run_program(words, environment, Path(folder, "printed"), time_limit)


def _argument(value: object) -> str:
    """Write an option's value as most languages read it: true, and not Python's True."""
    return value if isinstance(value, str) else json.dumps(value)


def _filled(word: str, values: dict[str, str]) -> str:
    """Replace each {name} that has a value. Other braces may be the program's own, and stay."""
    return _PLACEHOLDER.sub(lambda found: values.get(found[1], found[0]), word)


def _run_program(
    words: list[str], environment: dict[str, str], printed: Path, time_limit: float
) -> AllGiven:
    """Run a program, and yield each solution soon after it is printed.

    A program that has given a solution is killed at its time limit. One that has not is left to
    the supervisor. The output goes to the file `printed` and not to a pipe, which would make the
    program wait while we verify, and which a child that it leaves behind would hold open.
    """
    has_solutions = False
    with printed.open("wb") as output, printed.open("rb") as reading_end:
        lines = _GrowingFile(reading_end)
        program = _TimedProcess(words, environment, output)
        try:
            while True:
                # This comes before the reading. So once the program has ended, we read it all.
                has_ended, seconds = program.wait(_POLL_SECONDS)
                for line in lines.new_lines(has_ended):
                    document = printed_line(line, is_strict=has_solutions)
                    if document is None:
                        continue
                    # The line came after the last look. If there was a solution by then, that look
                    # was within the limit, and the line gets the benefit of the doubt.
                    printed_at = min(seconds, time_limit) if has_solutions else seconds
                    yield Given(document, printed_at, is_running=True)
                    has_solutions = True
                if has_ended or (has_solutions and seconds > time_limit):
                    break
        finally:
            exit_code = program.kill()

    if has_ended and exit_code != 0:
        raise subprocess.CalledProcessError(exit_code, words)
    if not has_solutions:
        yield Given(printed_solution(printed), seconds, is_running=False)


class _TimedProcess:
    """A program's process, with a thread that notes the moment at which it ends.

    Our own looks would give that moment too late, by up to a poll and the time for verifying.
    """

    def __init__(self, words: list[str], environment: dict[str, str], output: BinaryIO) -> None:
        self._ended: float | None = None
        self._started = time.perf_counter()
        self._process = subprocess.Popen(
            words, stdin=subprocess.DEVNULL, stdout=output, env=environment
        )
        self._waiter = threading.Thread(target=self._note_the_end)
        self._waiter.start()

    def wait(self, seconds: float) -> tuple[bool, float]:
        """Wait for at most so long. Return whether the program has ended, and its time so far."""
        self._waiter.join(seconds)
        if self._ended is None:
            return False, time.perf_counter() - self._started
        return True, self._ended - self._started

    def kill(self) -> int:
        """Kill the program unless it has ended, and return its exit code."""
        self._process.kill()
        self._waiter.join()
        return self._process.returncode

    def _note_the_end(self) -> None:
        self._process.wait()
        self._ended = time.perf_counter()


class _GrowingFile:
    """Reads the lines of a file that another process is still writing."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._unfinished_line = b""

    def new_lines(self, is_complete: bool) -> Iterator[bytes]:
        """Yield the lines that are new. The last line of a complete file needs no newline."""
        while piece := self._file.readline():
            line = self._unfinished_line + piece
            if line.endswith(b"\n"):
                self._unfinished_line = b""
                yield line
            else:
                self._unfinished_line = line
                break
        if is_complete and self._unfinished_line:
            yield self._unfinished_line
