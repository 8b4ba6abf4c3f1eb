"""The pairs of a left and a right call that share no edge, when there are too many to list.

The kernels look at 64 right calls at once. A set of right calls is a row of words, in which the
call r is bit r % 64 of word r // 64. A *pattern* has a bit for each of the first 62 edges. The
kernels' arrays hold:

    edge_offsets, edges       for each left call, its edges
    pattern[left]             those of the first edges that this left call uses
    common[word]              those of the first edges that all right calls of this word use
    users[word · E + edge]    the right calls of this word that use the edge, of E edges in all
    mate_of_left[left]        the right call that it is matched with, or NO_CALL
    mate_of_right[right]      the left call that it is matched with, or NO_CALL
"""

from typing import Any

import numpy as np

from solvers.greedy.smallest_free import WORD
from solvers.model.arrays import Bools, Ints, ints
from solvers.model.compiled import Changed, helper, kernel

NO_CALL = -1

_PATTERN_EDGES = 62


class CompatiblePairs:
    """The bipartite graph that joins a left and a right call if they share no edge.

    Args:
        uses: A sparse matrix with a row for each call and a column for each edge. The searches are
            quickest if the fullest edges come first.
        left: The mask of the left calls.
        right: The mask of the right calls.

    Attributes:
        left: The left calls. The methods know each by its place in this list.
        right: The same for the right calls.
    """

    def __init__(self, uses: Any, left: Bools, right: Bools) -> None:
        # In this order the calls of one word have many edges in common. A single look at the
        # patterns then shows for most words that a left call conflicts with all their calls.
        self.left, left_patterns = _by_pattern(uses, left)
        self.right, right_patterns = _by_pattern(uses, right)
        first_of_word = np.arange(0, len(self.right), WORD)
        common = np.bitwise_and.reduceat(right_patterns, first_of_word)

        left_uses = uses[self.left].sorted_indices()
        users_by_edge = _words(uses[self.right].T.toarray())
        self._graph = (
            ints(left_uses.indptr),
            ints(left_uses.indices),
            left_patterns,
            common,
            users_by_edge.T.ravel(),
            uses.shape[1],
        )

    def compatible_with_any(self, lefts: Ints, among: Bools) -> Bools:
        """Return those right calls of a mask that are compatible with one of these left calls."""
        conflicting = _words(among)
        _keep_conflicting(*self._graph, np.sort(lefts), conflicting)
        return among & ~_mask(conflicting, len(among))

    def augment(self, layers: Bools, mate_of_left: Ints, mate_of_right: Ints) -> None:
        """Enlarge a matching along alternating paths whose k-th right call is in `layers[k]`."""
        _augment(*self._graph, _words(layers).ravel(), mate_of_left, mate_of_right)


def _by_pattern(uses: Any, mask: Bools) -> tuple[Ints, Ints]:
    """Return the calls of a mask in the order of their patterns, and those patterns."""
    calls = np.flatnonzero(mask)
    first_uses = uses[calls][:, :_PATTERN_EDGES]
    bit_of_edge = 2 ** np.arange(first_uses.shape[1])[::-1]
    patterns = ints(first_uses @ bit_of_edge)
    order = np.argsort(patterns, kind="stable")
    return calls[order], patterns[order]


def _words(masks: Bools) -> Ints:
    """Turn a mask over the right calls into a set. Rows of masks become rows of sets."""
    *rows, count = masks.shape
    padding = -count % WORD
    padded = np.zeros((*rows, count + padding), bool)
    padded[..., :count] = masks
    as_bytes = np.packbits(padded, axis=-1, bitorder="little")
    return ints(as_bytes.view("<i8"))


def _mask(words: Ints, count: int) -> Bools:
    """Turn a set of right calls back into a mask."""
    as_bytes = words.astype("<i8").view(np.uint8)
    return np.unpackbits(as_bytes, count=count, bitorder="little").astype(bool)


@helper
def _avoiding(rights: int, own_edges: Ints, users_of_word: Ints) -> int:
    """Return those right calls of one word that use none of these edges."""
    for edge in own_edges:
        if rights == 0:
            break
        rights &= ~users_of_word[edge]
    return rights


@helper
def _lowest_bit(word: int) -> int:
    bit = 0
    while not (word >> bit) & 1:
        bit += 1
    return bit


@helper
def _rematch(path: Ints, right: int, mate_of_left: Ints, mate_of_right: Ints) -> None:
    """Give `right` to the path's last left call, and each call's old mate to the one before it."""
    for left in path[::-1]:
        old_mate = mate_of_left[left]
        mate_of_left[left] = right
        mate_of_right[right] = left
        right = old_mate


@kernel
def _keep_conflicting(
    edge_offsets: Ints,
    edges: Ints,
    pattern: Ints,
    common: Ints,
    users: Ints,
    edge_count: int,
    lefts: Ints,
    rights: Changed,
) -> None:
    for word in range(len(rights)):
        users_of_word = users[word * edge_count :]
        for left in lefts:
            if rights[word] == 0:
                break
            if pattern[left] & common[word] == 0:
                own_edges = edges[edge_offsets[left] : edge_offsets[left + 1]]
                rights[word] &= ~_avoiding(rights[word], own_edges, users_of_word)


@kernel
def _augment(
    edge_offsets: Ints,
    edges: Ints,
    pattern: Ints,
    common: Ints,
    users: Ints,
    edge_count: int,
    layers: Changed,
    mate_of_left: Changed,
    mate_of_right: Changed,
) -> None:
    """Search depth first from each unmatched left call. A right call that is entered is removed."""
    words = len(common)
    layer_count = len(layers) // words
    path = np.empty(layer_count + 1, np.int64)  # the left calls, from the unmatched one on
    next_word = np.zeros(len(mate_of_left), np.int64)  # where each left call's search goes on

    for root in range(len(mate_of_left)):
        if mate_of_left[root] != NO_CALL:
            continue
        path[0] = root
        depth = 0
        while depth >= 0:
            left = path[depth]
            own_edges = edges[edge_offsets[left] : edge_offsets[left + 1]]
            layer = layers[depth * words : (depth + 1) * words]  # empty after the last layer

            compatible = 0
            for word in range(next_word[left], len(layer)):
                if layer[word] != 0 and pattern[left] & common[word] == 0:
                    compatible = _avoiding(layer[word], own_edges, users[word * edge_count :])
                    if compatible != 0:
                        next_word[left] = word
                        break
            if compatible == 0:
                depth -= 1
                continue

            bit = _lowest_bit(compatible)
            layer[next_word[left]] &= ~(1 << bit)
            right = next_word[left] * WORD + bit
            if mate_of_right[right] == NO_CALL:
                _rematch(path[: depth + 1], right, mate_of_left, mate_of_right)
                break
            depth += 1
            path[depth] = mate_of_right[right]
