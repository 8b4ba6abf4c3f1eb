"""`import`: the user's own network and calls as an instance."""

import logging
from argparse import Namespace

from bench.cli import FINE
from bench.cli.commands.generate import emit
from generators.importing.importer import import_instance
from solvers.model.errors import located
from solvers.model.parameters import split_settings

_log = logging.getLogger(__name__)


def main(arguments: Namespace) -> int:
    """Write the instance, and say what had to be changed."""
    with located("--set"):
        settings = split_settings(arguments.set)
    instance, remarks = import_instance(
        arguments.network,
        arguments.calls,
        arguments.direction,
        arguments.extract,
        settings,
        arguments.seed,
    )
    for remark in remarks:
        _log.warning("%s", remark)
    emit(instance, arguments.output, keep=(arguments.network, arguments.calls))
    network = instance.network
    counts = (len(network.nodes), network.ring_count, network.bridge_count, len(instance.calls))
    _log.info("%d nodes, %d rings, %d bridges, %d calls", *counts)
    return FINE
