"""The ratios that docs/tightness.md proves where they are below the paper's.

The columns of results.csv hold the paper's bounds, and ours follow from those.
"""

import pandas as pd


def sharper_ratios(rows: pd.DataFrame) -> "pd.Series[float]":
    """Return our ratio for each row, in the unit of `guarantee_ratio`, or NaN if we have none."""
    algorithm = rows.solver.str.replace(r"\[.*", "", regex=True)
    can_have_one = rows.direction == "bidirected"
    if "own" in rows:
        can_have_one &= ~rows.own  # A user's solver may have the name of a built-in one.
    stated = rows.guarantee_ratio.where(can_have_one)

    # Theorem G has 7L* for 8L*.
    by_short_routes = (7 / 8 * stated).where(algorithm == "pack-greedy")

    # Theorem J has 2α for 3α. With more wavelengths a ratio ρ becomes r = 1/(1 − e^(−1/ρ)), so two
    # thirds of ρ raise 1 − 1/r to the power 3/2.
    rounds = algorithm.isin(["cut-one-link", "hybrid"]) & rows.problem.isin(["medp", "mwedp"])
    rounds &= ~rows.solver.str.contains("tree=greedy")
    repeated = 1 / (1 - (1 - 1 / stated) ** 1.5)
    by_rounding = (2 / 3 * stated).where(rows.wavelengths == 1, repeated).where(rounds)

    ratios: pd.Series[float] = by_short_routes.fillna(by_rounding)
    return ratios
