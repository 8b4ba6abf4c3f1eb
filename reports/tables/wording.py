"""How numbers and verdicts are written, so that no table flatters."""

import math

import pandas as pd

from reports.rows import HOLDS, UNDECIDED, VIOLATED
from reports.stats.intervals import LEAST_SAMPLE, ratio_interval

MARGIN_NOTE = (
    "± is a 95% interval. With ±? or no ±, the sample is too uniform or too small for one."
)


def share(count: int, total: int) -> str:
    """Return a percentage that is rounded down, so that 100% means all."""
    if not total:
        return "-"
    return f"{100 * count // total}%"


def span(low: float, high: float, digits: int = 3) -> str:
    """Return a ratio, or else the interval that it lies in, rounded outward."""
    if math.isnan(low):
        return "-"
    if low == high:
        return f"{low:.{digits}f}"
    scale = 10**digits
    bottom = math.floor(low * scale) / scale
    top = high if math.isinf(high) else math.ceil(high * scale) / scale
    return f"{bottom:.{digits}f}–{top:.{digits}f}"


def mean_with_margin(lows: "pd.Series[float]", highs: "pd.Series[float]", unit: str = "") -> str:
    """Return a mean with the margin of its 95% interval, as in 1.11L±0.03.

    Each value lies between its low and its high. Too few values have no margin, and values
    that give no interval for another reason have ±?.
    """
    low = lows.mean(skipna=False)
    high = highs.mean(skipna=False)
    if math.isnan(low):
        return "-"
    mean = span(low, high, 2) + unit

    lower, upper = ratio_interval(lows, highs)
    if len(lows) < LEAST_SAMPLE:
        return mean
    if math.isnan(upper):
        return f"{mean}±?"
    margin = max(low - lower, upper - high)
    # The margin is rounded up, once the noise of floating point is gone.
    hundredths = max(math.ceil(round(margin * 100, 6)), 1)
    return f"{mean}±{hundredths / 100:.2f}"


def p_text(p: float) -> str:
    """Return a p-value, rounded up so that it claims no more than it shows."""
    if p < 0.001:
        return "<0.001"
    return f"{math.ceil(round(p * 1000, 6)) / 1000:.3f}"


def percent_change(quotient: float) -> str:
    """Return the change that a quotient stands for, such as +5.00% for 1.05."""
    if math.isnan(quotient):
        return "?"
    return f"{100 * (quotient - 1):+.2f}%"


def overall_verdict(rows: pd.DataFrame) -> str:
    """Sum up the rows' verdicts. The sum is `holds` only if none is violated or undecided."""
    counts = rows.verdict.value_counts()
    parts = [f"{name} ({counts[name]})" for name in (VIOLATED, UNDECIDED) if name in counts]
    if not parts and HOLDS in counts:
        parts.append(HOLDS)
    refused = int((rows.status == "refused").sum())
    if refused:
        parts.append(f"refused ({refused})")
    return ", ".join(parts) or "-"
