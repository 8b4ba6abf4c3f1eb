import math

import matplotlib as mpl
import pandas as pd
import pytest

from reports.figures.files import save_charts
from reports.figures.kinds import charts_of
from reports.figures.palette import styles_for
from reports.figures.removal import remove_charts
from reports.figures.style import themed
from reports.figures.trend import trend_charts
from reports.stats.means import mean_ratios
from reports.stats.trend import common_rows
from reports.tables.trend import trend_table
from solvers.core.registry import MODULES
from tests.support.results import failed, results, row

NO_TREND = pd.DataFrame(columns=["problem"])


def drawn(table, name):
    (chart,) = (chart for chart in charts_of(table, NO_TREND) if chart.name == name)
    with themed():
        return chart, chart.figure(styles_for(table.solver))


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
    filled, hollow, _ = figure.axes[0].lines
    assert (len(filled.get_xdata()), list(hollow.get_xdata()), hollow.get_markerfacecolor()) == (
        2,
        [3],
        "white",
    )
    assert [text.get_text() for text in figure.legends[0].texts] == ["optimum not proven", "mean"]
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
    chart, _ = drawn(
        results(tmp_path, row(solver="a", objective=6), row(solver="b"), failed(solver="c")),
        "profile-medpwpp",
    )
    assert list(chart.data.factor) == [1, 1.5, math.inf]


def test_a_built_in_solver_keeps_its_look_in_every_run():
    together = styles_for([*MODULES, "mine"])
    for name in MODULES:
        assert styles_for([name, "a-solver"])[name] == together[name]


@pytest.mark.parametrize("built_in", [[], ["exact"], list(MODULES)])
@pytest.mark.parametrize("own_count", [1, 10, 500])
def test_no_two_solvers_share_a_colour(built_in, own_count):
    solvers = [*built_in, *(f"mine-{number}" for number in range(own_count))]
    styles = styles_for(solvers)
    assert len({styles[name].color for name in solvers}) == len(solvers)


@pytest.mark.parametrize(
    ("kinds", "names"),
    [
        ([], []),
        (["size"], ["size-medpwpp"]),
        (["headline", "time"], ["headline", "time-medpwpp"]),
    ],
)
def test_only_the_chosen_kinds_are_drawn(tmp_path, kinds, names):
    charts = charts_of(results(tmp_path, row(solver="greedy-selection")), NO_TREND, kinds)
    assert [chart.name for chart in charts] == names


@pytest.mark.parametrize("own", [[], ["mine"], ["mine", "local-search"]])
def test_figures_of_times_warn_if_only_some_solvers_start_afresh(tmp_path, own):
    steps = "[[0.001, 2, null], [0.01, 4, null]]"
    rows = [row(solver=solver, progress=steps) for solver in ("mine", "local-search")]
    table = results(tmp_path, *rows)
    table["own"] = table.solver.isin(own)
    charts = charts_of(table, NO_TREND)
    warned = [chart.name for chart in charts if "start afresh" in chart.population]
    assert warned == (["time-medpwpp", "progress-medpwpp"] if own == ["mine"] else [])


def test_a_trend_uses_only_the_rows_of_all_runs(tmp_path):
    old = results(tmp_path, row(), row(instance="gone", ratio_low=9.0, ratio_high=9.0))
    new = results(tmp_path, row(ratio_low=1.5, ratio_high=1.5))
    common = common_rows([("monday", old), ("tuesday", new)])
    assert [line[:2] for line in trend_table(common).rows] == [("monday", "1"), ("tuesday", "1")]
    assert list(next(trend_charts(common)).data.ratio_low) == [2, 1.5]


def test_a_trend_is_not_moved_by_a_failure_a_witness_or_another_problem(tmp_path):
    bad = {"ratio_low": 4.0, "ratio_high": 4.0}
    others = [row(instance="w", population="witnesses", **bad), row(problem="mwedpwpp", **bad)]
    old = results(tmp_path, row(), row(instance="hard", **bad), *others)
    new = results(tmp_path, row(), failed(instance="hard"), *others)
    chart = next(trend_charts(common_rows([("monday", old), ("tuesday", new)])))
    assert (chart.name, list(chart.data.ratio_low)) == ("trend-ratio-medpwpp", [2, 2])
    assert "two-phase failed on 1 of 2" in chart.population


def test_every_mean_in_a_figure_is_over_the_instances_that_it_names(tmp_path):
    rows = [row(instance="w", population="witnesses", ratio_low=4.0, ratio_high=4.0)]
    for i in range(4):
        rows += [row(instance=str(i)), row(instance=str(i), solver="mine")]
    rows += [
        row(instance="hard", ratio_low=3.0, ratio_high=3.0),
        failed(instance="hard", solver="mine"),
    ]
    rows.append(row(instance="z", population="zoo", ratio_low=1.0, ratio_high=1.0))
    table = results(tmp_path, *rows)
    for kind in ("ratios", "size", "time"):
        chart, figure = drawn(table, f"{kind}-medpwpp")
        assert chart.population.startswith("random: 4 undirected instances of 5")
        assert "mine failed on 1 of 5" in " ".join(t.get_text() for t in figure.texts).replace(
            "\n", " "
        )
    marks = drawn(table, "ratios-medpwpp")[1].axes[0].lines
    assert [(m.get_marker(), *m.get_xdata()) for m in marks if m.get_color() == "black"] == [
        ("|", 2), ("|", 2), ("*", 4)
    ]  # fmt: skip
    means = drawn(table, "families-medpwpp")[0].data
    assert set(zip(means.population, means.instances, means.ratio_low, strict=True)) == {
        ("random", 4, 2), ("zoo", 1, 1)
    }  # fmt: skip


@pytest.mark.parametrize(("name", "place"), [("colors-pcwpp", (3, 12)), ("size-pcwpp", (20, 2))])
def test_marks_sit_at_their_true_values(tmp_path, name, place):
    rows = [row(problem="pcwpp", solver=solver, load=3, objective=12) for solver in "abc"]
    (axes,) = drawn(results(tmp_path, *rows), name)[1].axes
    assert [tuple(*m.get_xydata()) for m in axes.lines if m.get_linestyle() == "None"] == [
        place
    ] * 3


def test_saving_replaces_old_figures_and_keeps_the_users_own(tmp_path, write, caplog):
    write("figures/ratios-pc.png", "stale")
    write("figures/mine-pc.png", "mine")
    write("figures/by-hand-pc.csv", "mine")
    write("figures/by-rings-pc.csv", "problem,population,direction,solver,column,x,group")
    write("figures/by-rings-pc.pdf", "stale")
    remove_charts(tmp_path / "figures")
    table = results(tmp_path, row(calls=0))
    charts = charts_of(table, NO_TREND)
    save_charts(charts, styles_for(table.solver), tmp_path / "figures", 1)
    ours = {f"{chart.name}.{suffix}" for chart in charts for suffix in ("png", "pdf", "csv")}
    left = {file.name for file in (tmp_path / "figures").iterdir()}
    assert left == ours | {"mine-pc.png", "by-hand-pc.csv"}
    assert len(charts) == 3
    assert caplog.text == ""


def test_a_users_matplotlibrc_changes_no_figure(monkeypatch):
    monkeypatch.setitem(mpl.rcParamsOrig, "text.usetex", True)
    monkeypatch.setitem(mpl.rcParamsOrig, "savefig.bbox", "tight")
    with mpl.rc_context({"text.usetex": True}), themed():
        assert (mpl.rcParams["text.usetex"], mpl.rcParams["savefig.bbox"]) == (False, None)
