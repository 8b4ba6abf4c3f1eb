"""The formats of calls, and the choice between them."""

from collections.abc import Callable
from typing import NamedTuple

from generators.importing.calls import call_table, counted_calls, demand_matrix
from generators.importing.calls.call_table import Setting
from generators.importing.calls.demands import Demands, demands_of
from generators.importing.networks.formats import NETWORK_FORMATS, marked_format
from generators.importing.source import Fit, Source
from generators.importing.tables import workbook
from generators.importing.tables.delimited import parse_table
from generators.importing.tables.table import Table
from generators.importing.unsupported import refuse_unsupported
from solvers.model import InputError
from solvers.model.errors import listed, located, shown
from solvers.model.limits import MOST_CALLS


class CallFormat(NamedTuple):
    """A kind of table, in text or on a sheet."""

    summary: str
    fit: Callable[[Table, Setting], Fit]
    read: Callable[[Table, Setting], Demands]


CALL_FORMATS = {
    "call-table": CallFormat(
        "a call a line, with or without a header", call_table.fit, call_table.read
    ),
    "demand-matrix": CallFormat(
        "a row for each source, and a column for each target", demand_matrix.fit, demand_matrix.read
    ),
    "counted-calls": CallFormat(
        "the min-RWA benchmarks' .trf: the count, then a call a line",
        counted_calls.fit,
        counted_calls.read,
    ),
}


def read_calls(source: Source, setting: Setting, wanted: str = "") -> Demands:
    """From a table, a workbook, or a network's file that has demands."""
    if source.is_workbook:
        return read_sheet(workbook.read_sheets(source.data), setting, wanted)
    if not wanted and (name := marked_format(source)):
        graph = NETWORK_FORMATS[name].read(source)
        if not graph.demands:
            raise InputError(
                f"is a {name} file, and no demands are read from it; "
                "give the calls as a table with the columns source and target"
            )
        found = demands_of(graph, setting.nodes, setting.bidirected)
        found.format, found.remarks = name, graph.remarks + found.remarks
        return found
    if not wanted:
        refuse_unsupported(source)
    table = parse_table(source.text, MOST_CALLS, setting.nodes.__contains__)
    return _read_table(table, setting, wanted)


def read_sheet(sheets: dict[str, Table], setting: Setting, wanted: str) -> Demands:
    """From the sheet that holds the demands."""
    name = workbook.choose_sheet(sheets, workbook.DEMANDS)
    with located(place := f"sheet {shown(name)}"):
        found = _read_table(sheets[name], setting, wanted)
    found.entries = [entry._replace(place=f"{place}: {entry.place}") for entry in found.entries]
    found.remarks = [f"{place}: {remark}" for remark in found.remarks]
    found.format += f" on the {place}"
    if others := [shown(other) for other in sheets if other != name]:
        found.remarks.append(f"took no calls from the sheets {listed(others)}")
    return found


def _read_table(table: Table, setting: Setting, wanted: str) -> Demands:
    name, rivals = wanted, list[str]()
    for each, format_ in CALL_FORMATS.items():
        if name:
            break
        if (fit := format_.fit(table, setting)) is Fit.SURE:
            name, rivals = each, []
        elif fit is Fit.MAYBE:
            rivals.append(each)
    name = name or "call-table"
    found = CALL_FORMATS[name].read(table, setting)
    found.format = name
    found.remarks += [
        f"reads two ways, as a call-table or as {rival}; took the first, so choose with "
        f"--format call-table or --format {rival}"
        for rival in rivals
    ]
    return found
