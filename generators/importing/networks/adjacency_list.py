"""Adjacency lists: a line for each node, with its neighbours after it."""

from generators.importing.graphs import RawGraph, is_listed_both_ways
from generators.importing.networks.edge_list import is_plausible
from generators.importing.source import Fit, Source
from generators.importing.tables.delimited import NETWORKX_HEADER
from generators.importing.tables.numbers import is_number, is_whole
from generators.importing.tables.table import Table
from solvers.model import InputError
from solvers.model.errors import shown

SUFFIXES = (".adjlist", ".adj")


def is_marked(source: Source) -> bool:
    """Tell whether networkx's header, or a colon after each node, shows an adjacency list."""
    return bool(NETWORKX_HEADER.match(source.head)) or _has_colons(source.table)


def fit(source: Source) -> Fit:
    """Recognise an adjacency list by its shape. "1 2 3" may also be a link with a length."""
    lines = source.table.lines
    rows = [line.cells for line in lines]
    widths = {len(row) for row in rows}
    if widths in ({1}, {2}):
        return Fit.NO  # One column holds no links, and two columns are an edge list.

    # No line may name a node twice, and no node may have two lines.
    if any(len(set(row)) < len(row) for row in rows):
        return Fit.NO
    heads = {row[0] for row in rows}
    if len(heads) < len(rows):
        return Fit.NO

    # Read as an edge list, the first two columns are the ends, and the further cells are values.
    ends = {cell for row in rows for cell in row[:2]}
    further = {cell for row in rows for cell in row[2:]}
    has_lone_node = 1 in widths

    arcs = {(row[0], neighbor) for row in rows for neighbor in row[1:]}
    if further and all(neighbor in heads for _, neighbor in arcs):
        # Every neighbour has a line of its own. That settles it if an edge list is ruled out.
        if has_lone_node or not all(map(is_number, further)):
            return Fit.SURE
        if is_listed_both_ways(arcs) and not is_plausible(lines):
            return Fit.SURE

    # Lines such as "L1,North,East" would give a network too, with each link's id as a node. In an
    # adjacency list of several lines, some node with a line is nearly always a neighbour as well.
    has_only_ids_first = len(rows) > 1 and heads.isdisjoint(neighbor for _, neighbor in arcs)
    if has_only_ids_first and source.suffix not in SUFFIXES:
        return Fit.NO

    if any(is_number(cell) and not is_whole(cell) for cell in further - ends):
        return Fit.NO  # 2.5 is a length, not a node.
    if all(map(is_whole, further)) and not all(map(is_whole, ends)):
        # Numbers after named ends are most likely values.
        return Fit.maybe_if(has_lone_node or further & ends)
    return Fit.maybe_if(len(widths) > 1 or further <= ends or not is_plausible(lines))


def read(source: Source) -> RawGraph:
    """Read the graph. A link may be listed at one of its ends, or at both."""
    table = source.table
    rows = [line.cells for line in table.lines]
    if _has_colons(table):
        rows = [_without_punctuation(row) for row in rows]
    heads = {row[0] for row in rows}
    is_from_networkx = bool(NETWORKX_HEADER.match(source.head))  # It gives every node a line.

    graph = RawGraph.for_table(table)
    for line, (node, *neighbors) in zip(table.lines, rows, strict=True):
        if not node:
            raise InputError(f"line {line.number}: the first cell is empty; name the node there")
        graph.add_node_if_new(node)
        for neighbor in neighbors:
            if not neighbor:
                continue
            if is_from_networkx and neighbor not in heads:
                raise InputError(
                    f"line {line.number}: {shown(neighbor)} has no line of its own; check that "
                    "the file is whole, and write names that hold spaces with delimiter=','"
                )
            graph.add_link_with_ends(node, neighbor)
    graph.merge_opposites()
    return graph


def _has_colons(table: Table) -> bool:
    """Tell whether every line begins with a node and a colon, as in "a: b c"."""
    for line in table.lines:
        first_word, _, _ = line.cells[0].partition(" ")
        if not first_word.endswith(":") or first_word.startswith(":"):
            return False
    return True


def _without_punctuation(cells: list[str]) -> list[str]:
    """Return the names in a line such as "a: b, c", wherever its cells were split."""
    text = " ".join(cells)
    return text.replace(":", " ", 1).replace(",", " ").split()
