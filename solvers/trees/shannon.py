"""⌊3L/2⌋ colours for paths in an undirected tree, by Shannon's edge colouring at each node."""

from collections import defaultdict
from itertools import count

from solvers.model.arrays import Ints, ints
from solvers.trees.tree import HERE, TreePaths

Edge = tuple[int, int]


def color_by_shannon(tree: TreePaths) -> Ints:
    """At most ⌊3L/2⌋ colours, in time O(k(k + L)) for k paths at a node.

    The bound is cited in Erlebach 2001, Section 1.2. Top-down, the paths at a node are the edges
    of a multigraph on its links, whose colours are renamed to agree with those from the parent.
    """
    palette = 3 * tree.routing.load // 2
    colors = [-1] * len(tree)
    for _, visits in tree.visits_top_down():
        if all(colors[call] >= 0 for call, _, _ in visits):
            continue
        # A path that ends here gets a vertex of its own.
        edges = [(~call if a == HERE else a, ~call if b == HERE else b) for call, a, b in visits]
        calls = [call for call, _, _ in visits]
        extended = extend_edge_coloring(edges, [colors[call] for call in calls], palette)
        for call, color in zip(calls, extended, strict=True):
            colors[call] = color
    return ints(colors)


def extend_edge_coloring(edges: list[Edge], given: list[int], palette: int) -> list[int]:
    """`color_edges`, renamed to agree with `given`: distinct colours at one vertex, and else -1."""
    local = color_edges(edges, palette)
    renamed = {color: old for color, old in zip(local, given, strict=True) if old >= 0}
    taken = set(renamed.values())
    unused = (color for color in count() if color not in taken)
    for color in local:
        if color not in renamed:
            renamed[color] = next(unused)
    return [renamed[color] for color in local]


def color_edges(edges: list[Edge], palette: int) -> list[int]:
    """A proper edge colouring of a multigraph, given ⌊3Δ/2⌋ colours for the maximum degree Δ."""
    coloring = _EdgeColoring(edges, palette)
    for edge in range(len(edges)):
        coloring.insert(edge)
    return coloring.colors


class _EdgeColoring:
    def __init__(self, edges: list[Edge], palette: int) -> None:
        self.colors = [-1] * len(edges)
        self._edges, self._palette = edges, palette
        self._at: dict[int, dict[int, int]] = defaultdict(dict)  # vertex -> colour -> edge
        self._used: dict[int, int] = defaultdict(int)  # vertex -> a bit per colour

    def insert(self, xy: int) -> None:
        x, y = self._edges[xy]
        if (color := self._missing(x, y)) >= 0:
            return self._paint(xy, color)
        alpha = self._missing(y)
        xz = self._at[x][alpha]
        z = self._other_end(xz, x)
        if (gamma := self._missing(x, z)) < 0:
            # x shares no missing colour with y or z, so by counting those two share one.
            beta, gamma = self._missing(y, z), self._missing(x)
            chain, end = self._alternating_path(y, gamma, beta)
            if end != x:
                self._swap(chain, gamma, beta)
                return self._paint(xy, gamma)
            self._swap(self._alternating_path(z, gamma, beta)[0], gamma, beta)
        self._erase(xz)
        self._paint(xz, gamma)
        return self._paint(xy, alpha)

    def _missing(self, *vertices: int) -> int:
        used = self._used[vertices[0]] | self._used[vertices[-1]]
        color = (~used & (used + 1)).bit_length() - 1
        return color if color < self._palette else -1

    def _other_end(self, edge: int, vertex: int) -> int:
        return sum(self._edges[edge]) - vertex

    def _alternating_path(self, vertex: int, first: int, second: int) -> tuple[list[int], int]:
        chain = []
        while first in self._at[vertex]:
            chain.append(self._at[vertex][first])
            vertex, first, second = self._other_end(chain[-1], vertex), second, first
        return chain, vertex

    def _swap(self, chain: list[int], a: int, b: int) -> None:
        for edge in chain:
            self._erase(edge)
        for edge in chain:
            self._paint(edge, a + b - self.colors[edge])

    def _erase(self, edge: int) -> None:
        for vertex in self._edges[edge]:
            del self._at[vertex][self.colors[edge]]
            self._used[vertex] ^= 1 << self.colors[edge]

    def _paint(self, edge: int, color: int) -> None:
        self.colors[edge] = color
        for vertex in self._edges[edge]:
            self._at[vertex][color] = edge
            self._used[vertex] |= 1 << color
