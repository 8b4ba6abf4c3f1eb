"""The JSON file of a solution. docs/formats.md describes it."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from generators.formats.documents import (
    WrittenNumber,
    check_format,
    fields_of,
    json_lines,
    list_at,
    parse_json,
    text_at,
)
from generators.formats.sizes import within_limit
from generators.formats.text import FilePath, read_text, replacing
from solvers.model import InputError, Problem, ServedCall, Solution
from solvers.model.errors import located, shown, unknown
from solvers.model.network import node_name, node_pair
from solvers.model.solution import FEASIBLE, OPTIMAL, require_solution
from solvers.model.weights import exact_number, number_text

FORMAT = 1
_CLAIMS = ("status", "objective", "bound", "load")
_REMARKS = ("solver", "seconds", "caveats", "explanation", "cut_links")
_MOST_DIGITS = 200  # of a number that is read exactly; a sum of weights has fewer than 100


def read_solution(path: FilePath) -> Solution:
    """Read a solution file, or raise an InputError that names the file and the place.

    This checks only the file's form. `bench.verifier.verify` checks the solution itself.

    Args:
        path: The file to read.

    >>> from generators import generate
    >>> from solvers import solve
    >>> write_solution(solve(generate("figure-2"), "or"), "kept.json")
    >>> read_solution("kept.json").objective
    1
    """
    with located(path):
        return solution_from(parse_json(read_text(path)))


def write_solution(solution: Solution, path: FilePath) -> None:
    """Write a solution file, whole or not at all. `read_solution` has an example.

    A solution that could not be read back, since its file would pass 500 MB, raises InputError.

    Args:
        solution: The solution to write.
        path: The file to write. An existing file is replaced, and missing folders are made.
    """
    require_solution(solution)
    with replacing(path) as file, located(path):
        file.writelines(within_limit(solution_lines(solution), "solution's file"))


def solution_from(document: object) -> Solution:
    """Return the solution in a file's parsed JSON, or raise InputError."""
    check_format(document, FORMAT)
    fields = fields_of(
        document,
        required=("problem", "calls"),
        optional=("format", *_CLAIMS, *_REMARKS),
    )
    status = text_at(fields, "status", FEASIBLE).strip().lower()
    if status not in (OPTIMAL, FEASIBLE):
        raise unknown("status", status, (OPTIMAL, FEASIBLE))
    return Solution(
        problem=Problem.named(text_at(fields, "problem")).value,
        calls=[_served_call(place, call) for place, call in enumerate(list_at(fields, "calls"))],
        solver=text_at(fields, "solver"),
        status=status,
        objective=_number_at(fields, "objective"),
        bound=_number_at(fields, "bound"),
        load=_whole_number_at(fields, "load") if "load" in fields else None,
        seconds=float(_number_at(fields, "seconds") or 0),
        caveats=str(fields.get("caveats", "")),
        cut_links=_cut_links(fields),
    )


def solution_lines(solution: Solution, remarks: Mapping[str, Any] | None = None) -> Iterator[str]:
    """Yield the text of the solution's file piece by piece, so that it need not fit in memory.

    `remarks` may hold the key `explanation`, which a reader passes over.
    """
    fields: dict[str, Any] = {
        "format": FORMAT,
        "problem": solution.problem,
        "solver": solution.solver,
        "status": solution.status,
        "objective": _with_all_digits(solution.objective),
        "bound": _with_all_digits(solution.bound),
        "load": solution.load,
        "seconds": round(solution.seconds, 6),
    }
    if solution.caveats:
        fields["caveats"] = solution.caveats
    if solution.cut_links:
        fields["cut_links"] = solution.cut_links
    fields.update(remarks or {})
    return json_lines(fields, map(served_call_fields, solution.calls))


def _with_all_digits(value: float | Fraction | None) -> int | float | None:
    if not isinstance(value, Fraction):
        return value
    if value.denominator == 1:
        return int(value)
    text = number_text(value)
    has_endless_digits = "/" in text
    return float(value) if has_endless_digits else WrittenNumber(text)


def served_call_fields(call: ServedCall) -> dict[str, Any]:
    """Return the served call's entry in a file's `calls`."""
    fields: dict[str, Any] = {"index": call.index, "path": call.path}
    if call.color is not None:
        fields["color"] = call.color
    return fields


def _served_call(place: int, value: object) -> ServedCall:
    with located(f"calls[{place}]"):
        fields = fields_of(value, required=("index", "path"), optional=("color",))
        return ServedCall(
            index=_whole_number_at(fields, "index"),
            path=[node_name(node) for node in list_at(fields, "path")],
            color=_whole_number_at(fields, "color") if "color" in fields else None,
        )


def _cut_links(fields: Mapping[str, Any]) -> tuple[tuple[str, str], ...]:
    links = []
    for place, link in enumerate(list_at(fields, "cut_links")):
        with located(f"cut_links[{place}]"):
            a, b = node_pair(link)
            links.append((node_name(a), node_name(b)))
    return tuple(links)


def _number_at(fields: Mapping[str, Any], key: str) -> int | Fraction | None:
    """Return the number under `key`, or None if the key is left out."""
    if key not in fields:
        return None
    number = exact_number(fields[key])
    if number is None:
        raise InputError(f"{key}: {shown(fields[key])} is not a number; write one, or null")
    # Of a number that a float takes for 0, the exponent may be too large to work with.
    text = str(fields[key])
    if isinstance(fields[key], WrittenNumber) and number != 0 and len(text) <= _MOST_DIGITS:
        return Fraction(text)
    return number


def _whole_number_at(fields: Mapping[str, Any], key: str) -> int:
    number = exact_number(fields[key])
    if number is None or number.denominator != 1:
        raise InputError(f"{key}: {shown(fields[key])} is not a whole number; write one, like 0")
    return int(number)
