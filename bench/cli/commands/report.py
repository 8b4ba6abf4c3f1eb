"""`report`: rebuild a run folder's files from its store, and print the summary."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from bench.cli import FINDING, FINE
from bench.export.files import (
    RESULTS_FILE,
    export_certificates,
    export_instances,
    export_results,
    replay_command,
)
from bench.export.report import write_report
from bench.store import Store, reading
from reports.results import read_results
from reports.tables.headline import exact_line, findings_line
from reports.tables.registry import TABLES
from reports.tables.theorems import refuted_theorems

_MOST_FINDINGS = 20


def main(arguments: Namespace) -> int:
    """Write the instances again, and all that `publish` does."""
    folder = Path(arguments.folder)
    with reading(folder) as store:
        export_instances(store, store.runs()[-1].number, folder)
        return publish(store, folder, [Path(other) for other in arguments.others])


def publish(store: Store, folder: Path, others: Sequence[Path] = ()) -> int:
    """Write results.csv, print the tables, and then draw. Returns the run's exit code."""
    run = store.runs()[-1]
    export_results(store, run.number, folder)
    results = read_results(folder / RESULTS_FILE)
    tables = {name: TABLES[name](results) for name in {"theorems", *run.suite["tables"]}}
    findings, refuted = results[results.finding != ""], refuted_theorems(tables["theorems"])
    try:
        for name in run.suite["tables"]:
            if tables[name].rows:
                print(tables[name].as_text(), end="\n\n")
        _print_findings(findings, folder)
        for claim in refuted:
            print(f"REFUTED {claim}")
        if missing := store.missing_count(run.number):
            print(f"Partial run: {missing} tasks have not run.")
        print(exact_line(results), findings_line(results), sep="\n")
        print(f"Report: {folder / 'report.html'}, beside results.csv, figures/ and tables/")
        sys.stdout.flush()
    finally:
        # Also if the reader has left, as `head` does.
        export_certificates(store, run.number, folder)
        write_report(store, folder, results, tables, others)
    return FINDING if len(findings) or refuted else FINE


def _print_findings(findings: pd.DataFrame, folder: Path) -> None:
    for _, row in findings.head(_MOST_FINDINGS).iterrows():
        print(f"FINDING {row.solver} on {row.problem}, {row.instance}: {row.finding}")
        print(" ", replay_command(folder, row.instance, row.problem, row.solver, row["repeat"]))
    if len(findings) > _MOST_FINDINGS:
        print(f"{len(findings) - _MOST_FINDINGS} more findings are in {folder / RESULTS_FILE}.")
