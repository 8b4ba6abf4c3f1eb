"""Which instances a figure against a column shows, and what it says about them."""

import json
from itertools import count, product

import pytest

from bench.export.settings import with_settings
from reports.figures.by_column import column_chart
from reports.figures.palette import styles_for
from reports.figures.ratios import ratio_charts
from reports.figures.style import themed
from reports.stats.columns import find_column
from reports.stats.curves import chosen_curves, curves_against, curves_of_varied_keys
from reports.stats.intervals import mean_interval
from reports.stats.repeats import by_instance
from reports.tables.sweep import sweep_table
from solvers.model import InputError
from tests.support.results import failed, results, row

NUMBERS = count()


def instances(ratios=(1.1, 1.2, 1.3), others=None, columns=None, **settings):
    """Return an instance for each ratio of two-phase. `others` has other solvers' ratios."""
    rows = []
    for ratio in ratios:
        shared = {"instance": f"i{next(NUMBERS)}", "parameters": json.dumps(settings)}
        shared |= columns or {}
        for solver, own in ({"two-phase": ratio} | (others or {})).items():
            if own is None:
                rows.append(failed(solver=solver, **shared))
            else:
                ratios = {"ratio_low": own, "ratio_high": own}
                rows.append(row(solver=solver, objective=8 / own, **ratios, **shared))
    return rows


@pytest.fixture
def table(tmp_path):
    def of(*groups):
        rows = [each for group in groups for each in group]
        return by_instance(with_settings(results(tmp_path, *rows)))

    return of


def by_key(table):
    return {curves.x.name: curves for curves in curves_of_varied_keys(table)}


def means(curves, solver="two-phase"):
    own = curves.means[curves.means.solver == solver]
    return dict(zip(own.x, own.ratio_high.round(6), strict=True))


def drawn(curves):
    chart = column_chart(curves)
    with themed():
        return chart, chart.figure(styles_for(chart.data.solver))


def test_a_grid_pools_the_other_keys_and_says_so(table):
    grid = [
        instances([ratio + extra] * 3, rings=rings, shape=shape, bridges=2)
        for (rings, ratio), (shape, extra) in product(
            [(4, 1.0), (16, 2.0)], [("star", 0.0), ("chain", 0.5)]
        )
    ]
    found = by_key(table(*grid))
    assert set(found) == {"rings", "shape"}
    assert means(found["rings"]) == {4: 1.25, 16: 2.25}
    assert means(found["shape"]) == {"star": 1.5, "chain": 2.0}
    text = column_chart(found["rings"]).population
    assert '6 instances of the population "random"' in text
    assert "Held fixed: bridges=2." in text
    assert "Pooled in the same shares at each point: shape (star, chain)." in text


def test_a_point_has_the_interval_of_its_ratios(table):
    ratios = [1.5, 1.6, 1.9, 2.0]
    first = by_key(table(instances(ratios, rings=2), instances(rings=3)))["rings"].means.iloc[0]
    expected = mean_interval(ratios)
    assert (first.interval_low, first.interval_high) == pytest.approx(expected)


def test_keys_varied_one_at_a_time_keep_out_of_each_others_figures(table):
    # The base has the default of 8 rings and 40 calls, which no row states.
    found = by_key(table(instances([1.0]), instances([2.0], rings=16), instances([5.0], calls=80)))
    assert means(found["rings"]) == {8: 1, 16: 2}
    assert means(found["calls"]) == {40: 1, 80: 5}
    assert found["rings"].conditions.fixed == {"calls": "40"}


def test_keys_that_vary_together_are_drawn_once_and_both_are_named(table):
    both = table(instances(rings=4, calls=20), instances(rings=16, calls=80))
    (curves,) = by_key(both).values()
    chart, figure = drawn(curves)
    assert figure.axes[0].get_xlabel() == "rings, together with calls"
    assert "calls (20, 80). So the lines do not show the effect of rings alone" in chart.population
    (asked,) = curves_against(both, find_column(both, "calls"))
    assert asked.conditions.confounded == {"rings": "4, 16"}


