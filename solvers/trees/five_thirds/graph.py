"""The L-regular bipartite multigraph of the paths at one node."""

from collections import Counter
from collections.abc import Sequence
from itertools import count

UNCOLORED = -1


class NodeGraph:
    """Each link is a *row*: vertex 2i for its arc into the node, 2i + 1 for its arc out.

    Row 0 is the parent link, whose edges are coloured already and are called *stubs*. A path that
    starts or ends at the node uses an auxiliary vertex, past the rows.
    """

    def __init__(
        self,
        load: int,
        rows: int,
        paths: Sequence[tuple[int | None, int | None, int]],
        dummy_stubs: tuple[list[int], list[int]],
    ) -> None:
        """A path is (row before, row after, colour). The paths become the first edges."""
        self.load, self.rows = load, rows
        thirds, rest = divmod(load, 3)
        self.palette, self.row_palette = 5 * thirds + 2 * rest, 4 * thirds + 2 * rest
        self._path_count = len(paths)

        padded = [*paths, *((0, None, color) for color in dummy_stubs[0])]
        padded += [(None, 0, color) for color in dummy_stubs[1]]
        incoming, outgoing = (Counter(path[side] for path in paths) for side in (0, 1))
        for row in range(1, rows):
            padded += [(row, None, UNCOLORED)] * (load - incoming[row])
            padded += [(None, row, UNCOLORED)] * (load - outgoing[row])
        # As many paths start here as end here, so fillers complete both last auxiliary vertices.
        padded += [(None, None, UNCOLORED)] * (-len(padded) % load)

        starts, ends = count(rows * load), count(rows * load)
        self.edges = [
            (
                2 * (next(starts) // load if before is None else before),
                2 * (next(ends) // load if after is None else after) + 1,
            )
            for before, after, _ in padded
        ]
        self.given = [color for _, _, color in padded]
        self.at: list[list[int]] = [[] for _ in range(2 * len(padded) // load)]
        for edge, vertices in enumerate(self.edges):
            for vertex in vertices:
                self.at[vertex].append(edge)

    def stub_end(self, stub: int) -> int:
        """The stub's vertex outside the parent's row."""
        return max(self.edges[stub])

    def child_row(self, vertex: int) -> int | None:
        """None for the parent's vertices and the auxiliary ones."""
        return vertex // 2 if 0 < vertex // 2 < self.rows else None

    def accepts(self, colors: Sequence[int]) -> bool:
        """Is this a proper extension of the stubs that keeps both invariants?"""
        seen = [{colors[edge] for edge in edges} for edges in self.at]
        return (
            all(
                given in (UNCOLORED, color) for given, color in zip(self.given, colors, strict=True)
            )
            and all(0 <= color < self.palette for color in colors)
            and all(len(shown) == self.load for shown in seen)
            and all(
                len(seen[2 * i] | seen[2 * i + 1]) <= self.row_palette for i in range(self.rows)
            )
        )

    def dummy_colors(self, row: int, colors: Sequence[int]) -> tuple[list[int], list[int]]:
        """Those of the dummy paths down to the child of `row`, and up from it."""
        down, up = self.at[2 * row + 1], self.at[2 * row]
        first_dummy = self._path_count
        return (
            [colors[edge] for edge in down if edge >= first_dummy],
            [colors[edge] for edge in up if edge >= first_dummy],
        )
