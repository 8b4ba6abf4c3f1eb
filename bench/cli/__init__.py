"""The command line. It imports a command's code only to run it, so that `--help` is instant."""

import argparse
import io
import keyword
import logging
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from types import FrameType

from bench.cli.arguments import parser
from bench.core.start_up import load

FINE, FINDING, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

_log = logging.getLogger(__name__)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # What is printed may become a file, and our files are UTF-8 in any locale.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    arguments = parser().parse_args(argv)
    _log_to_standard_error()
    signal.signal(signal.SIGTERM, _interrupt)
    try:
        return _dispatch(arguments)
    except KeyboardInterrupt:
        _log.error("interrupted")
        return INTERRUPTED


def _dispatch(arguments: argparse.Namespace) -> int:
    module = arguments.command + "_" * keyword.iskeyword(arguments.command)
    command = load(f"bench.cli.commands.{module}")
    from solvers.core.contract import TooLargeError
    from solvers.model import InputError

    try:
        code: int = command.main(arguments)
        sys.stdout.flush()
    except (InputError, TooLargeError) as error:
        _log.error("%s", error)
        return BAD_INPUT
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would flush once more at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _log.error("%s%s; check the path, its rights and the free space", place, error.strerror)
        return BAD_INPUT
    return code


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


class _StandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        level = f"{record.levelname.lower()}: " if record.levelno > logging.INFO else ""
        with suppress(OSError):  # a full disk or a closed terminal must not end a run
            print(level + record.getMessage(), file=sys.stderr, flush=True)


def _log_to_standard_error() -> None:
    for package in ("bench", "generators", "reports", "solvers"):
        logger = logging.getLogger(package)
        logger.handlers = [_StandardError()]
        logger.setLevel(logging.INFO)