def test_unequal_repetitions_do_not_tilt_the_mix(table):
    rows = [instances([1.0] * 2, rings=4), instances([1.0] * 2, rings=16)]
    rows.append(instances([3.0] * 2, rings=4, shape="star"))
    rows.append(instances([3.0] * 9, rings=16, shape="star"))
    assert means(by_key(table(*rows))["rings"]) == {4: 2, 16: 2}


def test_a_figure_stays_within_one_population(table):
    other = {"population": "other"}
    apart = [instances(rings=4), instances([9.0], columns=other, rings=16)]
    assert by_key(table(*apart)) == {}
    curves = by_key(table(*apart, instances([7.0], columns=other, rings=4)))["rings"]
    assert (curves.population, means(curves)) == ("other", {4: 7, 16: 9})


def test_each_number_of_wavelengths_is_a_point_under_its_own_guarantee(table):
    more = {"population": "random, W=4", "guarantee_ratio": 4.5}
    curves = by_key(table(instances(), instances(columns=more, wavelengths=4)))["wavelengths"]
    (dashed,) = (line for line in drawn(curves)[1].axes[0].lines if line.get_linestyle() == "--")
    assert dashed.get_xydata().tolist() == [[1, 4], [4, 4.5]]


@pytest.mark.parametrize(
    "groups",
    [
        [instances([1.0] * 3, rings=rings) for rings in (2, 4)],
        [instances([1.5], shape=shape) for shape in ("star", "chain")],
        [instances(reach=reach) for reach in (2, 8)],
        [instances(weights=weights) for weights in ("unit", "heavy-tailed")],
        [instances(columns={"population": "witnesses"}, rings=rings) for rings in (2, 4)],
        [instances(columns={"exact": True}, rings=rings) for rings in (2, 4)],
    ],
    ids=["all optimal", "single instances", "no local calls", "no weights", "witnesses", "exact"],
)
def test_a_figure_that_would_say_nothing_is_skipped(table, groups):
    assert by_key(table(*groups)) == {}


def test_a_solver_has_no_mean_where_it_failed_and_the_others_keep_theirs(table):
    rows = [instances(others={"mine": 1.0}, rings=rings) for rings in (2, 4, 8)]
    rows.append(instances([1.6], others={"mine": None}, rings=4))
    curves = by_key(table(*rows))["rings"]
    assert means(curves, "mine") == {2: 1, 8: 1}
    assert means(curves) == {2: 1.2, 4: 1.3, 8: 1.2}
    assert "No mean is drawn for mine" in column_chart(curves).population


def test_a_zero_that_stands_for_no_cap_is_not_drawn_as_a_number(table):
    curves = by_key(table(instances(), instances(max_degree=4)))["max_degree"]
    ticks = drawn(curves)[1].axes[0].get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["4", "no cap"]


@pytest.mark.parametrize(
    ("grid", "scale"),
    [([2, 4, 8, 16], "log"), ([10, 30, 100], "log"), ([2, 4, 6], "linear"), ([0, 1, 9], "linear")],
)
def test_the_axis_is_logarithmic_where_the_grid_is(table, grid, scale):
    curves = by_key(table(*(instances(bridges=value) for value in grid)))["bridges"]
    (axes,) = drawn(curves)[1].axes
    assert axes.get_xscale() == scale
    assert list(axes.lines[0].get_xdata()) == grid


def test_a_measured_column_is_binned_and_names_what_changes_with_it(table):
    rows = [
        instances([load], columns={"path_load": load}, calls=50 if load <= 12 else 100)
        for load in range(1, 25)
    ]
    whole = table(*rows)
    (curves,) = curves_against(whole, find_column(whole, "path_load"))
    assert means(curves) == {middle: middle for middle in range(2, 24, 3)}
    assert list(curves.means.x_to - curves.means.x_from) == [2] * 8
    assert curves.conditions.confounded == {"calls": "50, 100"}


def test_by_gives_each_value_a_row_of_panels_in_order(table):
    grid = [
        instances([calls / 10] * 3, rings=rings, calls=calls)
        for rings, calls in product((2, 4), (100, 20))
    ]
    whole = table(*grid)
    (curves,) = curves_against(whole, find_column(whole, "rings"), find_column(whole, "calls"))
    chart, figure = drawn(curves)
    assert chart.name == "by-rings-and-calls-medpwpp"
    assert [(axes.get_title(), *axes.lines[0].get_ydata()) for axes in figure.axes] == [
        ("undirected, calls = 20", 2, 2),
        ("undirected, calls = 100", 10, 10),
    ]


