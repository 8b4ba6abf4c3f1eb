"""The formats of networks, and the choice between them."""

from collections.abc import Callable
from typing import NamedTuple

from generators.importing.graphs import RawGraph, is_connected
from generators.importing.networks import (
    adjacency_list,
    adjacency_matrix,
    bare_edge_list,
    counted_edge_list,
    dimacs,
    dot,
    edge_list,
    gexf,
    gml,
    gnpy,
    gnpy_workbook,
    graphml,
    multiline_adjacency_list,
    node_link,
    pajek,
    sndlib_text,
    sndlib_xml,
)
from generators.importing.source import Fit, Source
from generators.importing.tables import workbook
from generators.importing.tables.cells import read_book
from generators.importing.tables.numbers import NO_VALUE
from generators.importing.tables.table import Table
from generators.importing.unsupported import refuse_unsupported
from solvers.model import InputError
from solvers.model.caveats import Caveat
from solvers.model.errors import counted, listed, shown


class Format(NamedTuple):
    """A format of networks: `fit` recognises a file by its content, and `read` reads it.

    The `suffixes` of file names count only where the content leaves a doubt.
    """

    summary: str
    fit: Callable[[Source], Fit]
    read: Callable[[Source], RawGraph]
    suffixes: tuple[str, ...] = ()


