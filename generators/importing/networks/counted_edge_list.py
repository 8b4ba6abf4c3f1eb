"""Edge lists below the numbers of nodes and links, such as the min-RWA benchmarks' .net files."""

import re
from dataclasses import replace

from generators.importing.graphs import Link, RawGraph, check_count, is_listed_both_ways
from generators.importing.networks.edge_list import links_in
from generators.importing.source import Fit, Source
from generators.importing.tables.delimited import ATTRIBUTES
from generators.importing.tables.numbers import is_number, is_whole
from generators.importing.tables.table import Line, Table
from solvers.model import InputError
from solvers.model.errors import counted, located

# The words that may stand beside the counts, as in "5 nodes", "links: 6" or "n=5 m=6".
_WORDS = re.compile(r"\b(nodes|vertices|links|edges|arcs)\b\s*[:=]?|\b[nm]\s*=", re.IGNORECASE)


def fit(source: Source) -> Fit:
    """Recognise counts above the links. A first line of two numbers may also be a link."""
    counts, body = _counts_and_body(source.table)
    if not counts or not body or any(len(line.cells) < 2 for line in body[:3]):
        return Fit.NO
    first = source.table.lines[0]
    if ATTRIBUTES.search(source.head):
        return Fit.NO  # The file is from networkx, which writes no counts.
    if any(re.match("0[0-9]", cell) for cell in first.cells):
        return Fit.NO  # 007 is a name.
    if len(first.cells) == 1 or not all(map(is_whole, first.cells)):
        return Fit.SURE  # A lone number is no link, and neither is "5 nodes".
    return _fit_of_bare_numbers(counts, body)


def _fit_of_bare_numbers(counts: list[int], body: list[Line]) -> Fit:
    """Decide whether a first line "n m" counts the nodes and links, or is a link from n to m."""
    n, m = counts[:2]
    nodes = {cell for line in body for cell in line.cells[:2]}

    # It speaks for counts if the numbers are right.
    n_is_right = n == len(nodes)
    m_is_right = m in _link_counts(body)
    one_is_right = n_is_right or m_is_right
    both_are_right = n_is_right and m_is_right
    could_be_connected = m >= n - 1

    # It speaks for a link if the numbers are nodes of other links. If neither is, that link would
    # be apart from the rest of the network.
    n_is_a_node = str(n) in nodes
    m_is_a_node = str(m) in nodes
    both_are_nodes = n_is_a_node and m_is_a_node
    neither_is_a_node = not n_is_a_node and not m_is_a_node

    if _has_calls_too(counts, body) and n >= len(nodes):
        return Fit.SURE  # `read` refuses it with the right advice.

    are_swapped = m == len(nodes) and n == len(body) and not both_are_right
    if are_swapped and not both_are_nodes:
        if neither_is_a_node:
            return Fit.SURE
        return Fit.maybe_if(n > 2)

    # Isolated nodes would explain a count that is too high. One that is too low must be a slip.
    if n < len(nodes):
        is_near = len(nodes) > 3 and n >= len(nodes) - 2
        return Fit.maybe_if(is_near and m_is_right and not m_is_a_node)

    if len(counts) > 2:  # The line could well be a link with its length.
        return Fit.maybe_if(both_are_right and m > 2)

    # As a link, the line would be a loop, or the only link without a value.
    would_be_odd_link = n == m or all(len(line.cells) > 2 for line in body)
    if one_is_right and would_be_odd_link:
        return Fit.SURE
    if neither_is_a_node:
        return Fit.sure_if(one_is_right or could_be_connected)
    if both_are_right and not both_are_nodes and _first_id(nodes, n) is not None:
        return Fit.SURE  # `read` remarks that the line could be a link to one more node.
    return Fit.maybe_if(m_is_right or (could_be_connected and not m_is_a_node))


def fit_min_rwa(source: Source) -> Fit:
    """Recognise a counted edge list in which most links are listed once for each direction."""
    if fit(source) is not Fit.SURE:
        return Fit.NO
    _, body = _counts_and_body(source.table)
    arcs = _arcs(body)
    arcs_with_reverse = sum((b, a) in arcs for a, b in arcs)
    return Fit.sure_if(arcs_with_reverse > len(arcs) / 2)


def read(source: Source) -> RawGraph:
    """Read the graph and check the counts. A single count may be of the nodes or of the links."""
    table = source.table
    first = table.lines[0]
    counts, body = _counts_and_body(table)
    with located(f"line {first.number}"):
        _refuse_other_layouts(counts, body)
    for line in body:
        if not all(map(is_number, line.cells[2:])):
            raise InputError(
                f"line {line.number}: {table.quoted(line)} is not one link; "
                "write two nodes in each line, and after them only numbers"
            )

    graph = links_in(replace(table, lines=body))
    with located(f"line {first.number}"):
        if len(counts) == 1:
            _check_single_count(graph, counts[0], body)
        else:
            _apply_counts(graph, counts, body)

    if len(counts) == 3:
        graph.remarks.append(f"ignored the third count, {counts[2]}")
    if _could_be_link(first, graph):
        graph.remarks.append(
            f"took line {first.number} for the counts of nodes and links; "
            "--format edge-list takes it for a link"
        )
    return graph


