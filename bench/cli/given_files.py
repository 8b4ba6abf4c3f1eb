"""The solutions and certificates that a command is given, in any of the forms that they take."""

import logging
import re
from pathlib import Path

from generators.formats.documents import parse_json
from generators.formats.solution_file import solution_from
from generators.formats.text import as_text, read_bytes, read_text
from generators.formats.values_file import is_values_file, parse_values
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.errors import located

_ZIP_START = b"PK\3\4"  # A workbook is such an archive.
_JSON_START = re.compile(r"\s*[{\[]")
# A line that gives a value to a variable of the model that `export` writes.
_VALUE_LINE = re.compile(r"^\s*(call\d+_\w+|load)[ \t]+[-+\d.]", re.MULTILINE)

_log = logging.getLogger(__name__)


def read_any_solution(file: str, instance: Instance, problem: Problem | None) -> Solution:
    """Read a solution's own file, a plan, or an engine's values, whichever the content shows.

    Only the first of them names its problem, so the others need `problem`.
    """
    with located(file):
        data = read_bytes(file)  # It is read only once, since it may be a pipe.
        text = "" if data.startswith(_ZIP_START) else as_text(data, file)
        is_values = is_values_file(text)
        if not is_values and (_JSON_START.match(text) or file.lower().endswith(".json")):
            return solution_from(parse_json(text))
        if problem is None:
            raise InputError(
                "is not the JSON of a solution; if it is a plan or an engine's solution, "
                "say what it solves with --problem"
            )
        if is_values or _VALUE_LINE.search(text) or file.lower().endswith(".sol"):
            # The models load SciPy and the heuristics, which no other file needs.
            from bench.export.engines.named_model import NamedModel

            values = parse_values(text)
            return NamedModel(instance, problem).solution(values)

        from generators.importing.calls.plan_table import read_plan  # This loads networkx.

        plan = read_plan(file, data, instance)
    for remark in plan.remarks:
        _log.warning("%s: %s", file, remark)
    return Solution(problem.value, plan.calls)


def require_problem(file: str, solution: Solution, problem: Problem | None) -> None:
    """Raise InputError if the solution in this file is of another problem than the user says."""
    if problem is not None and solution.problem != problem:
        raise InputError(f"{file}: solves {solution.problem}, and not {problem}; name that problem")


def read_certificate(file: str) -> str:
    """Return the text of a certificate's file, which is not yet checked."""
    from bench.certificate_checker import MOST_BYTES  # `solve` need not load the checker.

    with located(file):
        if Path(file).is_file() and Path(file).stat().st_size > MOST_BYTES:
            megabytes = MOST_BYTES // 2**20
            raise InputError(f"is larger than the limit of {megabytes} MB for a certificate")
        return read_text(file)
