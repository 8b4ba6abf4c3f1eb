"""The marks on a solver that used several cores, or answered late."""

import pytest

from reports.tables.registry import TABLES
from tests.support.results import results, row


@pytest.mark.parametrize("name", ["algorithms", "overview", "exact", "reach", "peers"])
def test_only_a_solver_that_used_several_cores_is_marked(tmp_path, name):
    times = {"many": (1, 3.5), "one": (1, 1.1), "quick": (0.001, 0.02), "old": (1, None)}
    exact = name in ("exact", "reach", "peers")
    rows = [
        row(solver=solver, seconds=seconds, cpu_seconds=cpu_seconds, exact=exact)
        for solver, (seconds, cpu_seconds) in times.items()
    ]
    table = TABLES[name](results(tmp_path, *rows))
    text = table.as_text()
    assert "many †" in text
    assert text.count("†") == 2
    assert "† many used several cores in 1 of its 1 rows: 3.50 s of processor time in 1.00" in text
    assert table.as_latex().count(r"$\dagger$") == 2


def test_a_solver_that_answered_late_is_marked(tmp_path):
    rows = [
        row(solver="late"),
        row(solver="late", repeat=1, late_seconds=1.5),
        row(solver="both", late_seconds=0.25, cpu_seconds=9),
        row(solver="punctual"),
    ]
    table = results(tmp_path, *rows).assign(own=True)
    for name, column in (("algorithms", 0), ("own", 1)):
        marked = TABLES[name](table)
        assert [line[column] for line in marked.rows] == ["both † ‡", "late ‡", "punctual"]
        assert (
            "‡ late answered after its time limit in 1 of its 2 rows, by up to 1.5 s."
            in marked.note
        )
