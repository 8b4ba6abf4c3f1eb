"""How a generator describes itself, and how its instances are named."""

import copy
import hashlib
import json
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.model import Instance
from solvers.model.instance import DIRECTIONS
from solvers.model.parameters import Parameter

Settings = Mapping[str, Any]
Random = np.random.Generator

# This setting is no parameter. It says that the instance is to be written, so that a family may
# refuse one that no file could hold before it fills the memory.
FOR_FILE = "for_file"

DIRECTION = Parameter("direction", "undirected", "how links carry calls", choices=DIRECTIONS)

_LONGEST_NAME_PART = 80


@dataclass(frozen=True)
class Family:
    """`build` turns a value for each parameter and a source of randomness into an instance.

    A name that `build` gives the instance becomes a part of its full name.
    """

    summary: str
    parameters: Sequence[Parameter]
    build: Callable[[Settings, Random], Instance]


def with_origin(instance: Instance, family: str, seed: int, changed: Settings) -> Instance:
    """Return a copy whose name and `meta` say where it comes from.

    `changed` holds the settings that differ from their defaults.
    """
    origin = {"family": family, "seed": seed, "parameters": changed}
    digest = hashlib.sha256(json.dumps(origin).encode()).hexdigest()
    own_name = _name_part(instance.name.removesuffix(f"-{instance.direction}"))
    parts = [_name_part(family), own_name, instance.direction, digest[:10]]

    named = copy.copy(instance)
    named.name = "-".join(part for part in parts if part)
    named.meta = instance.meta | origin
    return named


def _name_part(text: str) -> str:
    return re.sub(r"[^\w-]", "_", text)[:_LONGEST_NAME_PART]
