"""`generate`: one instance of a family."""

import sys
from argparse import Namespace
from pathlib import Path

from bench.cli import FINE
from generators.formats.instance_file import instance_lines, write_instance
from generators.registry import generate_from
from solvers.model import Instance
from solvers.model.errors import located
from solvers.model.parameters import split_settings


def main(arguments: Namespace) -> int:
    with located("--set"):
        settings = split_settings(arguments.set)
    emit(generate_from(arguments.family, arguments.seed, settings, Path()), arguments.output)
    return FINE


def emit(instance: Instance, output: str | None) -> None:
    if output is None:
        sys.stdout.writelines(instance_lines(instance))
    else:
        write_instance(instance, output)
