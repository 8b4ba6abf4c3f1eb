"""Made-up results for tests of tables and figures."""

from reports.results import read_results
from reports.rows import COLUMNS, Row, write_rows

_PLAIN = dict.fromkeys(COLUMNS) | {
    "instance": "i",
    "family": "random",
    "direction": "undirected",
    "problem": "medpwpp",
    "solver": "two-phase",
    "status": "feasible",
    "objective": 4,
    "load": 1,
    "optimum_low": 8,
    "optimum_high": 8,
    "ratio_low": 2.0,
    "ratio_high": 2.0,
    "guarantee": "4",
    "guarantee_ratio": 4.0,
    "verdict": "holds",
    "seconds": 0.01,
    "proven": True,
    "exact": False,
    "total": 20,
    "calls": 20,
    "nodes": 9,
    "rings": 3,
    "bridges": 0,
    "wavelengths": 1,
    "parameters": "{}",
    "seed": 0,
    "time_limit": 10,
    "population": "random",
    "proof": "proven",
    **{"repeat": 0, "max_degree": 4, "max_ring": 5, "path_load": 6, "path_length": 2.5},
}


def row(**changes):
    return Row(**_PLAIN | changes)


def failed(**changes):
    nothing = dict.fromkeys(("objective", "load", "ratio_low", "ratio_high", "seconds"))
    return row(
        **nothing | {"status": "error", "finding": "error", "verdict": "undecided"} | changes
    )


def results(folder, *rows):
    """The rows as the reports get them: by way of results.csv."""
    with open(folder / "results.csv", "w", encoding="utf-8", newline="") as file:
        write_rows(rows, file)
    return read_results(folder / "results.csv")
