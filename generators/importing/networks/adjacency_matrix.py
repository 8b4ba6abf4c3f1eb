"""Adjacency matrices: an entry other than zero is a link."""

from generators.importing.graphs import RawGraph
from generators.importing.networks.edge_list import header_of, is_plausible
from generators.importing.source import Fit, Source
from generators.importing.tables.matrix import NO_ENTRY, Matrix, check_alignment, find_matrix
from generators.importing.tables.numbers import is_number, is_zero
from generators.importing.tables.table import Line, Table
from solvers.model import InputError
from solvers.model.errors import shown

_NO_LINK = ("0", "inf", "false", *NO_ENTRY)
_BITS = frozenset(("0", "1", "0.0", "1.0"))


def fit(source: Source) -> Fit:
    """Three links with their lengths make a square of numbers too."""
    table = source.table
    matrix = find_matrix(table)
    has_both_names = bool(matrix and matrix.row_names and matrix.column_names)
    if not has_both_names and header_of(table):
        return Fit.NO
    if matrix is None:
        return Fit.sure_if(_is_damaged_matrix(table))
    if len(matrix.rows) > 3 and matrix.has_empty_diagonal:
        return Fit.SURE
    if is_plausible(table.lines):
        return Fit.MAYBE if matrix.has_empty_diagonal else Fit.NO
    entries = {cell for row in matrix.rows for cell in row.cells}
    is_named = has_both_names and not is_number(table.lines[len(matrix.above)].cells[0])
    if is_named or matrix.has_empty_diagonal or entries <= _BITS:
        return Fit.SURE
    return Fit.sure_if(len(matrix.rows) > 4) if len(matrix.rows) != 4 else Fit.MAYBE


def read(source: Source) -> RawGraph:
    """Nodes without names are numbered from 0."""
    table = source.table
    matrix = find_matrix(table)
    if matrix is None:
        width = len(table.lines[0].cells)
        odd = next((line for line in table.lines if _is_odd(line, width)), table.lines[-1])
        raise InputError(
            f"line {odd.number}: the matrix is not square, or has odd names or "
            "entries; give it a row and a column of numbers for each node, or name another --format"
        )
    check_alignment(table, matrix.rows, len(matrix.rows))
    graph = RawGraph(remarks=table.skipped("above the matrix", matrix.titles()))
    first = table.lines[len(matrix.above)]
    if matrix.row_names and matrix.column_names and is_number(first.cells[0]):
        graph.remarks.append(f"took the numbers of line {first.number} for the nodes' names")
    add_entries(graph, matrix)
    return graph


def add_entries(graph: RawGraph, matrix: Matrix) -> None:
    """A symmetric matrix is undirected, and so is one that fills only a triangle."""
    numbers = [str(node) for node in range(len(matrix.rows))]
    rows, columns = (names or numbers for names in matrix.names)
    for name in columns:
        graph.note_node(name)
    sides, sizes, diagonal = set(), set(), []
    for row, (name, line) in enumerate(zip(rows, matrix.rows, strict=True)):
        for column, cell in enumerate(line.cells):
            if cell.lower() in _NO_LINK or is_zero(cell):
                continue
            if cell.lower() not in ("x", "true") and (not is_number(cell) or cell.startswith("-")):
                raise InputError(
                    f"line {line.number}: {shown(cell)} is no entry of an adjacency matrix; "
                    "write a positive number for a link, and 0 for none"
                )
            graph.add_link(name, columns[column])
            sizes.add(cell)
            if name != columns[column]:
                sides.add(row < column)
            else:
                diagonal.append(cell)
    if len(diagonal) == len(rows) and len(set(diagonal)) == 1 and diagonal[0][:3] in ("999", "100"):
        raise InputError(
            f"line {matrix.rows[0].number}: {diagonal[0]} on the diagonal seems to stand for no "
            "link; write 0 in its place, throughout"
        )
    if len(sizes) > 1:
        graph.remarks.append("ignored the entries' sizes; each that is not 0 is one link")
    arcs = set(graph.links)
    graph.directed = len(sides) == 2 and any(arc[::-1] not in arcs for arc in arcs)
    if not graph.directed:
        graph.merge_opposites()


def _is_odd(line: Line, width: int) -> bool:
    return len(line.cells) != width or 0 < sum(map(is_number, line.cells[1:])) < width - 1


def _is_damaged_matrix(table: Table) -> bool:
    """Not square, yet far more like a matrix than like a list of links."""
    rows = [line.cells for line in table.lines]
    if len(rows) < 2 or len(rows[0]) < 3:
        return False
    sample = [cell for row in rows[:100] for cell in row]
    if sum(cell in _BITS for cell in sample) > 0.8 * len(sample) and len(rows) > 2:
        return not is_plausible(table.lines) and (len(rows[0]) > 3 or set(sample) <= _BITS)
    diagonal = [row[place] for place, row in enumerate(rows) if place < len(row)]
    is_like = len(diagonal) > 2 and len(rows[0]) > 3 and all(map(is_zero, diagonal))
    return (is_like or (not rows[0][0] and all(rows[0][1:]))) and not is_plausible(table.lines)
