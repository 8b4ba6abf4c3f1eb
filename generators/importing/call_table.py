"""Calls from a table with a call a line, or from a demand matrix."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from generators.importing.delimited import ENDS, Line, Sheet, parse_sheet
from generators.importing.demands import is_symmetric
from generators.importing.graphs import RawGraph
from generators.importing.numbers import number_reader
from solvers.model import Call, InputError, Network
from solvers.model.errors import listed, located, shown, unknown
from solvers.model.limits import MOST_CALLS
from solvers.model.network import clean_name

_EXTRAS = {
    "weight": "weight demand value traffic volume bandwidth profit size amount capacity w",
    "path": "path route",
    "color": "color colour wavelength lambda channel",
}
_COLUMNS = ENDS | {role: frozenset(names.split()) for role, names in _EXTRAS.items()}
_PATH_SEPARATORS = (r"-+>|→|>", ";", r"\|", ",", r"\s[-–]\s", r"\s+", "[-–]", "/")
_MOST_TITLE_LINES = 20
_NO_DEMAND = ("", "-", "–", "—")


class Nodes:
    """Finds a network's nodes by name, or where that cannot mislead, by id or in any case."""

    def __init__(self, network: Network, graph: RawGraph) -> None:
        names = {id_: name for id_, name in graph.names().items() if name in network.node_ids}
        self._found = {name: name for name in network.nodes}
        if all(self._found.get(id_, name) == name for id_, name in names.items()):
            self._found |= names
        uses = Counter(name.casefold() for name in graph.names().values())
        self._folded = {n.casefold(): n for n in network.nodes if uses[n.casefold()] == 1}
        self._graph = graph

    def __contains__(self, name: str) -> bool:
        return name in self._found or name.casefold() in self._folded

    def __getitem__(self, name: str) -> str:
        if name in self:
            return self._found.get(name) or self._folded[name.casefold()]
        if not name:
            raise InputError("a node's cell is empty; fill it in, or remove the line")
        namesakes = [
            shown(n) for i, n in self._graph.names().items() if self._graph.labels[i] == name
        ]
        if len(namesakes) > 1:
            raise InputError(
                f"several nodes are labelled {shown(name)}; use one of {listed(namesakes)}"
            )
        if namesakes:
            raise InputError(f"{shown(name)} is not connected to the network; remove its calls")
        raise unknown("node", name, list(dict.fromkeys(self._found.values()))[:10_000])


@dataclass
class CallList:
    """The calls with their line numbers, and remarks on how the file was read."""

    calls: list[Call] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def add(self, line: Line, call: Call) -> None:
        """Note a call with its line."""
        if len(self.calls) == MOST_CALLS:
            raise InputError(f"has more calls than the limit of {MOST_CALLS:,}; split it")
        self.calls.append(call)
        self.lines.append(line.number)


def parse_calls(text: str, nodes: Nodes, bidirected: bool) -> CallList:
    """A table with a call a line, or a demand matrix."""
    table = parse_sheet(text, MOST_CALLS, nodes.__contains__)
    header = table.header(_COLUMNS, nodes.__contains__)
    if header is None and (start := _matrix_start(table, nodes)) is not None:
        return _from_matrix(table, start, nodes, bidirected)
    return _from_lines(table, header, nodes)


