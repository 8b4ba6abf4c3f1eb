"""Text tables as spreadsheets, scripts and people write them."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from generators.importing.tables.table import ENDS, SAMPLE_LINES, Line, Table, columns_of
from solvers.model import InputError
from solvers.model.limits import MOST_LINKS
from solvers.model.network import clean_name

_DELIMITERS = ("\t", ";", ",", "|", " ")
_DECIMAL_COMMAS = re.compile(r"[^\s,;|]+ +[^\s,;|]+( +\d+(,\d+)?)+\s*")
_ARROWS = frozenset(("-", "--", "–", "->", "-->", "<->", "→", "↔", ":"))

# What networkx writes: the command line and the time, a link's attributes, a grid's nodes.
NETWORKX_HEADER = re.compile(r"\A#.*\n# GMT .*")
ATTRIBUTES = re.compile(r"[ \t,;|](\{(?:['\"\d][^\n:]*+:.*)?\})[ \t]*$", re.MULTILINE)
_TUPLE = re.compile(r"\(-?\d+(?:, -?\d+)+\)")


def parse_table(
    text: str, most_lines: int, is_node: Callable[[str], bool] | None = None, delimiter: str = ""
) -> Table:
    """`is_node` helps to tell the delimiter, unless that is given."""
    if text.count("\n") > most_lines + SAMPLE_LINES:
        raise InputError(f"has more lines than the limit of {most_lines:,}; split it")
    if declared := re.match(r'"?sep=([^"\n])"?\s*?\n', text, re.IGNORECASE):
        delimiter, text = declared[1], "\n" + text[declared.end() :]
    elif not delimiter:
        delimiter = max(_DELIMITERS, key=lambda option: _fit(text, option, is_node))
        if delimiter == "," and not is_node and _has_decimal_commas(text):
            delimiter = " "
    return Table.of(delimiter, list(_lines(text, delimiter, strict=True)))


def parse_links(text: str) -> Table:
    """A table of a network, without networkx's attributes or arrows between the nodes."""
    text = NETWORKX_HEADER.sub("\n", text)
    has_attributes = "{" in text and any(found[1] != "{}" for found in ATTRIBUTES.finditer(text))
    if "{" in text:
        text = ATTRIBUTES.sub("", text)
    if grid := re.match(rf"(?:#.*|\s)*+{_TUPLE.pattern}([ \t,;|])\(", text):
        text = _TUPLE.sub(r'"\g<0>"', text)
    table = parse_table(text, MOST_LINKS, delimiter=grid[1] if grid else "")
    rows = [line.cells for line in table.lines]
    if all(row[1] in _ARROWS for row in rows if row[1:]) and any(row[2:] for row in rows):
        table = replace(table, lines=[Line(n, [row[0], *row[2:]]) for n, row in table.lines])
    return replace(table, remarks=("ignored the links' attributes in braces",) * has_attributes)


def _fit(
    text: str, delimiter: str, is_node: Callable[[str], bool] | None
) -> tuple[bool, int, bool, int]:
    sample = [line.cells for line in islice(_lines(text[:100_000], delimiter, False), SAMPLE_LINES)]
    # Spaces also split names and titles, so they are the last choice.
    has_header = any(len(columns_of(cells, ENDS)) == 2 for cells in sample)
    nodes = sum(any(map(is_node, cells)) for cells in sample) if is_node else 0
    split = sum(len(cells) > 1 for cells in sample)
    # In neighbour lists, most lines may hold only a node that another line has named.
    named = {cell for cells in sample if len(cells) > 1 for cell in cells}
    return (
        has_header and delimiter != " ",
        nodes,
        2 * sum(cells[0] in named for cells in sample) > len(sample),
        split * (delimiter != " "),
    )


def _has_decimal_commas(text: str) -> bool:
    """In "a b 1,5" the comma separates nothing."""
    lines = (line for line in io.StringIO(text) if line.strip() and not line.startswith("#"))
    return all(map(_DECIMAL_COMMAS.fullmatch, lines))


def _lines(text: str, delimiter: str, strict: bool) -> Iterator[Line]:
    if delimiter == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number, has_open_quote = 1, strict and text.count('"') % 2
    try:
        for row in reader:
            cells = [clean_name(cell) for cell in row]
            if delimiter == " " and "#" in cells[1:]:
                del cells[cells.index("#", 1) :]
            while cells and not cells[-1]:
                cells.pop()
            if has_open_quote and number < reader.line_num:
                raise csv.Error("a quote is never closed")
            if cells and not _is_comment(cells, delimiter):
                yield Line(number, cells)
            number = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"line {number}: {error}; check the quotes there") from None


def _is_comment(cells: Sequence[str], delimiter: str) -> bool:
    """A node may be called #1, and a header may be written as #source."""
    if not cells[0].startswith("#"):
        return cells[0].startswith(("% ", "// ")) or (delimiter == " " and cells[0] in ("%", "//"))
    is_header = delimiter != " " and len(columns_of(cells, ENDS)) == 2
    return not is_header and (len(cells) == 1 or cells[0][1:2] in ("", " ", "#"))
