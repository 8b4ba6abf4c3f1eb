"""Python imports this as it starts. At its exit, it lists the files that it has imported.

It runs in the user's own Python, so it needs nothing but the standard library.
"""

from __future__ import annotations

import atexit
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress

LOG = "RINGBENCH_IMPORTS"


def module_files(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """The true name and the file of each of these loaded modules outside the standard library."""
    standard = os.path.dirname(os.__file__) + os.sep
    for name in names:
        # Not by attribute, which would make a lazy module load.
        with suppress(AttributeError):
            fields = object.__getattribute__(sys.modules.get(name), "__dict__")
            file = fields.get("__file__")
            if isinstance(file, str) and (not file.startswith(standard) or "-packages" in file):
                yield getattr(fields.get("__spec__"), "name", ""), os.path.abspath(file)


def _report(log: str) -> None:
    files = module_files(name for name in list(sys.modules) if name not in ("__main__", __name__))
    with suppress(OSError), open(log, "ab") as output:
        output.write(b"".join(os.fsencode(file) + b"\0" for _, file in files))


if __name__ == "sitecustomize":
    if LOG in os.environ:
        atexit.register(_report, os.environ[LOG])
    # Make way for the sitecustomize that this one hides, if there is one.
    sys.path[:] = [entry for entry in sys.path if entry != os.path.dirname(__file__)]
    _this = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ImportError:
        sys.modules[__name__] = _this
