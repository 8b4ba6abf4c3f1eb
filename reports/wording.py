"""How numbers and verdicts are written, so that no table flatters."""

import math

import pandas as pd

from reports.rows import HOLDS, UNDECIDED, VIOLATED


def share(count: int, total: int) -> str:
    """Rounded down: 100% means all."""
    return f"{100 * count // total}%" if total else "-"


def span(low: float, high: float) -> str:
    """A ratio, or the interval that it lies in, rounded outward."""
    if math.isnan(low):
        return "-"
    if low == high:
        return f"{low:.3f}"
    top = high if math.isinf(high) else math.ceil(high * 1000) / 1000
    return f"{math.floor(low * 1000) / 1000:.3f}–{top:.3f}"


def overall_verdict(rows: pd.DataFrame) -> str:
    counts = rows.verdict.value_counts()
    failed = int(rows.objective.isna().mul(rows.finding != "").sum())
    parts = [f"{VIOLATED} ({counts[VIOLATED]})"] if VIOLATED in counts else []
    if UNDECIDED in counts:
        parts.append(f"{UNDECIDED} ({counts[UNDECIDED]})")
    if not parts and HOLDS in counts:
        parts.append(HOLDS)
    if refused := int((rows.status == "refused").sum()):
        parts.append(f"refused ({refused})")
    if failed:
        parts.append(f"failed ({failed})")
    return ", ".join(parts) or "-"
