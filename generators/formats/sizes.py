"""Keep what is written within the limits of what is read.

Writing hundreds of megabytes takes minutes. So a file's size is worked out from the arrays first,
and one that could not be read back is refused before a line of it is made.
"""

import json
import math
from collections.abc import Iterable, Iterator

import numpy as np

from solvers.model import InputError, Instance, Network, Problem
from solvers.model.arrays import Ints, Ragged, ints, offsets_of
from solvers.model.calls import NO_COLOR, CallTable
from solvers.model.legs import Legs
from solvers.model.limits import MOST_BYTES

# What an entry in a file's `calls` has besides its names and numbers.
_CALL = len(',\n  {"source": , "target": }')
_SERVED_CALL = len(',\n  {"index": 0, "path": }')
_PATH = len(', "path": ')
_WEIGHT = len(', "weight": ')
_COLOR = len(', "color": ')
_PER_LISTED_NAME = len(", ")  # A list has one separator too few, but it has two brackets.
_PER_ROUTED_NAME = len(" > ")  # in a plan


def require_size(size: int, what: str, is_exact: bool = True) -> None:
    """Raise InputError if a file of `size` bytes could not be read back.

    Args:
        size: The file's size, or a lower bound on it.
        what: What the message calls the file, such as "plan".
        is_exact: False if the size is only a lower bound.
    """
    if size <= MOST_BYTES:
        return
    amount = f"{math.ceil(size / 10**6):,} MB"
    if not is_exact:
        amount += " or more"
    raise InputError(
        f"the {what} would take {amount}, and files above the limit of {MOST_BYTES // 10**6} MB "
        "are not read; use fewer calls, or calls with nearer ends"
    )


def bytes_of(text: str) -> int:
    """Return the size of the text in a file."""
    return len(text) if text.isascii() else len(text.encode(errors="backslashreplace"))


def within_limit(lines: Iterable[str], what: str) -> Iterator[str]:
    """Yield the lines of a file, or raise InputError once they pass the limit."""
    size = 0
    for line in lines:
        size += bytes_of(line)
        require_size(size, what, is_exact=False)
        yield line


def calls_size(network: Network, calls: CallTable) -> int:
    """Return the bytes that the calls add to an instance's file."""
    if len(calls) == 0:
        return 0
    name_sizes = _name_sizes(network)
    size = _CALL * len(calls) - len(",")  # No comma stands before the first call.
    size += int(name_sizes[calls.sources].sum() + name_sizes[calls.targets].sum())
    size += _PATH * int(np.count_nonzero(calls.paths.lengths))
    size += _total_size(calls.paths.values, name_sizes + _PER_LISTED_NAME)

    _, examples, counts = np.unique(calls.weights.units, return_index=True, return_counts=True)
    for example, count in zip(examples.tolist(), counts.tolist(), strict=True):
        weight = calls.weights[example]
        if weight != 1:
            size += count * (_WEIGHT + len(json.dumps(weight)))

    colors = calls.colors[calls.colors != NO_COLOR]
    size += _COLOR * len(colors) + sum(len(str(color)) for color in colors.tolist())
    return size


def require_readable_paths(network: Network, batches: Iterable[Ragged], copies: int) -> None:
    """Raise InputError as soon as these paths, each so many times, overfill an instance's file."""
    listed_sizes = _name_sizes(network) + _PER_LISTED_NAME
    size = 0
    for paths in batches:
        size += copies * ((_CALL + _PATH) * len(paths) + _total_size(paths.values, listed_sizes))
        require_size(size, "instance's file", is_exact=False)


def require_readable_solution(instance: Instance, problem: Problem) -> None:
    """Raise InputError if every solution's file would pass the limit. Call this before solving."""
    if problem.maximises:
        return  # A solution may serve few calls.
    listed_sizes = _name_sizes(instance.network) + _PER_LISTED_NAME
    size = _SERVED_CALL * len(instance.calls) + _least_path_size(instance, problem, listed_sizes)
    require_size(size, "solution's file", is_exact=False)


def require_readable_plan(instance: Instance, problem: Problem) -> None:
    """Raise InputError if every plan would pass the limit. Call this before solving."""
    if problem.maximises:
        return
    # A route's last name lacks its arrow, but the rest of its row is longer than that.
    listed_sizes = ints([bytes_of(name) for name in instance.network.nodes]) + _PER_ROUTED_NAME
    require_size(_least_path_size(instance, problem, listed_sizes), "plan", is_exact=False)


def _name_sizes(network: Network) -> Ints:
    """Return the bytes of each node's name in JSON, with its quotes."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    return ints([bytes_of(encode(name)) for name in network.nodes])


def _total_size(nodes: Ints, sizes: Ints) -> int:
    """Return the sum of the nodes' sizes, without an array as long as all paths together."""
    uses = np.bincount(nodes, minlength=len(sizes))
    return int(uses @ sizes)


def _least_path_size(instance: Instance, problem: Problem, sizes: Ints) -> int:
    """Return the fewest bytes that the paths of all calls take, given the bytes of each node."""
    calls = instance.calls
    if problem.keeps_paths:
        return _total_size(calls.paths.values, sizes)
    return _total_size(calls.sources, sizes) + _least_size_of_legs(instance.legs, sizes)


def _least_size_of_legs(legs: Legs, sizes: Ints) -> int:
    """Return the fewest bytes that all legs take, each without its first node."""
    blocks = legs.network.blocks
    slot_sizes = sizes[blocks.values]
    size_before = offsets_of(slot_sizes)
    first = blocks.offsets[legs.block]
    low = first + np.minimum(legs.entry, legs.exit)
    high = first + np.maximum(legs.entry, legs.exit)

    # The two sides pass the nodes strictly between the leg's ends, or all the block's other nodes.
    whole_block = size_before[blocks.offsets[legs.block + 1]] - size_before[first]
    inside = size_before[high] - size_before[low + 1]
    outside = whole_block - (size_before[high + 1] - size_before[low])
    return int(np.minimum(inside, outside).sum() + slot_sizes[first + legs.exit].sum())
