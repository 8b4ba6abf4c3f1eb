import pytest

from reports.figures.headline import headline_charts
from reports.figures.palette import styles_for
from reports.figures.style import themed
from reports.tables.headline import headline_table
from reports.tables.paired import paired_table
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
    assert '2 instances a direction of the population "random"' in headline.title
    assert headline.rows == [
        ("pcwpp", "greedy-coloring", "undirected", "4L", "1.50L", "2.00L", "3.75L", "1.10", "0")
    ]


def test_the_figure_shows_the_tables_values(table):
    (chart,) = headline_charts(table)
    with themed():
        (axes,) = chart.figure(styles_for(table.solver, [])).axes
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


def test_later_algorithms_are_marked_and_paired_with_the_reports(tmp_path):
    later = COLORING | {"solver": "shannon-coloring", "guarantee": "3L"}
    table = results(tmp_path, row(objective=4, **COLORING), row(objective=8, **later))
    headline, (chart,) = headline_table(table), headline_charts(table)
    assert [line[1] for line in headline.rows] == ["greedy-coloring", "shannon-coloring (later)"]
    assert "later: not in the report" in " ".join(headline.note.split())
    with themed():
        (axes,) = chart.figure(styles_for(table.solver, [])).axes
    assert ["later" in label.get_text() for label in axes.get_yticklabels()] == [False, True]
    (line,) = paired_table(table).rows
    assert (line[0], line[8], line[-1]) == ("shannon-coloring", "0.500", "greedy-coloring")
