"""The paper's question: does packing-then-greedy colouring beat cut-one-link in practice?"""

import json

import numpy as np
import pandas as pd

from reports.intervals import mean_interval
from reports.ordering import by_direction
from reports.table import Table
from reports.wording import span

_CHALLENGER = "pack-greedy"


def paired_table(results: pd.DataFrame) -> Table:
    """pack-greedy against each cut-one-link of the run, on the same instances."""
    colored = results[(results.problem == "pc") & (results.objective > 0)]
    challenger = colored[colored.solver == _CHALLENGER].set_index("instance").objective
    rivals = colored[
        colored.solver.str.match(r"cut-one-link(\[|$)") & colored.instance.isin(challenger.index)
    ]
    pairs = rivals.assign(
        quotient=challenger[rivals.instance].to_numpy() / rivals.objective,
        group=[
            _group(*row) for row in zip(rivals.family, rivals.rings, rivals.parameters, strict=True)
        ],
    )
    lines = [
        (str(rival), str(group), direction, *_compared(rows.quotient))
        for (rival, group), of_group in pairs.groupby(["solver", "group"])
        for direction, rows in by_direction(of_group)
    ]
    numeric = ("pairs", "fewer", "equal", "more", "quotient", "95% interval")
    return Table(
        "paired",
        f"Colours of {_CHALLENGER} against cut-one-link",
        ("against", "family", "direction", *numeric),
        lines,
        numeric,
        f"quotient: geometric mean of {_CHALLENGER}'s colours over the other's; below 1 it wins.",
    )


def _group(family: str, rings: int, parameters: str) -> str:
    if not rings:
        return f"{family}, no rings"
    return (
        f"random, {json.loads(parameters).get('traffic', 'uniform')}"
        if family == "random"
        else family
    )


def _compared(quotients: "pd.Series[float]") -> tuple[str, ...]:
    logs = np.log(quotients.to_numpy())
    counts = (len(logs), (logs < 0).sum(), (logs == 0).sum(), (logs > 0).sum())
    low, high = np.exp(mean_interval(logs))
    return (*map(str, counts), f"{np.exp(logs.mean()):.3f}", span(low, high))
