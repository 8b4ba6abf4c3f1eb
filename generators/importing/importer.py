"""Make an instance from a network in any known format, with calls from a file or a generator."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from generators.family import FOR_FILE, Random
from generators.importing.calls.demands import Demand, Demands
from generators.importing.calls.nodes import Nodes
from generators.importing.calls.setting import Setting
from generators.importing.cleaning import Cleaned, clean
from generators.importing.directions import arc_text, missing_arcs_in_use, with_directed_routes
from generators.importing.graphs import RawGraph, link_text
from generators.importing.inputs import Input, read_demands, read_graph
from generators.importing.options import (
    DIRECTED,
    Reading,
    generating,
    traffic_values,
)
from generators.random.traffic import with_routes, with_traffic
from solvers.model import InputError, Instance, Network
from solvers.model.call_names import record_names
from solvers.model.caveats import MADE_ROUTES, Caveat, Caveats
from solvers.model.errors import counted, listed, located
from solvers.model.weights import plain_number


class Imported(NamedTuple):
    """An instance, with remarks on what was changed or assumed, and a summary of what was read."""

    instance: Instance
    remarks: list[str]
    summary: str
    is_random: bool


def import_instance(
    network: object,
    calls: object,
    direction: str | None,
    extract: bool,
    settings: Mapping[str, object],
    seed: int,
    reading: Reading = Reading(),  # noqa: B008, since it cannot change
    needs_calls: bool = False,
    for_file: bool = False,
) -> Imported:
    """Read a network and its calls, and make an instance of them.

    Args:
        network: The network's file, its name in topohub, a networkx graph or a DataFrame.
        calls: The calls' file or DataFrame. With None, the network's own demands are taken.
        direction: "undirected" or "bidirected". Without it, a directed graph gives the second.
        extract: Whether to cut a mesh down to rings and bridges.
        settings: The traffic parameters that the user has set.
        seed: The seed for random calls and routes.
        reading: The formats and the demand per call, as far as the user has named them.
        needs_calls: Whether a network that comes without any calls gets random ones.
        for_file: Whether to refuse random calls that no file could hold, before they are built.
    """
    with located("--set"):
        traffic = traffic_values(settings, has_calls=calls is not None)
    network_input = Input.of_network(network, reading)
    calls_input = network_input if calls is None else Input.of_calls(calls)

    # 1. The network, and its direction.
    with network_input.located():
        graph = read_graph(network_input, reading)
        cleaned = clean(graph, extract)
    network_remarks = list(cleaned.changes)
    caveats = Caveats()
    caveats.include(cleaned.caveats)
    caveats.pop(Caveat.CALL_DATA, None)  # These come back with the file's own demands, if taken.
    traffic["direction"] = _direction(direction, graph, cleaned, network_remarks, caveats)
    if traffic["routes"] == DIRECTED and not graph.directed and not cleaned.one_way:
        network_remarks.append(
            "its links all go both ways, so routes=directed gives shortest paths"
        )

    # 2. Where the calls come from.
    has_demands = calls is not None or graph.has_demands
    is_random = bool(generating(settings)) or (needs_calls and not has_demands)
    if graph.has_demands and (is_random or calls_input.label != network_input.label):
        network_remarks.append("its own demands are left out, since other calls are given")
    if is_random or not has_demands:
        _refuse_options_for_demands(reading)
    remarks = network_input.prefixed(network_remarks)

    # 3. The calls, and their routes.
    random = np.random.default_rng(seed)
    formats = f"read as {graph.format}"
    if is_random:
        instance = _with_random_calls(cleaned, {**traffic, FOR_FILE: for_file}, random)
        total_demand = instance.calls.weights.total()
        has_own_routes = False
        formats += ", with random calls"
    else:
        setting = Setting(
            Nodes(cleaned.network, graph), traffic["direction"] == "bidirected", reading.per_call
        )
        with calls_input.located():
            demands = read_demands(None if calls is None else calls_input, graph, setting, reading)
            instance, entries = _with_calls(cleaned.network, demands, traffic, reading.per_call)
            has_own_routes = len(instance.calls.paths.values) > 0
            if "routes" in settings:
                instance = _with_routes(instance, entries, cleaned, traffic, random)
        record_names(instance, [entry.name for entry in entries])
        remarks += calls_input.prefixed(demands.remarks)
        if not instance.calls:
            remarks.append("the instance has no calls; add --calls FILE, or --set calls=40")
        caveats.include(demands.caveats)
        total_demand = demands.total()
        if demands.format:
            formats += f", with calls as {demands.format}"
    remarks += _check_arcs(instance, cleaned, traffic["routes"], caveats)

    # 4. What the instance records about its origin.
    instance.name = network_input.name
    if network_input.source:
        instance.meta["source"] = network_input.source
    instance.meta.update(caveats.as_meta())
    if len(instance.calls.paths.values) > 0 and not has_own_routes:
        instance.meta[MADE_ROUTES] = traffic["routes"]
    summary = f"{formats}: {_figures(instance, total_demand)}"
    return Imported(instance, remarks, summary, is_random)


def _direction(
    wanted: str | None, graph: RawGraph, cleaned: Cleaned, remarks: list[str], caveats: Caveats
) -> str:
    """Return the instance's direction, and add what follows from it to the remarks and caveats."""
    direction = wanted or "undirected"
    if not wanted and graph.is_duplex:
        remarks.append("GNPy reserves a channel both ways, so the instance is undirected")
    elif not wanted and graph.directed:
        remarks.append("the graph is directed, so the instance is bidirected")
        direction = "bidirected"

    if direction == "bidirected":
        caveats.pop(Caveat.OPPOSITE_LINKS, None)  # An earlier import may have merged them.
    elif cleaned.each_way and not graph.is_duplex:
        if cleaned.one_way:
            which = f"the links {listed([link_text(link) for link in cleaned.each_way])} are"
        else:
            which = "every link is"
        remarks.append(
            f"{which} listed once each way, and the two became one undirected link; "
            "--direction bidirected would keep them apart"
        )
        caveats.add(Caveat.OPPOSITE_LINKS, *cleaned.each_way)
    return direction


