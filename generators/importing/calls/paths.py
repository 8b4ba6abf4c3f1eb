"""A call's path, from one cell."""

import json
import re
from contextlib import suppress

from generators.importing.calls.nodes import Nodes
from solvers.model import InputError
from solvers.model.errors import located, shown
from solvers.model.network import clean_name

_PATH_SEPARATORS = (r"-+>|→|>", ";", r"\|", ",", r"\s[-–]\s", r"\s+", "[-–]", "/")


def read_path(text: str, nodes: Nodes) -> list[str]:
    """Split by whichever separator gives the network's nodes."""
    # A JSON list can hold any names.
    with suppress(ValueError, RecursionError):
        names = json.loads(text) if text.startswith('["') else None
        if names and all(isinstance(name, str) and name in nodes for name in names):
            return [nodes[name] for name in names]
    splits = [
        [
            clean_name(part.strip(" '\"")) if clean_name(part) not in nodes else clean_name(part)
            for part in re.split(separator, inner)
        ]
        for inner in (text, text.strip("[]()"))
        for separator in _PATH_SEPARATORS
    ]
    paths = {
        tuple(nodes[part] for part in parts)
        for parts in splits
        if all(part in nodes for part in parts)
    }
    if len(paths) > 1:
        raise InputError(f"the path {shown(text)} can be read in two ways; put > between its nodes")
    nearest = max(splits, key=lambda parts: sum(part in nodes for part in parts))
    with located(f"the path {shown(text)}"):
        return list(paths.pop()) if paths else [nodes[part] for part in nearest]