def _from_lines(table: Sheet, header: tuple[int, dict[str, int]] | None, nodes: Nodes) -> CallList:
    found = CallList()
    index, columns = header or (-1, {role: column for column, role in enumerate(_COLUMNS)})
    titles = table.lines[index].cells if header else list(_COLUMNS)
    if ignored := [
        shown(t) for column, t in enumerate(titles) if t and column not in columns.values()
    ]:
        found.remarks.append(
            f"ignored the columns {listed(ignored)}; known are {', '.join(_COLUMNS)}"
        )
    for line in table.lines[: max(index, 0)]:
        if all(line.cell(columns[role]) in nodes for role in ENDS):
            raise InputError(f"line {line.number}: a call stands above the header; move it below")
    body = table.lines[index + 1 :]
    weights = [(line.number, line.cell(columns.get("weight"))) for line in body]
    number = number_reader(weights, table.delimiter)
    if 0 < (blanks := sum(not text for _, text in weights)) < len(weights):
        found.remarks.append(f"gave weight 1 to the {blanks} calls that have none")
    for line in body:
        with located(f"line {line.number}"):
            source, target, weight, path, color = (
                line.cell(columns.get(role)) for role in _COLUMNS
            )
            if len(line.cells) > len(titles):
                raise InputError("has more cells than columns; quote cells that hold the delimiter")
            if not header and line is body[0] and source not in nodes and target not in nodes:
                raise InputError(
                    f"{shown(table.delimiter.join(line.cells))} is neither a call nor a header; "
                    "head the columns source and target, and name the network's nodes"
                )
            if color and not re.fullmatch(r"[0-9]{1,9}([.,]0+)?", color):
                raise InputError(f"{shown(color)} is no colour; number the colours from 0")
            call = Call(
                nodes[source],
                nodes[target],
                number(weight) if weight else 1,
                _path(path, nodes) if path else None,
                int(re.split("[.,]", color)[0]) if color else None,
            )
            found.add(line, call)
    return found


def _path(text: str, nodes: Nodes) -> list[str]:
    """Split by whichever separator gives the network's nodes."""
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


def _matrix_start(table: Sheet, nodes: Nodes) -> int | None:
    """The index of a matrix's line of node names.

    With numbered nodes a list of calls can look alike, so unless its corner is blank, a matrix
    must have just one row for each of its columns.
    """
    for index, head in enumerate(table.lines[:_MOST_TITLE_LINES]):
        corner, body = head.cells[0], table.lines[index + 1 :]
        names = head.cells[corner not in nodes :]
        if len(names) < 2 or not any(name in nodes for name in names):
            continue
        if not corner:
            return index
        labels = sorted(line.cells[0].casefold() for line in body[: len(names) + 1])
        is_square = labels == sorted(name.casefold() for name in names)
        if is_square and (
            corner not in nodes or all(len(line.cells) > len(names) for line in body)
        ):
            return index
    return None


def _from_matrix(table: Sheet, start: int, nodes: Nodes, bidirected: bool) -> CallList:
    found, demands = CallList(), {}
    for line, source, target, demand in _matrix_entries(table, start, nodes):
        if (source, target) in demands:
            raise InputError(
                f"line {line.number}: repeats the demand from {shown(source)} to {shown(target)}; "
                "keep one"
            )
        demands[source, target] = (line, demand)
    if loops := [shown(source) for source, target in demands if source == target]:
        found.remarks.append(f"ignored the demands from a node to itself: {listed(loops)}")
    sizes = {pair: demand for pair, (_, demand) in demands.items() if pair[0] != pair[1]}
    one_per_pair = not bidirected and is_symmetric(sizes)
    if one_per_pair and sizes:
        found.remarks.append("the matrix is symmetric, so each pair became one undirected call")
    done = set()
    for pair, size in sizes.items():
        if not (one_per_pair and pair[::-1] in done):
            done.add(pair)
            found.add(demands[pair][0], Call(*pair, size))
    return found


def _matrix_entries(
    table: Sheet, start: int, nodes: Nodes
) -> Iterator[tuple[Line, str, str, float]]:
    head, body = table.lines[start], table.lines[start + 1 :]
    with located(f"line {head.number}"):
        targets = [nodes[name] for name in head.cells[head.cells[0] not in nodes :]]
    cells = ((line.number, cell) for line in body for cell in line.cells[1:])
    number = number_reader(cells, table.delimiter)
    for line in body:
        with located(f"line {line.number}"):
            if len(line.cells) > len(targets) + 1:
                raise InputError("has more cells than the matrix has columns; remove some")
            source = nodes[line.cells[0]]
            entries = [
                (t, number(c))
                for t, c in zip(targets, line.cells[1:], strict=False)
                if c not in _NO_DEMAND
            ]
        yield from ((line, source, target, demand) for target, demand in entries if demand != 0)
