"""Calls, one by one for people and as arrays for algorithms."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Self

from solvers.model.arrays import Ints, Ragged, freeze, ints
from solvers.model.errors import InputError, shown
from solvers.model.network import Network, NodeName
from solvers.model.weights import Weights, exact_weight

NO_COLOR = -1
_LARGEST_COUNT = 2**31


@dataclass(frozen=True, slots=True)
class Call:
    """A connection request. Given-route problems need `path`; recovery also reads `color`.

    >>> Call("Bern", "Chur", weight=2.5, path=["Bern", "Zürich", "Chur"]).target
    'Chur'
    """

    source: NodeName
    target: NodeName
    weight: float = 1
    path: Sequence[NodeName] | None = None
    color: int | None = None


def whole_number(value: object, least: int) -> int:
    """`value` as an integer from `least` up, or an InputError."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if least <= number < _LARGEST_COUNT:
            return number
    raise InputError(f"{shown(value)} is not allowed; use a whole number from {least} to 2^31 - 1")


@dataclass(frozen=True, eq=False)
class CallTable:
    """Calls by node number. A call without a path has an empty row in `paths`."""

    nodes: Sequence[str]
    sources: Ints
    targets: Ints
    weights: Weights
    paths: Ragged
    colors: Ints

    def __post_init__(self) -> None:
        freeze(self.sources, self.targets, self.colors)

    @classmethod
    def of(cls, network: Network, calls: Iterable[Call], bidirected: bool) -> Self:
        """Check the calls against the network, and number their nodes."""
        sources: list[int] = []
        targets: list[int] = []
        weights: list[int | Fraction] = []
        paths: list[list[int]] = []
        colors: list[int] = []
        for index, call in enumerate(calls):
            field = "source"
            try:
                sources.append(network.node_id(call.source))
                field = "target"
                targets.append(network.node_id(call.target))
                field = "weight"
                weights.append(exact_weight(call.weight))
                field = "path"
                path = _path_ids(network, call.path)
                # An undirected path is the same path from either end.
                is_reversed = path and not bidirected and path[0] == targets[-1]
                paths.append(path[::-1] if is_reversed else path)
                field = "color"
                colors.append(NO_COLOR if call.color is None else whole_number(call.color, 0))
            except InputError as error:
                raise InputError(f"calls[{index}].{field}: {error}") from None
        return cls(
            network.nodes,
            ints(sources),
            ints(targets),
            Weights.of(weights),
            Ragged.from_rows(paths),
            ints(colors),
        )

    def __len__(self) -> int:
        return len(self.sources)

    def __getitem__(self, index: int) -> Call:
        index = range(len(self))[index]
        color = int(self.colors[index])
        return Call(
            self.nodes[self.sources[index]],
            self.nodes[self.targets[index]],
            self.weights[index],
            tuple(self.nodes[node] for node in self.paths[index].tolist()) or None,
            None if color == NO_COLOR else color,
        )

    def __iter__(self) -> Iterator[Call]:
        return map(self.__getitem__, range(len(self)))


def _path_ids(network: Network, path: object) -> list[int]:
    if path is None:
        return []
    if not isinstance(path, list | tuple) or len(path) < 2:
        raise InputError(f"{shown(path)} is not a path; list its nodes from source to target")
    return [network.node_id(node) for node in path]
