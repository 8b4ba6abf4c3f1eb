"""The files in which integer-programming engines write a solution: names with their values.

    Gurobi    "name value" lines below comments, or JSON
    HiGHS     "name value" lines in the section "# Columns"
    SCIP      "name value (obj:1)" lines below its status and its objective
    CBC       "number name value cost" lines below its status
    CPLEX     XML

What an engine says of its objective or of optimality is passed over, since nothing proves it.
"""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from xml.etree import ElementTree

from generators.formats.documents import parse_json
from solvers.model import InputError
from solvers.model.errors import shown

_HIGHS_START = "Model status"
_STATUS = re.compile(
    r"solution status:|objective value:|=obj=\s|[A-Za-z ()-]+ - objective value\b", re.IGNORECASE
)
_GUROBI_COMMENT = re.compile(r"#\s*(Solution for model|Objective value)")
_NO_SOLUTION = re.compile(r"infeasible|unbounded|no (integer )?solution", re.IGNORECASE)
_NAME = r"(?P<name>[A-Za-z_]\S*)\s+(?P<value>\S+)"
_LINES = (
    re.compile(rf"{_NAME}(\s+\(obj:.*\))?"),
    re.compile(rf"(\*\*\s*)?\d+\s+{_NAME}(\s+\S+)?"),  # CBC marks a broken bound with **.
)
_HIGHS_LINE = re.compile(rf"{_NAME}(\s+\d+)?")  # Its sparse style adds the column's number.


class Value(NamedTuple):
    """A variable's value, and its `place` in the file, such as "line 4"."""

    place: str
    name: str
    number: float


def is_values_file(text: str) -> bool:
    """Tell whether the text begins as an engine's solution does."""
    start = text[:4000].lstrip()
    if start.startswith("{"):
        return '"SolutionInfo"' in start
    if start.startswith("<"):
        return "<CPLEXSolution" in start
    return bool(
        start.startswith(_HIGHS_START) or _STATUS.match(start) or _GUROBI_COMMENT.match(start)
    )


def parse_values(text: str) -> list[Value]:
    """Return the values in a file's text. An engine may leave out those that are 0."""
    start = text.lstrip()
    if start.startswith("{"):
        return list(_gurobi_json_values(text))
    if start.startswith("<"):
        return list(_cplex_values(start))

    numbered = enumerate(text.split("\n"), start=1)
    lines = [(f"line {number}", line.strip()) for number, line in numbered if line.strip()]
    if start.startswith(_HIGHS_START):
        return list(_highs_values(lines))
    values = list(_plain_values(lines))
    if not values and not is_values_file(text):
        raise InputError("holds no values; name the solution file that the engine wrote")
    return values


def _plain_values(lines: list[tuple[str, str]]) -> Iterator[Value]:
    for place, line in lines:
        if line.startswith("#"):
            continue
        is_status = _STATUS.match(line) or line == "no solution available"
        if is_status and _NO_SOLUTION.search(line):
            raise _no_solution(f"{place}: {shown(line)}")
        if not is_status:
            yield _value_in(place, line, _LINES)


def _highs_values(lines: list[tuple[str, str]]) -> Iterator[Value]:
    """Read the first section of columns. The sections of rows and of dual values follow it."""
    for position, (place, line) in enumerate(lines):
        if heading := re.fullmatch(r"# Columns -?(\d{1,12})", line):
            count = int(heading[1])
            section = lines[position + 1 : position + 1 + count]
            if len(section) < count:
                raise InputError(f"{place}: announces {count} values, but the file is cut short")
            return (_value_in(*each, [_HIGHS_LINE]) for each in section)
    raise _no_solution("it has no section # Columns")


def _value_in(place: str, line: str, patterns: Sequence[re.Pattern[str]]) -> Value:
    for pattern in patterns:
        if found := pattern.fullmatch(line):
            return _value(place, found["name"], found["value"])
    raise InputError(
        f"{place}: {shown(line)} is not a name with its value; "
        "give a solution as Gurobi, CPLEX, SCIP, CBC or HiGHS (in its raw style) writes it"
    )


def _gurobi_json_values(text: str) -> Iterator[Value]:
    document = parse_json(text)
    variables = document.get("Vars") if isinstance(document, dict) else None
    if not isinstance(variables, list):
        raise _no_solution("it has no list Vars")
    for index, variable in enumerate(variables):
        if not isinstance(variable, dict) or not {"VarName", "X"} <= variable.keys():
            raise InputError(f"Vars[{index}]: lacks VarName or X; let Gurobi write a .sol file")
        yield _value(f"Vars[{index}]", str(variable["VarName"]), str(variable["X"]))


def _cplex_values(text: str) -> Iterator[Value]:
    """Read the first solution, which in a pool of them is the incumbent."""
    try:
        variables = ElementTree.fromstring(text).find(".//variables")
    except ElementTree.ParseError as error:
        raise InputError(f"is not valid XML ({error}); let CPLEX write it anew") from None
    if variables is None:
        raise _no_solution("it has no <variables>")
    for number, variable in enumerate(variables, start=1):
        yield _value(f"variable {number}", variable.get("name", ""), variable.get("value", ""))


def _value(place: str, name: str, text: str) -> Value:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{place}: {name} has the value {shown(text)}, which is no number")
    return Value(place, name, number)


def _no_solution(sign: str) -> InputError:
    return InputError(f"the engine has found no solution ({sign}); give it more time")
