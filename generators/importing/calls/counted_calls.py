"""A table of calls below their number, such as the min-RWA benchmarks' .trf files."""

from dataclasses import replace

from generators.importing.calls import call_table
from generators.importing.calls.call_table import Setting
from generators.importing.calls.demands import Demands
from generators.importing.graphs import check_count
from generators.importing.source import Fit
from generators.importing.tables.numbers import is_whole
from generators.importing.tables.table import Table
from solvers.model import InputError
from solvers.model.errors import located


def fit(table: Table, setting: Setting) -> Fit:
    """The numbers of nodes and calls together may also be a call."""
    cells = table.lines[0].cells
    if not all(map(is_whole, cells)):
        return Fit.NO
    if list(map(int, cells)) == [len(setting.nodes.in_order()), len(table.lines) - 1]:
        is_call = cells[0] != cells[1] and all(cell in setting.nodes for cell in cells)
        return Fit.MAYBE if is_call else Fit.SURE
    return Fit.sure_if(len(cells) == 1)


def read(table: Table, setting: Setting) -> Demands:
    """The count is checked."""
    first, *body = table.lines
    with located(f"line {first.number}"):
        if len(first.cells) > 2 or not all(map(is_whole, first.cells)):
            raise InputError(f"{table.quoted(first)} should count the calls; write their number")
        if len(first.cells) == 2:
            check_count(int(first.cells[0]), len(setting.nodes.in_order()), "nodes")
        check_count(int(first.cells[-1]), len(body), "calls")
    return call_table.read(replace(table, lines=body), setting) if body else Demands()
