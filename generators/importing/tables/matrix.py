"""Square tables of numbers, with node names above, beside, in both places or in neither."""

from dataclasses import dataclass

from generators.importing.tables.numbers import is_number, is_whole, is_zero
from generators.importing.tables.table import Line, Table
from solvers.model import InputError

MOST_TITLE_LINES = 20
NO_ENTRY = ("", "-", "–", "—")


@dataclass(frozen=True)
class Matrix:
    """`rows` hold only entries. The lines `above` are titles, or count the nodes."""

    above: list[Line]
    row_names: list[str]
    column_names: list[str]
    rows: list[Line]

    @property
    def has_empty_diagonal(self) -> bool:
        """Few tables of anything else have."""
        diagonal = (row.cell(self._column(place)) for place, row in enumerate(self.rows))
        return all(cell in NO_ENTRY or is_zero(cell) for cell in diagonal)

    @property
    def names(self) -> tuple[list[str], list[str]]:
        """Of the rows and of the columns. Either stands in for the other."""
        return self.row_names or self.column_names, self.column_names or self.row_names

    def titles(self) -> list[Line]:
        """The lines above, once a count of the nodes among them has been checked."""
        counts = [line for line in self.above if all(map(is_whole, line.cells))]
        for line in (line for line in counts if int(line.cells[0]) != len(self.rows)):
            raise InputError(
                f"line {line.number}: counts {line.cells[0]} nodes, but the matrix has "
                f"{len(self.rows)} rows; correct the count, or check that the file is whole"
            )
        return [line for line in self.above if line not in counts or len(set(line.cells)) > 1]

    def _column(self, row: int) -> int:
        rows, columns = self.names
        return row if rows[row : row + 1] == columns[row : row + 1] else columns.index(rows[row])


def find_matrix(table: Table, size: int = 0) -> Matrix | None:
    """The matrix that fills the table, below any titles. `size` is that expected without names."""
    lines = table.lines
    for start in range(min(MOST_TITLE_LINES, len(lines) - 1)):
        if len(lines[start].cells) >= len(lines) - start - 1 and (found := _at(table, start, size)):
            return found
        cells = lines[start].cells
        is_count = len(cells) <= 2 and all(map(is_whole, cells)) and len(lines[-1].cells) > 2
        is_title = len(cells) == 1 or (table.delimiter == " " and not is_number(cells[-1]))
        if not (is_title or (is_count and not start)):
            break
    return None


def check_alignment(table: Table, rows: list[Line], width: int) -> None:
    """Between spaces an empty cell leaves no trace, so only a lower triangle may be short."""
    lengths = [len(row.cells) - place for place, row in enumerate(rows)]
    may_be_short = table.delimiter != " " or set(lengths) in ({0}, {1})
    for row in rows:
        if len(row.cells) > width:
            raise InputError(
                f"line {row.number}: has more cells than the matrix has columns; remove some"
            )
        if len(row.cells) < width and not may_be_short:
            raise InputError(
                f"line {row.number}: has {len(row.cells)} entries for {width} columns; "
                "write 0 for those that are missing"
            )


def _at(table: Table, start: int, size: int) -> Matrix | None:
    above, lines = table.lines[:start], table.lines[start:]
    if len(lines) == size and lines[0].cells[0] and _is_square(lines):
        return Matrix(above, [], [], lines)
    head, body = lines[0].cells, lines[1:]
    labels = [line.cells[0] for line in lines]
    entries = [Line(number, cells[1:]) for number, cells in lines]
    names = head[-len(body) :]
    if _are_names(names) and set(names) == set(labels[1:]):
        corner, has_full_row = head[: -len(body)], any(len(k.cells) > len(names) for k in body)
        # In neighbour lists, the other cells are names as well.
        named = any(c in names and not is_number(c) for row in entries[1:] for c in row.cells)
        if corner == [""] or (has_full_row and _is_corner(corner, names) and not named):
            return Matrix(above, labels[1:], names, entries[1:])
    if _is_square(lines):
        return Matrix(above, [], [], lines)
    if len(head) == len(body) and _are_names(head) and _is_square(body):
        return Matrix(above, [], head, body)
    if _are_names(labels) and _is_square(entries):
        return Matrix(above, labels, [], entries)
    return None


def _is_corner(cells: list[str], names: list[str]) -> bool:
    """A symmetric matrix without names also has its first row as its first column."""
    if len(cells) == 1 and is_number(cells[0]):
        runs = (list(map(str, range(first, first + len(names)))) for first in (0, 1))
        return len(names) > 2 and names in runs
    return len(cells) <= 1


def _are_names(cells: list[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells) > 1


def _is_square(rows: list[Line]) -> bool:
    """A row may end early only where the table shows that it has empty cells."""
    widths = {len(row.cells) for row in rows}
    if max(widths) != len(rows) or (len(widths) > 1 and not any("" in row.cells for row in rows)):
        return False
    cells = {cell for row in rows for cell in row.cells}
    return all(cell in NO_ENTRY or is_number(cell) or cell.lower() == "inf" for cell in cells)
