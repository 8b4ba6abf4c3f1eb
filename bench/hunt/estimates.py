"""Quick looks at a few dozen fixed paths. They guide the search, and prove nothing."""

from collections.abc import Hashable, Iterable, Sequence


def conflict_masks(paths: Sequence[Iterable[Hashable]]) -> list[int]:
    """For each path, given by its edges, a bit for every path that it intersects."""
    users: dict[Hashable, int] = {}
    for index, edges in enumerate(paths):
        for edge in edges:
            users[edge] = users.get(edge, 0) | 1 << index
    masks = []
    for index, edges in enumerate(paths):
        mask = 0
        for edge in edges:
            mask |= users[edge]
        masks.append(mask & ~(1 << index))
    return masks
