"""The answers at the top of the page."""

from typing import NamedTuple

import pandas as pd

from reports.rows import HOLDS, UNDECIDED, VIOLATED
from reports.table import Table
from reports.wording import share


class Card(NamedTuple):
    """`tone` is good, open or bad."""

    question: str
    answer: str
    detail: str
    tone: str


def headline(results: pd.DataFrame, theorems: Table) -> list[Card]:
    held, broken, open_ = (int((results.verdict == v).sum()) for v in (HOLDS, VIOLATED, UNDECIDED))
    refuted = sum(VIOLATED in line[-1] for line in theorems.rows)
    answer, tone = ("Yes", "good") if held else ("None was checked", "open")
    if broken or refuted:
        answer, tone = "No", "bad"
    elif open_:
        answer, tone = "None broke, some undecided", "open"
    checks = f"{held:,} held, {broken:,} violated, {open_:,} undecided"
    checks += f"; {refuted} of the paper's claims refuted" * bool(refuted)

    optima = results.drop_duplicates(["instance", "problem"]).proven
    proven = int(optima.sum())
    findings = int((results.finding != "").sum())
    return [
        Card("Did every guarantee hold?", answer, checks, tone),
        Card(
            "How much is proven?",
            share(proven, len(optima)),
            f"{proven:,} of {len(optima):,} optima",
            "good" if 0 < proven == len(optima) else "open",
        ),
        Card(
            "Any findings?",
            f"{findings:,}" if findings else "None",
            f"in {len(results):,} results",
            "bad" if findings else "good",
        ),
    ]
