"""The command `import` makes an instance of the user's own network and calls."""

import logging
from argparse import Namespace

from bench.cli import FINE
from bench.cli.commands.generate import emit
from generators.importing.importer import import_instance
from generators.importing.options import reading_of
from solvers.model.errors import located
from solvers.model.parameters import split_settings

_log = logging.getLogger(__name__)


def main(arguments: Namespace) -> int:
    """Write the instance, and say what had to be changed and what was understood."""
    with located("--set"):
        settings = split_settings(arguments.set)
    reading = reading_of(arguments.format, arguments.per_call, ("--format", "--per-call"))
    instance, remarks, summary, _ = import_instance(
        arguments.network,
        arguments.calls,
        arguments.direction,
        arguments.extract,
        settings,
        arguments.seed,
        reading,
        for_file=True,
    )
    for remark in remarks:
        _log.warning("%s", remark)
    emit(instance, arguments.output, keep=(arguments.network, arguments.calls))
    _log.info("%s", summary)
    return FINE
