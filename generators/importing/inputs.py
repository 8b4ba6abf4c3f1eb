"""What can stand for a network or its calls: a file, a name in topohub, or a Python object."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import networkx as nx

from generators.importing.calls.demands import Demands, demands_of
from generators.importing.calls.formats import read_calls, read_sheet
from generators.importing.calls.setting import Setting
from generators.importing.frames import demands_from_frame, graph_from_frame, with_rows_for_lines
from generators.importing.graphs import RawGraph
from generators.importing.networks.formats import read_network
from generators.importing.objects import graph_from_networkx
from generators.importing.options import Reading
from generators.importing.source import Source
from generators.importing.tables.cells import Book
from generators.importing.topohub import topohub_graph, topohub_key, topohub_source
from solvers.model import InputError
from solvers.model.caveats import Caveat
from solvers.model.errors import located


@dataclass(frozen=True)
class Input:
    """A network or its calls, still unread.

    Args:
        label: What messages call it. For a file, that is its path.
        name: What an instance of it is called.
        key: Its key in topohub, if it comes from there.
        graph: The networkx graph, if it is one.
        frame: The DataFrame, if it is one.
    """

    label: str
    name: str = ""
    key: str = ""
    graph: Any = None
    frame: Any = None

    @classmethod
    def of_network(cls, network: object, reading: Reading) -> Self:
        if isinstance(network, nx.Graph):
            return cls("network", str(network.name or "network"), graph=network)
        if _is_frame(network):
            return cls("network", "network", frame=network)
        file = _file_name(network, "network", "a file's name, a networkx graph or a DataFrame")
        path = Path(file)
        # In an ASCII locale, Python has not decoded the file's name, so it is decoded as UTF-8.
        name = os.fsencode(path.stem).decode(errors="replace")
        if path.exists() or path.suffix or reading.network_format:
            return cls(file, name)  # The user means a file, even if it is missing.
        with located(file):
            return cls(file, name, key=topohub_key(file))

    @classmethod
    def of_calls(cls, calls: object) -> Self:
        if _is_frame(calls):
            return cls("calls", frame=calls)
        return cls(_file_name(calls, "calls", "a file's name or a DataFrame"))

    @property
    def source(self) -> str:
        """Where a network of topohub comes from, or "" for any other."""
        return topohub_source(self.key) if self.key else ""

    def prefixed(self, remarks: Iterable[str]) -> list[str]:
        """Return the remarks, each with the label in front."""
        return [self._about(remark) for remark in remarks]

    @contextmanager
    def located(self) -> Iterator[None]:
        """Put the label in front of the message of any InputError raised inside."""
        try:
            yield
        except InputError as error:
            raise InputError(self._about(str(error))) from None

    def _about(self, message: str) -> str:
        if self.frame is not None:
            message = with_rows_for_lines(message)
        return f"{self.label}: {message}"


def read_graph(network: Input, reading: Reading) -> RawGraph:
    """Read the network just as it is given."""
    if network.graph is not None:
        if reading.network_format:
            raise InputError("is a networkx graph, which has no format; leave out --format")
        return graph_from_networkx(network.graph)
    if network.frame is not None:
        return graph_from_frame(network.frame, reading.network_format)
    if not network.key:
        return read_network(Source.open(network.label), reading.network_format)

    graph = topohub_graph(network.key)
    graph.format = "topohub"
    if network.key.startswith("topozoo/"):
        graph.remarks.append(f"this is {network.source}")
        graph.caveats.add(Caveat.NETWORK_DATA, "the nodes without coordinates, if it had any")
    return graph


def read_demands(
    calls: Input | None, graph: RawGraph, setting: Setting, reading: Reading
) -> Demands:
    """Read the calls, or without them the graph's own demands."""
    if calls is not None and calls.frame is not None:
        return demands_from_frame(calls.frame, setting, reading.call_format)
    if calls is not None:
        return read_calls(Source.open(calls.label), setting, reading.call_format)
    if not graph.demand_sheets:
        return demands_of(graph, setting.nodes, setting.bidirected)
    demands = read_sheet(Book(graph.demand_sheets, {}), setting, reading.call_format)
    demands.caveats.add(Caveat.CALL_DATA, *graph.caveats.get(Caveat.CALL_DATA, ()))
    return demands


def _is_frame(value: object) -> bool:
    if isinstance(value, str | os.PathLike):
        return False  # The command is spared the import of pandas.
    import pandas as pd

    return isinstance(value, pd.DataFrame)


def _file_name(value: object, role: str, allowed: str) -> str:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{role}: is of the type {type(value).__name__}; give {allowed}")
    return os.fsdecode(value)
