"""Colour one triplet from one palette. Only a bounded part of it needs any search."""

from collections import Counter, defaultdict

from solvers.trees.five_thirds.chains import Matching
from solvers.trees.five_thirds.graph import NodeGraph

_MOST_STEPS = 2000
_ROW_COLORS = 4


class TripletSearch:
    """`banned` maps each palette colour, the fresh one first, to the ends of its stubs.

    A row is *special* if a stub with a colour off the palette ends in it: only there can a fifth
    colour appear. Vertices are *critical* in special rows and at the ends of relevant stubs.
    """

    def __init__(
        self,
        graph: NodeGraph,
        matchings: list[Matching],
        banned: dict[int, list[int]],
        waived: set[int],
    ) -> None:
        self._graph, self._matchings, self._banned = graph, matchings, banned
        self._edges = [edge for matching in matchings for edge in matching.edges]
        stubs = [(graph.stub_end(s), graph.given[s]) for m in matchings for s in m.stubs]
        counted = [(graph.child_row(end), color) for end, color in stubs if color not in waived]
        special = {row for row, color in counted if row is not None and color not in banned}
        self._stub_colors = {row: Counter(c for r, c in counted if r == row) for row in special}
        self._critical = {2 * row + side for row in special for side in (0, 1)}
        self._critical.update(end for end, _ in stubs)
        self._critical.update(end for ends in banned.values() for end in ends)

    def solve(self) -> dict[int, int] | None:
        """A colour for each uncoloured edge, or None if the search fails."""
        ends = [self._graph.edges[edge] for edge in self._edges]
        wider = self._critical.union(*(pair for pair in ends if self._critical.intersection(pair)))
        for critical in (self._critical, wider):
            for matching in self._matchings:
                if self._attempt(critical, matching):
                    return self._colors
        return None

    def _attempt(self, critical: set[int], fresh_matching: Matching) -> bool:
        self._colors: dict[int, int] = {}
        self._shown = {row: colors.copy() for row, colors in self._stub_colors.items()}
        self._used: dict[int, set[int]] = defaultdict(set)
        self._steps = 0
        for color, ends in self._banned.items():
            for end in ends:
                self._used[end].add(color)
        edges, fresh = self._graph.edges, next(iter(self._banned))
        for edge in fresh_matching.edges:
            if not critical.issuperset(edges[edge]):
                self._paint(edge, fresh)
        rest = [edge for edge in self._edges if edge not in self._colors]
        if any(len(colors) > _ROW_COLORS for colors in self._shown.values()):
            return False
        if not self._backtrack([edge for edge in rest if critical.intersection(edges[edge])]):
            return False
        # Both ends of any other edge have the fresh colour, so two neighbours face three colours.
        for edge in rest:
            if edge not in self._colors:
                self._paint(edge, self._options(edge)[0])
        return True

    def _backtrack(self, edges: list[int]) -> bool:
        """The depth is bounded by the number of critical vertices, not by the input."""
        if not edges:
            return True
        self._steps += 1
        if self._steps > _MOST_STEPS:
            return False
        options = {edge: self._options(edge) for edge in edges}
        edge = min(edges, key=lambda edge: (len(options[edge]), -len(self._special_rows(edge))))
        for color in options[edge]:
            self._paint(edge, color)
            if self._backtrack([other for other in edges if other != edge]):
                return True
            self._erase(edge)
        return False

    def _special_rows(self, edge: int) -> list[Counter[int]]:
        return [self._shown[v // 2] for v in self._graph.edges[edge] if v // 2 in self._shown]

    def _options(self, edge: int) -> list[int]:
        left, right = self._graph.edges[edge]
        full = [shown for shown in self._special_rows(edge) if len(shown) >= _ROW_COLORS]
        used = self._used[left] | self._used[right]
        return [c for c in self._banned if c not in used and all(c in shown for shown in full)]

    def _paint(self, edge: int, color: int) -> None:
        self._colors[edge] = color
        for vertex in self._graph.edges[edge]:
            self._used[vertex].add(color)
        for shown in self._special_rows(edge):
            shown[color] += 1

    def _erase(self, edge: int) -> None:
        color = self._colors.pop(edge)
        for vertex in self._graph.edges[edge]:
            self._used[vertex].remove(color)
        for shown in self._special_rows(edge):
            shown[color] -= 1
            if not shown[color]:
                del shown[color]
