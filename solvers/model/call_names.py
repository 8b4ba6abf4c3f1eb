"""The names that a planner's spreadsheet gives to its circuits.

They stand in the instance's `meta`, with an entry for each call:

    "call_names": [["ZRH-001", "Zürich", "Chur"], ["", "Bern", "Sion"]]

So no solver sees them, and they are no part of the instance's identity. An entry repeats its call's
ends, so that a name does not slip to another call when someone edits the file's list of calls.
"""

from collections.abc import Sequence

from solvers.model.instance import Instance

CALL_NAMES = "call_names"
# An instance that has only some of the user's calls lists here the number that each one had.
CALL_NUMBERS = "call_numbers"


def record_names(instance: Instance, names: Sequence[str]) -> None:
    """Give each call its name, which may be empty. If all are, nothing is recorded."""
    instance.meta.pop(CALL_NAMES, None)
    if any(names):
        entries = [[name, *_ends(instance, call)] for call, name in enumerate(names)]
        instance.meta[CALL_NAMES] = entries


def call_name(instance: Instance, call: int) -> str:
    """Return a call's name, or "" if it has none."""
    entries = instance.meta.get(CALL_NAMES)
    if not isinstance(entries, list) or len(entries) != len(instance.calls):
        return ""
    entry = entries[call]
    if not isinstance(entry, list) or entry[1:] != _ends(instance, call):
        return ""
    return str(entry[0])


def call_names(instance: Instance) -> list[str]:
    """Return the name of each call."""
    return [call_name(instance, call) for call in range(len(instance.calls))]


def call_number(instance: Instance, call: int) -> int:
    """Return the number by which the user knows a call."""
    numbers = instance.meta.get(CALL_NUMBERS)
    if isinstance(numbers, list) and len(numbers) == len(instance.calls):
        return numbers[call] if isinstance(numbers[call], int) else call
    return call


def _ends(instance: Instance, call: int) -> list[str]:
    calls = instance.calls
    return [calls.nodes[calls.sources[call]], calls.nodes[calls.targets[call]]]
