"""The command line. It imports a command's code only to run it, so that `--help` is instant."""

import argparse
import logging
import math
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from types import FrameType

FINE, FINDING, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

_log = logging.getLogger(__name__)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    _log_to_standard_error()
    signal.signal(signal.SIGTERM, _interrupt)
    try:
        return _dispatch(arguments)
    except KeyboardInterrupt:
        _log.error("interrupted")
        return INTERRUPTED


def _dispatch(arguments: argparse.Namespace) -> int:
    from solvers.contract import TooLargeError
    from solvers.model import InputError

    try:
        code: int = import_module(f"bench.commands.{arguments.command}").main(arguments)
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


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        level = f"{record.levelname.lower()}: " if record.levelno > logging.INFO else ""
        return level + record.getMessage()


def _log_to_standard_error() -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Formatter())
    for package in ("bench", "generators", "reports", "solvers"):
        logger = logging.getLogger(package)
        logger.handlers = [handler]
        logger.setLevel(logging.INFO)


def _count(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) <= 100_000:
        raise argparse.ArgumentTypeError(f"{text!r} is not allowed; use 1 to 100000")
    return int(text)


def _seed(text: str) -> int:
    if not text.isdecimal() or int(text) >= 2**63:
        raise argparse.ArgumentTypeError(f"{text!r} is not allowed; use a whole number from 0 up")
    return int(text)


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not allowed; use a positive number")
    return seconds


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ringbench",
        description="Measure approximation algorithms for path problems in trees of rings "
        "against proven optima.",
        epilog="Exit codes: 0 fine, 1 a finding, 2 bad input.",
        allow_abbrev=False,
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    run = command("run", "generate, solve, verify, judge and plot a suite")
    run.add_argument(
        "suite", nargs="?", default="default", metavar="SUITE", help="built-in name or TOML file"
    )
    run.add_argument("--out", metavar="DIR", help="the run folder (default: runs/SUITE)")
    run.add_argument("--jobs", type=_count, metavar="N", help="tasks at once (default: all cores)")
    run.add_argument("--seed", type=_seed, metavar="N", help="replaces the suite's master seed")

    solve = command("solve", "solve one instance and verify the solution")
    solve.add_argument("file", metavar="FILE", help="an instance")
    solve.add_argument("--problem", required=True, metavar="P", help="see `list`")
    solve.add_argument("--solver", default="exact", metavar="S", help="see `list` (default: exact)")
    solve.add_argument("--time-limit", type=_seconds, metavar="SECONDS", help="default: 60")
    solve.add_argument("--seed", type=_seed, default=0, metavar="N", help="for random choices")
    solve.add_argument("--json", action="store_true", help="print the solution as JSON")

    verify = command("verify", "check a solution against its instance")
    verify.add_argument("instance", metavar="INSTANCE")
    verify.add_argument("solution", metavar="SOLUTION")

    generate = command("generate", "write one instance of a family")
    generate.add_argument("family", metavar="FAMILY", help="see `list`")
    generate.add_argument("--seed", type=_seed, default=0, metavar="N", help="default: 0")
    generate.add_argument(
        "--set", nargs="+", action="extend", default=[], metavar="KEY=VALUE", help="see `list`"
    )
    generate.add_argument("-o", "--output", metavar="FILE", help="default: standard output")

    replay = command("replay", "run one row of a run again and judge it")
    replay.add_argument("folder", metavar="DIR", help="a run folder")
    for column in ("instance", "problem", "solver"):
        replay.add_argument(column, metavar=column.upper(), help="as in results.csv")

    command("list", "explain the problems, solvers, families and suites")
    return parser
