"""Text tables as spreadsheets, scripts and people write them."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from solvers.model import InputError
from solvers.model.errors import listed, shown
from solvers.model.network import clean_name

_DELIMITERS = ("\t", ";", ",", "|", " ")
_SAMPLE_LINES = 200

_ENDS = {
    "source": "source src from origin start sender tail sourcenode fromnode sourceid node1 nodea "
    "aend enda sitea u s",
    "target": "target dst dest destination to end sink receiver head tgt targetnode tonode "
    "destinationnode targetid node2 nodeb zend endb siteb v t",
}
ENDS = {role: frozenset(names.split()) for role, names in _ENDS.items()}

Synonyms = Mapping[str, frozenset[str]]


class Line(NamedTuple):
    """Its number in the file, and its cells."""

    number: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        """Empty where the line or the sheet has no such column."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """Its lines have trimmed cells, and none is blank."""

    delimiter: str
    lines: list[Line]

    def header(
        self, synonyms: Synonyms, is_node: Callable[[str], bool]
    ) -> tuple[int, dict[str, int]] | None:
        """The header's index among the lines, and each role's column. A title may precede it."""
        for index, line in enumerate(self.lines[:_SAMPLE_LINES]):
            columns = _columns(line.cells, synonyms)
            if not all(role in columns for role in ENDS):
                continue
            # "a,b" may just as well be data.
            if all(is_node(line.cells[columns[role][0]]) for role in ENDS):
                return None
            for role, found in columns.items():
                if len(found) > 1:
                    names = listed([shown(line.cells[column]) for column in found])
                    raise InputError(
                        f"line {line.number}: {names} could each be the {role}; rename all but one"
                    )
            return index, {role: found[0] for role, found in columns.items()}
        return None


def parse_sheet(text: str, most_lines: int, is_node: Callable[[str], bool] | None = None) -> Sheet:
    """`is_node` helps to tell the delimiter."""
    if text.count("\n") > most_lines + _SAMPLE_LINES:
        raise InputError(f"has more lines than the limit of {most_lines:,}; split it")
    if declared := re.match(r'"?sep=(.)"?\s*?\n', text, re.IGNORECASE):
        delimiter, text = declared[1], "\n" + text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda option: _fit(text, option, is_node))
    lines = list(_lines(text, delimiter, strict=True))
    if not lines:
        raise InputError("is empty; it should hold a table")
    # A sheet may begin in column B.
    margin = min(next(place for place, cell in enumerate(line.cells) if cell) for line in lines)
    return Sheet(delimiter, [Line(n, cells[margin:]) for n, cells in lines] if margin else lines)


def _fit(
    text: str, delimiter: str, is_node: Callable[[str], bool] | None
) -> tuple[bool, int, bool, int]:
    sample = [
        line.cells for line in islice(_lines(text[:100_000], delimiter, False), _SAMPLE_LINES)
    ]
    # Spaces also split names and titles, so they are the last choice.
    has_header = any(len(_columns(cells, ENDS)) == 2 for cells in sample)
    nodes = sum(any(map(is_node, cells)) for cells in sample) if is_node else 0
    split = sum(len(cells) > 1 for cells in sample)
    return (
        has_header and delimiter != " ",
        nodes,
        2 * split > len(sample),
        split * (delimiter != " "),
    )


def _lines(text: str, delimiter: str, strict: bool) -> Iterator[Line]:
    if delimiter == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            cells = [clean_name(cell) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if strict and number < reader.line_num and text.count('"') % 2:
                raise csv.Error("a quote is never closed")
            if cells and not _is_comment(cells, delimiter):
                yield Line(number, cells)
            number = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"line {number}: {error}; check the quotes there") from None


def _is_comment(cells: Sequence[str], delimiter: str) -> bool:
    """A node may be called #1, and a header may be link_text as #source."""
    if not cells[0].startswith("#"):
        return False
    is_header = delimiter != " " and len(_columns(cells, ENDS)) == 2
    return not is_header and (len(cells) == 1 or cells[0][1:2] in ("", " ", "#"))


def _columns(cells: Sequence[str], synonyms: Synonyms) -> dict[str, list[int]]:
    """Headers match whatever their case, spacing or unit in brackets."""
    columns: dict[str, list[int]] = {}
    for column, cell in enumerate(cells):
        key = re.sub(r"[(\[].*|[\W_]", "", cell).casefold()
        for role in (role for role, names in synonyms.items() if key in names):
            columns.setdefault(role, []).append(column)
    return columns
