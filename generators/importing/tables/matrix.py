"""Square tables of numbers, with node names above, beside, in both places or in neither."""

from dataclasses import dataclass

from generators.importing.tables.numbers import is_number, is_whole, is_zero
from generators.importing.tables.table import Line, Table
from solvers.model import InputError

MOST_TITLE_LINES = 20
NO_ENTRY = ("", "-", "–", "—")


@dataclass(frozen=True)
class Matrix:
    """The entries of a matrix, apart from the names of its rows and columns.

    The lines `above` the matrix are titles, or they count the nodes. A list of names is empty if
    the file gives no such names.
    """

    above: list[Line]
    row_names: list[str]
    column_names: list[str]
    rows: list[Line]

    @property
    def sources(self) -> list[str]:
        """The node of each row. If only the columns have names, those serve for the rows too."""
        return self.row_names or self.column_names

    @property
    def targets(self) -> list[str]:
        """The node of each column. If only the rows have names, those serve for the columns too."""
        return self.column_names or self.row_names

    @property
    def has_names(self) -> bool:
        return bool(self.row_names or self.column_names)

    @property
    def has_both_names(self) -> bool:
        return bool(self.row_names and self.column_names)

    @property
    def has_empty_diagonal(self) -> bool:
        """Whether no node has an entry with itself, which is rare in other tables of numbers."""
        for place, row in enumerate(self.rows):
            cell = row.cell(self._diagonal_column(place))
            if cell not in NO_ENTRY and not is_zero(cell):
                return False
        return True

    def titles(self) -> list[Line]:
        """Return the lines above the matrix, except a count of the nodes, which is checked."""
        titles = []
        for line in self.above:
            is_count = all(map(is_whole, line.cells))
            if is_count and int(line.cells[0]) != len(self.rows):
                raise InputError(
                    f"line {line.number}: counts {line.cells[0]} nodes, but the matrix has "
                    f"{len(self.rows)} rows; correct the count, or check that the file is whole"
                )
            # "4" and "4 4" are checked in full. In "4 7" the second number stays unread.
            if not is_count or len(set(line.cells)) > 1:
                titles.append(line)
        return titles

    def _diagonal_column(self, row: int) -> int:
        """Return the column of a row's own node. Rows and columns may be in different orders."""
        if not self.has_names or self.sources[row] == self.targets[row]:
            return row
        return self.targets.index(self.sources[row])


def find_matrix(table: Table, size: int = 0) -> Matrix | None:
    """Find the matrix that fills the table below any titles.

    `size` is the number of nodes, if it is known. A square of that size is taken to have no names.
    """
    lines = table.lines
    for start in range(min(MOST_TITLE_LINES, len(lines) - 1)):
        cells = lines[start].cells
        lines_below = len(lines) - start - 1
        if len(cells) >= lines_below:
            matrix = _matrix_from(table, start, size)
            if matrix is not None:
                return matrix
        if not _may_stand_above_a_matrix(table, start):
            break
    return None


def check_alignment(table: Table, rows: list[Line], width: int) -> None:
    """Refuse the rows whose entries cannot be matched with the `width` columns."""
    # Between spaces, an empty cell leaves no trace. A short row then does not say which of its
    # entries are missing, unless the rows form a lower triangle.
    may_be_short = table.delimiter != " " or _is_lower_triangle(rows)
    for row in rows:
        if len(row.cells) > width:
            raise InputError(
                f"line {row.number}: has more cells than the matrix has columns; remove some"
            )
        if len(row.cells) < width and not may_be_short:
            entries = "entry" if len(row.cells) == 1 else "entries"
            raise InputError(
                f"line {row.number}: has {len(row.cells)} {entries} for {width} columns; "
                "write 0 for those that are missing"
            )


def _is_lower_triangle(rows: list[Line]) -> bool:
    """Tell whether all rows end just before the diagonal, or all end on it."""
    overhangs = {len(row.cells) - place for place, row in enumerate(rows)}
    return overhangs in ({0}, {1})


def _may_stand_above_a_matrix(table: Table, place: int) -> bool:
    """Tell whether a line is a title, or a first line that counts the nodes."""
    cells = table.lines[place].cells
    if len(cells) == 1:
        return True
    if table.delimiter == " " and not is_number(cells[-1]):
        return True  # a title of several words
    are_counts = len(cells) == 2 and all(map(is_whole, cells))
    return place == 0 and are_counts and len(table.lines[-1].cells) > 2


def _matrix_from(table: Table, start: int, size: int) -> Matrix | None:
    """Try each layout of the names on the lines from `start` on."""
    above = table.lines[:start]
    lines = table.lines[start:]
    first_row = lines[0].cells
    first_column = [line.cells[0] for line in lines]
    below_first_row = lines[1:]
    beside_first_column = [line.without_first_cell() for line in lines]

    # No names, and the size that was expected.
    if len(lines) == size and first_row[0] and _is_square(lines):
        return Matrix(above, row_names=[], column_names=[], rows=lines)

    # Names above and beside.
    column_names = first_row[-len(below_first_row) :]
    if _has_both_names(lines, column_names):
        return Matrix(above, first_column[1:], column_names, beside_first_column[1:])

    # No names.
    if _is_square(lines):
        return Matrix(above, row_names=[], column_names=[], rows=lines)

    # Names above only.
    has_a_name_for_each_row = len(first_row) == len(below_first_row) and _are_names(first_row)
    if has_a_name_for_each_row and _is_square(below_first_row):
        return Matrix(above, row_names=[], column_names=first_row, rows=below_first_row)

    # Names beside only.
    if _are_names(first_column) and _is_square(beside_first_column):
        return Matrix(above, row_names=first_column, column_names=[], rows=beside_first_column)
    return None


def _has_both_names(lines: list[Line], names: list[str]) -> bool:
    """Tell whether the `names`, which end the first line, also begin the other lines."""
    head, *body = lines
    if not _are_names(names) or set(names) != {line.cells[0] for line in body}:
        return False
    corner = head.cells[: -len(body)]
    if corner == [""]:
        return True
    has_full_row = any(len(line.cells) > len(names) for line in body)
    # An adjacency list can begin alike, but it has names where a matrix has its entries.
    entries = (cell for line in body for cell in line.cells[1:])
    has_names_as_entries = any(cell in names and not is_number(cell) for cell in entries)
    return has_full_row and _is_corner(corner, names) and not has_names_as_entries


def _is_corner(cells: list[str], names: list[str]) -> bool:
    """Tell whether the `cells` before the `names` can be the top left corner of a matrix."""
    if len(cells) == 1 and is_number(cells[0]):
        # In a symmetric matrix without names, the first row equals the first column too. So after
        # a number, the names must count up from 0 or from 1.
        from_zero = [str(node) for node in range(len(names))]
        from_one = [str(node + 1) for node in range(len(names))]
        return len(names) > 2 and names in (from_zero, from_one)
    return len(cells) <= 1


def _are_names(cells: list[str]) -> bool:
    return len(cells) > 1 and all(cells) and len(set(cells)) == len(cells)


def _is_square(rows: list[Line]) -> bool:
    """Tell whether the rows form a square of entries."""
    widths = {len(row.cells) for row in rows}
    if max(widths) != len(rows):
        return False
    # A row may end early only if the table shows that it leaves cells empty.
    if len(widths) > 1 and not any("" in row.cells for row in rows):
        return False
    cells = {cell for row in rows for cell in row.cells}
    return all(cell in NO_ENTRY or is_number(cell) or cell.lower() == "inf" for cell in cells)
