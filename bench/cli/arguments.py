"""The commands and their flags."""

import argparse
import math

_DIRECTIONS = ("undirected", "bidirected")  # as in the model, which is too slow to import here


def _count(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) <= 100_000:
        raise argparse.ArgumentTypeError(f"{text!r} is not allowed; use 1 to 100000")
    return int(text)


def _seed(text: str) -> int:
    if not text.isdecimal() or int(text) >= 2**63:
        raise argparse.ArgumentTypeError(f"{text!r} is not allowed; use a whole number from 0 up")
    return int(text)


def _positive(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not allowed; use a positive number")
    return number


def _add_instance_options(command: argparse.ArgumentParser, settings_help: str) -> None:
    command.add_argument("--seed", type=_seed, default=0, metavar="N", help="default: 0")
    command.add_argument(
        "--set", nargs="+", action="extend", default=[], metavar="KEY=VALUE", help=settings_help
    )
    command.add_argument("-o", "--output", metavar="FILE", help="default: standard output")


def parser() -> argparse.ArgumentParser:
    """The parser of all commands."""
    top = argparse.ArgumentParser(
        prog="ringbench",
        description="Measure approximation algorithms for path problems in trees of rings "
        "against proven optima.",
        epilog="Exit codes: 0 fine, 1 a finding, 2 bad input.",
        allow_abbrev=False,
    )
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    run = command("run", "generate, solve, verify, judge and plot a suite")
    run.add_argument(
        "suite", nargs="?", default="default", metavar="SUITE", help="built-in name or TOML file"
    )
    run.add_argument("--out", metavar="DIR", help="the run folder (default: runs/SUITE)")
    run.add_argument("--jobs", type=_count, metavar="N", help="tasks at once (default: all cores)")
    run.add_argument("--seed", type=_seed, metavar="N", help="replaces the suite's master seed")
    run.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")

    solve = command("solve", "solve one instance and verify the solution")
    solve.add_argument("file", metavar="FILE", help="an instance")
    solve.add_argument("--problem", required=True, metavar="P", help="see `list`")
    solve.add_argument("--solver", default="exact", metavar="S", help="see `list` (default: exact)")
    solve.add_argument("--time-limit", type=_positive, metavar="SECONDS", help="default: 60")
    solve.add_argument("--seed", type=_seed, default=0, metavar="N", help="for random choices")
    solve.add_argument("--plan", metavar="FILE", help="also write a row per call, as .csv or .xlsx")
    solve.add_argument("--json", action="store_true", help="print the solution as JSON")
    solve.add_argument(
        "--certificate", metavar="OUT", help="also write a checkable proof of a bound"
    )

    verify = command("verify", "check a solution against its instance")
    verify.add_argument("instance", metavar="INSTANCE")
    verify.add_argument("solution", metavar="SOLUTION")
    verify.add_argument("--certificate", metavar="FILE", help="also check this proof of a bound")

    generate = command("generate", "write one instance of a family")
    generate.add_argument("family", metavar="FAMILY", help="see `list`")
    _add_instance_options(generate, "see `list`")

    importing = command("import", "make an instance from your own network and calls")
    importing.add_argument(
        "network", metavar="NETWORK", help="a file in a format of `list`, or a topohub name"
    )
    importing.add_argument(
        "--calls", metavar="FILE", help="a table of calls, a demand matrix, or SNDlib's demands"
    )
    importing.add_argument(
        "--format",
        action="append",
        default=[],
        metavar="NAME",
        help="see `list`; once for the network, once for the calls (default: as the content shows)",
    )
    importing.add_argument(
        "--per-call",
        type=_positive,
        metavar="N",
        help="make d/N calls of a demand d, rounded up: 1 for counts, 100 for Gbit/s on 100G",
    )
    importing.add_argument("--direction", choices=_DIRECTIONS, help="default: as the graph is")
    importing.add_argument(
        "--extract",
        action="store_true",
        help="drop links from a mesh until it is rings and bridges",
    )
    _add_instance_options(importing, "generate calls: the traffic parameters of `list`")

    draw = command("draw", "draw an instance, or a solution of it")
    draw.add_argument("instance", metavar="INSTANCE")
    draw.add_argument("solution", nargs="?", metavar="SOLUTION")
    draw.add_argument("-o", "--output", required=True, metavar="FILE", help=".png, .pdf or .svg")

    report = command("report", "rebuild a run folder's results, figures and report from its store")
    report.add_argument("folder", metavar="DIR", help="a run folder, finished or not")
    report.add_argument(
        "others", nargs="*", metavar="OTHER", help="more run folders, for the trend"
    )

    compare = command("compare", "report what got worse from one run to another, as Markdown")
    compare.add_argument("old", metavar="OLD", help="a run folder")
    compare.add_argument("new", metavar="NEW", help="a later run of the same suite and seed")
    compare.add_argument("--junit", metavar="FILE", help="also write JUnit XML")

    hunt = command("hunt", "search for the instance on which a solver does worst")
    hunt.add_argument("--problem", required=True, metavar="P", help="see `list`")
    hunt.add_argument("--solver", default="exact", metavar="S", help="see `list`, or FILE.py:NAME")
    hunt.add_argument("--direction", choices=_DIRECTIONS, default=_DIRECTIONS[0])
    hunt.add_argument(
        "--measure",
        metavar="M",
        help="ratio, colors-per-load or recoverable (default: ratio, unless the solver is exact)",
    )
    hunt.add_argument(
        "--time-limit", type=_positive, default=60.0, metavar="SECONDS", help="default: 60"
    )
    hunt.add_argument("--seed", type=_seed, default=0, metavar="N", help="default: 0")
    hunt.add_argument("--jobs", type=_count, metavar="N", help="default: all cores")
    hunt.add_argument("--start", metavar="FILE", help="an instance to start from")
    hunt.add_argument("-o", "--output", metavar="FILE", help="default: standard output")

    replay = command("replay", "run one row of a run again and judge it")
    replay.add_argument("folder", metavar="DIR", help="a run folder")
    for column in ("instance", "problem", "solver"):
        replay.add_argument(column, metavar=column.upper(), help="as in results.csv")
    replay.add_argument("--repeat", type=_seed, default=0, metavar="N", help="of a suite's seeds")

    command("list", "explain the problems, solvers, families, suites and formats")
    return top
