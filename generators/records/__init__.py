"""The family `records`: the worst cases known here, one file each. `meta` says what each shows."""

from pathlib import Path

from generators.family import Family, Random, Settings
from generators.formats.instance_file import read_instance
from solvers.model import Instance
from solvers.model.parameters import Parameter

FILES = {file.stem: file for file in sorted(Path(__file__).parent.glob("*.json"))}


def _build(settings: Settings, random: Random) -> Instance:
    return read_instance(FILES[settings["name"] or str(random.choice(list(FILES)))])


RECORDS = Family(
    "the worst cases that hunts and constructions have found",
    [Parameter("name", "", "which record; the seed picks one if unset", list(FILES))],
    _build,
)
