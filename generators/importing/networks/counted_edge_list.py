"""Edge lists below the numbers of nodes and links, such as the min-RWA benchmarks' .net files."""

import re
from dataclasses import replace

from generators.importing.graphs import RawGraph, check_count
from generators.importing.networks.edge_list import links_in
from generators.importing.source import Fit, Source
from generators.importing.tables.delimited import ATTRIBUTES
from generators.importing.tables.numbers import is_number, is_whole
from generators.importing.tables.table import Line, Table
from solvers.model import InputError
from solvers.model.errors import located

_WORDS = re.compile(r"\b(nodes|vertices|links|edges|arcs)\b\s*[:=]?|\b[nm]\s*=", re.IGNORECASE)


def fit(source: Source) -> Fit:
    """A first line of two numbers may also be a link."""
    counts, body = _split(source.table)
    if not counts or not body or not all(len(line.cells) > 1 for line in body[:3]):
        return Fit.NO
    first = source.table.lines[0]
    if ATTRIBUTES.search(source.head) or any(re.match("0[0-9]", cell) for cell in first.cells):
        return Fit.NO  # networkx writes no counts, and 007 is a name
    if len(first.cells) == 1 or not all(map(is_whole, first.cells)):
        return Fit.SURE
    (n, m), nodes = counts[:2], {cell for line in body for cell in line.cells[:2]}
    are_nodes = [str(count) in nodes for count in (n, m)]
    fits = (n == len(nodes), m in _link_counts(body))
    if _has_calls_too(counts, body) and n >= len(nodes):
        return Fit.SURE
    if (m, n) == (len(nodes), len(body)) and not all(fits) and not all(are_nodes):
        return Fit.SURE if not any(are_nodes) else Fit.MAYBE if n > 2 else Fit.NO
    if n < len(nodes):
        return Fit.MAYBE if fits[1] and not are_nodes[1] and n + 2 >= len(nodes) > 3 else Fit.NO
    if len(first.cells) > 2:
        return Fit.MAYBE if all(fits) and m > 2 else Fit.NO
    is_narrow = all(len(line.cells) > 2 for line in body)
    if any(fits) and (n == m or is_narrow):
        return Fit.SURE
    if not any(are_nodes):
        return Fit.sure_if(any(fits) or m >= n - 1)
    if all(fits) and not all(are_nodes) and _first_id(nodes, n) is not None:
        return Fit.SURE
    return Fit.MAYBE if fits[1] or (m >= n - 1 and not are_nodes[1]) else Fit.NO


def fit_min_rwa(source: Source) -> Fit:
    """The benchmarks list each link once for each direction."""
    if fit(source) is not Fit.SURE:
        return Fit.NO
    arcs = {(line.cell(0), line.cell(1)) for line in _split(source.table)[1]}
    return Fit.sure_if(2 * sum(arc[::-1] in arcs for arc in arcs) > len(arcs))


def read(source: Source) -> RawGraph:
    """The counts are checked. A single one may be that of the nodes or of the links."""
    table = source.table
    counts, body = _split(table)
    with located(f"line {table.lines[0].number}"):
        if not counts or not body:
            raise InputError("should count the nodes and the links that follow, as in 5 6")
        if _has_calls_too(counts, body):
            raise InputError(
                f"counts {counts[2]} calls that follow the links; move them to a file of their own "
                "for --calls, and remove their count"
            )
        if _is_metis(counts, body):
            raise InputError(
                "reads as the METIS format, where each line lists a node's neighbours; remove this "
                "line, begin each other with its node's number, and use --format adjacency-list"
            )
    for line in (line for line in body if not all(map(is_number, line.cells[2:]))):
        raise InputError(
            f"line {line.number}: {table.quoted(line)} is not one link; write two nodes a line, "
            "and after them only numbers"
        )
    graph = links_in(replace(table, lines=body))
    with located(f"line {table.lines[0].number}"):
        _check(graph, counts, _link_counts(body))
    if counts[2:]:
        graph.remarks.append(f"ignored the third count, {counts[2]}")
    return graph


def read_recognised(source: Source) -> RawGraph:
    """Says so if the counts could have been a link to one more node."""
    graph, first = read(source), source.table.lines[0]
    ends = {end for link in graph.links for end in link}
    if len(set(filter(is_whole, first.cells))) == 2 and not ends.isdisjoint(first.cells):
        graph.remarks.append(
            f"took line {first.number} for the counts of nodes and links; "
            "--format edge-list takes it for a link"
        )
    return graph


def read_min_rwa(source: Source) -> RawGraph:
    """Each line is one direction of a link."""
    return replace(read_recognised(source), directed=True)


def _split(table: Table) -> tuple[list[int], list[Line]]:
    first, *second = (_WORDS.sub(" ", " ".join(line.cells)).split() for line in table.lines[:2])
    if not 0 < len(first) <= 3 or not all(map(is_whole, first)):
        return [], []
    if len(first) == 1 and second and len(second[0]) == 1 and is_whole(second[0][0]):
        return [int(first[0]), int(second[0][0])], table.lines[2:]
    return list(map(int, first)), table.lines[1:]


def _link_counts(body: list[Line]) -> set[int]:
    """Links that are all listed both ways may be counted once."""
    arcs = {(line.cell(0), line.cell(1)) for line in body}
    is_twice = len(body) % 2 == 0 and all(arc[::-1] in arcs for arc in arcs)
    return {len(body), len(body) // (1 + is_twice)}


def _check(graph: RawGraph, counts: list[int], link_counts: set[int]) -> None:
    nodes, links = len(graph.labels), len(graph.links)
    if len(counts) == 1:
        if counts[0] != nodes and counts[0] not in link_counts:
            check_count(counts[0], links, f"links (or nodes, which are {nodes})")
        return
    n, m = counts[:2]
    if (m, n) == (nodes, links):
        n, m = m, n
    if m not in link_counts:
        check_count(m, links, "links")
    if (first := _first_id(set(graph.labels), n)) is None:
        check_count(n, nodes, "nodes")
    else:
        graph.labels.clear()
        graph.add_numbered_nodes(n, first)


def _first_id(nodes: set[str], count: int) -> int | None:
    """0 or 1, if the nodes are among `count` numbers from there."""
    first = int("0" not in nodes)
    are_ids = all(is_whole(node) and str(int(node)) == node for node in nodes)
    return first if are_ids and max(map(int, nodes), default=0) < first + count else None


def _has_calls_too(counts: list[int], body: list[Line]) -> bool:
    """Some collections join a .net file and a .trf file under one line of three counts."""
    is_joined = len(counts) == 3 and all(counts) and counts[1] + counts[2] == len(body)
    return is_joined and all(len(line.cells) == 2 for line in body)


def _is_metis(counts: list[int], body: list[Line]) -> bool:
    """A triangle reads the same either way."""
    if len(counts) < 2 or not counts[0] == len(body) > 3:
        return False
    arcs = {(str(node), cell) for node, line in enumerate(body, 1) for cell in line.cells}
    return len(arcs) == 2 * counts[1] and all(a != b and (b, a) in arcs for a, b in arcs)
