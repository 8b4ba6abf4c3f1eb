"""The user's own solver as a program, which gets the instance as a file and prints solutions."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Collection
from pathlib import Path

from bench.adapters.own_solvers import AllGiven, Given, OutOfTimeError, OwnSolver
from bench.adapters.programs import Program
from bench.adapters.returned import printed_line, printed_solution
from bench.adapters.solver_bundle import own_files
from bench.core.fingerprint import digest, file_digest
from bench.verifier import InvalidSolutionError
from generators import write_instance
from solvers.model import InputError, Instance, Problem

# By the custom of SAT, MaxSAT and ASP solvers, 10 means a solution and 30 an optimal one.
_SUCCESS_WITH_A_SOLUTION = (10, 30)
_PLACEHOLDER = re.compile(r"\{(\w+)\}")


class Executable(OwnSolver):
    """A program that prints one solution in any layout, or several, each on a line of its own."""

    @property
    def takes_seed(self) -> bool:
        return any("{seed}" in word for word in self.spec["command"])

    def _code_digest(self) -> str:
        """Cover the command, the files that it names, and PYTHONPATH."""
        program, *arguments = self.spec["command"]
        words = [shutil.which(program) or program, *arguments]
        files = [Path(word) for word in words if os.path.isabs(word) and os.path.isfile(word)]
        files += own_files(self.spec)
        contents = [file_digest(file) for file in files]
        # The user's files count by their paths as written, so that the project can be moved.
        fixed_words = [word for word in words if word not in self.spec["files"]]
        return digest(self.spec["written"], fixed_words, contents, os.environ.get("PYTHONPATH"))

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
    """Run a program, and yield each solution soon after it is printed."""
    has_solutions = False
    program = Program(words, environment, printed, time_limit)
    try:
        for line in program.lines():
            may_be_cut_off = program.was_stopped and not line.text.endswith(b"\n")
            document = printed_line(line.text, is_strict=has_solutions and not may_be_cut_off)
            if document is None:
                continue
            if line.seconds > time_limit:
                program.stop()
            yield Given(document, line.seconds, is_running=True)
            has_solutions = True
    finally:
        exit_code = program.close()

    # The exit code of a program that was stopped says only that.
    failure = None
    if exit_code != 0 and not program.was_stopped:
        failure = subprocess.CalledProcessError(exit_code, words)
    if failure and exit_code not in _SUCCESS_WITH_A_SOLUTION:
        raise failure
    if has_solutions:
        return

    try:
        document = printed_solution(printed)
    except InvalidSolutionError as fault:
        if program.was_stopped:
            raise _out_of_time(program.seconds) from None
        raise failure or fault from None
    yield Given(document, program.seconds, is_running=False)


def _out_of_time(seconds: float) -> OutOfTimeError:
    message = (
        f"stopped after {seconds:.1f} s without a solution in its output; "
        "if it has printed one, it must flush its output"
    )
    return OutOfTimeError(message, seconds)
