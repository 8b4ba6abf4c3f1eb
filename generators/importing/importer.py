"""A network in any known format, with calls from a file or a traffic generator."""

import re
from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from generators.formats.documents import parse_json
from generators.formats.text import read_text
from generators.importing.call_table import Nodes, parse_calls
from generators.importing.demands import calls_by_demand
from generators.importing.edge_list import parse_edge_list
from generators.importing.gml import parse_gml
from generators.importing.graphml import parse_graphml
from generators.importing.graphs import RawGraph, clean
from generators.importing.node_link import (
    parse_node_link,
    topohub_files,
    topohub_graph,
    topohub_source,
)
from generators.random.traffic import TRAFFIC, with_routes, with_traffic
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


class Imported(NamedTuple):
    """`remarks` say what had to be changed or assumed."""

    instance: Instance
    remarks: list[str]


def generating(settings: Iterable[str]) -> list[str]:
    """Those of the settings that ask for random calls."""
    return [name for name in settings if name not in _FOR_OWN_CALLS]


def import_instance(
    network: str,
    calls: str | None,
    direction: str | None,
    extract: bool,
    settings: Mapping[str, object],
    seed: int,
) -> Imported:
    """`network` is a file or a topohub name."""
    with located("--set"):
        values = resolve(
            [parameter for parameter in TRAFFIC if parameter.name != "direction"], settings
        )
        if calls and generating(settings):
            raise InputError(
                f"{generating(settings)[0]} generates calls, and --calls gives them; leave one out"
            )
    with located(network):
        is_file = Path(network).exists() or Path(network).suffix
        key = "" if is_file else _topohub_key(network)
        graph = topohub_graph(key) if key else _read_graph(network)
        cleaned = clean(graph, extract)
    remarks = [f"{network}: {change}" for change in cleaned.changes]
    if key.startswith("topozoo/"):
        remarks.append(f"{network}: this is {topohub_source(key)}")
    if direction is None and graph.directed:
        remarks.append(f"{network}: the graph is directed, so the instance is bidirected")
    direction = values["direction"] = direction or (
        "bidirected" if graph.directed else "undirected"
    )

    random = np.random.default_rng(seed)
    if generating(settings):
        instance = with_traffic(cleaned.network, values, random)
    else:
        own = list(chain.from_iterable(calls_by_demand(graph, direction == "bidirected")))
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
    if key:
        instance.meta["source"] = topohub_source(key)
    if cleaned.dropped_links:
        instance.meta["dropped_links"] = cleaned.dropped_links
    return Imported(instance, remarks)


def _read_graph(name: str) -> RawGraph:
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
