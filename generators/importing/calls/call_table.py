"""Tables with a call a line, such as the plans that `solve` writes."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from generators.formats.plan_file import REJECTED, SERVED
from generators.importing.calls.demands import Demand, Demands
from generators.importing.calls.nodes import Nodes
from generators.importing.calls.paths import read_path
from generators.importing.source import Fit
from generators.importing.tables.numbers import check_total, is_number, number_reader
from generators.importing.tables.table import (
    CELLS,
    ENDS,
    Body,
    Header,
    Line,
    Table,
    columns_of,
    synonyms,
)
from solvers.model import Call, InputError
from solvers.model.errors import listed, located, shown

_WEIGHTS = "weight demand value traffic volume bandwidth profit size amount capacity w"
_COLUMNS = {
    **ENDS,
    **synonyms(
        weight=_WEIGHTS,
        path="path route",
        color="color colour wavelength lambda channel",
        count="lightpaths count calls | numberoflightpaths nooflightpaths numlightpaths "
        "lightpathcount numberofcalls",
    ),
}
# With --per-call some column must hold the demands, so more titles can be trusted.
_RATES = synonyms(
    weight=f"{_WEIGHTS} | gbps gbits gbs mbps mbits tbps tbits rate bitrate datarate demands "
    "demandvalue pathbandwidth demandgbps trafficgbps bandwidthgbps rategbps wavelengths "
    "channels lambdas circuits quantity qty"
)
_WITHOUT_HEADER = {role: column for column, role in enumerate(list(_COLUMNS)[:5])}


class Setting(NamedTuple):
    """What a reader of calls needs to know besides its file."""

    nodes: Nodes
    bidirected: bool
    per_call: Fraction | None


def fit(table: Table, setting: Setting) -> Fit:
    """Only a header marks it. Without one, `read` checks every line."""
    return Fit.sure_if(_header(table, setting))


def read(table: Table, setting: Setting) -> Demands:
    """Without a header, the columns are source, target, weight, path and color."""
    nodes, found = setting.nodes, Demands()
    if header := _header(table, setting):
        body = _body(table, header, setting, found)
        columns, width = header.columns, len(table.lines[header.place].cells)
    else:
        columns, width = _WITHOUT_HEADER, len(_WITHOUT_HEADER)
        body = table.body(Header(-1, columns), nodes.__contains__, "call")
        found.remarks += body.remarks
        first = table.lines[0]
        if first.cell(0) not in nodes and first.cell(1) not in nodes:
            raise InputError(
                f"line {first.number}: {table.quoted(first)} is neither a call nor a header; "
                "head the columns source and target, and name the network's nodes"
            )
    weight_of, count_of = (_reader(table, body, columns.get(role)) for role in ("weight", "count"))
    for line in body.lines:
        with located(place := f"line {line.number}"):
            source, target, weight, path, color, count = (
                line.cell(columns.get(role)) for role in _COLUMNS
            )
            if len(line.cells) > width:
                raise InputError("has more cells than columns; quote cells that hold the delimiter")
            call = Call(
                nodes[source],
                nodes[target],
                weight_of(weight) if weight else 1,
                read_path(path, nodes) if path else None,
                _color(color) if color else None,
            )
            times = _count(count, count_of) if "count" in columns else 1
        found.entries.append(Demand(place, call, times))
    blanks = sum(not line.cell(columns.get("weight")) for line in body.lines)
    if 0 < blanks < len(body.lines):
        found.remarks.append(f"gave weight 1 to the {blanks} calls that have none")
    found.are_counted = "count" in columns
    return found


def _header(table: Table, setting: Setting) -> Header | None:
    titles = _COLUMNS if setting.per_call is None else {**_COLUMNS, **_RATES}
    header = table.header(titles, setting.nodes.__contains__)
    if header and setting.per_call is not None and "count" in header.columns:
        return table.header(_COLUMNS, setting.nodes.__contains__)
    return header


def _body(table: Table, header: Header, setting: Setting, found: Demands) -> Body:
    """The lines of calls, with remarks on all others and on the columns."""
    head = table.lines[header.place]
    body = table.body(header, setting.nodes.__contains__, "call")
    found.remarks += body.remarks
    ignored = table.unused_columns(header, body.lines)
    if _is_plan(head, body):
        ignored = [title for title in ignored if title not in ("'call'", "'status'")]
        if table.delimiter != CELLS:
            body = body._replace(lines=list(map(_without_escapes, body.lines)))
        if rejected := sum(
            line.cell(head.cells.index("status")) == REJECTED for line in body.lines
        ):
            found.remarks.append(f"kept the {rejected} rejected calls of the plan, without routes")
    sizes = [
        shown(head.cells[header.columns[r]]) for r in ("count", "weight") if r in header.columns
    ]
    if setting.per_call is not None and len(sizes) == 2:
        raise InputError(
            f"line {head.number}: {sizes[0]} counts the calls, and --per-call would count them "
            f"from {sizes[1]}; leave out the flag, or rename one column"
        )
    if setting.per_call not in (None, 1) and ignored and not sizes:
        raise InputError(
            f"line {head.number}: --per-call finds no demands among {listed(ignored)}; "
            "head their column demand"
        )
    if len(sizes) == 2:
        found.remarks.append(f"each of the calls that {sizes[0]} counts has the weight {sizes[1]}")
    if not sizes and (rates := columns_of(head.cells, _RATES).get("weight")):
        found.remarks.append(f"{shown(head.cells[rates[0]])} counts only with --per-call N")
    if ignored:
        found.remarks.append(
            f"ignored the columns {listed(ignored)}; known are {', '.join(_COLUMNS)}"
        )
    return body


def _is_plan(head: Line, body: Body) -> bool:
    if "status" not in head.cells or "call" not in head.cells:
        return False
    return all(line.cell(head.cells.index("status")) in (SERVED, REJECTED) for line in body.lines)


def _without_escapes(line: Line) -> Line:
    """A plan in CSV has a ' before text that a spreadsheet would run as a formula."""
    return Line(line.number, [re.sub(r"^'(?=[=+@'-])", "", cell) for cell in line.cells])


def _reader(table: Table, body: Body, column: int | None) -> Callable[[str], int | float]:
    """For the numbers of a column, once they are known to add up to its total."""
    cells = [(line.number, line.cell(column)) for line in body.lines]
    if len(body.totals) == 1:
        check_total((body.totals[0].number, body.totals[0].cell(column)), cells, table.delimiter)
    return number_reader(cells, table.delimiter)


def _count(text: str, number: Callable[[str], int | float]) -> int:
    count = number(text) if is_number(text) else -1
    if count < 0 or count % 1 or math.isinf(count):
        raise InputError(f"{shown(text)} is no count of calls; write a whole number from 0")
    return int(count)


def _color(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}([.,]0+)?", text):
        raise InputError(f"{shown(text)} is no colour; number the colours from 0")
    return int(re.split("[.,]", text)[0])
