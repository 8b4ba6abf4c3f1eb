"""The tables by name. A suite's `tables` key says which ones its run prints."""

from collections.abc import Callable, Sequence

import pandas as pd

from reports.stats.repeats import by_instance
from reports.tables.headline import headline_table, later_table
from reports.tables.marks import with_marks
from reports.tables.paired import own_table, paired_table
from reports.tables.peers import peer_table
from reports.tables.populations import population_table
from reports.tables.proofs import proof_table
from reports.tables.reach import reach_table
from reports.tables.summary import algorithm_table, exact_table, overview_table
from reports.tables.sweep import sweep_table
from reports.tables.table import Table
from reports.tables.theorems import theorem_table

TABLES: dict[str, Callable[[pd.DataFrame], Table]] = {
    "own": lambda results: with_marks(own_table(by_instance(results)), results),
    "headline": lambda results: headline_table(by_instance(results)),
    "later": lambda results: later_table(by_instance(results)),
    "sweep": sweep_table,
    "overview": overview_table,
    "exact": exact_table,
    "proofs": proof_table,
    "algorithms": algorithm_table,
    "theorems": theorem_table,
    "reach": reach_table,
    "peers": lambda results: with_marks(peer_table(results), results),
    "paired": lambda results: paired_table(by_instance(results)),
    "populations": population_table,
}
# These mislead unless the suite was made for them, so a run writes them only if it names them.
ONLY_ON_REQUEST = ("sweep",)
DEFAULT_TABLES = ("headline", "algorithms")


def printed_tables(named: Sequence[str]) -> list[str]:
    """Return the tables to print for a suite that names these. The user's own solvers lead."""
    return list(dict.fromkeys(["own", *named]))
