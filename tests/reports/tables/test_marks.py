"""The mark on a solver whose processor time is well above its time on the clock."""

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
