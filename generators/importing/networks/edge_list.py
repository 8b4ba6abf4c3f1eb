"""Edge lists: one link in each line, in a CSV table or between spaces."""

import re
from collections import Counter
from collections.abc import Sequence

from generators.importing.graphs import RawGraph, check_count, is_connected
from generators.importing.source import Fit, Source
from generators.importing.tables.numbers import is_number, is_whole
from generators.importing.tables.table import Header, Line, Table, columns_text
from generators.importing.tables.titles import ENDS, may_name_nodes
from solvers.model import InputError
from solvers.model.caveats import Caveat
from solvers.model.errors import listed, located, shown

IDS_FIRST = (
    "the first column seems to hold the links' ids; head the columns of each link's two nodes "
    "source and target, as in id,source,target"
)

_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|[A-Z/0]+!)")


def fit(source: Source) -> Fit:
    """Recognise an edge list by its header. `bare_edge_list.py` takes those that have none."""
    return Fit.sure_if(header_of(source.table))


def read(source: Source) -> RawGraph:
    """Read the graph. The ends stand under their titles, or else in the first two columns."""
    return links_in(source.table)


def links_in(table: Table) -> RawGraph:
    """Take each line of data for a link, and ignore all other columns with a remark."""
    graph = RawGraph.for_table(table)
    header = header_of(table)
    if header:
        source_column = header.columns["source"]
        target_column = header.columns["target"]
        nodes = _repeated_ends(table, source_column, target_column)
        body = table.body(header, nodes.__contains__, "link")
        graph.remarks += body.remarks
        lines = body.lines
        width = len(table.lines[header.place].cells)
        unused = table.unused_columns(header, lines)
    else:
        source_column = 0
        target_column = 1
        lines = without_comments(table.lines)
        width = max((len(line.cells) for line in lines), default=0)
        unused = list(range(3, width + 1))
        _refuse_titles_above_numbers(table, lines)
        graph.doubts += doubts_on_ends(lines)
    if unused:
        graph.remarks.append(
            f"ignored the columns {columns_text(unused)}; a link is only its two ends"
        )
        graph.caveats.add(Caveat.LINK_COLUMNS, *unused)

    for line in lines:
        source = line.cell(source_column)
        target = line.cell(target_column)
        if not source or not target or len(line.cells) > width:
            raise not_one_link(table, line)
        graph.add_link_with_ends(source, target)

    _check_names_with_hash(graph, lines)
    if header:
        _check_counts_above_header(graph, table.lines[: header.place])
    return graph


def header_of(table: Table) -> Header | None:
    """Find the header. A line such as "s t" is none if other lines have s or t as a node."""
    if len(table.lines) < 2:
        return None
    header = table.header(ENDS, is_node=lambda name: False)
    if header is None or table.has_header:
        return header
    # If the line were a link whose ends occur nowhere else, the network would be disconnected.
    uses = _uses_as_ends(table.lines)
    head = table.lines[header.place]
    if any(uses[head.cells[column]] > 1 for column in header.columns.values()):
        return None
    if may_name_nodes(head.cells):
        # The line could also be a link after its id, or a node with its neighbours.
        others = {cell for line in table.lines if line is not head for cell in line.cells if cell}
        if not others.isdisjoint(head.cells):
            return None
    return header


def doubts_on_ends(lines: Sequence[Line]) -> list[str]:
    """Say if the first two columns seem to hold a header or the links' ids, and not only nodes."""
    doubts = []
    if len(lines) > 1 and set(lines[0].cells[:2]).isdisjoint(_uses_as_ends(lines[1:])):
        doubts.append(
            f"line {lines[0].number} shares no node with the rest; if it is a header, head the "
            "columns source and target"
        )
    if has_ids_first(lines[1:] if doubts else lines):
        doubts.append(IDS_FIRST)
    return doubts


def has_ids_first(lines: Sequence[Line]) -> bool:
    """Recognise lines such as "L1,North,East", whose second and third cells form a network."""
    if len(lines) < 2 or any(len(line.cells) < 3 for line in lines):
        return False
    firsts = [line.cells[0] for line in lines]
    seconds = {line.cells[1] for line in lines}
    thirds = {line.cells[2] for line in lines}
    if len(set(firsts)) < len(lines) or any(line.cells[1] == line.cells[2] for line in lines):
        return False
    if not (seconds | thirds).isdisjoint(firsts):
        # Ids that number the lines may well equal the numbers of nodes.
        is_numbered = count_numbered_lines(lines) == len(lines)
        without_ids = [line.without_first_cell() for line in lines]
        return is_numbered and not is_plausible(lines) and form_one_network(without_ids)
    if len(seconds) == 1 and all(map(is_value, thirds)):
        # The lines may be a star with lengths, unless its hub is a number and its leaves are not.
        return all(map(is_number, seconds)) and not any(map(is_number, firsts))
    return is_connected([(line.cells[1], line.cells[2]) for line in lines])


