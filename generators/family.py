"""How a generator describes itself."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.model import Instance
from solvers.model.instance import DIRECTIONS
from solvers.model.parameters import Parameter

Settings = Mapping[str, Any]
Random = np.random.Generator

DIRECTION = Parameter("direction", "undirected", "how links carry calls", choices=DIRECTIONS)


@dataclass(frozen=True)
class Family:
    """`build` turns a value for each parameter and a source of randomness into an instance.

    The registry names the instance; a name that `build` gives it becomes part of that name.
    """

    summary: str
    parameters: Sequence[Parameter]
    build: Callable[[Settings, Random], Instance]
