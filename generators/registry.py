"""The names of the families, and making an instance of one."""

from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path

import numpy as np

from generators.family import FOR_FILE, Family, with_origin
from generators.own_family import FileFamily, OwnFamily, is_own_family
from solvers.model import InputError, Instance
from solvers.model.errors import located, shown, unknown
from solvers.model.function_names import function_name
from solvers.model.parameters import Parameter, changed, resolve

SEED = Parameter("seed", 0, "the source of all randomness")

LOCATIONS = {
    "random": "generators.random.instances:RANDOM",
    "zoo": "generators.real.zoo:ZOO",
    "sndlib": "generators.real.sndlib:SNDLIB",
    "3dm-tree": "generators.reductions.constructions:TREE",
    "3dm-b1": "generators.reductions.constructions:B1",
    "3dm-b2": "generators.reductions.constructions:B2",
    "3dm-b3": "generators.reductions.constructions:B3",
    "3dm-b4": "generators.reductions.constructions:B4",
    "3dm-recovery": "generators.recovery.embedding:FROM_3DM",
    "recovery": "generators.recovery.established:ESTABLISHED",
    "load-2": "generators.recovery.embedding:LOAD_TWO",
    "figure-2": "generators.recovery.embedding:FIGURE_2",
    "greedy-trap": "generators.worst_cases.greedy_trap:GREEDY_TRAP",
    "greedy-trap-8L": "generators.worst_cases.greedy_trap_8l:GREEDY_TRAP_8L",
    "greedy-ratio-trap": "generators.worst_cases.greedy_ratio_trap:GREEDY_RATIO_TRAP",
    "pack-greedy-trap": "generators.worst_cases.pack_greedy_trap:PACK_GREEDY_TRAP",
    "pack-greedy-trap-7L": "generators.worst_cases.pack_greedy_trap_7l:PACK_GREEDY_TRAP_7L",
    "first-fit-trap": "generators.worst_cases.first_fit_trap:FIRST_FIT_TRAP",
    "needs-3L": "generators.worst_cases.needs_3l:NEEDS_3L",
    "needs-6L": "generators.worst_cases.needs_6l:NEEDS_6L",
    "recovery-trap": "generators.worst_cases.recovery_trap:RECOVERY_TRAP",
    "records": "generators.records:RECORDS",
}
# Their instances are made to be bad for an algorithm, so they belong in no mean.
WITNESS_FAMILIES = (
    "figure-2",
    "greedy-trap",
    "greedy-trap-8L",
    "greedy-ratio-trap",
    "pack-greedy-trap",
    "pack-greedy-trap-7L",
    "first-fit-trap",
    "needs-3L",
    "needs-6L",
    "recovery-trap",
    "records",
)


def find_family(name: str) -> Family:
    """Return the built-in family with this name. Its module is imported only now."""
    if name not in LOCATIONS:
        raise unknown("family", name, LOCATIONS)
    module, _, attribute = LOCATIONS[name].partition(":")
    family: Family = getattr(import_module(module), attribute)
    return family


def find_own_family(family: object, folder: Path) -> OwnFamily | None:
    """Return the user's family that a function or a text stands for, or None for a plain name."""
    if isinstance(family, str):
        return FileFamily(family, folder) if is_own_family(family) else None
    if not callable(family):
        raise InputError(f"{shown(family)} is not a family; give its name in quotes")
    name = function_name(family)
    # Its instances would pass for those of the built-in family, or for those from files.
    if name in LOCATIONS or name == "file":
        raise InputError(f"the family {name!r} is built in; give your function another name")
    return OwnFamily(family, name)


def generate(
    family: str | Callable[..., Instance], /, seed: int = 0, **settings: object
) -> Instance:
    """Return an instance of a family: always the same one for the same seed and settings.

    Args:
        family: A name that `python -m bench list` shows, or your own function, which takes the
            seed and the settings and returns an instance. FILE.py:FUNCTION names one in a file.
        seed: The source of all randomness, a whole number from 0 up.
        **settings: Values for the family's parameters. The others keep their defaults.

    >>> instance = generate("random", seed=1, rings=3, calls=10, direction="bidirected")
    >>> len(instance.calls), instance.direction
    (10, 'bidirected')
    """
    return generate_from(family, seed, settings, Path())


def generate_from(
    family: str | Callable[..., Instance],
    seed: int,
    settings: Mapping[str, object],
    folder: Path,
    for_file: bool = False,
) -> Instance:
    """Do as `generate` does, with the names of files taken as relative to `folder`.

    With `for_file`, random calls are refused before they are built if no file could hold them.
    """
    own = find_own_family(family, folder)
    if own is not None:
        return own.generate(SEED.parse(seed), settings)

    family = str(family)
    chosen = find_family(family)
    seed = SEED.parse(seed)
    with located(family):
        values = resolve(chosen.parameters, settings)
        for_building = {**values, FOR_FILE: for_file}
        if values.get("file"):
            for_building["file"] = str(folder / values["file"])
        instance = chosen.build(for_building, np.random.default_rng(seed))
    return with_origin(instance, family, seed, changed(chosen.parameters, values))
