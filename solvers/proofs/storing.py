"""An argument as JSON, so that it can wait in a run's store until it is certified.

This is no file format. A stored result is used only by the code that made it.
"""

import json
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from solvers.model.arrays import ints
from solvers.proofs.arguments import Argument, Exclusion
from solvers.proofs.steps import Branch, Group, Leaf, Rounding


def argument_text(argument: object) -> str:
    """Return the text from which `rebuilt_argument` rebuilds an argument."""
    return json.dumps(argument, default=_as_object, separators=(",", ":"))


def rebuilt_argument(text: str) -> Argument:
    """Rebuild an argument. The file that defines its kind must have been imported."""
    argument: Argument = json.loads(text, object_hook=_from_object)
    return argument


def _as_object(value: object) -> dict[str, Any]:
    if isinstance(value, Fraction):
        return {"type": "Fraction", "text": str(value)}
    if isinstance(value, np.ndarray):
        return {"type": "array", "shape": value.shape, "values": value.ravel().tolist()}
    if not is_dataclass(value):
        raise TypeError(f"an argument cannot hold a {type(value).__name__}")
    content = {field.name: getattr(value, field.name) for field in fields(value)}
    return {"type": type(value).__name__, **content}


def _from_object(content: dict[str, Any]) -> object:
    name = content.pop("type")
    if name == "Fraction":
        return Fraction(content["text"])
    if name == "array":
        return ints(content["values"]).reshape(content["shape"])
    types: list[type] = [Branch, Exclusion, Group, Leaf, Rounding, *_kinds_of(Argument)]
    by_name = {each.__name__: each for each in types}
    return by_name[name](**content)


def _kinds_of(parent: type[Argument]) -> list[type[Argument]]:
    kinds = []
    for kind in parent.__subclasses__():
        kinds += [kind, *_kinds_of(kind)]
    return kinds