def _with_random_calls(cleaned: Cleaned, traffic: Mapping[str, Any], random: Random) -> Instance:
    if traffic["routes"] != DIRECTED:
        return with_traffic(cleaned.network, traffic, random)
    if traffic["traffic"] == "fill" and cleaned.one_way:
        raise InputError("--set: traffic=fill cannot respect one-way links; use another traffic")
    instance = with_traffic(cleaned.network, {**traffic, "routes": "shortest"}, random)
    return _along_arcs(instance, cleaned, keep_given=False)


def _with_routes(
    instance: Instance,
    entries: list[Demand],
    cleaned: Cleaned,
    traffic: Mapping[str, Any],
    random: Random,
) -> Instance:
    """Give each of the user's calls that has no path one, by the setting `routes`."""
    if traffic["routes"] != DIRECTED:
        return with_routes(instance, traffic, random)
    try:
        return _along_arcs(instance, cleaned, keep_given=True)
    except InputError as error:
        raise InputError(_with_place_in_file(str(error), entries)) from None


def _along_arcs(instance: Instance, cleaned: Cleaned, keep_given: bool) -> Instance:
    """Route along the arcs. If a call has no such path, the mesh may well have had one."""
    try:
        return with_directed_routes(instance, cleaned.one_way, keep_given)
    except InputError as error:
        if Caveat.DROPPED_LINKS not in cleaned.caveats:
            raise
        dropped = listed([link_text(link) for link in cleaned.caveats[Caveat.DROPPED_LINKS]])
        raise InputError(f"{error}. Note: --extract dropped the links {dropped}") from None


def _check_arcs(instance: Instance, cleaned: Cleaned, routes: str, caveats: Caveats) -> list[str]:
    """Record the missing fibres that the routes take, and return a remark on what to do."""
    if not cleaned.one_way or routes == DIRECTED:
        return []
    cure = "--set routes=directed makes routes that follow the one-way links"
    missing = missing_arcs_in_use(instance, cleaned.one_way)
    caveats.add(Caveat.MISSING_FIBRES, *missing)
    if missing:
        arcs = listed([arc_text(arc) for arc in missing])
        return [f"the routes take fibres that the file lacks: {arcs}; {cure}"]
    return [f"a problem with free routes may take fibres that the file lacks; {cure}"]


def _refuse_options_for_demands(reading: Reading) -> None:
    """Refuse the options that would have no effect, since no demands are read."""
    cure = "add --calls FILE, or leave it out"
    if reading.per_call:
        raise InputError(f"--per-call: no demands are read; {cure}")
    if reading.call_format:
        raise InputError(f"--format {reading.call_format}: no demands are read; {cure}")


def _with_calls(
    network: Network, demands: Demands, traffic: Mapping[str, Any], per_call: Fraction | None
) -> tuple[Instance, list[Demand]]:
    """Return the instance and each call's entry. Add any remarks on them to the demands' own."""
    wanted = demands.split(per_call) if per_call else demands
    entries = wanted.one_by_one()
    empty_places = [entry.place for entry in wanted.entries if entry.times == 0]
    if empty_places:
        demands.remarks.append(
            f"made no calls for the demands of size 0 in {listed(empty_places, 4)}"
        )

    calls = [entry.call for entry in entries]
    try:
        instance = Instance(
            network, calls, traffic["direction"], wavelengths=traffic["wavelengths"]
        )
    except InputError as error:
        raise InputError(_with_place_in_file(str(error), entries)) from None

    weights = instance.calls.weights
    could_count_lightpaths = weights.unit == 1 and weights.total() > len(calls)
    if could_count_lightpaths and not wanted.are_counted:
        demands.remarks.append(
            "each demand became one call with that weight; if the numbers count lightpaths, "
            "add --per-call 1"
        )
    return instance, entries


def _with_place_in_file(message: str, entries: list[Demand]) -> str:
    """Turn the model's "calls[3].weight: …" into "line 5: weight: …", which the user can find."""
    match = re.match(r"calls\[(\d+)\](?:\.|: )?", message)
    if match is None:
        return message
    entry = entries[int(match[1])]
    return f"{entry.place}: {message[match.end() :]}"


def _figures(instance: Instance, total_demand: Fraction) -> str:
    network = instance.network
    figures = [
        instance.direction,
        counted(len(network.nodes), "node"),
        counted(len(network.ends), "link"),
        counted(network.ring_count, "ring"),
        counted(network.bridge_count, "bridge"),
        counted(len(instance.calls), "call"),
        f"total demand {plain_number(total_demand)}",
    ]
    return ", ".join(figures)
