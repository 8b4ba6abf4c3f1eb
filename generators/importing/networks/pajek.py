"""Pajek. networkx checks no counts, and passes over lists and all but one section of links."""

import re

from generators.importing.graphs import RawGraph, check_count
from generators.importing.networks.adjacency_matrix import add_entries
from generators.importing.source import Fit, Source
from generators.importing.tables.matrix import Matrix
from generators.importing.tables.numbers import is_number, is_whole
from generators.importing.tables.table import Line
from solvers.model import InputError
from solvers.model.errors import located, shown

_COMMENT = r"[%#]|/\*"
_WORD = re.compile(r'"((?:[^"]|"(?=\S))*+)"|(\S+)')
_LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist")
_NOT_THE_NETWORK = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def fit(source: Source) -> Fit:
    """It begins with its name or its vertices."""
    first = next(source.lines(_COMMENT), (0, ""))[1]
    return Fit.sure_if(re.match(r"\*(network|vertices)\b", first, re.IGNORECASE))


def read(source: Source) -> RawGraph:
    """Arcs make it directed."""
    graph, kinds, skipping = RawGraph(), list[bool](), False
    for head, lines in _sections(source):
        name = head.cells[0].lower()
        skipping = name in _NOT_THE_NETWORK or (skipping and name == "*vertices")
        if skipping:
            if name != "*vertices":
                graph.remarks.append(f"skipped the section {head.cells[0]} in line {head.number}")
        elif name == "*vertices" and not graph.labels:
            _add_vertices(graph, head, lines)
        elif name in _LINKS:
            _add_links(graph, lines, name.endswith("list"))
            kinds += [name.startswith("*arcs")] * len(lines)
        elif name == "*matrix" and not graph.links:
            _add_matrix(graph, head, lines)
            kinds.append(graph.directed)
        elif name != "*network" or lines or graph.labels:
            raise InputError(
                f"line {head.number}: {shown(head.cells[0])} is out of place; keep one network, "
                "with *Vertices and then *Edges or *Arcs"
            )
    graph.set_direction(kinds)
    graph.remarks = list(dict.fromkeys(graph.remarks))
    return graph


def _sections(source: Source) -> list[tuple[Line, list[Line]]]:
    sections: list[tuple[Line, list[Line]]] = []
    for number, text in source.lines(_COMMENT):
        line = Line(number, [quoted or bare for quoted, bare in _WORD.findall(text)])
        if text.startswith("*") or not sections:
            sections.append((line, []))
        else:
            sections[-1][1].append(line)
    return sections


def _add_vertices(graph: RawGraph, head: Line, lines: list[Line]) -> None:
    """Vertices need no line of their own."""
    for line in lines:
        with located(f"line {line.number}"):
            # A label is followed by coordinates, a shape, or keys with their values.
            is_split = line.cell(2).istitle() and (not line.cell(3) or is_number(line.cell(4)))
            if line.cell(1).startswith('"') or is_split:
                raise InputError("the label is not one word; put it between two quotes")
            graph.add_node(line.cells[0], line.cell(1))
    with located(f"line {head.number}"):
        if not is_whole(head.cell(1)):
            raise InputError("does not count the vertices; write it like *Vertices 5")
        count, labels = int(head.cell(1)), dict(graph.labels)
        if all(is_whole(id_) and 1 <= int(id_) <= count for id_ in labels):
            graph.labels.clear()
            graph.add_numbered_nodes(count, 1)
            graph.labels |= labels
        check_count(count, len(graph.labels), "vertices")


def _add_links(graph: RawGraph, lines: list[Line], are_lists: bool) -> None:
    for line in lines:
        with located(f"line {line.number}"):
            if not are_lists and len(line.cells) < 2:
                raise InputError("is not one link; write the numbers of its two vertices")
            for end in line.cells[1 : None if are_lists else 2]:
                graph.add_known_link(line.cells[0], end)
    if not are_lists and any(line.cells[2:] not in ([], ["1"], ["1.0"]) for line in lines):
        graph.remarks.append("ignored the links' values and attributes")


def _add_matrix(graph: RawGraph, head: Line, lines: list[Line]) -> None:
    for line, size, what in [
        (head, len(lines), "rows"),
        *((line, len(line.cells), "entries") for line in lines),
    ]:
        if size != len(graph.labels):
            raise InputError(
                f"line {line.number}: has {size} {what} for {len(graph.labels)} vertices; "
                "give the matrix a row and a column for each"
            )
    add_entries(graph, Matrix([], list(graph.labels), [], lines))
