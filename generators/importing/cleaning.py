"""From a graph as a file has it to a network, with a record of every change."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import networkx as nx

from generators.importing.directions import arc_text
from generators.importing.extraction import extract_rings
from generators.importing.graphs import Link, RawGraph, is_connected, link_text, no_node
from generators.importing.lookalikes import lookalikes, spelt_out
from solvers.model import InputError, Network
from solvers.model.caveats import Caveat, Caveats
from solvers.model.errors import counted, listed, shown
from solvers.model.network import MeshError


@dataclass(frozen=True)
class Cleaned:
    """A network, and how it differs from the graph in the file.

    Args:
        network: The network.
        changes: A sentence for each kind of change.
        caveats: The changes as the instance keeps them, with those that the reader made.
        one_way: The arcs of the network whose reverse the file lacks.
        each_way: The links of the network that the file lists once in each direction.
    """

    network: Network
    changes: list[str]
    caveats: Caveats
    one_way: list[Link]
    each_way: list[Link]


class _Merged(NamedTuple):
    """The distinct links, those that repeat another, and the nodes that have a loop."""

    links: list[Link]
    parallel: list[Link]
    loops: list[str]
    arcs: set[Link]  # empty if the file does not tell the directions apart


def clean(graph: RawGraph, extract: bool) -> Cleaned:
    """Merge parallel links, drop loops and isolated nodes, and with `extract` cut a mesh down."""
    if graph.demands and not graph.links:
        raise InputError("has demands but no links; give it after --calls, with a network's file")
    names = graph.names()
    links, parallel, loops, arcs = _merged(graph, names)
    linked = {end for link in links for end in link}
    isolated = [name for name in names.values() if name not in linked]
    renamed = [name for id_, name in names.items() if name != graph.labels[id_]]
    alike = map(spelt_out, lookalikes(names.values()))
    doubts = graph.doubts + _remark("kept apart nodes whose names look alike", alike)

    dropped: list[Link] = []
    # If a file may be misread and its network falls apart, the largest part is of no use either.
    if extract and links and (not graph.doubts or is_connected(links)):
        links, dropped = _extracted(links)
    network = _network(links, doubts)
    one_way, each_way = _by_direction(links, arcs, graph.known_one_way)

    changes = [
        *graph.remarks,
        *doubts,
        *_remark("renamed nodes that share a label", map(shown, renamed)),
        *_remark(f"merged {counted(len(parallel), 'parallel link')}", map(link_text, parallel)),
        *_remark("dropped links from a node to itself", map(shown, loops)),
        *_remark("dropped isolated nodes", map(shown, isolated)),
        *_remark("took both ways the one-way links", map(arc_text, one_way)),
    ]
    if dropped:
        quotes = listed([link_text(link) for link in dropped], 200)
        rings = counted(network.ring_count, "ring")
        changes.append(f"dropped {counted(len(dropped), 'link')} to leave {rings}: {quotes}")
    lost = [name for name in names.values() if name in linked and name not in network.node_ids]
    if lost:
        changes.append(
            f"the network is disconnected, and --extract kept only its largest part, with "
            f"{len(network.nodes)} of {len(linked)} nodes; no path leads from there to "
            f"{listed([shown(name) for name in lost])}"
        )

    caveats = Caveats()
    caveats.include(graph.caveats)
    caveats.add(Caveat.DROPPED_LINKS, *dropped)
    caveats.add(Caveat.PARALLEL_LINKS, *parallel)
    caveats.add(Caveat.ONE_WAY_LINKS, *one_way)
    caveats.add(Caveat.LOOPS, *loops)
    caveats.add(Caveat.ISOLATED_NODES, *isolated)
    if lost:
        caveats.add(Caveat.NETWORK_DATA, f"{len(lost)} nodes that were disconnected from the rest")
    return Cleaned(network, changes, caveats, one_way, each_way)


def _merged(graph: RawGraph, names: dict[str, str]) -> _Merged:
    """Merge the links between the same two nodes.

    Where the file tells the directions apart, a→b and b→a make one link, and neither is parallel.
    A file without directions is taken to do so if it lists every link both ways.
    """
    try:
        listed_links = [(names[a], names[b]) for a, b in graph.links]
    except KeyError as error:
        raise no_node(error.args[0]) from None
    has_arcs = graph.directed or _lists_each_link_both_ways(listed_links)

    distinct: dict[frozenset[str], Link] = {}
    parallel = []
    loops = []
    arc_uses: Counter[Link] = Counter()
    for place, link in enumerate(listed_links):
        ends = frozenset(link)
        if len(ends) == 1:
            loops.append(link[0])
            continue
        if has_arcs:
            # A second pair of fibres is one parallel link, though it has two arcs.
            fibres_before = _fibre_count(link, arc_uses)
            arc_uses.update(graph.way_of(place).arcs(link))
            is_parallel = 0 < fibres_before < _fibre_count(link, arc_uses)
        else:
            is_parallel = ends in distinct
        if is_parallel:
            parallel.append(link)
        distinct.setdefault(ends, link)
    return _Merged(list(distinct.values()), parallel, loops, set(arc_uses))


def _fibre_count(link: Link, arc_uses: Counter[Link]) -> int:
    """Return the number of the link's fibres in the direction that has more."""
    a, b = link
    return max(arc_uses[a, b], arc_uses[b, a])


def _lists_each_link_both_ways(links: list[Link]) -> bool:
    uses = Counter(links)
    return all(uses[a, b] == uses[b, a] for a, b in uses)


def _by_direction(
    links: list[Link], arcs: set[Link], known_one_way: set[Link]
) -> tuple[list[Link], list[Link]]:
    """Return the arcs that lack their reverse, and the links that have both arcs."""
    if not arcs and not known_one_way:
        return [], []
    one_way = []
    each_way = []
    for a, b in links:
        both_arcs = [(a, b), (b, a)]
        present = [arc for arc in both_arcs if arc in known_one_way]
        if not present:
            present = [arc for arc in both_arcs if arc in arcs]
        if len(present) == 1:
            one_way += present
        elif present:
            each_way.append((a, b))
    return one_way, each_way


def _remark(change: str, quotes: Iterable[str]) -> list[str]:
    """Return one remark on what the change affected, or no remark if it affected nothing."""
    affected = list(quotes)
    if not affected:
        return []
    return [f"{change}: {listed(affected)}"]


def _extracted(links: list[Link]) -> tuple[list[Link], list[Link]]:
    """Return the kept and the dropped links. Only the largest connected part is kept."""
    largest_part = max(nx.connected_components(nx.Graph(links)), key=len)
    kept = extract_rings([(a, b) for a, b in links if a in largest_part])
    kept_set = set(kept)
    dropped = [link for link in links if link not in kept_set]
    return kept, dropped


def _network(links: list[Link], doubts: list[str]) -> Network:
    """Build the network. An error repeats the doubts, since they may be its cause."""
    try:
        return Network(links)
    except InputError as error:
        message = str(error)
        if isinstance(error, MeshError):
            message += ", or let --extract do so"
        for doubt in doubts:
            message += f". Note: {doubt}"
        raise InputError(message) from None