def test_an_unknown_column_gets_the_list_of_those_that_exist(table):
    with pytest.raises(InputError, match=r"unknown column 'ring'.*\(rings\).*path_load"):
        find_column(table(instances(), instances(rings=2)), "ring")


def test_the_sweep_table_names_the_extremes_and_the_best_other_solver(table):
    rows = [
        instances([1.5] * 3, {"a": 1.0, "b": 2.0}),
        instances([3.0] * 3, {"a": None, "b": 2.5}, rings=16),
        instances([1.0] * 3, {"a": 1.2, "b": 1.1}, shape="star"),
    ]
    sweep = sweep_table(table(*rows))
    assert [line[2:-1] for line in sweep.rows if line[1] == "two-phase"] == [
        ("best", "undirected", "shape=star", "3", "1.00±?", "b", "1.10±?"),
        ("worst", "undirected", "rings=16", "3", "3.00±?", "b", "2.50±?"),
        ("all", "undirected", "3 settings", "9", "1.833", "b", "1.867"),
    ]
    assert [line[4] for line in sweep.rows if line[1] == "a"] == [
        "base",
        "shape=star",
        "3 settings",
    ]
    assert "the base: rings=8 shape=random." in sweep.note


def test_the_sweep_table_counts_the_settings_against_the_best_baseline(table):
    others = {"first-fit": 2.0, "shortest-first": 1.2, "no-baseline": 1.0}
    rows = [
        instances([1.1] * 6, others),
        instances([1.1] * 5, others, rings=2),  # Five wins can be luck.
        instances([1.1, 1.3] * 4, others, rings=3),
        instances([1.3] * 6, others, rings=4),
        instances([None] * 6, others, rings=5),
    ]
    (line,) = (line for line in sweep_table(table(*rows)).rows if line[1:3] == ("two-phase", "all"))
    assert line[4:] == ("5 settings", "31", "-", "shortest-first", "1.200", "1/2/2")


def test_a_solvers_option_can_be_on_the_axis(table):
    grid = {"mine[p=0.1]": 1.5, "mine[p=0.4]": 2.0, "other[deep=True,p=0.4]": 3.0}
    (curves,) = chosen_curves(table(instances([1.2] * 3, grid)), "p", None, ("x", "by"))
    assert means(curves, "mine[p=…]") == {0.1: 1.5, 0.4: 2}
    assert means(curves, "other[deep=True,p=…]") == {0.4: 3}
    assert means(curves) == {0.1: 1.2, 0.4: 1.2}
    assert set(curves.means.instances) == {3}
    with pytest.raises(InputError, match=r"an option of a solver \(p\)"):
        chosen_curves(table(instances([1.2], grid)), "deep", None, ("x", "by"))


def test_a_generators_parameter_keeps_its_name_beside_an_option(table):
    grid = {"mine[rings=1]": 1.5, "mine[rings=9]": 2.0}
    both = table(instances([1.0], grid, rings=2), instances([3.0], grid, rings=4))
    assert means(*chosen_curves(both, "rings", None, ("x", "by"))) == {2: 1, 4: 3}
    (curves,) = chosen_curves(both, "option.rings", None, ("x", "by"))
    assert (means(curves, "mine[rings=…]"), curves.conditions.pooled) == (
        {1: 1.5, 9: 2},
        {"rings": "2, 4"},
    )


def test_the_figure_against_size_says_what_else_differs(table):
    def subtitle(*groups):
        (chart,) = (each for each in ratio_charts(table(*groups)) if each.name.startswith("size"))
        return chart.population

    small = instances(columns={"calls": 20}, calls=20, rings=4)
    alike = instances(columns={"calls": 80}, calls=80, rings=4)
    other = instances(columns={"calls": 80}, calls=80, rings=16)
    assert subtitle(small, alike) == "random: 6 undirected instances."
    assert "rings (4, 16). So the lines do not show the effect of size alone" in subtitle(
        small, other
    )
    assert "they have 9, 40 nodes" in subtitle(instances(), instances(columns={"nodes": 40}))
