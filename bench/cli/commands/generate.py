"""The command `generate`, which writes one instance of a family."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from bench.cli import FINE
from generators.formats.instance_file import instance_lines, require_readable, write_instance
from generators.own_family import is_own_family, setting_from_text
from generators.registry import generate_from
from solvers.model import InputError, Instance
from solvers.model.errors import located
from solvers.model.parameters import split_settings


def main(arguments: Namespace) -> int:
    with located("--set"):
        texts = split_settings(arguments.set)
    settings: dict[str, object] = dict(texts)
    if is_own_family(arguments.family):
        # A built-in family knows the type of each parameter, but a user's function does not say.
        settings = {key: setting_from_text(text) for key, text in texts.items()}
    instance = generate_from(arguments.family, arguments.seed, settings, Path(), for_file=True)
    emit(instance, arguments.output)
    return FINE


def emit(instance: Instance, output: str | None, keep: Iterable[str | None] = ()) -> None:
    """Write the instance to the file `output`, or to standard output if that is None.

    Raise InputError if `output` is one of the files to `keep`, or if it would be too large to read.
    """
    refuse_overwriting(output, keep)
    if output is None:
        require_readable(instance)
        sys.stdout.writelines(instance_lines(instance))
    else:
        write_instance(instance, output)


def refuse_overwriting(output: str | None, inputs: Iterable[str | None]) -> None:
    """Raise InputError if `output` is one of the inputs, under whatever name.

    A link, or a file system that ignores case, can give one file two names.
    """
    if not output or not Path(output).is_file():
        return
    for name in inputs:
        if name and Path(name).is_file() and Path(name).samefile(output):
            raise InputError(
                f"{output}: is also the input, which would be lost; choose another name"
            )
