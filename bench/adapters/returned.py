"""From what the user's own solver returns or prints to a solution."""

import json
import re
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from bench.verifier import InvalidSolutionError
from generators.formats.documents import parse_json
from generators.formats.solution_file import served_call_fields, solution_from
from generators.formats.text import read_text
from solvers.model import InputError, Problem, ServedCall, Solution
from solvers.model.solution import FEASIBLE


def is_whole_solution(item: object) -> bool:
    """Is this a solution, and not one served call?"""
    return "calls" in item if isinstance(item, Mapping) else not isinstance(item, ServedCall)


def returned_solution(returned: object, problem: Problem) -> Solution:
    """From a Solution, a solution file's object, or just its calls. A claimed bound is dropped."""
    if isinstance(returned, Solution):
        claims = {"objective": returned.objective, "load": returned.load}
        returned = {"problem": returned.problem, "calls": returned.calls, **claims}
    elif _is_sequence(returned):
        returned = {"calls": returned}
    if isinstance(returned, Mapping):
        returned = {"problem": problem.value, **_plain(returned), "status": None, "bound": None}
    try:
        solution = solution_from(returned)
    except InputError as error:
        raise InvalidSolutionError(f"what it returned is no solution: {error}") from None
    if solution.problem != problem:
        raise InvalidSolutionError(f"it solved {solution.problem}, not {problem}")
    return replace(solution, status=FEASIBLE)


def _plain(fields: Mapping[str, object]) -> dict[str, object]:
    """With lists and Python's numbers in place of arrays and theirs."""

    def plain(value: object, depth: int) -> object:
        value = served_call_fields(value) if isinstance(value, ServedCall) else value
        if callable(to_list := getattr(value, "tolist", None)):
            value = to_list()
        if depth and isinstance(value, Mapping):
            return {key: plain(inner, depth - 1) for key, inner in value.items()}
        if depth and isinstance(value, Iterable) and _is_sequence(value):
            return [item if type(item) is str else plain(item, depth - 1) for item in value]
        return value

    return {key: plain(value, 3) for key, value in fields.items()}


def _is_sequence(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, Mapping | str | bytes)


def printed_line(line: bytes, is_strict: bool) -> object:
    """The solution on this line, if there is one. Any other line is passed on as output.

    With `is_strict`, a line that begins like a solution has to be one.
    """
    text = line.decode("utf-8-sig", "replace")
    if text.lstrip().startswith("{") and '"calls"' in text:
        try:
            if "calls" in (document := parse_json(text)):
                return document
        except InputError as error:
            if is_strict:
                raise InvalidSolutionError(f"a line of its output: {error}") from None
    if not _CALL_LINE.match(text):
        sys.stdout.write(text)
    return None


_CALL_LINE = re.compile(r'\s*\{"index":')  # of a solution over many lines, which is no message


def printed_solution(file: Path) -> object:
    """The last solution that begins a line, whatever is printed before and after it."""
    try:
        text = read_text(file)
    except InputError as error:
        raise InvalidSolutionError(f"its output: {error}") from None
    found, end = None, 0
    for start in (match.start() for match in re.finditer(r"(?m)^[ \t]*(\{|\[\s*[{\]])", text)):
        if start >= end:
            rest = text[start:].lstrip()
            try:
                length = json.JSONDecoder().raw_decode(rest)[1]
                document, end = parse_json(rest[:length]), len(text) - len(rest) + length
            except (ValueError, RecursionError) as error:
                if '"calls"' in rest[:1000]:  # its inner lists must not pass for the whole
                    line = text.count("\n", 0, start) + 1
                    message = f"its output from line {line} on is no valid JSON: {error}"
                    raise InvalidSolutionError(message) from None
            else:
                found = document if is_whole_solution(document) else found
    if found is None:
        raise InvalidSolutionError("no line of its output begins a JSON solution")
    return found
