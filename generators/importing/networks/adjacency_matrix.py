"""Adjacency matrices: an entry other than zero is a link."""

import re
from itertools import combinations

from generators.importing.graphs import RawGraph, is_listed_both_ways
from generators.importing.networks.edge_list import has_ids_first, header_of, is_plausible
from generators.importing.source import Fit, Source
from generators.importing.tables.matrix import NO_ENTRY, Matrix, check_alignment, find_matrix
from generators.importing.tables.numbers import is_number, is_zero
from generators.importing.tables.table import Line, Table
from solvers.model import InputError
from solvers.model.caveats import Caveat
from solvers.model.errors import shown

_NO_LINK = ("0", "inf", "false", *NO_ENTRY)
_LINK_MARKS = ("x", "true")
_JUST_A_LINK = re.compile(r"x|true|1([.,]0*)?(e[+-]?0+)?")  # 2 might count fibres
_BITS = frozenset(("0", "1", "0.0", "1.0"))
_SAMPLE_ROWS = 100


def fit(source: Source) -> Fit:
    """Recognise a matrix by its shape. Three links with their lengths make a square too."""
    table = source.table
    matrix = find_matrix(table)
    has_both_names = matrix is not None and matrix.has_both_names
    # The nodes above a matrix may be called node1 and node2, like the ends of a link.
    if not has_both_names and header_of(table) and not _is_mirrored(matrix):
        return Fit.NO
    if matrix is None:
        # Such a file is claimed so that `read` refuses it, and it is not misread as an edge list.
        return Fit.sure_if(_is_damaged_matrix(table))

    size = len(matrix.rows)
    if size > 3 and matrix.has_empty_diagonal:
        return Fit.SURE
    if is_plausible(table.lines):
        return Fit.maybe_if(matrix.has_empty_diagonal)

    # Four links with an id and a length each make a square too, and so they do below a header.
    may_be_links = not has_both_names and not matrix.has_empty_diagonal
    lines = table.lines[1:] if matrix.column_names else table.lines
    if may_be_links and (has_ids_first(lines) or is_plausible(lines)):
        return Fit.NO

    # The lines make no good edge list, so one sign of a matrix is enough.
    has_words_as_names = has_both_names and not is_number(_first_line(table, matrix).cells[0])
    has_only_bits = all(cell in _BITS for row in matrix.rows for cell in row.cells)
    if has_words_as_names or has_only_bits or matrix.has_empty_diagonal or size > 4:
        return Fit.SURE
    return Fit.maybe_if(size == 4)


def read(source: Source) -> RawGraph:
    """Read the graph. Nodes without names are numbered from 0."""
    table = source.table
    matrix = find_matrix(table)
    if matrix is None:
        raise InputError(
            f"line {_likely_fault(table).number}: the matrix is not square, or has odd names or "
            "entries; give it a row and a column of numbers for each node, or name another --format"
        )
    check_alignment(table, matrix.rows, len(matrix.rows))
    graph = RawGraph(remarks=table.skipped("above the matrix", matrix.titles()))
    first = _first_line(table, matrix)
    if matrix.has_both_names and is_number(first.cells[0]):
        graph.remarks.append(f"took the numbers of line {first.number} for the nodes' names")
    add_entries(graph, matrix)
    return graph


def add_entries(graph: RawGraph, matrix: Matrix) -> None:
    """Add the matrix's nodes and links to the graph, and set the graph's direction.

    A symmetric matrix is undirected, and so is one that fills only a triangle.
    """
    numbers = [str(node) for node in range(len(matrix.rows))]
    sources = matrix.sources or numbers
    targets = matrix.targets or numbers
    for name in targets:
        graph.add_node_if_new(name)

    distinct_entries = set()
    diagonal = []
    triangles = set()  # "upper", "lower" or both: where the links are
    for row, (source, line) in enumerate(zip(sources, matrix.rows, strict=True)):
        for column, cell in enumerate(line.cells):
            if cell.lower() in _NO_LINK or is_zero(cell):
                continue
            _check_entry(line, cell)
            graph.add_link(source, targets[column])
            distinct_entries.add(cell.lower())
            if source == targets[column]:
                diagonal.append(cell)
            else:
                triangles.add("upper" if row < column else "lower")

    _check_diagonal(matrix, diagonal)
    if not all(map(_JUST_A_LINK.fullmatch, distinct_entries)):
        graph.remarks.append("ignored the entries' sizes; each that is not 0 is one link")
        graph.caveats.add(Caveat.NETWORK_DATA, "the sizes of the matrix's entries")
    graph.directed = len(triangles) == 2 and not is_listed_both_ways(set(graph.links))
    if not graph.directed:
        graph.merge_opposites()


def _is_mirrored(matrix: Matrix | None) -> bool:
    """Tell whether there is a symmetric matrix with an empty diagonal, as no list of links is."""
    if matrix is None or len(matrix.rows) < 3 or not matrix.has_empty_diagonal:
        return False
    rows = matrix.rows
    return all(rows[a].cell(b) == rows[b].cell(a) for a, b in combinations(range(len(rows)), 2))


def _first_line(table: Table, matrix: Matrix) -> Line:
    return table.lines[len(matrix.above)]


def _check_entry(line: Line, cell: str) -> None:
    is_link = cell.lower() in _LINK_MARKS or (is_number(cell) and not cell.startswith("-"))
    if not is_link:
        raise InputError(
            f"line {line.number}: {shown(cell)} is no entry of an adjacency matrix; "
            "write a positive number for a link, and 0 for none"
        )


def _check_diagonal(matrix: Matrix, diagonal: list[str]) -> None:
    """Refuse a matrix of distances that writes 9999 or 10000 for no link, as its diagonal shows."""
    is_uniform = len(diagonal) == len(matrix.rows) and len(set(diagonal)) == 1
    if is_uniform and diagonal[0].startswith(("999", "100")):
        raise InputError(
            f"line {matrix.rows[0].number}: {diagonal[0]} on the diagonal seems to stand for no "
            "link; write 0 in its place, throughout"
        )


def _likely_fault(table: Table) -> Line:
    """Return the first line that has another width or mixes numbers with words, or the last."""
    width = len(table.lines[0].cells)
    for line in table.lines:
        entries = line.cells[1:]
        mixes_numbers_and_words = 0 < sum(map(is_number, entries)) < len(entries)
        if len(line.cells) != width or mixes_numbers_and_words:
            return line
    return table.lines[-1]


def _is_damaged_matrix(table: Table) -> bool:
    """Tell whether a table that is not square is still far more like a matrix than like links."""
    rows = [line.cells for line in table.lines]
    first_row = rows[0]
    if len(rows) < 2 or len(first_row) < 3:
        return False
    is_wide = len(first_row) > 3  # wider than a link with its length

    sample = [cell for row in rows[:_SAMPLE_ROWS] for cell in row]
    bit_count = sum(cell in _BITS for cell in sample)
    if len(rows) > 2 and bit_count > 0.8 * len(sample):
        is_like_a_matrix = is_wide or bit_count == len(sample)
    else:
        diagonal = [row[place] for place, row in enumerate(rows) if place < len(row)]
        has_zero_diagonal = len(diagonal) > 2 and all(map(is_zero, diagonal))
        has_blank_corner = not first_row[0] and all(first_row[1:])
        is_like_a_matrix = (is_wide and has_zero_diagonal) or has_blank_corner
    return is_like_a_matrix and not is_plausible(table.lines)
