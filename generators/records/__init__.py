"""The family `records`: small worst cases, each in a file beside the certificate of its optimum.

A record's `meta` names its problem, its solver and the value that it shows.
"""

from pathlib import Path

from generators.family import Family, Random, Settings
from generators.formats.instance_file import read_instance
from solvers.model import Instance
from solvers.model.parameters import Parameter

FILES = {file.stem: file for file in sorted(Path(__file__).parent.glob("*.json"))}
# A seed must keep picking the same record, so those that are added to the family stay out of that.
_ONLY_BY_NAME = {"cut-one-link-mwedp-bidirected"}


def _build(settings: Settings, random: Random) -> Instance:
    name = settings["name"]
    if not name:
        name = str(random.choice([each for each in FILES if each not in _ONLY_BY_NAME]))
    return read_instance(FILES[name])


RECORDS = Family(
    "small worst cases that hunts and constructions have found",
    [Parameter("name", "", "which record; the seed picks one if unset", list(FILES))],
    _build,
)
