"""Demand matrices: a row for each source, and a column for each target."""

from generators.importing.calls.call_table import Setting
from generators.importing.calls.demands import Demand, Demands, is_symmetric, once_a_pair
from generators.importing.calls.nodes import Nodes
from generators.importing.source import Fit
from generators.importing.tables.matrix import (
    MOST_TITLE_LINES,
    NO_ENTRY,
    Matrix,
    check_alignment,
    find_matrix,
)
from generators.importing.tables.numbers import check_total, is_number, is_zero, number_reader
from generators.importing.tables.table import Line, Table, is_total
from solvers.model import Call, InputError
from solvers.model.errors import listed, located, shown


def fit(table: Table, setting: Setting) -> Fit:
    """With numbered nodes, a small matrix without names may also be a list of calls."""
    nodes = setting.nodes
    if _start(table, nodes) is not None:
        return Fit.SURE
    matrix = find_matrix(table, len(nodes.in_order()))
    if matrix is None:
        return Fit.NO
    has_nodes = any(line.cells[0] in nodes for line in table.lines)
    if has_nodes and not matrix.has_empty_diagonal and len(matrix.rows) <= 3:
        return Fit.NO
    if not all(name in nodes for name in matrix.names[0]):
        return Fit.NO
    is_right_size = bool(matrix.names[0]) or len(matrix.rows) == len(nodes.in_order())
    if all(_could_be_call(line, nodes) for line in table.lines[len(matrix.above) :]):
        return Fit.MAYBE if is_right_size and not matrix.above else Fit.NO
    return Fit.sure_if(is_right_size or len(matrix.rows) > 2)


def read(table: Table, setting: Setting) -> Demands:
    """Zero, empty and - mean no call."""
    found, nodes = Demands(), setting.nodes
    if (start := _start(table, nodes)) is None:
        matrix = _with_few_names(table, nodes, found)
    else:
        matrix = _with_names(table, start, nodes, found)
    if not matrix.rows:
        return found
    sources, targets = matrix.names
    check_alignment(table, matrix.rows, len(targets))
    cells = ((row.number, cell) for row in matrix.rows for cell in row.cells)
    number = number_reader(cells, table.delimiter)
    demands: dict[tuple[str, str], tuple[str, float]] = {}
    for source, row in zip(sources, matrix.rows, strict=True):
        with located(place := f"line {row.number}"):
            for target, cell in zip(targets, row.cells, strict=False):
                if cell in NO_ENTRY or not (size := number(cell)):
                    continue
                if (pair := (nodes[source], nodes[target])) in demands:
                    raise InputError(
                        f"repeats the demand from {shown(source)} to {shown(target)}; keep one"
                    )
                demands[pair] = (place, size)
    if loops := [shown(source) for source, target in demands if source == target]:
        found.remarks.append(f"ignored the demands from a node to itself: {listed(loops)}")
    sizes = [(a, b, size) for (a, b), (_, size) in demands.items() if a != b]
    if sizes and not setting.bidirected and is_symmetric(sizes):
        found.remarks.append("the matrix is symmetric, so each pair became one undirected call")
        sizes = once_a_pair(sizes)
    found.entries = [Demand(demands[a, b][0], Call(a, b, size)) for a, b, size in sizes]
    return found


def _could_be_call(line: Line, nodes: Nodes) -> bool:
    has_ends = line.cell(0) != line.cell(1) and line.cell(0) in nodes and line.cell(1) in nodes
    return has_ends and not is_zero(line.cell(2)) and not is_number(line.cell(3))


