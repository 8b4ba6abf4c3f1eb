"""A network in any known format, with calls from a file or a traffic generator."""

import logging
import re
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from generators.formats.documents import parse_json
from generators.formats.text import read_text
from generators.importing.call_table import Nodes, parse_calls
from generators.importing.edge_list import parse_edge_list
from generators.importing.gml import parse_gml
from generators.importing.graphml import parse_graphml
from generators.importing.graphs import RawGraph, clean
from generators.importing.node_link import parse_node_link, topohub_files, topohub_graph
from generators.traffic import TRAFFIC, with_routes, with_traffic
from solvers.model import Call, InputError, Instance, Network
from solvers.model.errors import located, unknown
from solvers.model.parameters import resolve

_FOR_OWN_CALLS = ("routes", "wavelengths")
# The content decides, since names like network.txt say nothing.
_FORMATS: tuple[tuple[str, str, Callable[[str], RawGraph]], ...] = (
    (".graphml", r"\A\s*<(\?xml|!--|!DOCTYPE|graphml)", parse_graphml),
    (".json", r'\A\s*\{\s*["}]', lambda text: parse_node_link(parse_json(text))),
    (".gml", r"(?im)^[ \t]*graph\s*\[", parse_gml),
)

_log = logging.getLogger(__name__)


def import_instance(
    network: str,
    calls: str | None,
    direction: str | None,
    extract: bool,
    settings: Mapping[str, object],
    seed: int,
) -> Instance:
    """`network` is a file or a topohub name. What had to be changed is logged as warnings."""
    with located("--set"):
        values = resolve(
            [parameter for parameter in TRAFFIC if parameter.name != "direction"], settings
        )
        generating = [name for name in settings if name not in _FOR_OWN_CALLS]
        if calls and generating:
            raise InputError(
                f"{generating[0]} generates calls, and --calls gives them; leave one out"
            )
    with located(network):
        graph = _read_graph(network)
        cleaned = clean(graph, extract)
    remarks = [f"{network}: {change}" for change in cleaned.changes]
    if direction is None and graph.directed:
        remarks.append(f"{network}: the graph is directed, so the instance is bidirected")
    direction = values["direction"] = direction or (
        "bidirected" if graph.directed else "undirected"
    )

    random = np.random.default_rng(seed)
    if generating:
        instance = with_traffic(cleaned.network, values, random)
    else:
        own = demand_calls(graph)
        if calls:
            with located(calls):
                own, said = _read_calls(calls, cleaned.network, graph, direction)
            remarks += [f"{calls}: {remark}" for remark in said]
        elif not own:
            remarks.append("the instance has no calls; add --calls FILE, or --set calls=40")
        instance = Instance(cleaned.network, own, direction, wavelengths=values["wavelengths"])
        if "routes" in settings:
            instance = with_routes(instance, values, random)
    instance.name = Path(network).stem
    if cleaned.dropped_links:
        instance.meta["dropped_links"] = cleaned.dropped_links
    for remark in remarks:
        _log.warning("%s", remark)
    return instance


def demand_calls(graph: RawGraph) -> list[Call]:
    names = graph.names()
    return [Call(names[source], names[target], size) for source, target, size in graph.demands]


def _read_graph(name: str) -> RawGraph:
    if not Path(name).exists() and not Path(name).suffix:
        return topohub_graph(_topohub_key(name))
    text = read_text(name)
    by_content = (parse for _, sign, parse in _FORMATS if re.search(sign, text[:100_000]))
    by_name = (parse for suffix, _, parse in _FORMATS if name.lower().endswith(suffix))
    return next(by_content, next(by_name, parse_edge_list))(text)


def _topohub_key(name: str) -> str:
    """From sndlib/polska, or just polska. Where two sets share a name, exact case decides."""
    wanted, keys = name.removeprefix("topohub:"), list(topohub_files())
    for fold in (str, str.casefold):
        matches = [key for key in keys if fold(wanted) in (fold(key), fold(key.partition("/")[2]))]
        if len(matches) == 1:
            return matches[0]
    if matches:
        raise InputError(f"names several topohub networks; use {' or '.join(matches)}")
    choices = keys if "/" in wanted else [key.partition("/")[2] for key in keys]
    raise InputError(f"is no file, and an {unknown('topohub network', wanted, choices)}")


def _read_calls(
    file: str, network: Network, graph: RawGraph, direction: str
) -> tuple[list[Call], list[str]]:
    found = parse_calls(read_text(file), Nodes(network, graph), direction == "bidirected")
    try:
        Instance(network, found.calls, direction)
    except InputError as error:
        # The model counts calls; the user sees lines.
        message = re.sub(
            r"^calls\[(\d+)\]\.?", lambda at: f"line {found.lines[int(at[1])]}: ", str(error)
        )
        raise InputError(message.replace(": : ", ": ", 1)) from None
    return found.calls, found.remarks
