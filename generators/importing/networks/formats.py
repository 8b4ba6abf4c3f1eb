"""The formats of networks, and the choice between them."""

from collections.abc import Callable
from typing import NamedTuple

from generators.importing.graphs import RawGraph, is_connected
from generators.importing.networks import (
    adjacency_list,
    adjacency_matrix,
    counted_edge_list,
    dimacs,
    dot,
    edge_list,
    gexf,
    gml,
    gnpy,
    graphml,
    multiline_adjacency_list,
    node_link,
    pajek,
    sndlib_text,
    sndlib_xml,
)
from generators.importing.source import Fit, Source
from generators.importing.tables import workbook
from generators.importing.unsupported import refuse_unsupported
from solvers.model import InputError
from solvers.model.errors import listed, located, shown


class Format(NamedTuple):
    """The content decides. A suffix counts only where the content leaves a doubt."""

    summary: str
    fit: Callable[[Source], Fit]
    read: Callable[[Source], RawGraph]
    suffixes: tuple[str, ...] = ()


# Formats that mark their files. The first that fits is taken: DOT may hold GML's "graph [".
_MARKED = {
    "graphml": Format("GraphML, also yEd's", graphml.fit, graphml.read, (".graphml",)),
    "gexf": Format("Gephi's GEXF", gexf.fit, gexf.read, (".gexf",)),
    "sndlib": Format("SNDlib's native text, with demands", sndlib_text.fit, sndlib_text.read),
    "sndlib-xml": Format("SNDlib's XML, with demands", sndlib_xml.fit, sndlib_xml.read),
    "gnpy": Format("a GNPy topology in JSON", gnpy.fit, gnpy.read),
    "node-link": Format("JSON with nodes and links", node_link.fit, node_link.read, (".json",)),
    "dot": Format("Graphviz's DOT", dot.fit, dot.read, (".dot", ".gv")),
    "gml": Format("GML, as in the Topology Zoo", gml.fit, gml.read, (".gml",)),
    "pajek": Format("Pajek's .net", pajek.fit, pajek.read, (".paj",)),
    "dimacs": Format("DIMACS, with a line like p edge 5 6", dimacs.fit, dimacs.read, (".col",)),
    "multiline-adjlist": Format(
        "networkx's multiline adjacency list",
        multiline_adjacency_list.fit,
        multiline_adjacency_list.read,
    ),
}
# Plain tables, in text or on a sheet, which only their shapes tell apart.
_TABLES = {
    "adjacency-matrix": Format(
        "a row and a column for each node", adjacency_matrix.fit, adjacency_matrix.read
    ),
    "edge-list": Format("a link a line, with or without a header", edge_list.fit, edge_list.read),
    "min-rwa": Format(
        "the min-RWA benchmarks' .net: the counts, then each link both ways",
        counted_edge_list.fit_min_rwa,
        counted_edge_list.read_min_rwa,
    ),
    "counted-edge-list": Format(
        "the numbers of nodes and links, then a link a line",
        counted_edge_list.fit,
        counted_edge_list.read_recognised,
    ),
    "adjacency-list": Format(
        "a node a line, with its neighbours",
        adjacency_list.fit,
        adjacency_list.read,
        (".adjlist", ".adj"),
    ),
}
NETWORK_FORMATS = _MARKED | _TABLES


def read_network(source: Source, wanted: str = "") -> RawGraph:
    """In the `wanted` format, or else in the one that recognises the file."""
    if source.is_workbook:
        return _read_workbook(source, wanted)
    if name := wanted or marked_format(source):
        return _read_as(name, source)
    refuse_unsupported(source)
    try:
        return _read_table(source)
    except InputError:
        # The format that the file's name promises can say better what is wrong.
        for name in (name for name, each in _MARKED.items() if source.suffix in each.suffixes):
            return _read_as(name, source)
        raise


def marked_format(source: Source) -> str:
    """The name of the format whose mark the file bears, if any."""
    return next((name for name, each in _MARKED.items() if each.fit(source) is Fit.SURE), "")


def _read_as(name: str, source: Source) -> RawGraph:
    graph = NETWORK_FORMATS[name].read(source)
    graph.format = name
    return graph


def _read_table(source: Source) -> RawGraph:
    if adjacency_list.is_marked(source):
        return _read_as("adjacency-list", source)
    rivals = []
    for name, format_ in _TABLES.items():
        if (fit := format_.fit(source)) is Fit.SURE:
            return _read_as(name, source)
        if fit is Fit.MAYBE:
            rivals.append(name)
    promised = [name for name in rivals if source.suffix in _TABLES[name].suffixes]
    try:
        graph = edge_list.read_bare(source)
    except InputError as error:
        if promised:
            return _read_as(promised[0], source)
        if "--format" in str(error):
            raise
        choices = " or ".join([*rivals, "edge-list"])
        raise InputError(f"{error}; or say how to read it, with --format {choices}") from None
    graph.format = "edge-list"
    for name in rivals:
        if other := _other_reading(name, source, graph):
            doubt = f"reads two ways: as an edge-list it has {_size(graph)}, and {other}"
            cure = f"choose with --format edge-list or --format {name}"
            if name in promised or not is_connected(graph.links):
                raise InputError(f"{doubt}; {cure}")
            graph.doubts.append(f"{doubt}; took the first, so {cure}")
    return graph


def _other_reading(name: str, source: Source, graph: RawGraph) -> str:
    """In words, or nothing if it gives the same network."""
    try:
        other = _TABLES[name].read(source)
    except InputError as error:
        return f"as {name} it is faulty ({str(error).partition(';')[0]})"
    is_same = set(map(frozenset, other.links)) == set(map(frozenset, graph.links))
    return "" if is_same else f"as {name} {_size(other)}"


def _size(graph: RawGraph) -> str:
    return f"{len(graph.labels)} nodes and {len(set(map(frozenset, graph.links)))} links"


def _read_workbook(source: Source, wanted: str) -> RawGraph:
    if wanted in _MARKED:
        raise InputError(f"is an Excel workbook, not {wanted}; leave out --format")
    sheets = workbook.read_sheets(source.data)
    name = workbook.choose_sheet(sheets, workbook.LINKS)
    with located(f"sheet {shown(name)}"):
        sheet = Source.of_sheet(sheets.pop(name))
        graph = _read_as(wanted, sheet) if wanted else _read_table(sheet)
    graph.format += f" on the sheet {shown(name)} of an xlsx workbook"
    demands = workbook.named_sheets(sheets, workbook.DEMANDS)
    graph.demand_sheets = {name: sheets.pop(name) for name in demands}
    if sheets:
        names = listed(list(map(shown, sheets)))
        hint = "" if demands else "; a sheet named Demands would give the calls"
        graph.remarks.append(f"took no links from the sheets {names}{hint}")
    return graph
