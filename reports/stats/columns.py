"""The columns that ratios can be drawn against, and bins for those with many values."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from reports.stats.intervals import LEAST_SAMPLE
from reports.stats.options import varied_options
from reports.stats.settings import PREFIX, in_effect, setting_keys, varied_keys
from solvers.model import InputError
from solvers.model.errors import shown

# The columns of results.csv that describe an instance, and not one solver's answer.
MEASURED = {
    "calls": "number of calls",
    "nodes": "number of nodes",
    "rings": "number of rings",
    "bridges": "number of bridges",
    "wavelengths": "number of wavelengths",
    "max_degree": "most links at a node",
    "max_ring": "nodes of the largest ring",
    "path_load": "load of the given or shortest paths",
    "path_length": "mean links of those paths",
    "optimal_load": "least load L*",
    "total": "total weight",
}
# A figure can have a row of panels for each value of these, but they make no axis.
GROUPS = ("population", "family", "solver", "direction")


@dataclass(frozen=True)
class Column:
    """A generator's parameter, or else a column of results.csv."""

    name: str
    is_parameter: bool

    @property
    def label(self) -> str:
        if self.is_parameter or self.name not in MEASURED:
            return self.name
        meaning = MEASURED[self.name]
        return meaning if self.name in meaning else f"{self.name} ({meaning})"

    def values(self, rows: pd.DataFrame) -> "pd.Series[Any]":
        if self.is_parameter:
            return in_effect(rows, self.name)
        return rows[self.name]


def find_column(results: pd.DataFrame, name: str, groups_too: bool = False) -> Column:
    """Return the column so named, or raise an InputError that lists those that exist.

    Some names, such as `calls`, are both a parameter and a measured column. The parameter is
    meant if the run varies it.
    """
    name = str(name).strip().removeprefix(PREFIX)
    others = list(MEASURED)
    if groups_too:
        others += GROUPS
    if name in varied_keys(results):
        return Column(name, is_parameter=True)
    if name in others:
        return Column(name, is_parameter=False)

    fault = f"unknown column {shown(name)}"
    if name in setting_keys(results):
        fault = f"the run has only one value of {name}"
    choices = f"a parameter that the run varies ({', '.join(varied_keys(results)) or 'none'})"
    if options := varied_options(results):
        choices += f", an option of a solver ({', '.join(options)})"
    raise InputError(f"{fault}; use {choices} or one of the columns {', '.join(others)}")


def binned(values: "pd.Series[Any]", most_bins: int) -> pd.DataFrame:
    """Return for each value the `middle`, `least` and `most` of its bin.

    Few distinct values are a bin each. Otherwise the bins hold about equally many values.
    """
    numbers = values.astype(float)
    bins = numbers
    if numbers.nunique() > most_bins:
        count = int(np.clip(len(numbers) // LEAST_SAMPLE, 2, most_bins))
        # Equal values have one rank, so no value is split between two bins.
        rank = numbers.rank(method="average") - 1
        bins = rank * count // len(numbers)
    same_bin = numbers.groupby(bins)
    return pd.DataFrame(
        {
            "middle": same_bin.transform("median"),
            "least": same_bin.transform("min"),
            "most": same_bin.transform("max"),
        }
    )