def read_min_rwa(source: Source) -> RawGraph:
    """Read a counted edge list in which each line is one direction of a link."""
    return replace(read(source), directed=True)


def _counts_and_body(table: Table) -> tuple[list[int], list[Line]]:
    """Return the one to three counts and the lines below them. Without counts, both are empty."""
    counts = _numbers_in(table.lines[0])
    if not 1 <= len(counts) <= 3:
        return [], []
    if len(counts) == 1 and len(table.lines) > 1:
        second_counts = _numbers_in(table.lines[1])
        if len(second_counts) == 1:  # Each count has a line of its own.
            return counts + second_counts, table.lines[2:]
    return counts, table.lines[1:]


def _numbers_in(line: Line) -> list[int]:
    """Return the numbers in a line of counts, or none if the line holds anything else."""
    words = _WORDS.sub(" ", " ".join(line.cells)).split()
    if not all(map(is_whole, words)):
        return []
    return [int(word) for word in words]


def _arcs(body: list[Line]) -> set[Link]:
    return {(line.cell(0), line.cell(1)) for line in body}


def _link_counts(body: list[Line]) -> set[int]:
    """Return the right counts of the links. If all are listed both ways, each may count once."""
    if len(body) % 2 == 0 and is_listed_both_ways(_arcs(body)):
        return {len(body), len(body) // 2}
    return {len(body)}


def _refuse_other_layouts(counts: list[int], body: list[Line]) -> None:
    if not counts or not body:
        raise InputError("should count the nodes and the links that follow, as in 5 6")
    if _has_calls_too(counts, body):
        raise InputError(
            f"counts {counted(counts[2], 'call')} after the links; move the calls to a file of "
            "their own for --calls, and remove their count"
        )
    if _is_metis(counts, body):
        raise InputError(
            "reads as the METIS format, where each line lists a node's neighbours; remove this "
            "line, begin each other line with its node's number, and use --format adjacency-list"
        )


def _check_single_count(graph: RawGraph, count: int, body: list[Line]) -> None:
    node_count = len(graph.labels)
    if count != node_count and count not in _link_counts(body):
        check_count(count, len(graph.links), f"links (or nodes, which are {node_count})")


def _apply_counts(graph: RawGraph, counts: list[int], body: list[Line]) -> None:
    """Check both counts. If the nodes are numbered, add those that no link names."""
    stated_nodes, stated_links = counts[:2]
    if stated_nodes == len(graph.links) and stated_links == len(graph.labels):
        stated_links, stated_nodes = counts[:2]  # This file counts the links first.
    if stated_links not in _link_counts(body):
        check_count(stated_links, len(graph.links), "links")
    first_id = _first_id(set(graph.labels), stated_nodes)
    if first_id is None:
        check_count(stated_nodes, len(graph.labels), "nodes")
    else:
        graph.labels.clear()
        graph.add_numbered_nodes(stated_nodes, first_id)


def _first_id(nodes: set[str], count: int) -> int | None:
    """Return 0 or 1 if all nodes are among the `count` numbers from there on, or else None."""
    if not all(is_whole(node) and str(int(node)) == node for node in nodes):
        return None
    first = 0 if "0" in nodes else 1
    highest = max(map(int, nodes), default=0)
    return first if highest < first + count else None


def _could_be_link(line: Line, graph: RawGraph) -> bool:
    """Tell whether the line of counts would also be a link that touches the network."""
    numbers = {cell for cell in line.cells if is_whole(cell)}
    ends = {end for link in graph.links for end in link}
    return len(numbers) == 2 and not ends.isdisjoint(line.cells)


def _has_calls_too(counts: list[int], body: list[Line]) -> bool:
    """Recognise a .net file and a .trf file joined under one line of three counts."""
    if len(counts) != 3 or 0 in counts:
        return False
    _, link_count, call_count = counts
    return link_count + call_count == len(body) and all(len(line.cells) == 2 for line in body)


def _is_metis(counts: list[int], body: list[Line]) -> bool:
    """Recognise the METIS format, in which line i lists the neighbours of node i."""
    if len(counts) < 2:
        return False
    node_count, link_count = counts[:2]
    # A triangle is the same network in both formats, so it need not be refused.
    if node_count != len(body) or node_count <= 3:
        return False
    arcs = {(str(node), cell) for node, line in enumerate(body, start=1) for cell in line.cells}
    has_loop = any(a == b for a, b in arcs)
    return len(arcs) == 2 * link_count and not has_loop and is_listed_both_ways(arcs)
