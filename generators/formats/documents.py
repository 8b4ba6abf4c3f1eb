"""Strict reading of JSON and TOML documents, and JSON writing that people can read."""

import gc
import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, Self

from solvers.model import InputError
from solvers.model.errors import shown, unknown
from solvers.model.limits import MOST_CALLS, MOST_DEPTH, MOST_LINKS, MOST_NODES
from solvers.model.plain import without_numpy

# An instance has an object for each call, and a few for the rest, such as `meta`.
_MOST_OBJECTS = MOST_CALLS + MOST_NODES // 100
# It has a list for each call's path, for each link, and for each fault.
_MOST_LISTS = MOST_CALLS + 2 * MOST_LINKS
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)


class WrittenNumber(float):
    """A number that remembers its text.

    1.10 and 1.1 are different node names, and a sum of weights may have more digits than a float.
    """

    __slots__ = ("_text",)
    _text: str

    def __new__(cls, text: str) -> Self:
        number = super().__new__(cls, text)
        number._text = text
        return number

    def __str__(self) -> str:
        return self._text


def parse_json(text: str) -> Any:
    """Return the value in the JSON `text`, or raise an InputError that says what is wrong."""
    if not text or text.isspace():
        raise InputError("is empty; it should hold a JSON object")
    # Counting is instant, where parsing this many would take gigabytes.
    # Brackets within names do not count, but leaving those out takes longer.
    if _has_too_many_brackets(text) and _has_too_many_brackets(_STRING.sub("", text)):
        raise InputError(
            f"passes the limits of {MOST_CALLS:,} calls and {MOST_NODES:,} nodes; split it"
        )
    # JSON holds no cycles, and looking for them would take more than half of a large file's time.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        return json.loads(text, parse_float=WrittenNumber, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg}); "
            "check the commas, quotes and brackets there"
        ) from None
    except RecursionError:
        raise too_deep() from None
    except InputError:  # from `_without_repeats`; it is a ValueError too, so it must come first
        raise
    except ValueError:  # Python refuses to convert so long an integer
        raise InputError("holds a number with thousands of digits; shorten it") from None
    finally:
        if was_collecting:
            gc.enable()


def _has_too_many_brackets(text: str) -> bool:
    return text.count("{") > _MOST_OBJECTS or text.count("[") > _MOST_LISTS


def too_deep() -> InputError:
    """Return the error for a document that is nested past the limit."""
    return InputError(f"is nested deeper than the limit of {MOST_DEPTH}; flatten it")


def check_depth(value: object) -> None:
    """Raise InputError if `value` is nested past the limit."""
    level = [value]
    for _ in range(MOST_DEPTH):
        next_level: list[object] = []
        for item in level:
            if isinstance(item, dict):
                next_level.extend(item.values())
            elif isinstance(item, list):
                next_level.extend(item)
        level = next_level
    if level:
        raise too_deep()


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Return a JSON object's fields. Python alone would drop a repeated key's first value."""
    fields = dict(pairs)
    if len(fields) < len(pairs):
        key_counts = Counter(key for key, _ in pairs)
        repeated, _ = key_counts.most_common(1)[0]
        raise InputError(f"the key {shown(repeated)} occurs twice in {shown(fields)}; keep one")
    return fields


def fields_of(
    value: object, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """Return the fields of an object, or raise InputError. A null counts as left out.

    Args:
        value: What should be a JSON object or a TOML table.
        required: The keys that it must have.
        optional: The keys that it may have besides. Any other key is an error.
    """
    fields = mapping_of(value)
    for key in fields:
        if key not in required and key not in optional:
            raise unknown("key", key, [*required, *optional])
    for key in required:
        if fields.get(key) is None:
            raise InputError(f"the key {key!r} is missing; add it")
    return {key: field for key, field in fields.items() if field is not None}


def mapping_of(value: object) -> Mapping[str, Any]:
    """Return `value`, or raise InputError unless it has keys and values."""
    if not isinstance(value, Mapping):
        raise InputError(f"{shown(value)} has no keys and values; write them in {{braces}}")
    return value


def list_at(fields: Mapping[str, Any], key: str) -> list[Any]:
    """Return the list under `key` in `fields`, or an empty list if the key is left out."""
    value = fields.get(key, [])
    if not isinstance(value, list | tuple):
        raise InputError(f"{key}: {shown(value)} is not a list; write it in [brackets]")
    return list(value)


def text_at(fields: Mapping[str, Any], key: str, default: str = "") -> str:
    """Return the text under `key` in `fields`, or `default` if the key is left out."""
    value = fields.get(key, default)
    if not isinstance(value, str):
        raise InputError(f"{key}: {shown(value)} is not text; put it in quotes")
    return value


def check_format(document: object, newest: int) -> None:
    """Raise InputError unless the document's `format` is a version from 1 to `newest`.

    Call this before any other check, since a newer format may well have keys that are unknown here.
    """
    version = mapping_of(document).get("format", newest)
    if isinstance(version, str | bool):
        raise InputError(
            f"format: {shown(version)} is not a number; write {newest}, without quotes"
        )
    if version not in range(1, newest + 1):
        raise InputError(
            f"format: {shown(version)} is unknown to this release, which reads format {newest}; "
            "correct it, or upgrade ringbench if a newer release wrote the file"
        )


def json_lines(fields: Mapping[str, Any], calls: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    """Yield the text of a JSON object with one line for each of `fields`, and then of `calls`."""
    encode = json.JSONEncoder(ensure_ascii=False, default=_json_value).encode
    yield "{\n"
    for key, value in fields.items():
        # The encoder would round a number to the digits of a float.
        text = str(value) if isinstance(value, WrittenNumber) else encode(value)
        yield f" {encode(key)}: {text},\n"
    yield ' "calls": ['
    separator = ""
    for call in calls:
        yield f"{separator}\n  {encode(call)}"
        separator = ","
    yield "]\n}\n"


def _json_value(value: object) -> object:
    """Return what JSON holds in place of a value that it does not know, such as NumPy's."""
    plain = without_numpy(value)
    if plain is value:
        raise TypeError(f"{shown(value)} cannot be written as JSON")
    return plain
