"""What a run has found: its rows, the tables that its suite names, and what went wrong."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from bench.export.files import RESULTS_FILE, export_results
from bench.export.results import results_in_file
from bench.store import Store
from reports.tables.registry import TABLES, printed_tables
from reports.tables.table import Table
from reports.tables.theorems import refuted_theorems


@dataclass(frozen=True)
class Outcome:
    """`findings` are the rows that have a finding, and `refuted` the theorems that failed."""

    results: pd.DataFrame
    tables: dict[str, Table]
    findings: pd.DataFrame
    refuted: list[str]

    @property
    def has_findings(self) -> bool:
        return not self.findings.empty or bool(self.refuted)


def export_outcome(store: Store, folder: Path) -> Outcome:
    """Write results.csv for the store's latest run, and return what it shows."""
    run = store.runs()[-1]
    export_results(store, run.number, folder)
    results = results_in_file(folder / RESULTS_FILE, run)
    names = {"theorems", *printed_tables(run.suite["tables"])}
    tables = {name: TABLES[name](results) for name in names}
    findings = results[results.finding != ""]
    return Outcome(results, tables, findings, refuted_theorems(tables["theorems"]))
