import math

import pandas as pd
import pytest

from reports.figures import charts_of, save_charts
from reports.figures.style import themed
from reports.means import mean_ratios
from reports.palette import looks_for
from reports.trend import common_rows, trend_table
from solvers.registry import MODULES
from tests.support.results import results, row

NO_TREND = pd.DataFrame(columns=["ratio_low", "direction", "solver", "place", "run"])


def drawn(table, name):
    (chart,) = (chart for chart in charts_of(table, NO_TREND) if chart.name == name)
    with themed():
        return chart, chart.figure(looks_for(table.solver, list(MODULES)))


def test_colors_are_drawn_under_4l_and_8l(tmp_path):
    rows = [row(problem="pcwpp", direction=way, load=3) for way in ("undirected", "bidirected")]
    _, figure = drawn(results(tmp_path, *rows), "colors-pcwpp")
    for axes, factor in zip(figure.axes, (4, 8), strict=True):
        x, y = axes.lines[1].get_data()
        assert (list(y / x), axes.texts[1].get_text()) == (
            [pytest.approx(factor)] * 2,
            f"{factor}L",
        )


def test_ratios_near_1_keep_room_beside_a_bound_of_8(tmp_path):
    _, figure = drawn(results(tmp_path, row(guarantee="8", guarantee_ratio=8)), "ratios-medpwpp")
    (axes,) = figure.axes
    one, near, bound = (axes.transData.transform((ratio, 0))[0] for ratio in (1, 1.1, 8))
    assert (near - one) / (bound - one) > 0.1
    assert axes.get_xlim()[1] > 8


def test_unproven_and_infinite_ratios_are_drawn_and_marked(tmp_path):
    open_ = row(instance="j", ratio_high=3.0, proven=False)
    table = results(
        tmp_path, row(), open_, row(instance="k", ratio_low=math.inf, ratio_high=math.inf)
    )
    _, figure = drawn(table, "ratios-medpwpp")
    filled, hollow = figure.axes[0].lines
    assert (len(filled.get_xdata()), list(hollow.get_xdata()), hollow.get_markerfacecolor()) == (
        2,
        [3],
        "white",
    )
    assert [text.get_text() for text in figure.legends[0].texts] == ["optimum not proven"]
    assert figure.axes[0].get_xticklabels()[-1].get_text() == "∞"


def test_an_interval_covers_both_ends_of_unproven_ratios(tmp_path):
    rows = [
        row(instance=str(i), ratio_low=1 + i / 10, ratio_high=3 + i / 10, proven=False)
        for i in range(9)
    ]
    mean = mean_ratios(results(tmp_path, *rows)).iloc[0]
    assert mean.interval_low < mean.ratio_low == pytest.approx(1.4)
    assert mean.interval_high > mean.ratio_high == pytest.approx(3.4)


def test_a_profile_measures_against_the_best_and_counts_failures(tmp_path):
    failed = row(solver="c", objective=None, ratio_low=None, ratio_high=None)
    chart, _ = drawn(
        results(tmp_path, row(solver="a"), row(solver="b", ratio_low=3.0), failed),
        "profile-medpwpp",
    )
    assert list(chart.data.factor) == [1, 1.5, math.inf]


def test_a_built_in_solver_keeps_its_look_and_no_two_solvers_share_one():
    few, many = (
        looks_for(names, list(MODULES)) for names in (["exact", "mine"], [*MODULES, *"abcdefghij"])
    )
    assert few["exact"] == many["exact"] != few["mine"]
    assert len(set(many.values())) == len(many)
    assert len({many[name].color for name in MODULES}) == len(MODULES)


def test_a_trend_uses_only_the_rows_of_all_runs(tmp_path):
    old = results(tmp_path, row(), row(instance="gone", ratio_low=9.0, ratio_high=9.0))
    new = results(tmp_path, row(ratio_low=1.5, ratio_high=1.5))
    table = trend_table(common_rows([("monday", old), ("tuesday", new)]))
    assert [(line[0], line[1], line[3]) for line in table.rows] == [
        ("monday", "1", "2.000"),
        ("tuesday", "1", "1.500"),
    ]


def test_saving_replaces_old_figures_and_keeps_the_users_own(tmp_path, write, caplog):
    write("figures/ratios-pc.png", "stale")
    write("figures/mine-pc.png", "mine")
    table = results(tmp_path, row(calls=0))
    charts = charts_of(table, NO_TREND)
    save_charts(charts, looks_for(table.solver, []), tmp_path / "figures", 1)
    ours = {f"{chart.name}.{suffix}" for chart in charts for suffix in ("png", "pdf", "csv")}
    assert {file.name for file in (tmp_path / "figures").iterdir()} == ours | {"mine-pc.png"}
    assert (len(charts), caplog.text) == (3, "")
