"""Adjacency lists: a line for each node, with its neighbours after it."""

from generators.importing.graphs import RawGraph
from generators.importing.networks.edge_list import is_plausible
from generators.importing.source import Fit, Source
from generators.importing.tables.delimited import NETWORKX_HEADER
from generators.importing.tables.numbers import is_number, is_whole
from generators.importing.tables.table import Table
from solvers.model import InputError
from solvers.model.errors import shown


def is_marked(source: Source) -> bool:
    """networkx's header, or a colon after each node, settles it whatever the shape."""
    return bool(NETWORKX_HEADER.match(source.head)) or _has_colons(source.table)


def fit(source: Source) -> Fit:
    """With numbered nodes, "1 2 3" may also be a link with a length."""
    table = source.table
    rows = [line.cells for line in table.lines]
    widths = set(map(len, rows))
    if widths in ({1}, {2}) or any(len(set(row)) < len(row) for row in rows):
        return Fit.NO
    heads, extras = {row[0] for row in rows}, {cell for row in rows for cell in row[2:]}
    if len(heads) < len(rows):
        return Fit.NO
    arcs = {(row[0], cell) for row in rows for cell in row[1:]}
    if extras and all(cell in heads for _, cell in arcs):
        is_no_edge_list = 1 in widths or not all(map(is_number, extras))
        is_mutual = all(arc[::-1] in arcs for arc in arcs)
        if is_no_edge_list or (is_mutual and not is_plausible(table.lines)):
            return Fit.SURE
    ends = heads | {row[1] for row in rows if row[1:]}
    if any(is_number(cell) and not is_whole(cell) for cell in extras - ends):
        return Fit.NO
    if all(map(is_whole, extras)) and not all(map(is_whole, ends)):
        return Fit.MAYBE if 1 in widths or extras & ends else Fit.NO
    is_odd = len(widths) > 1 or extras <= ends or not is_plausible(table.lines)
    return Fit.MAYBE if is_odd else Fit.NO


def read(source: Source) -> RawGraph:
    """A link may be listed at one of its ends, or at both."""
    table = source.table
    rows = [line.cells for line in table.lines]
    if _has_colons(table):
        rows = [" ".join(row).replace(":", " ", 1).replace(",", " ").split() for row in rows]
    graph = RawGraph(remarks=list(table.remarks), lists_nodes=False)
    heads = {row[0] for row in rows}
    is_complete = NETWORKX_HEADER.match(source.head)
    for line, (node, *neighbors) in zip(table.lines, rows, strict=True):
        if not node:
            raise InputError(f"line {line.number}: the first cell is empty; name the node there")
        graph.note_node(node)
        for neighbor in filter(None, neighbors):
            if is_complete and neighbor not in heads:
                raise InputError(
                    f"line {line.number}: {shown(neighbor)} has no line of its own; check that "
                    "the file is whole, and write names that hold spaces with delimiter=','"
                )
            graph.join(node, neighbor)
    graph.merge_opposites()
    return graph


def _has_colons(table: Table) -> bool:
    """As in "a: b c"."""
    firsts = (line.cells[0].partition(" ")[0] for line in table.lines)
    return all(len(first) > 1 and first.endswith(":") and first[0] != ":" for first in firsts)
