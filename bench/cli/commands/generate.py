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
    if output and any(name and Path(name).resolve() == Path(output).resolve() for name in keep):
        raise InputError(f"{output}: is also the input, which would be lost; choose another name")
    if output is None:
        sys.stdout.writelines(instance_lines(instance))
    else:
        write_instance(instance, output)
