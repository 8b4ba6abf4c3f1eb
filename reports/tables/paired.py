"""Does greedy colouring beat cut-one-link, as the paper asks, and the later algorithms?"""

import json

import numpy as np
import pandas as pd

from reports.rows import WITNESSES
from reports.stats.intervals import mean_interval
from reports.stats.ordering import by_direction
from reports.tables.table import Table
from reports.tables.wording import span

# By problem: the report's greedy algorithm, and the names that it is set against.
_PAIRINGS = {
    "pc": ("pack-greedy", r"(cut-one-link|pack-shannon)(\[|$)|pack-greedy\["),
    "pcwpp": ("greedy-coloring", r"shannon-coloring(\[|$)"),
}


def paired_table(results: pd.DataFrame) -> Table:
    """pack-greedy and greedy-coloring against the other algorithms, on the same instances."""
    lines = [line for problem in _PAIRINGS for line in _lines(results, problem)]
    subjects = " and ".join(dict.fromkeys(line[-1] for line in lines)) or "pack-greedy"
    numeric = ("pairs", "failed", "fewer", "equal", "more", "quotient", "95% interval")
    return Table(
        "paired",
        f"Colours of {subjects} against other algorithms",
        ("against", "population", "direction", *numeric, "algorithm"),
        lines,
        numeric,
        "quotient: geometric mean of the algorithm's colours over the other's; below 1 it wins.",
    )


def _lines(results: pd.DataFrame, problem: str) -> list[tuple[str, ...]]:
    name, rivals = _PAIRINGS[problem]
    colored = results.query(f"problem == '{problem}' and calls > 0 and population != '{WITNESSES}'")
    subject = colored[colored.solver == name].set_index("instance").objective
    others = colored[colored.solver.str.match(rivals) & colored.instance.isin(subject.index)]
    pairs = others.assign(
        quotient=subject[others.instance].to_numpy() / others.objective,
        group=list(map(_group, others.population, others.parameters)),
    )
    return [
        (str(rival), str(group), direction, *_compared(rows.quotient), name)
        for (rival, group), of_group in pairs.groupby(["solver", "group"])
        for direction, rows in by_direction(of_group)
    ]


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
