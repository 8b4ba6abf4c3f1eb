"""The JSON file of an instance."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from generators.formats.documents import (
    check_depth,
    check_format,
    fields_of,
    json_lines,
    list_at,
    mapping_of,
    parse_json,
    text_at,
)
from generators.formats.text import FilePath, read_text, replacing
from solvers.model import Call, InputError, Instance, Network
from solvers.model.errors import located
from solvers.model.limits import MOST_CALLS
from solvers.model.weights import plain_number

FORMAT = 1


def read_instance(path: FilePath) -> Instance:
    """Read an instance file, or raise an InputError that names the file and the place.

    >>> from generators import generate
    >>> write_instance(generate("random", calls=5), "five.json")
    >>> len(read_instance("five.json").calls)
    5
    """
    with located(path):
        return parse_instance(read_text(path), Path(path).stem)


def write_instance(instance: Instance, path: FilePath) -> None:
    """Write an instance file, whole or not at all. `read_instance` has an example."""
    with replacing(path) as file:
        file.writelines(instance_lines(instance))


def parse_instance(text: str, default_name: str = "") -> Instance:
    """From a file's text."""
    return instance_from(parse_json(text), default_name)


def instance_from(document: object, default_name: str = "") -> Instance:
    """From a file's parsed JSON."""
    check_format(document, FORMAT)
    fields = fields_of(
        document,
        required=("direction", "links", "calls"),
        optional=("format", "name", "faults", "wavelengths", "known", "meta"),
    )
    for key in ("known", "meta"):
        with located(key):
            check_depth(mapping_of(fields.get(key, {})))
    if len(list_at(fields, "calls")) > MOST_CALLS:
        raise InputError(f"calls: more than the limit of {MOST_CALLS:,}; split the file")
    return Instance(
        Network(list_at(fields, "links")),
        [_call(index, call) for index, call in enumerate(list_at(fields, "calls"))],
        text_at(fields, "direction").strip().lower(),
        faults=list_at(fields, "faults"),
        wavelengths=fields.get("wavelengths", 1),
        name=text_at(fields, "name", default_name),
        known=fields.get("known"),
        meta=fields.get("meta"),
    )


def instance_lines(instance: Instance) -> Iterator[str]:
    """A file's text, piece by piece."""
    fields: dict[str, Any] = {"format": FORMAT, "name": instance.name}
    fields |= {"direction": instance.direction, "wavelengths": instance.wavelengths}
    known = {problem: plain_number(optimum) for problem, optimum in instance.known.items()}
    optional = {"known": known, "meta": instance.meta, "faults": instance.faults}
    fields |= {key: value for key, value in optional.items() if value}
    fields["links"] = instance.network.links
    return json_lines(fields, map(_call_fields, instance.calls))


def _call(index: int, value: object) -> Call:
    try:
        return Call(**fields_of(value, ("source", "target"), ("weight", "path", "color")))
    except InputError as error:
        raise InputError(f"calls[{index}]: {error}") from None


def _call_fields(call: Call) -> dict[str, Any]:
    fields = {
        "source": call.source,
        "target": call.target,
        "weight": None if call.weight == 1 else call.weight,
        "path": call.path,
        "color": call.color,
    }
    return {key: value for key, value in fields.items() if value is not None}