def _start(table: Table, nodes: Nodes) -> int | None:
    """The place of the line of node names, in a matrix whose rows have names too.

    With numbered nodes a list of calls can look alike, so unless its corner is blank, a matrix
    must have just one row for each of its columns.
    """
    for place, head in enumerate(table.lines[:MOST_TITLE_LINES]):
        corner, names = (
            head.cells[0],
            _without_total(head.cells[head.cells[0] not in nodes :], nodes),
        )
        if len(names) < 2 or not any(name in nodes for name in names):
            continue
        body = table.lines[place + 1 :]
        if not corner:
            # An empty diagonal also leaves the corner of a matrix without names blank.
            matrix = find_matrix(table)
            is_bare = matrix and not matrix.names[0] and len(matrix.rows) == len(nodes.in_order())
            are_names = len(set(names)) == len(names) and all(
                name in nodes for name in (*names, *(line.cells[0] for line in body))
            )
            return None if is_bare and not are_names else place
        if is_zero(corner) and len(head.cells) == len(body) + 1 == len(nodes.in_order()):
            return None  # symmetric and without names, its first row is its first column
        if corner not in nodes and all(name in nodes and not is_number(name) for name in names):
            # Unlike a call with a mistyped source, it has numbers where a call has its target.
            is_call = any(line.cell(1) in nodes and not is_number(line.cell(1)) for line in body)
            if body and not is_call:
                return place
        labels = _without_total([line.cells[0] for line in body[: len(names) + 2]], nodes)
        is_square = sorted(map(str.casefold, labels)) == sorted(map(str.casefold, names))
        if is_square and (
            corner not in nodes or all(len(line.cells) > len(names) for line in body)
        ):
            return place
    return None


def _without_total(names: list[str], nodes: Nodes) -> list[str]:
    return names[:-1] if names and is_total(names[-1]) and names[-1] not in nodes else names


def _with_names(table: Table, start: int, nodes: Nodes, found: Demands) -> Matrix:
    """It may leave out nodes, and end in a row and a column of totals."""
    head, body = table.lines[start], table.lines[start + 1 :]
    if body and not body[0].cells[0] and not any(map(is_number, body[0].cells)):
        found.remarks += table.skipped("as units", body[:1])
        body = body[1:]
    titles = head.cells[head.cells[0] not in nodes :]
    targets = _without_total(titles, nodes)
    sources = _without_total([line.cells[0] for line in body], nodes)
    for line, names in [(head, targets), *zip(body, ([name] for name in sources), strict=False)]:
        with located(f"line {line.number}"):
            for name in names:
                nodes[name]
    for line in table.lines[:start]:
        if _could_be_call(line, nodes):
            raise InputError(f"line {line.number}: a call stands above the matrix; remove it")
    rows = [Line(line.number, line.cells[1:]) for line in body]
    found.remarks += table.skipped("above the matrix", table.lines[:start])
    if sums := rows[len(sources) :]:
        found.remarks += table.skipped("as a total", body[-1:])
        rows = rows[:-1]
        for column, total in enumerate(sums[0].cells):
            cells = [(row.number, row.cell(column)) for row in rows]
            check_total((sums[0].number, total), cells, table.delimiter)
    if len(titles) > len(targets):
        found.remarks.append(f"skipped the column {shown(titles[-1])} as a total")
        check_alignment(table, rows, len(titles))
        for row in rows:
            cells = [(row.number, cell) for cell in row.cells[: len(targets)]]
            check_total((row.number, row.cell(len(targets))), cells, table.delimiter)
        rows = [Line(row.number, row.cells[: len(targets)]) for row in rows]
    return Matrix([], sources, targets, rows)


def _with_few_names(table: Table, nodes: Nodes, found: Demands) -> Matrix:
    order = nodes.in_order()
    matrix = find_matrix(table, len(order))
    if matrix is None or (not matrix.names[0] and len(matrix.rows) != len(order)):
        raise InputError(
            f"line {table.lines[0].number}: a matrix without names needs a row and a column for "
            f"each of the network's {len(order)} nodes; add those, or name the rows and columns"
        )
    found.remarks += table.skipped("above the matrix", matrix.titles())
    if matrix.names[0]:
        return matrix
    found.remarks.append(
        "the matrix names no nodes, so its rows and columns were taken in the order "
        + listed(list(map(shown, order)))
    )
    return Matrix([], order, order, matrix.rows)
