"""The family `zoo`: real networks of rings and bridges, with random calls.

The networks are from the Internet Topology Zoo (Knight, Nguyen, Falkner, Bowden and Roughan,
2011), as the package topohub ships them.
"""

import json
from collections import Counter
from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import Any

from generators.family import Family, Random, Settings
from generators.traffic import TRAFFIC, with_traffic
from solvers.model import InputError, Instance, Network
from solvers.model.parameters import Parameter


@cache
def zoo_networks() -> dict[str, Network]:
    """Those networks of the Zoo that are no meshes, by name."""
    networks = {}
    for file in sorted((files("topohub") / "data" / "topozoo").iterdir(), key=lambda f: f.name):
        if file.name.endswith(".json"):
            # topohub.get would leave the file open, and decode it by the locale.
            with suppress(InputError):
                links = _named_links(json.loads(file.read_bytes()))
                networks[file.name.removesuffix(".json")] = Network(links)
    return networks


def _named_links(topology: dict[str, Any]) -> list[tuple[str, str]]:
    labels = {node["id"]: str(node.get("name") or node["id"]) for node in topology["nodes"]}
    uses = Counter(labels.values())
    names = {id_: f"{label} #{id_}" if uses[label] > 1 else label for id_, label in labels.items()}
    return [(names[edge["source"]], names[edge["target"]]) for edge in topology["edges"]]


def _build(settings: Settings, random: Random) -> Instance:
    name = settings["network"] or str(random.choice(list(zoo_networks())))
    instance = with_traffic(zoo_networks()[name], settings, random)
    instance.name = name
    instance.meta["source"] = f"Internet Topology Zoo, {name}, through topohub"
    return instance


ZOO = Family(
    "a real network from the Internet Topology Zoo with random calls",
    (
        Parameter("network", "", "its name; the seed picks one if unset", list(zoo_networks())),
        *TRAFFIC,
    ),
    _build,
)
