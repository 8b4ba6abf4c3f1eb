"""Edge lists: a link a line, in a CSV table or between spaces."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile

from generators.importing.graphs import RawGraph, check_count, is_connected
from generators.importing.source import Fit, Source
from generators.importing.tables.numbers import is_number, is_whole
from generators.importing.tables.table import ENDS, Header, Line, Table, columns_of
from solvers.model import InputError
from solvers.model.errors import listed, located, shown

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
    if len(lines) == 1 and len(columns_of([c for c in lines[0].cells if c[1:]], ENDS)) == 2:
        raise InputError("has a header, but no links; write a link a line below it")
    graph = links_in(table)
    for doubt, is_still_plausible in _doubts(table, lines):
        if not is_still_plausible:
            raise InputError(doubt)
        graph.doubts.append(doubt)
    return graph


def links_in(table: Table) -> RawGraph:
    """Each line is a link, and all other columns are ignored with a remark."""
    graph = RawGraph(remarks=list(table.remarks), lists_nodes=False)
    if header := header_of(table):
        a, b = (header.columns[role] for role in ENDS)
        pairs = (ends for line in table.lines if all(ends := (line.cell(a), line.cell(b))))
        uses = Counter(end for ends in pairs for end in ends if end != "-")
        lines, _, remarks = table.body(header, lambda name: uses[name] > 1, "link")
        graph.remarks += remarks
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
        graph.join(*ends)
    marked = [name for name in graph.labels if name.startswith("#")]
    for name in filter(_SPREADSHEET_ERROR.fullmatch, marked):
        raise InputError(
            f"line {next(line.number for line in lines if name in line.cells)}: {name} stands for "
            "a formula without a value; calculate it in a spreadsheet, or type the name"
        )
    if marked:
        names = listed(list(map(shown, marked)))
        graph.remarks.append(f"took {names} for nodes; a comment has a space after its #")
    above = table.lines[: header.place] if header else []
    counts = " ".join(cell for line in above for cell in line.cells).split()
    if len(counts) == 2 and counts[0] == str(len(graph.labels)) and is_whole(counts[1]):
        with located(f"line {above[-1].number}"):
            check_count(int(counts[1]), len(graph.links), "links")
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


def _doubts(table: Table, lines: Sequence[Line]) -> Iterator[tuple[str, bool]]:
    """Other things that the lines may be, and whether links are plausible all the same."""
    cure = "or take the first two columns with --format edge-list"
    if len(lines) > 2 and all(len(line.cells) > 2 for line in lines):
        firsts, seconds, thirds = ({line.cells[column] for line in lines} for column in range(3))
        is_numbered = _numbered_lines(lines) == len(lines) and not is_plausible(lines)
        if is_numbered or (len(firsts) == 1 and not is_number(min(firsts)) and seconds & thirds):
            yield (
                "reads two ways, since its first column may number the links or mark them; head "
                f"the ends source and target, use --format adjacency-list, {cure}",
                not is_numbered and firsts != {"e"},
            )
    if count := _leading_nodes(lines):
        yield (
            f"reads two ways, since the lines up to {lines[count - 1].number} may list the nodes; "
            f"remove them, {cure}",
            len(lines[0].cells) == len(lines[-1].cells),
        )
    if table.delimiter == " " and (line := _line_with_spaced_name(lines)):
        yield (
            f"line {line.number}: reads two ways, since {shown(' '.join(line.cells[1:3]))} may be "
            f"one name; quote such names, {cure}",
            len({end for line in lines for end in line.cells[:2]}) > 2,
        )
    ends = {*lines[0].cells[:2]}
    if len(lines) > 2 and all(ends.isdisjoint(line.cells[:2]) for line in lines[1:]):
        yield (
            f"line {lines[0].number} shares no node with the rest; if it is a header, head the "
            "columns source and target",
            True,
        )


def _numbered_lines(lines: Sequence[Line]) -> int:
    """How many of the first lines begin with their own number, from 0 or 1."""
    numbered = enumerate(lines, lines[0].cells[0] != "0")
    return sum(1 for _ in takewhile(lambda each: each[1].cells[0] == str(int(each[0])), numbered))


def _leading_nodes(lines: Sequence[Line]) -> int:
    """Numbered lines with a label or coordinates each, above links between just those numbers."""
    count = _numbered_lines(lines)
    ids = {line.cells[0] for line in lines[:count]}
    is_list = (
        2 < count < len(lines)
        and all(ids.issuperset(line.cells[:2]) for line in lines[count:])
        and sum(line.cells[1] not in ids for line in lines[:count]) > count / 2
        and len(lines) - count >= count - 1
    )
    return count if is_list else 0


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
