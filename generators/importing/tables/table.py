"""A table's lines, its header, and the lines that hold no data."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from generators.importing.tables.numbers import is_number
from solvers.model import InputError
from solvers.model.errors import listed, shown

SAMPLE_LINES = 200
CELLS = ""  # in place of a delimiter, for a workbook's sheet

# By role, groups of titles. A later group counts only where no column has an earlier one's title.
Synonyms = Mapping[str, Sequence[Collection[str]]]


def synonyms(**roles: str) -> Synonyms:
    """From words, with | between the groups."""
    return {
        role: [frozenset(group.split()) for group in words.split("|")]
        for role, words in roles.items()
    }


ENDS = synonyms(
    source="source src from origin start sender tail sourcenode fromnode sourceid node1 nodea aend "
    "enda sitea u s | srcnode startnode originnode anode asite site1 end1 fromsite sourcesite "
    "fromid srcid endpointa endpoint1 locationa alocation citya city1 aside ingress | a",
    target="target dst dest destination to end sink receiver head tgt targetnode tonode "
    "destinationnode targetid node2 nodeb zend endb siteb v t | dstnode destnode endnode nodez "
    "znode bnode sitez zsite bsite site2 end2 endz bend tosite targetsite destinationsite toid "
    "dstid destinationid endpointb endpointz endpoint2 locationb locationz zlocation cityb cityz "
    "city2 zside bside egress | z",
)

_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|gesamt)\b|[Σ∑]$", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|[-–—]?|k?m|mi|ms|dB|[kMGT]b(it)?(/s|ps)|name|text", re.IGNORECASE)


class Line(NamedTuple):
    """Its number in the file, and its cells."""

    number: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        """Empty where the line or the table has no such column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Header(NamedTuple):
    """Its place among the table's lines, or -1 if it is only implied, and each role's column."""

    place: int
    columns: dict[str, int]


class Body(NamedTuple):
    """The lines of data, the lines of totals, and remarks on all that was passed over."""

    lines: list[Line]
    totals: list[Line]
    remarks: list[str]


@dataclass(frozen=True)
class Table:
    """Its lines have trimmed cells, and none is blank."""

    delimiter: str
    lines: list[Line]
    remarks: tuple[str, ...] = ()

    @classmethod
    def of(cls, delimiter: str, lines: list[Line]) -> Self:
        """Without the empty columns on the left, since a table may begin in column B."""
        if not lines:
            raise InputError("is empty; it should hold a table")
        margin = min(next(place for place, cell in enumerate(line.cells) if cell) for line in lines)
        return cls(delimiter, [Line(n, cells[margin:]) for n, cells in lines] if margin else lines)

    def quoted(self, line: Line) -> str:
        """The line as a message shows it."""
        return shown((self.delimiter or ",").join(line.cells))

    def header(self, titles: Synonyms, is_node: Callable[[str], bool]) -> Header | None:
        """The first line that names both ends. A title may precede it."""
        for place, line in enumerate(self.lines[:SAMPLE_LINES]):
            columns = columns_of(line.cells, titles)
            if not all(role in columns for role in ENDS):
                continue
            # "s,t" may just as well be data.
            ends = [line.cells[columns[role][0]] for role in ENDS]
            is_data = all(map(is_node, ends)) or any(len(e) == 1 and is_node(e) for e in ends)
            if is_data and len(columns) == len(ENDS):
                return None
            for role, found in columns.items():
                if len(found) > 1:
                    names = listed([shown(line.cells[column]) for column in found])
                    raise InputError(
                        f"line {line.number}: {names} could each be the {role}; rename all but one"
                    )
            return Header(place, {role: found[0] for role, found in columns.items()})
        return None

    def body(self, header: Header, is_node: Callable[[str], bool], kind: str) -> Body:
        """What follows the header. `kind` is what a line stands for."""
        above, below = self.lines[: max(header.place, 0)], self.lines[header.place + 1 :]
        a, b = (header.columns[role] for role in ENDS)
        for line in (line for line in above if is_node(line.cell(a)) and is_node(line.cell(b))):
            raise InputError(f"line {line.number}: a {kind} stands above the header; move it below")
        lines, units, totals = [], [], []
        for line in below:
            ends = (line.cell(a), line.cell(b))
            if is_node(ends[0]) or is_node(ends[1]):
                lines.append(line)
            elif line is below[0] and _holds_units(line, ends):
                units.append(line)
            elif _holds_totals(line, ends, is_last=line is below[-1] and bool(lines)):
                totals.append(line)
            else:
                lines.append(line)
        remarks = self.skipped("above the header", above)
        remarks += self.skipped("as units", units) + self.skipped("as a total", totals)
        return Body(lines, totals, remarks)

    def skipped(self, why: str, lines: Iterable[Line]) -> list[str]:
        """A remark, if there are any such lines."""
        which = [f"line {line.number} ({self.quoted(line)})" for line in lines]
        return [f"skipped {listed(which, 4)} {why}"] if which else []

    def unused_columns(self, header: Header, lines: Sequence[Line]) -> list[str]:
        """By title, or by number if they have only data."""
        return [
            shown(title) if title else f"number {column + 1}"
            for column, title in enumerate(self.lines[header.place].cells)
            if column not in header.columns.values()
            and (title or any(line.cell(column) for line in lines))
        ]


def is_total(cell: str) -> bool:
    """Is this the label of a row or column of sums?"""
    return bool(_TOTAL.match(cell))


def columns_of(cells: Sequence[str], titles: Synonyms) -> dict[str, list[int]]:
    """Titles match whatever their case, spacing or unit in brackets."""
    keys = [re.sub(r"[(\[].*|[\W_]", "", cell).casefold() for cell in cells]
    columns = {}
    for role, groups in titles.items():
        for group in groups:
            if found := [column for column, key in enumerate(keys) if key in group]:
                columns[role] = found
                break
    return columns


def _holds_units(line: Line, ends: tuple[str, str]) -> bool:
    has_no_ends = all(_UNIT.fullmatch(end) for end in ends) or ends[0].lower() in ("unit", "units")
    return has_no_ends and not any(map(is_number, line.cells))


def _holds_totals(line: Line, ends: tuple[str, str], is_last: bool) -> bool:
    if any(map(is_total, line.cells)):
        return not all(ends) or any(is_number(end) or _UNIT.fullmatch(end) for end in ends)
    return is_last and not any(ends) and all(is_number(cell) for cell in line.cells if cell)
