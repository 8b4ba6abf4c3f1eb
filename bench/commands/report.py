"""`report`: rebuild a run folder's files from its store, and print the summary."""

from pathlib import Path

from bench.cli import FINDING, FINE
from bench.export import RESULTS_FILE, export_results, replay_command
from bench.store import Store
from reports.figures import save_figures
from reports.results import read_results
from reports.tables import TABLES
from reports.theorems import refuted_theorems

_MOST_FINDINGS = 20


def publish(store: Store, run: int, folder: Path) -> int:
    export_results(store, run, folder)
    results = read_results(folder / RESULTS_FILE)
    save_figures(results, folder / "figures")
    for name in store.runs()[-1].suite["tables"]:
        if (table := TABLES[name](results)).rows:
            print(table.as_text(), end="\n\n")
    findings = results[results.finding != ""]
    for row in findings.head(_MOST_FINDINGS).itertuples():
        print(f"FINDING {row.solver} on {row.problem}, {row.instance}: {row.finding}")
        print(f"  {replay_command(folder, str(row.instance), str(row.problem), str(row.solver))}")
    refuted = refuted_theorems(results)
    for claim in refuted:
        print(f"REFUTED {claim}")
    print(f"{len(results)} results, {len(findings)} findings. Written to {folder}")
    return FINDING if len(findings) or refuted else FINE
