"""The report, report.html: one file that needs no network."""

import json
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
import pandas as pd

from reports.page.embedded import embedded_picture, embedded_plotly
from reports.page.pairs import PAIR_COLUMNS, pair_lines
from reports.page.row_links import FAILED, cell_link, rows_link
from reports.page.table_data import safe_json, table_data
from reports.page.worst_cases import Explain, SolutionOf, worst_cases
from reports.rows import OPEN, UNDECIDED, VIOLATED
from reports.stats.cold_start import cold_start_remark
from reports.stats.ordering import LEADING, by_problem
from reports.stats.populations import has_failed
from reports.stats.repeats import by_instance
from reports.tables.populations import caveat_remark, cut_down_remark
from reports.tables.status import exact_line, findings_line
from reports.tables.summary import algorithm_table, overview_table
from reports.tables.table import Table
from reports.tables.theorems import refuted_theorems
from solvers.model import Problem
from solvers.model.errors import counted

if TYPE_CHECKING:  # These load matplotlib, which a report without figures does not need.
    from reports.figures.chart import Chart, Styles

_MOST_FINDINGS = 50
_MOST_CAVEATS = 50
_MOST_TELLING = 4


@dataclass(frozen=True)
class Run:
    """What the report needs besides the results.

    `replay_command` and `solution` take a row's instance, problem, solver and repeat.
    """

    suite: Mapping[str, Any]
    provenance: Mapping[str, Any]
    started: str
    missing_tasks: int
    own_solvers: Sequence[str]
    folder: str
    replay_command: Callable[[str, str, str, int], str]
    solution: SolutionOf
    explain: Explain = lambda instance, solution, best: ()


def page_text(
    run: Run,
    results: pd.DataFrame,
    tables: Mapping[str, Table],
    charts: Sequence["Chart"],
    styles: "Styles",
    figures: Path,
) -> str:
    """Return the whole report, with the pictures from the folder `figures` embedded."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    findings = results[results.finding != ""]
    telling, other_parameters = _by_parameter(charts)
    return environment.get_template("page.html").render(
        run=run,
        status=[exact_line(results), findings_line(results)],
        troubles=_troubles(results),
        rows_link=rows_link,
        cell_link=partial(cell_link, results),
        goals={problem.value: problem.goal for problem in Problem},
        refuted=refuted_theorems(tables["theorems"]),
        cut_down=cut_down_remark(results),
        caveat_remark=caveat_remark(results),
        caveats=_caveats(results),
        cold_start_remark=cold_start_remark(results),
        finding_count=len(findings),
        findings=[row for _, row in findings.head(_MOST_FINDINGS).iterrows()],
        replay=partial(_replay, run),
        tables=tables,
        styles=styles,
        charts=charts,
        pictures=_pictures(charts, figures),
        telling=telling,
        other_parameters=other_parameters,
        problems=list(by_problem(results)),
        leading=_unfolded_problems(results, run.own_solvers),
        overview_table=overview_table,
        algorithm_table=algorithm_table,
        worst_cases=partial(worst_cases, solution_of=run.solution, explain=run.explain),
        suite_text=json.dumps(run.suite, indent=1, ensure_ascii=False),
        data=table_data(results),
        pairs=safe_json(pair_lines(by_instance(results))),
        pair_columns=PAIR_COLUMNS,
        settings={"folder": run.folder},
        plotly=embedded_plotly() if results.solver.nunique() > 1 else "",
    )


def _troubles(results: pd.DataFrame) -> list[tuple[str, str]]:
    """Return a text and a link for each kind of row that a reader may want to look into."""
    kinds = {
        "a violated guarantee": ({"verdict": VIOLATED}, results.verdict == VIOLATED),
        "a failed solver": (FAILED, has_failed(results)),
        "an open optimum": ({"proof": OPEN}, results.proof == OPEN),
        "an undecided guarantee": ({"verdict": UNDECIDED}, results.verdict == UNDECIDED),
    }
    return [
        (f"{counted(int(is_so.sum()), 'row')} with {kind}", rows_link(**filters))
        for kind, (filters, is_so) in kinds.items()
        if is_so.any()
    ]


def _caveats(results: pd.DataFrame) -> list["pd.Series[Any]"]:
    """Return a row for each distinct caveat of the user's own instances, up to a limit."""
    rows = results[(results.caveats != "") & (results.family != "sndlib")]
    distinct = rows.drop_duplicates(["instance", "caveats"])
    return [row for _, row in distinct.head(_MOST_CAVEATS).iterrows()]


def _pictures(charts: Sequence["Chart"], figures: Path) -> dict[str, str]:
    names = [chart.name for chart in charts]
    files = [figures / f"{name}.png" for name in names]
    with ThreadPoolExecutor() as threads:  # compressing lets other threads run
        return dict(zip(names, threads.map(embedded_picture, files), strict=True))


def _by_parameter(charts: Sequence["Chart"]) -> tuple[list["Chart"], list["Chart"]]:
    """Split the figures against parameters into those that show most, and the rest.

    A figure shows something if two intervals of one solver lie apart. Each key gets one place at
    most, so that the first figures do not all tell the same story.
    """
    if not charts:
        return [], []
    from reports.figures.by_column import ColumnChart

    all_charts = [chart for chart in charts if isinstance(chart, ColumnChart)]
    best_of_key: dict[str, Chart] = {}
    for chart in sorted(all_charts, key=lambda chart: -chart.contrast):
        if chart.contrast > 0 or not best_of_key:
            best_of_key.setdefault(chart.column, chart)
    telling = list(best_of_key.values())[:_MOST_TELLING]
    names = {chart.name for chart in telling}
    return telling, [chart for chart in all_charts if chart.name not in names]


def _unfolded_problems(results: pd.DataFrame, own_solvers: Sequence[str]) -> set[str]:
    problems = set(results.problem)
    if problems.isdisjoint(LEADING):
        return problems
    # Whoever brings a solver has come to see its problems.
    return {*LEADING, *results.problem[results.solver.isin(own_solvers)]}


def _replay(run: Run, row: "pd.Series[Any]") -> str:
    return run.replay_command(row.instance, row.problem, row.solver, row["repeat"])
