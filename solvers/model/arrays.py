"""Integer arrays, and lists of lists packed into two of them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def ints(values: ArrayLike) -> Ints:
    """Return `values` as a contiguous int64 array, which is what compiled kernels take."""
    return np.ascontiguousarray(values, dtype=np.int64)


def freeze(*arrays: NDArray[Any]) -> None:
    """Make shared arrays read-only, so that no solver can change what the verifier sees."""
    for array in arrays:
        array.flags.writeable = False


def offsets_of(lengths: ArrayLike) -> Ints:
    """Lay rows of these lengths end to end, and return where each starts and where the last ends.

    For example, the lengths [2, 0, 3] give the offsets [0, 2, 2, 5].
    """
    counts = ints(lengths)
    offsets = np.zeros(len(counts) + 1, np.int64)
    counts.cumsum(out=offsets[1:])
    return offsets


def distinct(keys: Ints) -> tuple[Ints, Ints]:
    """Return the distinct keys in rising order, and the place of each key among them."""
    if keys.max(initial=0) > 4 * len(keys):
        return np.unique(keys, return_inverse=True)
    # Counting small keys is much quicker than sorting them.
    is_used = np.bincount(keys) > 0
    places = np.cumsum(is_used) - 1
    return np.flatnonzero(is_used), places[keys]


@dataclass(frozen=True, eq=False)
class Ragged:
    """Rows of integers that may differ in length, packed into two read-only arrays.

    Args:
        offsets: Where each row starts in `values`, and last where the final row ends.
        values: All rows, end to end. Row i is `values[offsets[i]:offsets[i + 1]]`.
    """

    offsets: Ints
    values: Ints

    def __post_init__(self) -> None:
        freeze(self.offsets, self.values)

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[int]]) -> Self:
        """Pack Python lists."""
        values = np.fromiter(chain.from_iterable(rows), np.int64)
        return cls(offsets_of([len(row) for row in rows]), values)

    @classmethod
    def grouped(cls, row_of_value: Ints, values: Ints, row_count: int) -> Self:
        """Put `values[i]` into row `row_of_value[i]`. Within a row, values keep their order."""
        order = np.argsort(row_of_value, kind="stable")
        lengths = np.bincount(row_of_value, minlength=row_count)
        return cls(offsets_of(lengths), values[order])

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, row: int) -> Ints:
        return self.values[self.offsets[row] : self.offsets[row + 1]]

    def __iter__(self) -> Iterator[Ints]:
        bounds: Iterable[int] = self.offsets.tolist()
        return (self.values[start:end] for start, end in pairwise(bounds))

    @property
    def lengths(self) -> Ints:
        """The number of values in each row."""
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def owners(self) -> Ints:
        """For each entry of `values`, the row that it is in."""
        return np.repeat(np.arange(len(self)), self.lengths)

    def take(self, rows: Ints) -> "Ragged":
        """Return the given rows, in the given order."""
        old_starts = self.offsets[rows]
        lengths = self.offsets[rows + 1] - old_starts
        offsets = offsets_of(lengths)
        # All values of a row move by the same distance as its start does.
        distances = old_starts - offsets[:-1]
        old_places = np.arange(offsets[-1]) + distances.repeat(lengths)
        return Ragged(offsets, self.values[old_places])

    def filled_from(self, other: "Ragged") -> "Ragged":
        """Return these rows, with each empty one replaced by the same row of `other`."""
        # `both` has the rows of this one, and after them the rows of the other.
        offsets = np.concatenate((self.offsets[:-1], other.offsets + len(self.values)))
        both = Ragged(offsets, np.concatenate((self.values, other.values)))
        own_rows = np.arange(len(self))
        other_rows = own_rows + len(self)
        return both.take(np.where(self.lengths > 0, own_rows, other_rows))
