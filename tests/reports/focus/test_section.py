"""The results section of one solver."""

import math
import re

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from reports.figures.palette import styles_for, with_focus
from reports.figures.style import themed
from reports.focus.figures import focus_charts, printed_figure
from reports.focus.section import files_included_by, section_files
from reports.focus.tables import ratio_table
from reports.stats.repeats import by_instance
from solvers.core.registry import MODULES
from solvers.model import Problem
from tests.support.latex import complaints_of_latex, needs_latex
from tests.support.legibility import assert_legible
from tests.support.results import failed, results, row

FOCUS = "my_solver[p=0.2,order=longest-first]"
RIVALS = ["first-fit", "shortest-first", "two-phase", "cut-one-link[fallback=none]", "50% & $more"]


def scored(ratio, **changes):
    return row(objective=8 / ratio, **{"ratio_low": ratio, "ratio_high": ratio} | changes)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    rng = np.random.default_rng(0)
    rows = []
    for number in range(16):
        instance = {
            "instance": str(number),
            "direction": ("undirected", "bidirected")[number % 2],
            "calls": 30 * 2 ** (number // 4),
            "population": "my_networks, W=2",
            "proven": number != 3,
        }
        for place, solver in enumerate([FOCUS, *RIVALS]):
            ratio = 1 + place * rng.random() / 4
            rows.append(scored(ratio, solver=solver, seconds=rng.random() / 10**place, **instance))
    return by_instance(results(tmp_path_factory.mktemp("section"), *rows))


@pytest.fixture(scope="module")
def files(table):
    return section_files(table, FOCUS, 3.3)


def test_the_section_includes_every_file_and_names_the_population(files):
    section = files["section.tex"].decode()
    assert set(files_included_by(section)) == files.keys() - {"section.tex", "comparison.csv"}
    figures = re.findall(r"(?s)\\begin\{figure\}.*?\\end\{figure\}", section)
    assert len(figures) == 4
    for figure in figures:
        assert r"my\_networks, W=2: 8 undirected and 8 bidirected" in " ".join(figure.split())


def test_each_pdf_is_exactly_as_wide_as_asked(files):
    pdfs = [content for name, content in files.items() if name.endswith(".pdf")]
    widths = [float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) for pdf in pdfs]
    assert widths == [pytest.approx(3.3 * 72)] * 4


@needs_latex
def test_the_section_compiles_alone_and_from_a_paper_in_another_folder(files, tmp_path):
    (tmp_path / "focus").mkdir()
    for name, content in files.items():
        (tmp_path / "focus" / name).write_bytes(content)
    paper = tmp_path / "paper.tex"
    paper.write_text(
        r"\documentclass{article}\usepackage{graphicx,booktabs}"
        r"\begin{document}\input{focus/section}\end{document}"
    )
    assert complaints_of_latex(tmp_path / "focus" / "section.tex") == []
    assert complaints_of_latex(paper) == []


@pytest.mark.parametrize("width", [2, 3.3, 7])
def test_every_figure_is_legible_and_has_no_title(table, width):
    styles = with_focus(styles_for(table.solver), FOCUS)
    for chart in focus_charts(Problem.MEDPWPP, table, FOCUS):
        with themed():
            figure = printed_figure(chart, styles, width)
            assert_legible(figure)
        assert (figure.get_suptitle(), figure.axes[0].get_title()) == ("", "")


def test_the_chosen_solver_is_the_only_dark_and_solid_one():
    styles = with_focus(styles_for([*MODULES, "mine"]), "mine")
    assert (styles.pop("mine").color, len(styles)) == ("#000000", len(MODULES))
    for style in styles.values():
        assert np.dot(to_rgb(style.color), [0.3, 0.59, 0.11]) > 0.48
        assert style.line != "-"


def test_the_best_value_of_each_row_is_bold_and_a_failure_has_no_mean(tmp_path):
    other_way = {"instance": "j", "direction": "bidirected"}
    zoo = {"instance": "z", "population": "zoo", "proven": False, "ratio_low": 1.0}
    rows = [
        scored(1.2, solver="mine"),
        scored(1.2, solver="a"),
        scored(1.3, solver="b"),
        scored(1.0, solver="exact", exact=True),
        failed(solver="mine", **other_way),
        scored(1.5, solver="a", **other_way),
        scored(1.4, solver="b", **other_way),
        scored(1.1001, solver="mine", **zoo),
        scored(math.inf, solver="a", **zoo),
    ]
    table = ratio_table(Problem.MEDPWPP, by_instance(results(tmp_path, *rows)), "mine")
    assert table.columns[3:] == ("mine", "a", "b")
    assert [line[3:] for line in table.rows] == [
        ("1.200", "1.200", "1.300"),
        ("1 failed", "1.500", "1.400"),
        ("≤1.101", "≤inf", "–"),
    ]
    bold = re.findall(r"\\textbf\{(.*?)\}", table.as_latex())
    assert bold == ["1.200", "1.200", "1.400", r"$\le$1.101"]


def test_a_solver_that_always_failed_still_gets_its_losses(tmp_path):
    table = by_instance(results(tmp_path, failed(solver="mine"), row()))
    files = section_files(table, "mine", 3.3)
    assert [name for name in files if name.endswith(".pdf")] == ["profile-medpwpp.pdf"]
    assert ",mine,two-phase,1,0,0,1,1,0," in files["comparison.csv"].decode()
