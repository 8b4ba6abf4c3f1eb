"""A network in any known format, with calls from a file or a traffic generator."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from generators.importing.calls.call_table import Setting
from generators.importing.calls.demands import Demands, demands_of
from generators.importing.calls.formats import CALL_FORMATS, read_calls, read_sheet
from generators.importing.calls.nodes import Nodes
from generators.importing.graphs import RawGraph, clean
from generators.importing.networks.formats import NETWORK_FORMATS, read_network
from generators.importing.source import Source
from generators.importing.topohub import topohub_graph, topohub_key, topohub_source
from generators.random.traffic import TRAFFIC, with_routes, with_traffic
from solvers.model import InputError, Instance, Network
from solvers.model.errors import listed, located, shown, unknown
from solvers.model.parameters import resolve
from solvers.model.weights import exact_number, plain_number

_FOR_OWN_CALLS = ("routes", "wavelengths")
# The names that networkx, and the files' suffixes, have made familiar.
_OTHER_NAMES = {
    "edgelist": "edge-list",
    "csv": "edge-list",
    "adjlist": "adjacency-list",
    "json": "node-link",
    "trf": "counted-calls",
    "xlsx": "",
}


class Reading(NamedTuple):
    """The user's word on how to read the files. An empty format is to be recognised."""

    network_format: str = ""
    call_format: str = ""
    per_call: Fraction | None = None


class Imported(NamedTuple):
    """`remarks` say what had to be changed or assumed, and `summary` what was understood."""

    instance: Instance
    remarks: list[str]
    summary: str
    is_random: bool


def reading_of(formats: Sequence[object], per_call: object, names: tuple[str, str]) -> Reading:
    """From the two options, which are called `names` where the user gave them."""
    chosen = {"network": "", "calls": ""}
    with located(names[0]):
        for given in formats:
            name = re.sub("[ _]", "-", str(given).strip().lower())
            if not (name := _OTHER_NAMES.get(name, name)) and given:
                continue
            if name not in NETWORK_FORMATS and name not in CALL_FORMATS:
                raise unknown("format", given, [*NETWORK_FORMATS, *CALL_FORMATS])
            part = "network" if name in NETWORK_FORMATS else "calls"
            if chosen[part] not in ("", name):
                raise InputError(f"{chosen[part]} and {name} are both for the {part}; keep one")
            chosen[part] = name
    size = exact_number(per_call)
    if per_call is not None and (size is None or size <= 0):
        raise InputError(f"{names[1]}: {shown(per_call)} is not allowed; use a positive number")
    return Reading(chosen["network"], chosen["calls"], None if size is None else Fraction(size))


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
    reading: Reading = Reading(),  # noqa: B008, since it cannot change
    needs_calls: bool = False,
) -> Imported:
    """`network` is a file or a topohub name. With `needs_calls`, random ones stand in for none."""
    with located("--set"):
        values = resolve(
            [parameter for parameter in TRAFFIC if parameter.name != "direction"], settings
        )
        if calls and generating(settings):
            raise InputError(
                f"{generating(settings)[0]} generates calls, and --calls gives them; leave one out"
            )
    with located(network):
        is_file = Path(network).exists() or Path(network).suffix or reading.network_format
        key = "" if is_file else topohub_key(network)
        if key:
            graph = topohub_graph(key)
        else:
            graph = read_network(Source.open(network), reading.network_format)
        cleaned = clean(graph, extract)
    remarks = [f"{network}: {change}" for change in cleaned.changes]
    if key.startswith("topozoo/"):
        remarks.append(f"{network}: this is {topohub_source(key)}")
    if direction is None and graph.directed:
        remarks.append(f"{network}: the graph is directed, so the instance is bidirected")
    direction = values["direction"] = direction or (
        "bidirected" if graph.directed else "undirected"
    )

    has_own = bool(graph.demands or graph.demand_sheets)
    is_random = bool(generating(settings)) or (needs_calls and not (calls or has_own))
    if has_own and (is_random or calls not in (None, network)):
        remarks.append(f"{network}: its own demands are left out, since other calls are given")
    if (is_random or not (calls or has_own)) and (reading.per_call or reading.call_format):
        flag = "--per-call" if reading.per_call else f"--format {reading.call_format}"
        raise InputError(f"{flag}: no demands are read; add --calls FILE, or leave it out")
    random, formats = np.random.default_rng(seed), f"read as {graph.format or 'topohub'}"
    if is_random:
        instance = with_traffic(cleaned.network, values, random)
        total, formats = instance.calls.weights.total(), f"{formats}, with random calls"
    else:
        with located(calls or network):
            demands = _demands(calls, cleaned.network, graph, direction, reading)
            instance = _with_calls(cleaned.network, demands, values, reading.per_call)
        remarks += [f"{calls or network}: {remark}" for remark in demands.remarks]
        if not instance.calls:
            remarks.append("the instance has no calls; add --calls FILE, or --set calls=40")
        total = demands.total()
        formats += f", with calls as {demands.format}" if demands.format else ""
        if "routes" in settings:
            instance = with_routes(instance, values, random)
    # In an ASCII locale, Python has not decoded the file's name.
    instance.name = os.fsencode(Path(network).stem).decode(errors="replace")
    if key:
        instance.meta["source"] = topohub_source(key)
    if dropped := graph.dropped_links + cleaned.dropped_links:
        instance.meta["dropped_links"] = dropped
    return Imported(instance, remarks, f"{formats}: {_figures(instance, total)}", is_random)


def _demands(
    calls: str | None, network: Network, graph: RawGraph, direction: str, reading: Reading
) -> Demands:
    if not (calls or graph.demands or graph.demand_sheets):
        return Demands()
    setting = Setting(Nodes(network, graph), direction == "bidirected", reading.per_call)
    if calls:
        return read_calls(Source.open(calls), setting, reading.call_format)
    if graph.demand_sheets:
        return read_sheet(graph.demand_sheets, setting, reading.call_format)
    return demands_of(graph, setting.nodes, setting.bidirected)


def _with_calls(
    network: Network, demands: Demands, values: Mapping[str, Any], per_call: Fraction | None
) -> Instance:
    """Adds its remarks to those of the demands."""
    split = demands.split(per_call) if per_call else demands
    entries = split.one_by_one()
    if zeros := [entry.place for entry in split.entries if not entry.times]:
        demands.remarks.append(f"made no call of the demands of 0 in {listed(zeros, 4)}")
    calls = [entry.call for entry in entries]
    try:
        instance = Instance(network, calls, values["direction"], wavelengths=values["wavelengths"])
    except InputError as error:
        # The model counts calls; the user sees lines.
        message = re.sub(
            r"^calls\[(\d+)\]\.?", lambda at: f"{entries[int(at[1])].place}: ", str(error)
        )
        raise InputError(message.replace(": : ", ": ", 1)) from None
    weights = instance.calls.weights
    if not split.are_counted and weights.unit == 1 and weights.total() > len(calls):
        demands.remarks.append(
            "each demand became one call with that weight; if the numbers count lightpaths, "
            "add --per-call 1"
        )
    return instance


def _figures(instance: Instance, total: Fraction) -> str:
    network = instance.network
    return (
        f"{instance.direction}, {len(network.nodes)} nodes, {len(network.ends)} links, "
        f"{network.ring_count} rings, {network.bridge_count} bridges, "
        f"{len(instance.calls)} calls, total demand {plain_number(total)}"
    )