def count_numbered_lines(lines: Sequence[Line]) -> int:
    """Count the first lines that begin with their own number, counted from 0 or from 1."""
    first_number = 0 if lines[0].cells[0] == "0" else 1
    for count, line in enumerate(lines):
        if line.cells[0] != str(first_number + count):
            return count
    return len(lines)


def is_plausible(lines: Sequence[Line]) -> bool:
    """Tell whether the lines make a good edge list: two ends each, and after them only values."""
    if not all(len(line.cells) > 1 and has_only_values(line) for line in lines):
        return False
    return form_one_network(lines)


def form_one_network(lines: Sequence[Line]) -> bool:
    """Tell whether the first two columns give a connected graph without loops or repeats.

    Either every link is listed once, or every link is listed once in each direction.
    """
    arcs = {(line.cells[0], line.cells[1]) for line in lines}
    if len(arcs) < len(lines) or any(not a or not b or a == b for a, b in arcs):
        return False
    arcs_with_reverse = sum((b, a) in arcs for a, b in arcs)
    return arcs_with_reverse in (0, len(arcs)) and is_connected(arcs)


def has_only_values(line: Line) -> bool:
    """Tell whether all cells after the first two are values."""
    return all(map(is_value, line.cells[2:]))


def is_value(cell: str) -> bool:
    """Tell whether a cell is a link's length, weight or attributes, rather than a name."""
    return is_number(cell) or cell in ("", "inf", "nan") or cell.startswith("{")


def without_comments(lines: list[Line]) -> list[Line]:
    """Drop lines such as "#my links", whose first two words no other line has as nodes."""
    if not any(line.cells[0].startswith("#") for line in lines):
        return lines
    uses = _uses_as_ends(lines)
    kept = []
    for line in lines:
        if not line.cells[0].startswith("#") or any(uses[end] > 1 for end in line.cells[:2]):
            kept.append(line)
    return kept or lines


def not_one_link(table: Table, line: Line) -> InputError:
    return InputError(
        f"line {line.number}: {table.quoted(line)} is not one link; write two nodes in each line, "
        "quote names that hold the delimiter, and head the columns source and target"
    )


def _refuse_titles_above_numbers(table: Table, lines: list[Line]) -> None:
    """Refuse a first line such as "A,B,km", which has a word where all others have a number."""
    if len(lines) < 3:
        return
    first, *others = lines
    for column, cell in enumerate(first.cells[2:], start=2):
        if not is_value(cell) and all(is_number(line.cell(column)) for line in others):
            raise InputError(
                f"line {first.number}: {table.quoted(first)} seems to be a header, but names no "
                "ends; head the columns of each link's two nodes source and target"
            )


def _uses_as_ends(lines: Sequence[Line]) -> Counter[str]:
    return Counter(cell for line in lines for cell in line.cells[:2])


def _repeated_ends(table: Table, source_column: int, target_column: int) -> set[str]:
    """Return the names that are surely nodes, and not units or totals, since they recur as ends."""
    ends: list[str] = []
    for line in table.lines:
        source = line.cell(source_column)
        target = line.cell(target_column)
        if source and target:
            ends += (source, target)
    return {name for name, uses in Counter(ends).items() if uses > 1 and name != "-"}


def _check_names_with_hash(graph: RawGraph, lines: list[Line]) -> None:
    """Refuse a spreadsheet's errors, such as #REF!, and remark on other names with a # in front."""
    names = [name for name in graph.labels if name.startswith("#")]
    for name in names:
        if _SPREADSHEET_ERROR.fullmatch(name):
            number = next(line.number for line in lines if name in line.cells)
            raise InputError(
                f"line {number}: {name} stands for a formula without a value; "
                "calculate it in a spreadsheet, or type the name"
            )
    if names:
        quotes = listed([shown(name) for name in names])
        graph.remarks.append(f"took {quotes} for nodes; a comment has a space after its #")


def _check_counts_above_header(graph: RawGraph, above: list[Line]) -> None:
    """If two numbers stand above the header and the first counts the nodes, check the second."""
    words = " ".join(cell for line in above for cell in line.cells).split()
    if len(words) != 2:
        return
    node_count, link_count = words
    if node_count == str(len(graph.labels)) and is_whole(link_count):
        with located(f"line {above[-1].number}"):
            check_count(int(link_count), len(graph.links), "links")
