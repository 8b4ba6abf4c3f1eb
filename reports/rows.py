"""A row of results.csv. docs/formats.md explains the columns."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import TextIO

from reports.escaping import cell_text

# The column `verdict` says whether a solution keeps its solver's guarantee.
HOLDS = "holds"
VIOLATED = "violated"
UNDECIDED = "undecided"

# The column `proof` says what the optimum rests on.
CERTIFIED = "certified"  # a certificate that the checker has accepted
PROVEN = "proven"  # a solver's word
OPEN = "open"  # nothing: the optimum is only known to lie in an interval

# The population of instances that were made to be bad. They are worst cases, and in no mean.
WITNESSES = "witnesses"


@dataclass(frozen=True)
class Row:
    """A row is one solver's judged result on one problem of one instance. New columns go last."""

    instance: str
    family: str
    direction: str
    problem: str
    solver: str
    status: str
    objective: float | None
    load: int | None
    optimum_low: float
    optimum_high: float | None
    ratio_low: float | None
    ratio_high: float | None
    guarantee: str
    verdict: str
    seconds: float | None
    proven: bool
    exact: bool
    bound: float | None
    guarantee_ratio: float | None
    optimal_load: int | None
    known: float | None
    total: float
    calls: int
    nodes: int
    rings: int
    bridges: int
    wavelengths: int
    parameters: str
    seed: int
    time_limit: float
    notes: str
    message: str
    finding: str
    population: str
    method: str
    bound_source: str
    optimum_source: str
    proof: str
    repeat: int
    max_degree: int
    max_ring: int
    path_load: int
    path_length: float
    peak_mb: int | None
    progress: str
    output: str
    caveats: str
    cpu_seconds: float | None
    late_seconds: float | None
    added: str = ""


COLUMNS = {column.name: column.type for column in fields(Row)}


def write_rows(rows: Iterable[Row], file: TextIO) -> None:
    """Write the rows as CSV, under a header."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(COLUMNS)
    for row in rows:
        writer.writerow(map(cell_text, vars(row).values()))
