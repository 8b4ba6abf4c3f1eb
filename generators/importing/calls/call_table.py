"""Tables with one call in each line, such as the plans that `solve` writes."""

import math
import re

from generators.formats.plan_file import PLAN_ONLY_COLUMNS, REJECTED, SERVED
from generators.importing.calls.demands import Demand, Demands
from generators.importing.calls.nodes import Nodes
from generators.importing.calls.paths import read_path
from generators.importing.calls.setting import Setting
from generators.importing.source import Fit
from generators.importing.tables.numbers import (
    NO_VALUE,
    NumberReader,
    check_total,
    is_number,
    no_value_error,
    number_reader,
)
from generators.importing.tables.table import (
    CELLS,
    NO_LINE,
    Body,
    Column,
    Header,
    Line,
    Table,
    columns_text,
)
from generators.importing.tables.titles import ENDS, columns_of, synonyms
from solvers.model import Call, InputError
from solvers.model.caveats import Caveat
from solvers.model.errors import counted, located, shown

_WEIGHTS = "weight demand value traffic volume bandwidth profit size amount capacity w"
# These are weights only where no column has a title from above.
_SHORT_WEIGHTS = "bw bwidth bandw dem vol wt traf requestedbandwidth requiredbandwidth"
TITLES = {
    **ENDS,
    **synonyms(
        weight=f"{_WEIGHTS} | {_SHORT_WEIGHTS}",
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
    "channels lambdas circuits quantity qty "
    f"| {_SHORT_WEIGHTS}"
)
# A column with such a title asks for more than one path on one wavelength.
_NEEDS_MORE = re.compile(r"protect|backup|disjoint|divers|redundan|resilien|slots", re.IGNORECASE)
# Of several columns that could name a circuit, one from the earliest group does.
_NAMES = synonyms(
    name="name circuit circuitname circuitid | servicename serviceid callname demandname "
    "lightpathname connectionname | id callid demandid lightpathid connectionid requestid label"
)
# A column with such a title only describes a call, so no answer can depend on it.
_DESCRIPTIONS = synonyms(
    description="customer customername customerid client clientname clientid owner tenant contact "
    "project department description comment comments note notes remark remarks reference ref "
    "orderid ordernumber contract ticket"
)
_DEFAULT_COLUMNS = {"source": 0, "target": 1, "weight": 2, "path": 3, "color": 4}


def fit(table: Table, setting: Setting) -> Fit:
    """Recognise a table of calls by its header. A table without one is the last resort."""
    return Fit.sure_if(_header(table, setting))


def read(table: Table, setting: Setting) -> Demands:
    """Read the calls. Without a header, the columns are source, target, weight, path and color."""
    header = _header(table, setting)
    if header:
        body, ignored = _body_below_header(table, header, setting)
        columns = header.columns
        name_column = name_column_of(table.lines[header.place])
        width = len(table.lines[header.place].cells)
    else:
        body = _body_without_header(table, setting.nodes)
        ignored = []
        columns = _DEFAULT_COLUMNS
        name_column = None
        width = len(_DEFAULT_COLUMNS)
    read_weight = _column_reader(table, body, columns.get("weight"))
    read_count = _column_reader(table, body, columns.get("count"))

    demands = Demands(remarks=body.remarks, are_counted="count" in columns)
    for column in ignored:
        if _only_describes(column):
            continue
        needs_more = _NEEDS_MORE.search(str(column))
        demands.caveats.add(Caveat.CALL_NEEDS if needs_more else Caveat.CALL_COLUMNS, column)
    for line in body.lines:
        place = f"line {line.number}"
        with located(place):
            if len(line.cells) > width:
                raise InputError("has more cells than columns; quote cells that hold the delimiter")
            if any(line.cell(column) == NO_VALUE for column in columns.values()):
                raise no_value_error()
            call = _call(line, columns, setting.nodes, read_weight)
            times = 1
            if demands.are_counted:
                times = _count(line.cell(columns["count"]), read_count)
        demands.entries.append(Demand(place, call, times, name_in(line, name_column)))

    without_weight = sum(not line.cell(columns.get("weight")) for line in body.lines)
    if 0 < without_weight < len(body.lines):
        demands.remarks.append(f"gave weight 1 to {counted(without_weight, 'call')} without one")
    return demands


def name_column_of(head: Line) -> int | None:
    """Return the column that names the circuits, if the header has one."""
    columns = columns_of(head.cells, _NAMES).get("name")
    return columns[0] if columns else None


def name_in(line: Line, column: int | None) -> str:
    """Return a line's name of a circuit, on one line. A formula without a value gives none."""
    name = line.cell(column)
    return "" if name == NO_VALUE else " ".join(name.split())


def _only_describes(column: Column) -> bool:
    return bool(columns_of([str(column)], {**_NAMES, **_DESCRIPTIONS}))


def _header(table: Table, setting: Setting) -> Header | None:
    is_node = setting.nodes.__contains__
    if setting.per_call is None:
        return table.header(TITLES, is_node)
    header = table.header({**TITLES, **_RATES}, is_node)
    if header and "count" in header.columns:
        # The counts are the demands then, so a column of rates must not be taken as well.
        return table.header(TITLES, is_node)
    return header


def _body_without_header(table: Table, nodes: Nodes) -> Body:
    first = table.lines[0]
    if first.cell(0) not in nodes and first.cell(1) not in nodes:
        raise InputError(
            f"line {first.number}: {table.quoted(first)} is neither a call nor a header; "
            "head the columns source and target, and name the network's nodes"
        )
    return table.body(Header(NO_LINE, _DEFAULT_COLUMNS), nodes.__contains__, "call")


def _body_below_header(table: Table, header: Header, setting: Setting) -> tuple[Body, list[Column]]:
    """Return the lines of calls with remarks on all else, and the columns that are ignored."""
    head = table.lines[header.place]
    body = table.body(header, setting.nodes.__contains__, "call")
    lines = body.lines
    remarks = list(body.remarks)
    ignored = table.unused_columns(header, lines)
    if name_title := head.cell(name_column_of(head)):
        ignored = [title for title in ignored if title != name_title]

    if _is_plan(head, lines):
        ignored = [title for title in ignored if title not in PLAN_ONLY_COLUMNS]
        if table.delimiter != CELLS:
            lines = [without_escapes(line) for line in lines]
        remarks += _on_rejected_calls(_cells_under("status", head, lines).count(REJECTED))
    elif _is_plan_frame(head, lines):
        ignored = [title for title in ignored if title not in ("call", "served")]
        remarks += _on_rejected_calls(_cells_under("served", head, lines).count("False"))

    remarks += _check_demand_columns(head, header.columns, ignored, setting)
    if ignored:
        remarks.append(
            f"ignored the columns {columns_text(ignored)}; "
            f"the known columns are {', '.join([*TITLES, *_NAMES])}"
        )
    return Body(lines, body.totals, remarks), ignored


def _check_demand_columns(
    head: Line, columns: dict[str, int], ignored: list[Column], setting: Setting
) -> list[str]:
    """Refuse a table that leaves --per-call in doubt about the demands, and return any remarks."""
    if "count" in columns and "weight" in columns:
        count_title = shown(head.cells[columns["count"]])
        weight_title = shown(head.cells[columns["weight"]])
        if setting.per_call is not None:
            raise InputError(
                f"line {head.number}: {count_title} counts the calls, and --per-call would count "
                f"them from {weight_title}; leave out the flag, or rename one column"
            )
        return [f"each of the calls that {count_title} counts has the weight {weight_title}"]
    if "count" in columns or "weight" in columns:
        return []

    # No column holds demands, so each line is a demand of 1. With --per-call 100 and a column
    # that is ignored, that is hardly what the user means.
    if setting.per_call not in (None, 1) and ignored:
        raise InputError(
            f"line {head.number}: --per-call finds no demands among {columns_text(ignored)}; "
            "give their column the header demand"
        )
    rate_columns = columns_of(head.cells, _RATES).get("weight")
    if rate_columns:
        return [f"{shown(head.cells[rate_columns[0]])} counts only with --per-call N"]
    return []


def _is_plan(head: Line, lines: list[Line]) -> bool:
    """Tell whether the table is a plan that `solve` has written."""
    if "status" not in head.cells or "call" not in head.cells:
        return False
    return set(_cells_under("status", head, lines)) <= {SERVED, REJECTED}


def _is_plan_frame(head: Line, lines: list[Line]) -> bool:
    """Tell whether the table is a plan from `Solution.to_frame`."""
    if "served" not in head.cells or "path" not in head.cells:
        return False
    return set(_cells_under("served", head, lines)) <= {"True", "False"}


def _cells_under(title: str, head: Line, lines: list[Line]) -> list[str]:
    column = head.cells.index(title)
    return [line.cell(column) for line in lines]


def _on_rejected_calls(count: int) -> list[str]:
    if count == 0:
        return []
    return [f"kept the {counted(count, 'rejected call')} of the plan, without routes"]


def without_escapes(line: Line) -> Line:
    """Remove the ' that a plan in CSV has before text that a spreadsheet would run as a formula."""
    return Line(line.number, [re.sub(r"^'(?=[=+@'-])", "", cell) for cell in line.cells])


def _column_reader(table: Table, body: Body, column: int | None) -> NumberReader:
    """Return a reader for the numbers in a column, after checking them against their total."""
    cells = [(line.number, line.cell(column)) for line in body.lines]
    # Several totals may be subtotals, whose entries are unknown.
    if len(body.totals) == 1:
        total = body.totals[0]
        check_total((total.number, total.cell(column)), cells, table.delimiter)
    return number_reader(cells, table.delimiter)


def _call(line: Line, columns: dict[str, int], nodes: Nodes, read_weight: NumberReader) -> Call:
    weight = line.cell(columns.get("weight"))
    path = line.cell(columns.get("path"))
    color = line.cell(columns.get("color"))
    return Call(
        nodes[line.cell(columns["source"])],
        nodes[line.cell(columns["target"])],
        read_weight(weight) if weight else 1,
        read_path(path, nodes) if path else None,
        read_color(color) if color else None,
    )


def _count(text: str, read_number: NumberReader) -> int:
    if is_number(text):
        count = read_number(text)
        if count >= 0 and not math.isinf(count) and count == int(count):
            return int(count)
    raise InputError(f"{shown(text)} is no count of calls; write a whole number from 0")


def read_color(text: str) -> int:
    """Read a colour. pandas writes 3 as 3.0 in a column that has empty cells."""
    match = re.fullmatch(r"([0-9]{1,9})(?:[.,]0+)?", text)
    if match is None:
        raise InputError(f"{shown(text)} is no colour; number the colours from 0")
    return int(match[1])
