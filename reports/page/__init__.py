"""report.html: one file that needs no network."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from reports.drawing.rendering import scene_svg
from reports.drawing.scene import scene_of
from reports.figures.chart import Chart, Styles
from reports.page.embedded import embedded_picture, embedded_plotly, packed, t_quantiles
from reports.page.table_data import table_data
from reports.rows import WITNESSES
from reports.stats.ordering import LEADING, by_direction, by_problem, by_solver
from reports.tables.headline import exact_line, findings_line
from reports.tables.populations import cut_down_remark
from reports.tables.summary import algorithm_table, overview_table
from reports.tables.table import Table
from reports.tables.theorems import refuted_theorems
from reports.tables.wording import span
from solvers.model import Instance, Problem, Solution

_MOST_FINDINGS = 50
_MOST_DRAWN_NODES, _MOST_DRAWN_CALLS = 400, 400


@dataclass(frozen=True)
class Run:
    """What the page needs besides the results. Instance, problem, solver, repeat name a row."""

    suite: Mapping[str, Any]
    provenance: Mapping[str, Any]
    started: str
    missing_tasks: int
    own_solvers: Sequence[str]
    folder: str
    replay_command: Callable[[str, str, str, int], str]
    solution: Callable[[str, str, str, int], tuple[Instance, Solution]]


def page_text(
    run: Run,
    results: pd.DataFrame,
    tables: Mapping[str, Table],
    charts: Sequence[Chart],
    styles: Styles,
    figures: Path,
) -> str:
    """The whole page, with the pictures from the folder `figures` embedded."""

    def pictures(problem: str) -> list[tuple[Chart, str]]:
        own = [chart for chart in charts if chart.problem == problem]
        files = (figures / f"{chart.name}.png" for chart in own)
        with ThreadPoolExecutor() as threads:  # compressing lets other threads run
            return list(zip(own, threads.map(embedded_picture, files), strict=True))

    findings = results[results.finding != ""]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html").render(
        run=run,
        status=[exact_line(results), findings_line(results)],
        refuted=refuted_theorems(tables["theorems"]),
        # Whoever brings a solver has come to see its problems.
        leading={*LEADING, *results.problem[results.solver.isin(run.own_solvers)]}
        if set(LEADING) & set(results.problem)
        else set(results.problem),
        tables=tables,
        styles=styles,
        finding_count=len(findings),
        findings=[(row, _replay(run, row)) for _, row in findings.head(_MOST_FINDINGS).iterrows()],
        problems=list(by_problem(results)),
        overview_table=overview_table,
        algorithm_table=algorithm_table,
        pictures_of=pictures,
        worst_cases=partial(_worst_cases, run),
        suite_text=json.dumps(run.suite, indent=1, ensure_ascii=False),
        data=table_data(results),
        settings={"folder": run.folder, "witnesses": WITNESSES, "tQuantiles": t_quantiles()},
        plotly=embedded_plotly() if results.solver.nunique() > 1 else "",
        cut_down=cut_down_remark(results),
    )


def _replay(run: Run, row: "pd.Series[Any]") -> str:
    return run.replay_command(row.instance, row.problem, row.solver, row["repeat"])


def _worst_cases(run: Run, problem: Problem, results: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """By the ratio that is certain; of equals, the smallest instance."""
    for solver, of_solver in by_solver(results[~results.exact & results.ratio_low.notna()]):
        for _, rows in by_direction(of_solver):
            row = rows.nlargest(1, "ratio_low", "all").sort_values(["calls", "nodes"]).iloc[0]
            case: dict[str, Any] = {"row": row, "replay": _replay(run, row)}
            case["ratio"] = span(row.ratio_low, row.ratio_high)
            case["svg"], case["caption"] = "", "Too large to draw here: use the draw command."
            if row.nodes <= _MOST_DRAWN_NODES and row.calls <= _MOST_DRAWN_CALLS:
                scene = scene_of(
                    *run.solution(row.instance, problem.value, solver, int(row["repeat"]))
                )
                case["svg"], case["caption"] = packed(scene_svg(scene)), scene.caption
            yield case
