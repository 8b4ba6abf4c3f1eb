"""Colour a node's graph triplet by triplet, so that each adds at most four colours to a row."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations, product

import numpy as np

from solvers.trees.five_thirds.chains import Matching, strands_of
from solvers.trees.five_thirds.graph import UNCOLORED, NodeGraph
from solvers.trees.five_thirds.grouping import Triplet, group
from solvers.trees.five_thirds.search import TripletSearch


def extend_by_triplets(graph: NodeGraph, random: np.random.Generator) -> list[int] | None:
    """A colour for every edge, or None if this split into matchings led to a dead end."""
    grouping = group(strands_of(graph, random), graph.load // 3)
    painter, choices = _TripletColoring(graph), list(grouping.arrangements)
    # Triplets with several spares are the hard ones, so they get the first choice.
    for triplet in sorted(grouping.triplets, key=lambda triplet: -triplet.spares):
        strands = sorted({strand for strand, _ in triplet.places})
        for chosen in product(*(choices[strand] for strand in strands)):
            arranged = dict(zip(strands, chosen, strict=True))
            if painter.paint_triplet([arranged[s][at] for s, at in triplet.places], triplet):
                for strand, arrangement in arranged.items():
                    choices[strand] = [arrangement]
                break
        else:
            return None
    leftovers = [choices[strand][0][at] for strand, at in grouping.leftovers]
    return painter.colors if all(map(painter.paint_alone, leftovers)) else None


class _TripletColoring:
    """Hands out colours: no two palettes share one. *Fresh* colours are those on no stub."""

    def __init__(self, graph: NodeGraph) -> None:
        self.colors = list(graph.given)
        self._graph = graph
        self._stub_ends: dict[int, list[int]] = defaultdict(list)
        for edge, color in enumerate(graph.given):
            if color != UNCOLORED:
                self._stub_ends[color].append(graph.stub_end(edge))
        self._fresh = [color for color in range(graph.palette) if color not in self._stub_ends]
        self._taken: set[int] = set()
        self._waived: set[int] = set()

    def paint_alone(self, matching: Matching) -> bool:
        """A matching outside all triplets takes its own single colour, or a fresh one."""
        stub_colors = [self._graph.given[stub] for stub in matching.stubs]
        options = [color for color in stub_colors if len(self._stub_ends[color]) == 1] + self._fresh
        if not options:
            return False
        self._take(options[:1])
        for edge in matching.edges:
            self.colors[edge] = options[0]
        return True

    def paint_triplet(self, matchings: list[Matching], triplet: Triplet) -> bool:
        graph = self._graph
        own = Counter(graph.given[stub] for matching in matchings for stub in matching.stubs)
        straddling = {color for color in own if own[color] < len(self._stub_ends[color])}
        # Where both stubs of a colour end in one row, the other triplet may count it alone.
        waivable = {
            color
            for color in straddling - self._waived
            if triplet.may_waive and len({end // 2 for end in self._stub_ends[color]}) == 1
        }
        for waived, palette in product(
            [set(), waivable][: 1 + bool(waivable)], self._palettes(own, straddling)
        ):
            banned = {color: self._stub_ends.get(color, []) for color in palette}
            solution = TripletSearch(graph, matchings, banned, waived).solve()
            if solution is not None:
                for edge, color in solution.items():
                    self.colors[edge] = color
                self._take(palette)
                self._waived |= waived
                return True
        return False

    def _palettes(self, own: Counter[int], straddling: set[int]) -> Iterator[list[int]]:
        """Four colours, a fresh one first. A triplet without a single colour may take two."""
        has_single = any(len(self._stub_ends[color]) == 1 for color in own)
        available = [color for color in own if color not in self._taken]
        palettes = [
            [*self._fresh[:fresh], *rest]
            for fresh in range(1, min(1 if has_single else 2, len(self._fresh)) + 1)
            for rest in combinations(available, 4 - fresh)
        ]
        return iter(sorted(palettes, key=lambda palette: len(straddling.intersection(palette))))

    def _take(self, colors: list[int]) -> None:
        self._taken.update(colors)
        self._fresh = [color for color in self._fresh if color not in colors]
