"""`generate`: one instance of a family."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from bench.cli import FINE
from generators.formats.instance_file import instance_lines, write_instance
from generators.registry import generate_from
from solvers.model import InputError, Instance
from solvers.model.errors import located
from solvers.model.parameters import split_settings


def main(arguments: Namespace) -> int:
    """Write the instance."""
    with located("--set"):
        settings = split_settings(arguments.set)
    emit(generate_from(arguments.family, arguments.seed, settings, Path()), arguments.output)
    return FINE


def emit(instance: Instance, output: str | None, keep: Iterable[str | None] = ()) -> None:
    """To a file, unless it is one of those to `keep`, or to standard output."""
    refuse_overwriting(output, keep)
    if output is None:
        sys.stdout.writelines(instance_lines(instance))
    else:
        write_instance(instance, output)


def refuse_overwriting(output: str | None, inputs: Iterable[str | None]) -> None:
    """Also where a link, or another case, gives an input a second name."""
    files = [Path(name) for name in inputs if name and Path(name).is_file()]
    if output and Path(output).is_file() and any(file.samefile(output) for file in files):
        raise InputError(f"{output}: is also the input, which would be lost; choose another name")
