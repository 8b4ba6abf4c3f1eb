"""Writing a named model as a free MPS file or as an LP file.

OR-Tools would round each weight to six digits, and PuLP to twelve. Either can change which
solution is the best, so the numbers are written here, with all their digits.
"""

import json
import textwrap
from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path

from bench import __version__
from bench.export.engines.named_model import NamedModel, row_name
from generators.formats.text import replacing
from solvers.model import InputError, Problem
from solvers.model.weights import number_text

_COMMENT_MARKS = {".mps": "* ", ".lp": "\\ "}
_OBJECTIVE = "cost"
_LONGEST_LINE = 100  # Some readers refuse a line of more than 255 characters.


def check_model_file(path: str) -> None:
    """Raise InputError unless the name says which format to write."""
    if Path(path).suffix.lower() not in _COMMENT_MARKS:
        raise InputError(f"{path}: a model is written as .mps or .lp; name such a file")


def objective_line(problem: Problem) -> str:
    """Say what the engine's objective value means."""
    if not problem.maximises:
        return f"The objective is the {'number of colours' if problem.colors_all else 'load'}."
    # Not every reader of MPS knows a maximum, and one that does not would silently minimise.
    amount = "weight" if problem.weighted else "number"
    return f"The objective is minimised, so it is minus the {amount} of the served calls."


def write_model(named: NamedModel, name: str, problem: Problem, path: str) -> None:
    """Write the model of the instance `name`, below comments that explain its variables."""
    suffix = Path(path).suffix.lower()
    comments = [
        f"ringbench {__version__}: {problem} on {json.dumps(name)}, which is to {problem.goal}.",
        objective_line(problem),
        "Calls and colours are numbered from 0.",
        *named.legend,
    ]
    with replacing(path) as file:
        for comment in comments:
            for line in textwrap.wrap(comment, _LONGEST_LINE):
                file.write(f"{_COMMENT_MARKS[suffix]}{line}\n")
        lines = _lp_lines(named) if suffix == ".lp" else _mps_lines(named, problem)
        file.writelines(f"{line}\n" for line in lines)


def _lp_lines(named: NamedModel) -> Iterator[str]:
    model = named.model
    yield "Minimize"
    # Every variable stands in the objective, since some readers drop one that no row has.
    costs = named.costs
    terms = [_term(costs.get(number, 0), name) for number, name in enumerate(named.names)]
    yield from _wrapped([f"{_OBJECTIVE}:", *terms])

    yield "Subject To"
    for number, row in enumerate(model.rows):
        names = [named.names[variable] for variable in row.variables.tolist()]
        terms = list(map(_term, row.coefficients.tolist(), names))
        limit = f"{'=' if row.equal else '<='} {row.limit}"
        yield from _wrapped([f"{row_name(number)}:", *terms, limit])

    yield "Bounds"
    for name, lower, upper in zip(named.names, model.lower, model.upper, strict=True):
        yield f" {lower} <= {name} <= {upper}"
    yield "Generals"
    yield from _wrapped(named.names)
    yield "End"


def _term(coefficient: int | Fraction, name: str) -> str:
    sign = "-" if coefficient < 0 else "+"
    if abs(coefficient) == 1:
        return f"{sign} {name}"
    return f"{sign} {number_text(max(coefficient, -coefficient))} {name}"


def _wrapped(pieces: Iterable[str]) -> Iterator[str]:
    """Join the pieces into indented lines, without breaking any of them."""
    line = ""
    for piece in pieces:
        if line and len(line) + len(piece) >= _LONGEST_LINE:
            yield line
            line = ""
        line += f" {piece}"
    yield line


def _mps_lines(named: NamedModel, problem: Problem) -> Iterator[str]:
    model = named.model
    yield f"NAME {problem} FREE"  # Without that word, CBC guesses at fixed columns.
    yield "ROWS"
    yield f" N {_OBJECTIVE}"
    for number, row in enumerate(model.rows):
        yield f" {'E' if row.equal else 'L'} {row_name(number)}"

    yield "COLUMNS"
    yield " start 'MARKER' 'INTORG'"
    costs = named.costs
    columns = model.matrix().tocsc()
    for variable, name in enumerate(named.names):
        yield f" {name} {_OBJECTIVE} {number_text(costs.get(variable, 0))}"
        entries = slice(columns.indptr[variable], columns.indptr[variable + 1])
        rows = columns.indices[entries].tolist()
        for number, coefficient in zip(rows, columns.data[entries].tolist(), strict=True):
            yield f" {name} {row_name(number)} {coefficient}"
    yield " end 'MARKER' 'INTEND'"

    yield "RHS"
    for number, row in enumerate(model.rows):
        if row.limit != 0:
            yield f" limits {row_name(number)} {row.limit}"
    yield "BOUNDS"
    for name, lower, upper in zip(named.names, model.lower, model.upper, strict=True):
        if lower != 0:
            yield f" LO bounds {name} {lower}"
        yield f" UP bounds {name} {upper}"
    yield "ENDATA"
