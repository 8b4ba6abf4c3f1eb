"""Reading a plan back, as the routes and wavelengths of an instance's calls.

A person may have sorted, edited or deleted its rows, or made the table from scratch. So a row finds
its call by its number, or else by its name, or else as the next call between its two ends. Whether
the routes and wavelengths fit together is for the verifier to say.
"""

import math
import re
from collections import defaultdict
from typing import NamedTuple

from generators.formats.plan_file import REJECTED, SERVED
from generators.importing.calls.call_table import (
    TITLES,
    name_column_of,
    name_in,
    read_color,
    without_escapes,
)
from generators.importing.calls.nodes import Nodes
from generators.importing.calls.paths import read_path
from generators.importing.graphs import RawGraph
from generators.importing.source import Source
from generators.importing.tables import workbook
from generators.importing.tables.cells import read_book
from generators.importing.tables.delimited import parse_table
from generators.importing.tables.numbers import NO_VALUE, no_value_error
from generators.importing.tables.table import CELLS, Line, Table, columns_text
from generators.importing.tables.titles import ENDS, synonyms
from solvers.model import InputError, Instance, ServedCall
from solvers.model.call_names import call_names
from solvers.model.errors import counted, listed, located, shown, unknown
from solvers.model.limits import MOST_CALLS

_TITLES = {
    **ENDS,
    "path": TITLES["path"],
    "color": TITLES["color"],
    **synonyms(call="call", status="status | served"),
}
# `Solution.to_frame` says True and False.
_IS_SERVED = {SERVED: True, REJECTED: False, "true": True, "false": False}
_NO_NEW_CALLS = "a plan cannot add calls, so import them with the others and solve anew"


class Plan(NamedTuple):
    """The calls that a plan serves, in the instance's order, and remarks on how it was read."""

    calls: list[ServedCall]
    remarks: list[str]


def read_plan(name: str, data: bytes, instance: Instance) -> Plan:
    """Read the plan in the file `name`, whose content is `data`: a table as text, or a workbook."""
    source = Source(name, data)
    network = instance.network
    nodes = Nodes(network, RawGraph(labels={node: node for node in network.nodes}))
    if not source.is_workbook:
        return _read_table(
            parse_table(source.text, MOST_CALLS, nodes.__contains__), instance, nodes
        )
    book = read_book(source.data)
    sheet = workbook.choose_sheet(book, workbook.DEMANDS)
    table = book.visible[sheet]
    with workbook.reading_sheet(sheet, table):
        return _read_table(table, instance, nodes)


def _read_table(table: Table, instance: Instance, nodes: Nodes) -> Plan:
    header = table.header(_TITLES, nodes.__contains__)
    if header is None or "path" not in header.columns:
        raise InputError(
            "is no plan; it needs a header with the columns source, target and route, "
            "as solve --plan writes it"
        )
    head = table.lines[header.place]
    body = table.body(header, nodes.__contains__, "call")
    lines = body.lines
    if table.delimiter != CELLS:
        lines = [without_escapes(line) for line in lines]
    columns = header.columns
    finder = _CallFinder(instance, nodes, columns, name_column_of(head))

    served = []
    # The rows that say most about their call go first, so that no other row takes it from them.
    for line in sorted(lines, key=finder.vagueness):
        with located(f"line {line.number}"):
            if len(line.cells) > len(head.cells):
                raise InputError("has more cells than columns; quote cells that hold the delimiter")
            if any(line.cell(column) == NO_VALUE for column in columns.values()):
                raise no_value_error()
            call = finder.take(line)
            if _is_served(line, columns):
                color = line.cell(columns.get("color"))
                path = read_path(line.cell(columns["path"]), nodes)
                served.append(ServedCall(call, path, read_color(color) if color else None))

    remarks = [*table.remarks, *body.remarks]
    if missing := [str(call) for call in range(len(instance.calls)) if call not in finder.taken]:
        without = counted(len(missing), "call")
        remarks.append(f"has no row for {without} ({listed(missing, 4)}), and so rejects them")
    if "color" not in columns and (unused := table.unused_columns(header, lines)):
        remarks.append(f"has no column wavelength, and {columns_text(unused)} are not read")
    return Plan(sorted(served, key=lambda call: call.index), remarks)


