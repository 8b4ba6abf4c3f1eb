"""The paper's question: does packing-then-greedy colouring beat cut-one-link in practice?"""

import json

import numpy as np
import pandas as pd

from reports.rows import WITNESSES
from reports.stats.intervals import mean_interval
from reports.stats.ordering import by_direction
from reports.tables.table import Table
from reports.tables.wording import span

_SUBJECT = "pack-greedy"


def paired_table(results: pd.DataFrame) -> Table:
    """pack-greedy against each cut-one-link and other packing, on the same instances."""
    colored = results.query(f"problem == 'pc' and calls > 0 and population != '{WITNESSES}'")
    subject = colored[colored.solver == _SUBJECT].set_index("instance").objective
    others = colored[
        colored.solver.str.match(r"cut-one-link(\[|$)|pack-greedy\[")
        & colored.instance.isin(subject.index)
    ]
    pairs = others.assign(
        quotient=subject[others.instance].to_numpy() / others.objective,
        group=list(map(_group, others.population, others.parameters)),
    )
    lines = [
        (str(rival), str(group), direction, *_compared(rows.quotient))
        for (rival, group), of_group in pairs.groupby(["solver", "group"])
        for direction, rows in by_direction(of_group)
    ]
    numeric = ("pairs", "failed", "fewer", "equal", "more", "quotient", "95% interval")
    return Table(
        "paired",
        f"Colours of {_SUBJECT} against other algorithms",
        ("against", "population", "direction", *numeric),
        lines,
        numeric,
        f"quotient: geometric mean of {_SUBJECT}'s colours over the other's; below 1 it wins.",
    )


def _group(population: str, parameters: str) -> str:
    if population != "random":
        return population
    return f"random, {json.loads(parameters).get('traffic', 'uniform')}"


def _compared(quotients: "pd.Series[float]") -> tuple[str, ...]:
    logs = np.log(quotients.dropna().to_numpy())
    counts = (
        len(logs),
        quotients.isna().sum(),
        *(side.sum() for side in (logs < 0, logs == 0, logs > 0)),
    )
    mean = np.exp(logs.mean()) if len(logs) else np.nan
    return (*map(str, counts), span(mean, mean), span(*np.exp(mean_interval(logs))))
