"""Edge lists: a link a line, in a CSV table or between spaces."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from generators.importing.graphs import RawGraph, is_connected
from generators.importing.source import Fit, Source
from generators.importing.tables.numbers import is_number, is_whole
from generators.importing.tables.table import ENDS, Header, Line, Table
from solvers.model import InputError
from solvers.model.errors import listed, shown

_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|[A-Z/0]+!)")


def fit(source: Source) -> Fit:
    """Only a header marks it. Without one, `read_bare` checks every line."""
    return Fit.sure_if(header_of(source.table))


def read(source: Source) -> RawGraph:
    """The ends are under their titles, or else in the first two columns."""
    return links_in(source.table)


def read_bare(source: Source) -> RawGraph:
    """A file without a header, unless something says that its lines are not just links."""
    table = source.table
    lines = _without_comments(table.lines)
    has_words = [line for line in lines if not all(map(_is_value, line.cells[2:]))]
    if has_words and not _has_attribute_columns(lines):
        raise _no_link(table, has_words[0])
    if all(re.fullmatch(r"[(\[{][^)\]}]*", line.cells[0]) for line in lines):
        raise _no_link(table, lines[0])
    graph = links_in(table)
    if _has_numbered_lines(lines) and not is_plausible(lines):
        raise InputError(
            "reads two ways, since its first column may number the links; head the columns of "
            "the ends source and target, or choose --format edge-list or --format adjacency-list"
        )
    if table.delimiter == " " and (line := _line_with_spaced_name(lines)):
        doubt = (
            f"line {line.number}: reads two ways, since {shown(' '.join(line.cells[1:3]))} may be "
            "one name; quote such names, or take the first two columns with --format edge-list"
        )
        if len(graph.labels) <= 2:
            raise InputError(doubt)
        graph.doubts.append(doubt)
    if len(lines) > 2 and {*lines[0].cells[:2]}.isdisjoint(e for k in graph.links[1:] for e in k):
        graph.doubts.append(
            f"line {lines[0].number} shares no node with the rest; if it is a header, head the "
            "columns source and target"
        )
    return graph


def links_in(table: Table) -> RawGraph:
    """Each line is a link, and all other columns are ignored with a remark."""
    graph = RawGraph(remarks=list(table.remarks), lists_nodes=False)
    if header := header_of(table):
        a, b = (header.columns[role] for role in ENDS)
        below = table.lines[header.place + 1 :]
        uses = Counter(end for line in table.lines for end in (line.cell(a), line.cell(b)) if end)
        shared = {end for line in below for end in (line.cell(a), line.cell(b)) if uses[end] > 1}
        # Totals and units may repeat too, so only ends with a partner count.
        shared &= {e for k in below if k.cell(a) and k.cell(b) for e in (k.cell(a), k.cell(b))}
        lines, _, remarks = table.body(header, (shared - {"-"}).__contains__, "link")
        graph.remarks += remarks
        for line in table.lines[: header.place]:
            if uses[line.cell(a)] > 1 and line.cell(b) and table.delimiter != " ":
                graph.doubts.append(f"if line {line.number} is a link, move it below the header")
        width, unused = len(table.lines[header.place].cells), table.unused_columns(header, lines)
    else:
        a, b, lines = 0, 1, _without_comments(table.lines)
        width = max((len(line.cells) for line in lines), default=0)
        unused = [f"number {column + 1}" for column in range(2, width)]
    if unused:
        graph.remarks.append(f"ignored the columns {listed(unused)}; a link is only its two ends")
    for line in lines:
        ends = (line.cell(a), line.cell(b))
        if not all(ends) or len(line.cells) > width:
            raise _no_link(table, line)
        for end in (end for end in ends if end[0] == "#" and _SPREADSHEET_ERROR.fullmatch(end)):
            raise InputError(
                f"line {line.number}: {end} stands for a formula without a value; "
                "calculate it in a spreadsheet, or type the name"
            )
        graph.join(*ends)
    if marked := [shown(name) for name in graph.labels if name.startswith("#")]:
        graph.remarks.append(f"took {listed(marked)} for nodes; a comment has a space after its #")
    return graph


def header_of(table: Table) -> Header | None:
    """A link whose ends both occur nowhere else would be an island, so such a line is a header."""
    header = table.header(ENDS, lambda name: False) if len(table.lines) > 1 else None
    if header is None:
        return None
    uses = Counter(cell for line in table.lines for cell in line.cells[:2])
    titles = table.lines[header.place].cells
    return None if any(uses[titles[column]] > 1 for column in header.columns.values()) else header


def is_plausible(lines: Sequence[Line]) -> bool:
    """Do the first two columns give one network, with each link once or each link both ways?"""
    if not all(len(line.cells) > 1 and all(map(_is_value, line.cells[2:])) for line in lines):
        return False
    return _are_distinct_and_connected(lines)


def _are_distinct_and_connected(lines: Sequence[Line]) -> bool:
    links = {(line.cells[0], line.cells[1]) for line in lines}
    return (
        len(links) == len(lines)
        and all(a and b and a != b for a, b in links)
        and len({(b, a) in links for a, b in links}) == 1
        and is_connected(links)
    )


def _is_value(cell: str) -> bool:
    return is_number(cell) or cell in ("", "inf", "nan") or cell.startswith("{")


def _without_comments(lines: list[Line]) -> list[Line]:
    """In "#my links", the # begins no node's name, since no other line has either word."""
    if not any(line.cells[0].startswith("#") for line in lines):
        return lines
    uses = Counter(cell for line in lines for cell in line.cells[:2])
    kept = [
        line
        for line in lines
        if not line.cells[0].startswith("#") or any(uses[cell] > 1 for cell in line.cells[:2])
    ]
    return kept or lines


def _has_attribute_columns(lines: Sequence[Line]) -> bool:
    """As in "a b red". Names with spaces would not give nodes that fit both columns."""
    if len({len(line.cells) for line in lines}) > 1:
        return False
    firsts, seconds = ({line.cells[column] for line in lines} for column in (0, 1))
    words = {cell for line in lines for cell in line.cells[2:] if not _is_value(cell)}
    return (
        bool(firsts & seconds)
        and words.isdisjoint(firsts | seconds)
        and _are_distinct_and_connected(lines)
    )


def _has_numbered_lines(lines: Sequence[Line]) -> bool:
    return len(lines) > 2 and any(
        all(line.cells[0] == str(n) and len(line.cells) > 2 for n, line in enumerate(lines, first))
        for first in (0, 1)
    )


def _line_with_spaced_name(lines: Sequence[Line]) -> Line | None:
    """A word that is always followed by a number, in a table where that is no mere weight."""
    if all(len(line.cells) == 2 for line in lines):
        return None
    by_word = defaultdict(list)
    for line in lines:
        by_word[line.cells[1]].append(line)
    firsts = {line.cells[0] for line in lines}
    is_ragged = len({len(line.cells) for line in lines}) > 1
    for word, found in by_word.items():
        numbers = {line.cell(2) for line in found}
        if word in firsts or is_number(word) or not all(map(is_whole, numbers)):
            continue
        repeats = len({line.cells[0] for line in found}) < len(found)
        if is_ragged or (repeats and len(numbers) > 1):
            return found[0]
    return None


def _no_link(table: Table, line: Line) -> InputError:
    return InputError(
        f"line {line.number}: {table.quoted(line)} is not one link; write two nodes a line, "
        "quote names that hold the delimiter, and head the columns source and target"
    )
