"""`report`: rebuild a run folder's files from its store, or draw a part of them anew."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from bench.cli import FINDING, FINE
from bench.core.start_up import load
from bench.export.files import (
    RESULTS_FILE,
    export_certificates,
    export_instances,
    replay_command,
)
from bench.export.outcome import export_outcome
from bench.export.report import write_column_figures, write_report
from bench.store import Store, reading
from reports.tables.registry import printed_tables
from reports.tables.status import exact_line, findings_line
from solvers.model import InputError

_MOST_FINDINGS = 20
_COLUMN_INCHES = 3.3
_LEAST_INCHES = 2
_MOST_INCHES = 20


def main(arguments: Namespace) -> int:
    folder = Path(arguments.folder)
    if arguments.focus is not None:
        return _write_section(folder, arguments)
    for flag, value in (("--width", arguments.width), ("-o", arguments.output)):
        if value is not None:
            raise InputError(
                f"{flag}: belongs to the section that --focus writes; add --focus SOLVER"
            )
    if arguments.x is not None:
        return _draw_against_a_column(folder, arguments)
    if arguments.by is not None:
        raise InputError("--by: splits the figures that --x draws; add --x COLUMN")
    with reading(folder) as store:
        export_instances(store, store.runs()[-1].number, folder)
        return publish(store, folder, [Path(other) for other in arguments.others])


def _write_section(folder: Path, arguments: Namespace) -> int:
    from bench.export.focus import write_section  # It loads the plotting libraries.

    if arguments.others or arguments.x is not None or arguments.by is not None:
        raise InputError("--focus: takes one run folder; leave --x, --by and other folders out")
    width = arguments.width or _COLUMN_INCHES
    if not _LEAST_INCHES <= width <= _MOST_INCHES:
        raise InputError(
            f"--width: {width:g} is not allowed; use {_LEAST_INCHES} to {_MOST_INCHES} inches"
        )
    output = Path(arguments.output or folder / "focus")
    with reading(folder) as store:
        files = write_section(store, arguments.focus, width, output)
        _print_missing(store)
    print("The results section, with its files:")
    for file in files:
        print(f"  {file}")
    return FINE


def _draw_against_a_column(folder: Path, arguments: Namespace) -> int:
    if arguments.others:
        raise InputError("--x: draws from one run folder; leave the other folders out")
    with reading(folder) as store:
        files = write_column_figures(store, folder, arguments.x, arguments.by)
        _print_missing(store)
    print("Figures, each beside a PNG file and a CSV file of its numbers:")
    for file in files:
        print(f"  {file}")
    return FINE


def publish(store: Store, folder: Path, others: Sequence[Path] = ()) -> int:
    """Write results.csv, print the tables, and then draw. Return the run's exit code."""
    run = store.runs()[-1]
    outcome = export_outcome(store, folder)
    results = outcome.results
    tables = outcome.tables
    try:
        for name in printed_tables(run.suite["tables"]):
            if tables[name].rows:
                print(tables[name].as_text(), end="\n\n")
        _print_findings(outcome.findings, folder)
        for claim in outcome.refuted:
            print(f"REFUTED {claim}")
        _print_missing(store)
        _print_additions(results)
        print(exact_line(results))
        print(findings_line(results))
        beside = "results.csv, figures/ and tables/"
        if run.suite.get("figures") == []:
            beside = "results.csv and tables/"
        print(f"Report: {folder / 'report.html'}, beside {beside}")
        sys.stdout.flush()
    finally:
        # The files are written even if the reader has left, as `head` does.
        export_certificates(store, run.number, folder)
        if run.suite.get("figures") != []:
            load("reports.figures.kinds")  # This is quicker than the plain import that follows.
        write_report(store, folder, results, tables, others)
    return FINDING if outcome.has_findings else FINE


def _print_missing(store: Store) -> None:
    missing = store.missing_count(store.runs()[-1].number)
    if missing:
        print(f"Partial run: {missing} tasks have not run.")


def _print_additions(results: pd.DataFrame) -> None:
    narrowed = results[results.added != ""].drop_duplicates(["instance", "problem"])
    for _, row in narrowed.head(_MOST_FINDINGS).iterrows():
        print(f"Added to {row.problem} on {row.instance}: {row.added}")
    if len(narrowed) > _MOST_FINDINGS:
        print(f"The column added of {RESULTS_FILE} has {len(narrowed) - _MOST_FINDINGS} more.")


def _print_findings(findings: pd.DataFrame, folder: Path) -> None:
    for _, row in findings.head(_MOST_FINDINGS).iterrows():
        print(f"FINDING {row.solver} on {row.problem}, {row.instance}: {row.finding}")
        print(" ", replay_command(folder, row.instance, row.problem, row.solver, row["repeat"]))
    if len(findings) > _MOST_FINDINGS:
        print(f"{len(findings) - _MOST_FINDINGS} more findings are in {folder / RESULTS_FILE}.")
