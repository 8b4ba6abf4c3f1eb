"""What each population consists of."""

import pandas as pd

from reports.rows import WITNESSES
from reports.stats.populations import by_population
from reports.tables.table import Table

_FAMILY_REMARKS = {
    "zoo": (
        "The family zoo has random calls on topohub's reduced versions of the Topology Zoo's "
        "networks, which lack the nodes without coordinates."
    ),
    "sndlib": (
        "The family sndlib has SNDlib's meshes, cut down to rings and bridges, with their real "
        "demands."
    ),
}
_WITNESS_REMARK = "The witnesses were made to be bad for an algorithm, and are part of no mean."


def population_table(results: pd.DataFrame) -> Table:
    """Return a line for each population, with its families and the sizes of its instances."""
    instances = results.drop_duplicates("instance")
    lines = []
    for population, rows in by_population(instances):
        families = ", ".join(rows.family.unique())
        lines.append((population, families, str(len(rows)), _range(rows.calls), _range(rows.rings)))
    numeric = ("instances", "calls", "rings")
    return Table(
        name="populations",
        title="Which instances does each population hold?",
        columns=("population", "families", *numeric),
        rows=lines,
        numeric=numeric,
        note="\n".join(_remarks(results)),
    )


def _remarks(results: pd.DataFrame) -> list[str]:
    families = set(results.family)
    remarks = [remark for family, remark in _FAMILY_REMARKS.items() if family in families]
    for remark in (cut_down_remark(results), caveat_remark(results)):
        if remark:
            remarks.append(remark)
    if WITNESSES in set(results.population):
        remarks.append(_WITNESS_REMARK)
    return remarks


def cut_down_remark(results: pd.DataFrame) -> str:
    """Return a warning about the user's own cut-down meshes, or "" if there are none."""
    populations = results.population[results.family != "sndlib"].unique()
    cut_down = [population for population in populations if "(cut down)" in population]
    if not cut_down:
        return ""
    return (
        f"In {', '.join(cut_down)}, links were dropped to leave a tree of rings, and the optima "
        "are those of what is left. The whole mesh may need fewer colours, or serve more calls."
    )


def caveat_remark(results: pd.DataFrame) -> str:
    """Say how many of the user's instances have caveats, with an example, or return ""."""
    rows = results[(results.caveats != "") & (results.family != "sndlib")]
    if rows.empty:
        return ""
    example = rows.iloc[0]
    return (
        f"Caveats: the column caveats says for {rows.instance.nunique()} of "
        f"{results.instance.nunique()} instances why the answer may not hold for the real network. "
        f"In {example.problem} on {example.instance}, {example.caveats}."
    )


def _range(values: "pd.Series[int]") -> str:
    least = values.min()
    greatest = values.max()
    if least == greatest:
        return str(least)
    return f"{least}–{greatest}"