def _is_served(line: Line, columns: dict[str, int]) -> bool:
    """Tell whether the row has a route. Its status must agree, since either may be the mistake."""
    has_route = bool(line.cell(columns["path"]))
    status = line.cell(columns.get("status"))
    if not status:
        return has_route
    if status.casefold() not in _IS_SERVED:
        raise unknown("status", status, (SERVED, REJECTED))
    if _IS_SERVED[status.casefold()] != has_route:
        route = "has a route" if has_route else "has no route"
        raise InputError(f"has the status {shown(status)}, but {route}; correct one of the two")
    return has_route


class _CallFinder:
    """Finds the call of each row. `taken` holds the number of the line that each call has."""

    def __init__(
        self, instance: Instance, nodes: Nodes, columns: dict[str, int], name_column: int | None
    ) -> None:
        self._instance = instance
        self._nodes = nodes
        self._columns = columns
        self._names = call_names(instance)
        # Names that the instance lacks say nothing about its calls.
        self._name_column = name_column if any(self._names) else None
        self.taken: dict[int, int] = {}

        # The calls between two ends, with each name and with any. The first call comes last.
        self._waiting: dict[tuple[tuple[str, str], str], list[int]] = defaultdict(list)
        for index, call in reversed(list(enumerate(instance.calls))):
            ends = self._as_pair(str(call.source), str(call.target))
            for name in {"", self._names[index]}:
                self._waiting[ends, name].append(index)

    def vagueness(self, line: Line) -> tuple[bool, bool]:
        """Say whether the row lacks a number, and whether it lacks a name."""
        return not line.cell(self._columns.get("call")), not name_in(line, self._name_column)

    def take(self, line: Line) -> int:
        """Return the row's call, which no other row may have."""
        source = self._nodes[line.cell(self._columns["source"])]
        target = self._nodes[line.cell(self._columns["target"])]
        number = line.cell(self._columns.get("call"))
        name = name_in(line, self._name_column)
        if number:
            call = self._numbered(number, source, target, name)
        else:
            call = self._next_between(source, target, name)
        self.taken[call] = line.number
        return call

    def _numbered(self, number: str, source: str, target: str, name: str) -> int:
        count = len(self._instance.calls)
        # A spreadsheet may show 3 as 3,00 or 3E+00. But 1,000 could be one or a thousand.
        if not re.fullmatch(r"[0-9]{1,9}([.,]00?)?|[0-9](\.[0-9]+)?[eE]\+?0?[0-9]", number):
            value = math.nan
        else:
            value = float(number.replace(",", "."))
        if not value.is_integer():
            raise InputError(f"{shown(number)} is no call's number; write one, or empty the cell")
        index = int(value)
        if not 0 <= index < count:
            raise InputError(
                f"the instance has no call {number}, only 0 to {count - 1}; {_NO_NEW_CALLS}"
            )
        call = self._instance.calls[index]
        if self._as_pair(source, target) != self._as_pair(str(call.source), str(call.target)):
            raise InputError(
                f"call {index} runs from {shown(call.source)} to {shown(call.target)}, and not "
                f"from {shown(source)} to {shown(target)}; name the instance that the plan is for"
            )
        own_name = self._names[index]
        if name != own_name and name and self._waiting.get((self._as_pair(source, target), name)):
            raise InputError(
                f"call {index} is {shown(own_name)}, and {shown(name)} is another call; "
                "correct the number, or empty its cell"
            )
        if index in self.taken:
            raise InputError(f"call {index} has line {self.taken[index]} already; remove one")
        return index

    def _next_between(self, source: str, target: str, name: str) -> int:
        waiting = self._waiting.get((self._as_pair(source, target), name), [])
        while waiting:
            index = waiting.pop()
            if index not in self.taken:
                return index
        named = f" {shown(name)}" if name else ""
        raise InputError(
            f"the instance has no further call{named} from {shown(source)} to {shown(target)}; "
            f"{_NO_NEW_CALLS}"
        )

    def _as_pair(self, source: str, target: str) -> tuple[str, str]:
        """Return a call's ends. An undirected call is the same from either of them."""
        if self._instance.bidirected or source < target:
            return source, target
        return target, source
