"""The commands and their flags."""

import argparse
import math
from argparse import ArgumentParser

from bench import __version__

_DIRECTIONS = ("undirected", "bidirected")  # as in the model, which is too slow to import here
_MOST_JOBS = 100_000
_ANY_SOLUTION = (
    "a file as `solve --json` prints it, a plan as `solve --plan` writes it, "
    "or an engine's solution of the model from `export`"
)


def parser() -> ArgumentParser:
    """Return the parser of all commands."""
    top = ArgumentParser(
        prog="ringbench",
        description="Measure approximation algorithms for path problems in trees of rings "
        "against proven optima. Start with the command run.",
        epilog="The exit code is 0 if all is fine, 1 if a check has failed, and 2 for bad input.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"ringbench {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    _run(command("run", "solve all instances of a suite, check the results, and plot them"))
    _solve(command("solve", "solve one instance, and verify the solution"))
    _verify(command("verify", "check a solution against its instance"))
    _generate(command("generate", "write one instance of a family"))
    _import(command("import", "make an instance from your own network and calls"))
    _draw(command("draw", "draw an instance, or a solution of it"))
    _report(command("report", "rebuild a run's report, or write one solver's results section"))
    _compare(command("compare", "list what got worse from one run to another, as Markdown"))
    _hunt(command("hunt", "search for the instance on which a solver does worst"))
    _replay(command("replay", "solve one row of a run again, and judge it"))
    _referee(command("referee", "write a folder in which anyone can check a run, or one row"))
    _export(command("export", "write an instance's integer program, for another engine"))
    _add(command("add", "put a better solution or a certified bound into a run"))
    command("list", "explain the problems, solvers, families, suites and formats")
    return top


def _run(command: ArgumentParser) -> None:
    command.add_argument(
        "suite",
        nargs="?",
        default="default",
        metavar="SUITE",
        help="the name of a built-in suite, or a TOML file (default: default)",
    )
    command.add_argument("--out", metavar="DIR", help="the run folder (default: runs/SUITE)")
    _add_jobs(command, "how many tasks run at once")
    command.add_argument(
        "--seed", type=_seed, metavar="N", help="use this seed in place of the suite's own"
    )
    command.add_argument(
        "--scheduler", metavar="ADDRESS", help="run the tasks on the Dask cluster at this address"
    )
    command.add_argument(
        "--again",
        nargs="*",
        metavar="SOLVER",
        help="solve the stored rows of these solvers anew, or of all if none is named; "
        "the earlier rows are kept as an earlier run",
    )


def _solve(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="an instance file")
    _add_problem_and_solver(command)
    command.add_argument(
        "--time-limit",
        type=_positive,
        metavar="SECONDS",
        help="how long an exact solver or a search may take (default: 60)",
    )
    _add_seed(command)
    command.add_argument(
        "--plan", metavar="FILE", help="also write a row for each call, to a .csv or .xlsx file"
    )
    command.add_argument(
        "--explain",
        action="store_true",
        help="also say why the optimum is what it is, and where the solution loses against it; "
        "this takes a tenth of the time limit, and what the solver leaves of it",
    )
    command.add_argument("--json", action="store_true", help="print the solution as JSON")
    command.add_argument(
        "--certificate", metavar="OUT", help="also write a proof of a bound that anyone can check"
    )
    _add_failure(command)
    command.add_argument(
        "--fail-each",
        action="store_true",
        help="fail every link in turn, each with the whole time limit, and list the worst first",
    )


def _add_failure(command: ArgumentParser) -> None:
    command.add_argument(
        "--fail",
        nargs=2,
        action="append",
        default=[],
        metavar=("A", "B"),
        help="with the problem or or owr, fail the link between these two nodes; "
        "repeat it for more links",
    )
    command.add_argument(
        "--start",
        metavar="PLAN",
        help="the plan, or the solution, that is in service before the failure "
        "(default: the routes and wavelengths of the instance's calls)",
    )


def _verify(command: ArgumentParser) -> None:
    command.add_argument("instance", metavar="INSTANCE", help="an instance file")
    command.add_argument("solution", metavar="SOLUTION", help=_ANY_SOLUTION)
    command.add_argument(
        "--problem", metavar="P", help="the problem that a plan or an engine's solution solves"
    )
    command.add_argument("--certificate", metavar="FILE", help="also check this proof of a bound")
    _add_failure(command)


def _generate(command: ArgumentParser) -> None:
    command.add_argument(
        "family",
        metavar="FAMILY",
        help="a family that `list` shows, or your own generator as FILE.py:FUNCTION",
    )
    _add_seed(command)
    _add_settings(command, "values for the family's parameters, which `list` explains")
    _add_output(command)


def _import(command: ArgumentParser) -> None:
    command.add_argument(
        "network",
        metavar="NETWORK",
        help="a file in one of the formats that `list` shows, or the name of a topohub network",
    )
    command.add_argument(
        "--calls", metavar="FILE", help="a table of calls, a demand matrix, or SNDlib's demands"
    )
    command.add_argument(
        "--format",
        action="append",
        default=[],
        metavar="NAME",
        help="the format of the network, or of the calls; give it twice to name both "
        "(default: as the content shows)",
    )
    command.add_argument(
        "--per-call",
        type=_positive,
        metavar="N",
        help="turn a demand d into d/N calls, rounded up; use 1 if demands count lightpaths, "
        "and 100 if they are Gbit/s on 100G wavelengths",
    )
    command.add_argument(
        "--direction",
        choices=_DIRECTIONS,
        help="how the links carry calls "
        "(default: bidirected if the file's graph is directed, except for GNPy)",
    )
    command.add_argument(
        "--extract",
        action="store_true",
        help="drop links from a mesh until only rings and bridges are left",
    )
    _add_seed(command)
    _add_settings(
        command,
        "make random calls, with the traffic parameters that `list` explains; routes=shortest "
        "gives your own calls routes, and routes=directed routes that respect one-way links",
    )
    _add_output(command)


def _draw(command: ArgumentParser) -> None:
    command.add_argument("instance", metavar="INSTANCE", help="an instance file")
    command.add_argument(
        "solution", nargs="?", metavar="SOLUTION", help="a file as `solve --json` prints it"
    )
    command.add_argument(
        "--against",
        metavar="OTHER",
        help="draw this solution beside the first, and mark where the two differ",
    )
    command.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="the .png, .pdf or .svg file to write"
    )


def _report(command: ArgumentParser) -> None:
    command.add_argument("folder", metavar="DIR", help="a run folder, finished or not")
    command.add_argument(
        "others", nargs="*", metavar="OTHER", help="more run folders, to show the trend over all"
    )
    command.add_argument(
        "--x",
        metavar="COLUMN",
        help="only draw the mean ratios against this parameter, measured column or option of a "
        "solver, such as rings or path_load",
    )
    command.add_argument(
        "--by", metavar="COLUMN", help="with --x, draw a row of panels for each value of this one"
    )
    command.add_argument(
        "--focus",
        metavar="SOLVER",
        help="only write this solver's results section for a paper: "
        "its tests against each rival, tables, figures and section.tex",
    )
    command.add_argument(
        "--width",
        type=_positive,
        metavar="INCHES",
        help="with --focus, the width of the figures and tables (default: 3.3)",
    )
    command.add_argument(
        "-o", "--output", metavar="FOLDER", help="with --focus, where to write (default: DIR/focus)"
    )


def _compare(command: ArgumentParser) -> None:
    command.add_argument("old", metavar="OLD", help="a run folder")
    command.add_argument("new", metavar="NEW", help="a later run of the same suite and seed")
    command.add_argument("--junit", metavar="FILE", help="also write the comparison as JUnit XML")


def _hunt(command: ArgumentParser) -> None:
    _add_problem_and_solver(command)
    command.add_argument(
        "--direction",
        choices=_DIRECTIONS,
        default="undirected",
        help="how the links carry calls (default: undirected)",
    )
    command.add_argument(
        "--measure",
        metavar="M",
        help="what to make as bad as possible: ratio, colors-per-load or recoverable "
        "(default: ratio, unless the solver is exact)",
    )
    command.add_argument(
        "--time-limit",
        type=_positive,
        default=60.0,
        metavar="SECONDS",
        help="how long to search (default: 60)",
    )
    _add_seed(command)
    _add_jobs(command, "how many searches run at once")
    command.add_argument("--start", metavar="FILE", help="an instance to start from")
    _add_output(command)


def _replay(command: ArgumentParser) -> None:
    _add_row(command)


def _referee(command: ArgumentParser) -> None:
    command.usage = "%(prog)s DIR [INSTANCE PROBLEM SOLVER] -o FOLDER [options]"
    _add_row(command, is_optional=True)
    command.add_argument(
        "--time-limit",
        type=_positive,
        metavar="SECONDS",
        help="how long to search for each certificate that the run lacks "
        "(default: 60 for one row, and no search for a whole run)",
    )
    command.add_argument(
        "-o", "--output", required=True, metavar="FOLDER", help="the new folder to write"
    )


def _export(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="an instance file")
    _add_problem(command)
    command.add_argument(
        "-o", "--output", required=True, metavar="MODEL", help="the .mps or .lp file to write"
    )


def _add(command: ArgumentParser) -> None:
    command.usage = "%(prog)s DIR INSTANCE PROBLEM [SOLUTION] [--name NAME] [--certificate FILE]"
    command.add_argument("folder", metavar="DIR", help="a run folder")
    command.add_argument("instance", metavar="INSTANCE", help="an instance, as in results.csv")
    command.add_argument("problem", metavar="PROBLEM", help="a problem that the run solved on it")
    _make_optional(command.add_argument("solution", metavar="SOLUTION", help=_ANY_SOLUTION))
    command.add_argument(
        "--name",
        metavar="NAME",
        help="where it came from, such as gurobi (default: the file's name)",
    )
    command.add_argument("--certificate", metavar="FILE", help="a proof of a bound")


def _make_optional(positional: argparse.Action) -> None:
    """Let an argument be left out. With nargs="?", Python 3.11 would refuse it after a flag."""
    positional.required = False


def _add_row(command: ArgumentParser, is_optional: bool = False) -> None:
    command.add_argument("folder", metavar="DIR", help="a run folder")
    for column in ("instance", "problem", "solver"):
        argument = command.add_argument(
            column, metavar=column.upper(), help=f"the row's {column}, as in results.csv"
        )
        if is_optional:
            _make_optional(argument)
    command.add_argument(
        "--repeat",
        type=_seed,
        default=0,
        metavar="N",
        help="the row's repeat, if the suite has several seeds (default: 0)",
    )


def _add_problem(command: ArgumentParser) -> None:
    command.add_argument(
        "--problem", required=True, metavar="P", help="a problem that `list` shows, such as pc"
    )


def _add_problem_and_solver(command: ArgumentParser) -> None:
    _add_problem(command)
    command.add_argument(
        "--solver",
        default="exact",
        metavar="S",
        help="a solver that `list` shows, or your own as FILE.py:FUNCTION (default: exact)",
    )


def _add_seed(command: ArgumentParser) -> None:
    command.add_argument(
        "--seed", type=_seed, default=0, metavar="N", help="the seed of random choices (default: 0)"
    )


def _add_jobs(command: ArgumentParser, meaning: str) -> None:
    command.add_argument(
        "--jobs", type=_count, metavar="N", help=f"{meaning} (default: one for each core)"
    )


def _add_settings(command: ArgumentParser, meaning: str) -> None:
    command.add_argument(
        "--set", nargs="+", action="extend", default=[], metavar="KEY=VALUE", help=meaning
    )


def _add_output(command: ArgumentParser) -> None:
    command.add_argument(
        "-o", "--output", metavar="FILE", help="the instance file to write (default: print it)"
    )


def _count(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) <= _MOST_JOBS:
        raise argparse.ArgumentTypeError(f"{text!r} is not allowed; use 1 to {_MOST_JOBS}")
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
