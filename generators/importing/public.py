"""The public function `import_instance`. The importer's libraries are loaded on its first call."""

import logging
import os
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from numbers import Real
from typing import TYPE_CHECKING, Any

from generators.family import DIRECTION
from generators.formats import text
from generators.registry import SEED
from solvers.model import InputError, Instance
from solvers.model.plain import without_numpy

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

_ARGUMENT_FOR_OPTION = (
    (r"^--set: ", ""),
    (r"--set (\w+=\d+)", r"\1"),
    (r"--set (\w+)=(\w+)", r'\1="\2"'),
    (r"--(direction|format) ((?:un|bi)directed|\w+(?:-\w+)+)", r'\1="\2"'),
    (r"--per-call (\d+|N)\b", r"per_call=\1"),
    (r"--per-call\b", "per_call"),
    (r"--extract\b", "extract=True"),
    (r"--calls( FILE)?\b", "`calls`"),
    (r"--format\b", "`format`"),
)


def import_instance(
    network: "str | os.PathLike[str] | nx.Graph[Any] | pd.DataFrame",
    calls: "str | os.PathLike[str] | pd.DataFrame | int | None" = None,
    *,
    direction: str | None = None,
    extract: bool = False,
    per_call: float | None = None,
    format: str | Sequence[str] = (),
    seed: int = 0,
    name: str | None = None,
    **settings: object,
) -> Instance:
    """Make an instance of your own network and calls, as the command `import` does.

    Whatever had to be assumed, dropped or changed is raised as a UserWarning. What may change an
    answer also stays in the instance's `meta`. Input that cannot be read raises InputError.

    Args:
        network: A file in any format that `import` reads, the name of a network in topohub, a
            networkx graph of any class, or a DataFrame. The frame has a row for each link, with
            the columns source and target, or it is an adjacency matrix. Its labels are never read
            as a row.
        calls: A file or a DataFrame. The frame has a row for each call, with the columns source
            and target, and perhaps weight, path, color and count, or it is a demand matrix.
            A number asks for that many random calls. Without `calls`, the demands in the
            network's file are taken, if it has any.
        direction: "undirected" or "bidirected". Without it, a directed graph is bidirected.
        extract: Whether to cut a mesh down to rings and bridges. Otherwise a mesh is refused.
        per_call: The demand that one call carries. A demand d becomes ⌈d / per_call⌉ calls.
        format: The name of the network's format, of the calls' format, or a list of both. It is
            needed only for a table that reads two ways.
        seed: The seed for random calls and routes.
        name: The instance's name. Without it, the instance is named after the network.
        **settings: What the command takes after --set. `routes` gives a path to each call that has
            none: "shortest", "random", "longest", or "directed" to respect one-way links.
            `wavelengths` sets W. The other traffic parameters of the family `random`, such as
            `traffic`, ask for random calls.

    >>> import networkx as nx
    >>> import pandas as pd
    >>> calls = pd.DataFrame({"source": [0, 1], "target": [2, 5], "weight": [2.5, 1]})
    >>> instance = import_instance(nx.cycle_graph(6), calls, routes="shortest")
    >>> instance.calls[0]
    Call(source='0', target='2', weight=2.5, path=('0', '1', '2'), color=None)
    """
    from generators.importing import importer, options

    settings = {key: without_numpy(value) for key, value in settings.items()}
    given_calls: Any = without_numpy(calls) if isinstance(calls, Real) else calls
    if isinstance(given_calls, Real):
        settings["calls"] = given_calls
        given_calls = None
    if direction is not None:
        direction = DIRECTION.parse(direction)
    formats = format if isinstance(format, list | tuple) else [format]
    reading = options.reading_of(formats, without_numpy(per_call), ("format", "per_call"))
    seed = SEED.parse(without_numpy(seed))

    try:
        with _encoding_warnings():
            imported = importer.import_instance(
                network, given_calls, direction, extract, settings, seed, reading
            )
    except InputError as error:
        raise InputError(_in_python(str(error))) from None
    if name is not None:
        imported.instance.name = str(name)
    for remark in imported.remarks:
        warnings.warn(_in_python(remark), stacklevel=2)
    return imported.instance


@contextmanager
def _encoding_warnings() -> Iterator[None]:
    """Raise a Python warning where the reader of text would log that it guessed an encoding."""
    messages = []

    def hold_back(record: logging.LogRecord) -> bool:
        messages.append(record.getMessage())
        return False

    log = logging.getLogger(text.__name__)
    log.addFilter(hold_back)
    try:
        yield
    finally:  # A wrong guess may be the cause of an error.
        log.removeFilter(hold_back)
        for message in messages:
            warnings.warn(message, stacklevel=4)  # past contextlib, to the user's line


def _in_python(message: str) -> str:
    """Turn the options of the command in a message into this function's arguments."""
    for option, argument in _ARGUMENT_FOR_OPTION:
        # An option begins a word. Within one, the dashes belong to the name of a file or a node.
        message = re.sub(rf"(?<!\S){option}", argument, message)
    return message
