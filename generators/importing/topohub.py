"""The networks of the package topohub, which keeps them as node-link JSON."""

import json
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from generators.importing.graphs import RawGraph
from generators.importing.networks.node_link import graph_of
from solvers.model import InputError
from solvers.model.errors import unknown


@cache
def topohub_files() -> dict[str, Traversable]:
    """By topohub's keys, such as topozoo/Abilene and sndlib/polska."""
    found, waiting = {}, [("", files("topohub") / "data")]
    while waiting:
        prefix, folder = waiting.pop()
        for entry in folder.iterdir():
            if entry.name.endswith(".json"):
                found[prefix + entry.name.removesuffix(".json")] = entry
            elif entry.is_dir():
                waiting.append((f"{prefix}{entry.name}/", entry))
    return dict(sorted(found.items()))


def topohub_names(group: str) -> list[str]:
    """The networks of one of its data sets, such as sndlib."""
    return [key.partition("/")[2] for key in topohub_files() if key.startswith(f"{group}/")]


def topohub_source(key: str) -> str:
    """What the network is, for an instance's `meta`."""
    group, _, name = key.partition("/")
    if group == "topozoo":
        return (
            f"topohub's reduced version of {name} from the Internet Topology Zoo, "
            "without any nodes that have no coordinates"
        )
    return f"SNDlib, {name}, through topohub" if group == "sndlib" else f"topohub, {key}"


def topohub_graph(key: str) -> RawGraph:
    """With its demands, if it has any."""
    # topohub.get would leave the file open, and decode it by the locale.
    document = json.loads(topohub_files()[key].read_bytes())
    graph = graph_of(document)
    for source, demands in document["graph"]["demands"].items():
        wanted = (
            (target, size) for target, size in demands.items() if size > 0 and target != source
        )
        graph.demands += [(source, target, size) for target, size in wanted]
    return graph


def topohub_key(name: str) -> str:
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
