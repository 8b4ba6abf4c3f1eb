"""The command `export` writes the model that `ilp` solves, for another engine."""

import logging
import shlex
from argparse import Namespace
from pathlib import Path

from bench.cli import FINE
from bench.cli.commands.generate import refuse_overwriting
from bench.export.engines.model_file import check_model_file, objective_line, write_model
from bench.export.engines.named_model import NamedModel
from bench.progress import showing_time
from generators import read_instance
from generators.formats.text import require_writable
from solvers.model import Problem
from solvers.model.caveats import all_caveats_line
from solvers.model.errors import counted, located

_log = logging.getLogger(__name__)


def main(arguments: Namespace) -> int:
    """Write the model, and say how its solution comes back."""
    problem = Problem.named(arguments.problem)
    output = arguments.output
    check_model_file(output)
    refuse_overwriting(output, [arguments.file])
    require_writable(output)
    instance = read_instance(arguments.file)
    with showing_time("writing the model"):
        with located(arguments.file):
            named = NamedModel(instance, problem)
        write_model(named, instance.name, problem, output)

    size = f"{counted(len(named.names), 'variable')} and {counted(len(named.model.rows), 'row')}"
    solution = Path(output).with_suffix(".sol").as_posix()
    command = shlex.join(["verify", arguments.file, solution, "--problem", problem.value])
    print(f"{output} has {size}.")
    print(objective_line(problem))
    print(f"To check an engine's solution of it: python -m bench {command}")
    if caveats := all_caveats_line(instance, problem):
        _log.warning("%s: %s", arguments.file, caveats)
    return FINE
