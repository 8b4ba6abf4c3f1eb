"""The population of an instance: the like instances with which it may share a mean."""

from collections.abc import Mapping
from typing import Any

from generators.registry import WITNESS_FAMILIES
from reports.rows import WITNESSES

OWN_FILE = "file"  # in place of a family
_NAMES = {"zoo": "zoo (reduced)", "sndlib": "sndlib (cut down)", OWN_FILE: "files"}


def population_of(
    family: str, rings: int, wavelengths: int, meta: Mapping[str, Any], name: str = ""
) -> str:
    """By the suite's `name` for it, or else by its family. Unlike instances stay apart anyway."""
    if family in WITNESS_FAMILIES or {"solver", "measure"} <= set(meta):  # as `hunt` writes it
        return WITNESSES
    name = name or _NAMES.get(family, family)
    if family == OWN_FILE and meta.get("dropped_links"):
        name += " (cut down)"
    return name + ", no rings" * (rings == 0) + f", W={wavelengths}" * (wavelengths > 1)
