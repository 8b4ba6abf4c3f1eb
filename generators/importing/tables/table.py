"""A table's lines, its header, and the lines that hold no data."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from generators.importing.tables.numbers import is_number
from generators.importing.tables.titles import ENDS, Synonyms, columns_of, may_name_nodes
from solvers.model import InputError
from solvers.model.errors import listed, shown

SAMPLE_LINES = 200  # A table's header and delimiter are sought in this many first lines.
CELLS = ""  # The "delimiter" of a workbook's sheet, whose cells are apart already.
NO_LINE = -1  # The place of a header that the table does not have.

Column = str | int  # a column's title, or its number from 1 if it has none

_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|gesamt)\b|[Σ∑]$", re.IGNORECASE)
# A cell in a row of units: anything in brackets, a dash, nothing, or a usual unit.
_UNIT = re.compile(r"[(\[].*[)\]]|[-–—]?|k?m|mi|ms|dB|[kMGT]b(it)?(/s|ps)|name|text", re.IGNORECASE)


class Line(NamedTuple):
    """A row of cells, with the number that its line has in the file."""

    number: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        """Return the cell in a column, or "" if the line or the table has no such column."""
        if column is None or column >= len(self.cells):
            return ""
        return self.cells[column]

    def without_first_cell(self) -> "Line":
        return Line(self.number, self.cells[1:])


class Header(NamedTuple):
    """The place of the header among a table's lines, and the column of each role."""

    place: int
    columns: dict[str, int]


class Body(NamedTuple):
    """The lines of data, the lines of totals, and remarks on every line that was skipped."""

    lines: list[Line]
    totals: list[Line]
    remarks: list[str]


@dataclass(frozen=True)
class Table:
    """Lines of trimmed cells. No line is blank, and none ends in an empty cell."""

    delimiter: str
    lines: list[Line]
    ignored: tuple[str, ...] = ()  # what was taken out of the text before it was split
    remarks: tuple[str, ...] = ()  # on a sheet's hidden rows and its formulas, or a frame's labels
    has_header: bool = False  # True if the first line is known to be the header, as in a DataFrame

    @classmethod
    def of(cls, delimiter: str, lines: list[Line]) -> Self:
        """Make a table without the empty columns on its left, since it may begin in column B."""
        if not lines:
            raise InputError("is empty; it should hold a table")
        margin = min(_first_filled_column(line) for line in lines)
        if margin > 0:
            lines = [Line(line.number, line.cells[margin:]) for line in lines]
        return cls(delimiter, lines)

    def quoted(self, line: Line) -> str:
        """Return the line as a message shows it."""
        delimiter = self.delimiter or ","
        return shown(delimiter.join(line.cells))

    def header(self, titles: Synonyms, is_node: Callable[[str], bool]) -> Header | None:
        """Find the first line with titles for both ends. A caption may stand above it."""
        for place, line in enumerate(self.lines[:SAMPLE_LINES]):
            columns = columns_of(line.cells, titles)
            if "source" not in columns or "target" not in columns:
                continue
            if not self.has_header and _is_data(line, columns, is_node):
                return None
            _check_one_column_for_each_role(line, columns)
            return Header(place, {role: matches[0] for role, matches in columns.items()})
        return None

    def body(self, header: Header, is_node: Callable[[str], bool], kind: str) -> Body:
        """Sort the lines below the header into data, units and totals.

        `kind` is what a line of data stands for: "link" or "call".
        """
        if header.place == NO_LINE:
            above = []
            below = self.lines
        else:
            above = self.lines[: header.place]
            below = self.lines[header.place + 1 :]
        source_column = header.columns["source"]
        target_column = header.columns["target"]
        for line in above:
            if is_node(line.cell(source_column)) and is_node(line.cell(target_column)):
                raise InputError(
                    f"line {line.number}: a {kind} stands above the header; move it below"
                )

        data: list[Line] = []
        units = []
        totals = []
        for line in below:
            ends = (line.cell(source_column), line.cell(target_column))
            if is_node(ends[0]) or is_node(ends[1]):
                data.append(line)
            elif line is below[0] and _holds_units(line, ends):
                units.append(line)
            elif _holds_totals(line, ends, closes_data=bool(data) and line is below[-1]):
                totals.append(line)
            else:
                data.append(line)  # The caller reads this line, or says what is wrong with it.

        remarks = self.skipped("above the header", above)
        remarks += self.skipped("as units", units)
        remarks += self.skipped("as a total", totals)
        return Body(data, totals, remarks)

    def skipped(self, why: str, lines: Iterable[Line]) -> list[str]:
        """Return one remark on the skipped lines, or no remark if there are none."""
        quotes = [f"line {line.number} ({self.quoted(line)})" for line in lines]
        if not quotes:
            return []
        return [f"skipped {listed(quotes, 4)} {why}"]

    def unused_columns(self, header: Header, lines: Sequence[Line]) -> list[Column]:
        """Return the columns that hold something but have no role."""
        unused: list[Column] = []
        for column, title in enumerate(self.lines[header.place].cells):
            is_filled = any(line.cell(column) for line in lines)
            if is_filled and column not in header.columns.values():
                unused.append(title or column + 1)
        return unused


def columns_text(columns: Sequence[Column]) -> str:
    """Return the columns as a message lists them."""
    quotes = []
    for column in columns:
        quotes.append(f"number {column}" if isinstance(column, int) else shown(column))
    return listed(quotes)


def is_total(cell: str) -> bool:
    """Tell whether a cell is the label of a row or a column of sums."""
    return bool(_TOTAL.match(cell))


def drop_empty_end(cells: list[str]) -> None:
    """Remove the empty cells at the end of a row."""
    while cells and not cells[-1]:
        cells.pop()


def _first_filled_column(line: Line) -> int:
    column = 0
    while not line.cells[column]:
        column += 1
    return column


def _is_data(line: Line, columns: dict[str, list[int]], is_node: Callable[[str], bool]) -> bool:
    """Tell whether a line such as "s,t" names two nodes rather than two columns."""
    if len(columns) > len(ENDS):
        return False  # A third title, such as "weight", shows that it is a header.
    ends = [line.cells[columns[role][0]] for role in ENDS]
    if all(map(is_node, ends)):
        return True
    # With one node, the line is a header only if its titles could not be a mistyped call.
    if may_name_nodes(line.cells):
        return any(map(is_node, ends))
    return any(is_node(end) and (len(end) == 1 or end[-1].isdigit()) for end in ends)


def _check_one_column_for_each_role(line: Line, columns: dict[str, list[int]]) -> None:
    for role, matches in columns.items():
        if len(matches) > 1:
            titles = listed([shown(line.cells[column]) for column in matches])
            raise InputError(
                f"line {line.number}: {titles} could each be the {role}; rename all but one"
            )


def _holds_units(line: Line, ends: tuple[str, str]) -> bool:
    if any(map(is_number, line.cells)):
        return False
    return ends[0].lower() in ("unit", "units") or all(_UNIT.fullmatch(end) for end in ends)


def _holds_totals(line: Line, ends: tuple[str, str], closes_data: bool) -> bool:
    """Tell whether a line holds sums. `closes_data` says that it comes last, after some data."""
    if any(map(is_total, line.cells)):
        # A node may be called Total, so the line must also lack a proper end.
        return any(not end or is_number(end) or _UNIT.fullmatch(end) for end in ends)
    has_only_numbers = all(is_number(cell) for cell in line.cells if cell)
    return closes_data and not any(ends) and has_only_numbers