# These formats mark their files. The first that fits is taken, so the order matters: a DOT file may
# hold GML's "graph [", and node-link takes any JSON.
_MARKED = {
    "graphml": Format("GraphML, also yEd's", graphml.fit, graphml.read, (".graphml",)),
    "gexf": Format("Gephi's GEXF", gexf.fit, gexf.read, (".gexf",)),
    "sndlib": Format("SNDlib's native text, with demands", sndlib_text.fit, sndlib_text.read),
    "sndlib-xml": Format("SNDlib's XML, with demands", sndlib_xml.fit, sndlib_xml.read),
    "gnpy": Format("a GNPy topology, in JSON or as a workbook", gnpy.fit, gnpy.read),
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
# These are plain tables, in text or on a sheet. Only their shapes tell them apart.
_TABLES = {
    "adjacency-matrix": Format(
        "a row and a column for each node", adjacency_matrix.fit, adjacency_matrix.read
    ),
    "edge-list": Format(
        "one link in each line, with or without a header", edge_list.fit, edge_list.read
    ),
    "min-rwa": Format(
        "the min-RWA benchmarks' .net: the counts, then each link both ways",
        counted_edge_list.fit_min_rwa,
        counted_edge_list.read_min_rwa,
    ),
    "counted-edge-list": Format(
        "the numbers of nodes and links, then one link in each line",
        counted_edge_list.fit,
        counted_edge_list.read,
    ),
    "adjacency-list": Format(
        "a line for each node, with its neighbours",
        adjacency_list.fit,
        adjacency_list.read,
        adjacency_list.SUFFIXES,
    ),
}
NETWORK_FORMATS = _MARKED | _TABLES


def read_network(source: Source, wanted: str = "") -> RawGraph:
    """Read a file in the `wanted` format, or else in the format that recognises it."""
    if source.is_workbook:
        return _read_workbook(source, wanted)
    name = wanted or marked_format(source)
    if name:
        return _read_as(name, source)
    refuse_unsupported(source)
    try:
        return _read_table(source)
    except InputError:
        # The format that the file's name promises can say better what is wrong.
        for name, format_ in _MARKED.items():
            if source.suffix in format_.suffixes:
                return _read_as(name, source)
        raise


def read_cells(table: Table, wanted: str, kind: str) -> RawGraph:
    """Read a table that has cells but no text. `kind` says what it is, such as "a DataFrame"."""
    if wanted in _MARKED:
        raise InputError(f"is {kind}, not {wanted}; leave out --format")
    source = Source.of_sheet(table)
    graph = _read_as(wanted, source) if wanted else _read_table(source)
    if NO_VALUE in graph.labels:
        raise InputError("a node has no name")
    return graph


def read_rows(table: Table) -> RawGraph:
    """Read the rows of a DataFrame that is no matrix, and whose labels do not name the ends."""
    source = Source.of_sheet(table)
    if edge_list.fit(source) is Fit.SURE:  # The header was read as a row.
        return _read_as("edge-list", source)
    if adjacency_list.is_marked(source) or adjacency_list.fit(source) is Fit.SURE:
        return _read_as("adjacency-list", source)
    # In a frame, a first row that could count the others is still a row like them.
    others = ("counted-edge-list", "adjacency-list")
    rivals = [name for name in others if _TABLES[name].fit(source) is not Fit.NO]
    return _read_as_bare_edge_list(source, rivals)


def marked_format(source: Source) -> str:
    """Return the name of the format whose mark the file bears, or "" if it bears none."""
    for name, format_ in _MARKED.items():
        if format_.fit(source) is Fit.SURE:
            return name
    return ""


def _read_as(name: str, source: Source) -> RawGraph:
    graph = NETWORK_FORMATS[name].read(source)
    graph.format = name
    return graph


def _read_table(source: Source) -> RawGraph:
    if adjacency_list.is_marked(source):
        return _read_as("adjacency-list", source)
    rivals = []
    for name, format_ in _TABLES.items():
        fit = format_.fit(source)
        if fit is Fit.SURE:
            return _read_as(name, source)
        if fit is Fit.MAYBE:
            rivals.append(name)
    return _read_as_bare_edge_list(source, rivals)


def _read_as_bare_edge_list(source: Source, rivals: list[str]) -> RawGraph:
    """Read a table of which no format is sure. The `rivals` are the formats that it may be in."""
    promised_by_suffix = [name for name in rivals if source.suffix in _TABLES[name].suffixes]
    try:
        graph = bare_edge_list.read(source)
    except InputError as error:
        if promised_by_suffix:
            return _read_as(promised_by_suffix[0], source)
        if "--format" in str(error):
            raise  # The message gives that advice already.
        choices = [name for name in [*rivals, "edge-list"] if _may_be_advised(name, source)]
        if not choices or edge_list.has_ids_first(source.table.lines):
            raise
        advice = f"or say how to read it, with --format {' or '.join(choices)}"
        raise InputError(f"{error}; {advice}") from None
    graph.format = "edge-list"

    for name in rivals:
        other_reading = _other_reading(name, source, graph)
        if other_reading is None:
            continue
        doubt = f"reads two ways: as an edge-list it has {_size(graph)}, and {other_reading}"
        cure = f"choose with --format edge-list or --format {name}"
        if name in promised_by_suffix or not is_connected(graph.links):
            raise InputError(f"{doubt}; {cure}")
        graph.doubts.append(f"{doubt}; took the first, so {cure}")
    return graph


def _may_be_advised(name: str, source: Source) -> bool:
    """Tell whether a format makes one network of the table, without any sign of misreading it."""
    try:
        graph = _TABLES[name].read(source)
    except InputError:
        return False
    return is_connected(graph.links) and not graph.doubts


def _other_reading(name: str, source: Source, graph: RawGraph) -> str | None:
    """Describe the file as another format reads it, or return None if it has the same links."""
    try:
        other = _TABLES[name].read(source)
    except InputError as error:
        fault, _, _ = str(error).partition(";")
        return f"as {name} it is faulty ({fault})"
    if _distinct_links(other) == _distinct_links(graph):
        return None
    return f"as {name} {_size(other)}"


def _distinct_links(graph: RawGraph) -> set[frozenset[str]]:
    return {frozenset(link) for link in graph.links}


def _size(graph: RawGraph) -> str:
    link_count = len(_distinct_links(graph))
    return f"{counted(len(graph.labels), 'node')} and {counted(link_count, 'link')}"


def _read_workbook(source: Source, wanted: str) -> RawGraph:
    """Read the sheet of links, and keep the sheets of demands until the network is known."""
    book = read_book(source.data)
    is_gnpy = wanted in ("", "gnpy") and gnpy_workbook.fits(book.visible)
    if is_gnpy:
        links_name = gnpy_workbook.LINKS
        used = [name for name in gnpy_workbook.SHEETS if name in book.visible]
        graph = gnpy_workbook.read(book.visible)
        graph.format = "gnpy in an xlsx workbook"
    elif wanted == "gnpy":
        raise InputError("lacks the sheets Nodes and Links of GNPy; leave out --format")
    else:
        links_name = workbook.choose_sheet(book, workbook.LINKS)
        used = [links_name]
        with workbook.reading_sheet(links_name, book.visible[links_name]):
            graph = read_cells(book.visible[links_name], wanted, "an Excel workbook")
        graph.format += f" on the sheet {shown(links_name)} of an xlsx workbook"
    for name in used:
        graph.remarks += [f"sheet {shown(name)}: {remark}" for remark in book.visible[name].remarks]

    unread = {name: table for name, table in book.visible.items() if name not in used}
    for name in workbook.named_sheets(unread, workbook.DEMANDS):
        graph.demand_sheets[name] = unread.pop(name)
    if unread:
        remark = f"took no links from the sheets {listed([shown(name) for name in unread])}"
        if not graph.demand_sheets:
            remark += "; a sheet named Demands would give the calls"
        graph.remarks.append(remark)
    graph.remarks += workbook.hidden_sheets_remarks(book)
    graph.caveats.add(Caveat.NETWORK_DATA, *workbook.rival_sheets(book, links_name, workbook.LINKS))
    hidden_demands = workbook.named_sheets(book.hidden, workbook.DEMANDS)
    graph.caveats.add(
        Caveat.CALL_DATA, *[f"the hidden sheet {shown(name)}" for name in hidden_demands]
    )
    return graph
