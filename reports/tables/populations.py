"""What each population consists of."""

import pandas as pd

from reports.rows import WITNESSES
from reports.stats.populations import by_population
from reports.tables.table import Table

_REMARKS = {
    "zoo": "topohub's reduced versions of the Topology Zoo's networks, which lack the nodes "
    "without coordinates; the calls are random",
    "sndlib": "SNDlib's meshes, cut down to rings and bridges, with their real demands",
}


def population_table(results: pd.DataFrame) -> Table:
    """A line per population."""
    instances = results.drop_duplicates("instance")
    lines = [
        (
            population,
            ", ".join(rows.family.unique()),
            str(len(rows)),
            _range(rows.calls),
            _range(rows.rings),
        )
        for population, rows in by_population(instances)
    ]
    remarks = [f"{name}: {text}." for name, text in _REMARKS.items() if name in set(results.family)]
    remarks += filter(None, [cut_down_remark(instances)])
    if WITNESSES in set(instances.population):
        remarks.append(f"{WITNESSES}: made to be bad for an algorithm, and part of no mean.")
    numeric = ("instances", "calls", "rings")
    columns = ("population", "families", *numeric)
    return Table("populations", "Populations", columns, lines, numeric, "\n".join(remarks))


def cut_down_remark(results: pd.DataFrame) -> str:
    """What the rows of the user's own cut-down meshes do not say; empty if there are none."""
    own = results.population[results.family != "sndlib"].drop_duplicates()
    names = ", ".join(own[own.str.contains("(cut down)", regex=False)])
    return names and (
        f"{names}: links were dropped to leave a tree of rings, and the optima are those of what "
        "is left. The whole mesh may need fewer colours, or serve more calls."
    )


def _range(values: "pd.Series[int]") -> str:
    return "–".join(map(str, sorted({values.min(), values.max()})))
