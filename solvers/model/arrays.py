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
    """`values` in the layout that kernels take."""
    return np.ascontiguousarray(values, dtype=np.int64)


def freeze(*arrays: NDArray[Any]) -> None:
    """Make shared arrays read-only, so that no solver can change what the verifier sees."""
    for array in arrays:
        array.flags.writeable = False


def offsets_of(lengths: ArrayLike) -> Ints:
    """Where each row starts when rows of these lengths lie end to end, and where the last ends."""
    counts = ints(lengths)
    offsets = np.zeros(len(counts) + 1, np.int64)
    counts.cumsum(out=offsets[1:])
    return offsets


@dataclass(frozen=True, eq=False)
class Ragged:
    """Rows of integers: row i is `values[offsets[i]:offsets[i + 1]]`."""

    offsets: Ints
    values: Ints

    def __post_init__(self) -> None:
        freeze(self.offsets, self.values)

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[int]]) -> Self:
        """From Python lists."""
        values = np.fromiter(chain.from_iterable(rows), np.int64)
        return cls(offsets_of([len(row) for row in rows]), values)

    @classmethod
    def grouped(cls, row_of_value: Ints, values: Ints, row_count: int) -> Self:
        """Sort values into rows, keeping their order within a row."""
        order = np.argsort(row_of_value, kind="stable")
        return cls(offsets_of(np.bincount(row_of_value, minlength=row_count)), values[order])

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, row: int) -> Ints:
        return self.values[self.offsets[row] : self.offsets[row + 1]]

    def __iter__(self) -> Iterator[Ints]:
        bounds: Iterable[int] = self.offsets.tolist()
        return (self.values[start:end] for start, end in pairwise(bounds))

    @property
    def lengths(self) -> Ints:
        """Of each row."""
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def owners(self) -> Ints:
        """The row of each value."""
        return np.repeat(np.arange(len(self)), self.lengths)

    def take(self, rows: Ints) -> "Ragged":
        """The given rows, in the given order."""
        starts = self.offsets[rows]
        lengths = self.offsets[rows + 1] - starts
        offsets = offsets_of(lengths)
        shift = (starts - offsets[:-1]).repeat(lengths)
        return Ragged(offsets, self.values[shift + np.arange(offsets[-1])])

    def filled_from(self, other: "Ragged") -> "Ragged":
        """With each empty row replaced by that of `other`."""
        offsets = np.concatenate((self.offsets[:-1], other.offsets + len(self.values)))
        both = Ragged(offsets, np.concatenate((self.values, other.values)))
        return both.take(np.arange(len(self)) + len(self) * (self.lengths == 0))
