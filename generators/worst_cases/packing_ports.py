"""Ports in which the routes of `pack-greedy` meet (Lemma 6 of docs/tightness.md).

The given paths are those of an optimal solution, and the packing chooses others. Calls that stay
within one triangle, the *fillers*, force how many calls take each side. That leaves the packing
only to choose among calls that cross a triangle between the same two corners, and it gives the
direct link to those listed first. The fillers are listed first, and then the paths by colour. So
the k − 1 paths of the highest colours always take the detour together, and every other path of the
port is made to meet them there before it ends.
"""

from collections.abc import Sequence

from generators.worst_cases.known_optimum import ColoredPath
from generators.worst_cases.ports import Half, Ports


class PackingTrap:
    """The ports and their fillers, while they are being built."""

    def __init__(self, optimum: int) -> None:
        self.ports = Ports()
        self.fillers: list[ColoredPath] = []
        self._k = optimum

    def lay_port(
        self,
        served: Sequence[Half],
        escorts: Sequence[Half],
        mates: Sequence[Half],
        opposite: Sequence[Half],
    ) -> None:
        """Give the new paths of a planned port their optimal colours, and build the port."""
        own = sorted([*served, *escorts, *mates], key=lambda half: half.path.color)
        self._choose_optimal_colors(served, own, opposite)
        self.lay_colored_port(own, opposite)

    def lay_colored_port(self, own: Sequence[Half], opposite: Sequence[Half]) -> None:
        """Build a port for up to 2k − 1 paths, in their listed order, and up to k opposite ones.

        The port hangs from the node that these paths have reached.
        """
        top = self.mix(own, opposite)
        _, upper = self._lower_and_upper(own)
        self.meet_opposite(top, upper, opposite)

    def mix(self, own: Sequence[Half], passing: Sequence[Half]) -> int:
        """Let all the `own` paths meet, and end the lower ones. Return the last corner.

        At most two of the `passing` paths, which are opposite, may have the same optimal colour.
        """
        lower, upper = self._lower_and_upper(own)
        top = own[0].last_node
        if len(own) < 2 * self._k - 1:
            # A filler at the root would be coloured too early, so the first triangle has none.
            top = self._cross(top, own, passing, spare_color=None)[1]

        # In this triangle the lower paths meet each other, and so do the upper ones.
        upper_colors = {half.path.optimal_color for half in upper}
        spare_color = min(set(range(self._k)) - upper_colors)
        top = self._cross(top, own, passing, spare_color)[1]

        for rank, ending in enumerate(lower):
            staying = [*lower[rank + 1 :], *upper]
            near, top = self._cross(top, staying, passing, ending.path.optimal_color)
            ending.extend(near)
        return top

    def meet_opposite(
        self, top: int, own: Sequence[Half], opposite: Sequence[Half], unused: int | None = None
    ) -> int:
        """Let the last k − 1 `own` paths meet each opposite one. Return the last corner.

        If two `own` paths have the same optimal colour, then `unused` must be one that no opposite
        path has, and at most one of the `own`.
        """
        for rank, ending in enumerate(opposite):
            ending_color = ending.path.optimal_color
            spare_color = ending_color if unused is None else unused
            near, far = self._cross(top, own, opposite[rank + 1 :], spare_color)

            # With k fillers between top and near, one call there must go by way of far. Only the
            # spare colour is free on that side.
            if spare_color == ending_color:
                ending.extend(far, near)
            else:
                ending.extend(near)
            for color in range(self._k):
                if color == ending_color != spare_color:
                    self.add_filler([top, far, near], ending.is_outward, spare_color)
                else:
                    self.add_filler([top, near], ending.is_outward, color)
            top = far
        return top

    def add_filler(self, nodes_from_top: list[int], is_outward: bool, color: int) -> None:
        nodes = nodes_from_top if is_outward else nodes_from_top[::-1]
        self.fillers.append(ColoredPath(nodes, color))

    def _lower_and_upper(self, own: Sequence[Half]) -> tuple[Sequence[Half], Sequence[Half]]:
        upper_count = self._k - 1
        return own[:-upper_count], own[-upper_count:]

    def _choose_optimal_colors(
        self, served: Sequence[Half], own: Sequence[Half], opposite: Sequence[Half]
    ) -> None:
        """Make the optimal colours differ within the upper, the lower and the opposite paths.

        The served paths are among the upper ones, and keep the colours from their first port.
        """
        lower, upper = self._lower_and_upper(own)
        taken = {half.path.optimal_color for half in served}
        free = [color for color in range(self._k) if color not in taken]
        new_upper = [half for half in upper if half not in served]
        for half, color in zip(new_upper, free, strict=False):
            half.path.optimal_color = color
        for halves in (lower, opposite):
            for color, half in enumerate(halves):
                half.path.optimal_color = color

    def _cross(
        self, top: int, own: Sequence[Half], opposite: Sequence[Half], spare_color: int | None
    ) -> tuple[int, int]:
        """Lead paths from `top` to the far corner of a new triangle. Return near and far.

        Each optimal colour can cross on both sides, but `spare_color` only directly. Fillers take
        what the `own` paths leave of these 2k − 1 places. Without a spare colour there are none.
        """
        is_outward = own[0].is_outward
        near, far = self.ports.new_triangle(top)
        if not is_outward:
            # Of equal calls, the packing sends the first ones backward round the ring. The order
            # of the corners decides which side that is, and it must be the direct link.
            near, far = far, near

        free_sides = self._take_sides(own, near, far)
        self._take_sides(opposite, near, far)
        if spare_color is not None:
            free_sides[spare_color].remove([near, far])
            for color, sides in free_sides.items():
                for side in sides:
                    self.add_filler([top, *side], is_outward, color)
        return near, far

    def _take_sides(
        self, halves: Sequence[Half], near: int, far: int
    ) -> dict[int, list[list[int]]]:
        """Lead the first path of each optimal colour directly, and the second by the detour.

        Return the sides that are still free for each colour.
        """
        free_sides = {color: [[far], [near, far]] for color in range(self._k)}
        for half in halves:
            side = free_sides[half.path.optimal_color].pop(0)
            half.extend(*side)
        return free_sides


def count_fillers(k: int, own: int, opposite: int) -> int:
    """Return the fillers of a port with this many paths in the two directions."""
    at_first = 2 * k - 1 - own
    upper = min(own, k - 1)
    lower = own - upper
    # Each lower path that ends is replaced by one more filler.
    while_lower_end = lower * at_first + lower * (lower + 1) // 2
    for_each_opposite = (2 * k - 1 - upper) + k
    return at_first + while_lower_end + opposite * for_each_opposite
