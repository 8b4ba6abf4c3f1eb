import pytest

from reports.figures.headline import headline_charts
from reports.figures.palette import styles_for
from reports.figures.style import themed
from reports.stats.intervals import mean_interval
from reports.tables.headline import headline_table, later_table
from reports.tables.paired import paired_table
from reports.tables.registry import TABLES
from solvers.model.catalogue import Role, with_role
from tests.support.results import failed, results, row

COLORING = {"problem": "pcwpp", "solver": "greedy-coloring", "guarantee": "4L", "load": 4}
PACKING = {"problem": "pc", "solver": "pack-greedy", "guarantee": "4L*", "optimal_load": 2}


@pytest.fixture
def table(tmp_path):
    return results(
        tmp_path,
        row(instance="a", objective=4, ratio_low=1.0, ratio_high=1.0, **COLORING),
        row(instance="b", objective=8, ratio_low=1.2, ratio_high=1.2, **COLORING),
        row(instance="w", objective=15, population="witnesses", **COLORING),
        row(instance="z", objective=12, population="zoo", **COLORING),
    )


def test_values_are_in_the_bounds_unit_and_over_the_named_population(table):
    headline = headline_table(table)
    assert '2 undirected "random" instances of 20 calls' in headline.title
    assert headline.rows == [
        ("pcwpp", "greedy-coloring", "undirected", "4L", "1.50L", "2.00L", "3.75L", "1.10", "0")
    ]


def test_the_figure_shows_the_tables_values(table):
    (chart,) = headline_charts(table)
    with themed():
        (axes,) = chart.figure(styles_for(table.solver)).axes
    marks = {line.get_marker(): list(line.get_xdata()) for line in axes.lines}
    assert marks == {"o": [1, 2], "|": [1.5], "*": [3.75]}
    assert axes.collections[0].get_segments()[0][0][0] == 4


def test_rows_with_other_counts_name_theirs_and_failures_show(tmp_path):
    rows = [row(instance=name, **COLORING) for name in "ab"]
    rows += [row(instance="a", objective=3, **PACKING), failed(instance="b", **PACKING)]
    headline = headline_table(results(tmp_path, *rows))
    assert headline.columns[-3:] == ("failed", "population", "instances")
    assert [(line[4], *line[-3:]) for line in headline.rows] == [
        ("1.00L", "0", "random", "2"),
        ("1.50L*", "1", "random", "1"),
    ]


def test_an_open_optimum_gives_an_interval(tmp_path):
    open_ = row(solver="greedy-selection", ratio_low=1.0, ratio_high=1.5, proven=False)
    (line,) = headline_table(results(tmp_path, open_)).rows
    assert line[4:8] == ("1.00–1.50", "1.00–1.50", "-", "1.00–1.50")


def test_witnesses_alone_make_no_headline(tmp_path):
    table = results(tmp_path, row(population="witnesses", **COLORING))
    assert (headline_table(table).rows, list(headline_charts(table))) == ([], [])


def test_later_algorithms_have_their_own_table_and_are_paired_with_the_papers(tmp_path):
    later = COLORING | {"solver": "shannon-coloring", "guarantee": "3L"}
    table = results(tmp_path, row(objective=4, **COLORING), row(objective=8, **later))
    assert [line[1] for line in headline_table(table).rows] == ["greedy-coloring"]
    assert [(line[1], line[4]) for line in later_table(table).rows] == [
        ("shannon-coloring", "2.00L")
    ]
    assert {chart.name: set(chart.data.solver) for chart in headline_charts(table)} == {
        "headline": {"greedy-coloring"},
        "later": {"shannon-coloring"},
    }
    (line,) = paired_table(table).rows
    assert (line[3], line[4], line[9]) == ("greedy-coloring", "shannon-coloring", "0.500")


def selections(solver, ratios, **changes):
    if solver in with_role(Role.BASELINE):
        changes |= {"guarantee": "", "guarantee_ratio": None}
    return [
        row(instance=f"i{number}", solver=solver, ratio_low=ratio, ratio_high=ratio, **changes)
        for number, ratio in enumerate(ratios)
    ]


def test_a_mean_has_the_margin_of_its_interval(tmp_path):
    ratios = [1.0, 1.1, 1.3, 1.6, 2.0]
    _, high = mean_interval(ratios)
    assert 0.64 < high - 1.4 < 0.65
    (line,) = headline_table(results(tmp_path, *selections("greedy-selection", ratios))).rows
    assert line[4] == line[7] == "1.40±0.65"


@pytest.mark.parametrize(
    ("ratios", "text"), [([1.0] * 30, "1.00±?"), ([1.0] * 29 + [1.000000002], "1.00±0.01")]
)
def test_no_margin_claims_certainty(tmp_path, ratios, text):
    (line,) = headline_table(results(tmp_path, *selections("greedy-selection", ratios))).rows
    assert line[7] == text


def test_the_best_baseline_that_solved_all_instances_follows_its_problem(tmp_path):
    rows = selections("greedy-selection", [1.5, 1.5])
    rows += selections("first-fit", [1.4, 1.4])
    better = selections("shortest-first", [1.0, 1.2])
    elsewhere = row(instance="z", population="zoo", solver="shortest-first", ratio_high=9.0)

    def shown(table):
        return [(line[1], line[3], line[4]) for line in headline_table(table).rows]

    paper = ("greedy-selection", "4", "1.50")
    table = results(tmp_path, *rows, *better, elsewhere)
    assert shown(table) == [paper, ("shortest-first", "baseline", "1.10")]

    second_best = [paper, ("first-fit", "baseline", "1.40")]
    assert shown(table.assign(own=table.solver == "shortest-first")) == second_best
    failure = failed(instance="i1", solver="shortest-first")
    assert shown(results(tmp_path, *rows, better[0], failure)) == second_best


def test_hybrid_is_labelled_as_ours_and_a_users_solver_of_that_name_is_not_it(tmp_path):
    table = results(tmp_path, *selections("hybrid", [1.0, 1.1]))
    later = later_table(table)
    assert [line[:2] for line in later.rows] == [("medpwpp", "hybrid")]
    assert "hybrid is ringbench's own" in " ".join(later.note.split())
    assert later_table(table.assign(own=True)).rows == []


def test_several_seeds_count_as_one_instance(tmp_path):
    rows = selections("greedy-selection", [1.0]) + selections("greedy-selection", [2.0], repeat=1)
    headline = TABLES["headline"](results(tmp_path, *rows))
    assert '1 undirected "random" instance of' in headline.title
    assert headline.rows[0][4] == "1.50"
