"""Hand a run to `reports`, and write what comes back: figures, tables and the report."""

import logging
import time
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from bench.core.compression import unpack
from bench.core.system import core_count
from bench.export.files import replay_command
from bench.export.results import own_solvers, results_in_store
from bench.store import Store, reading
from bench.store.entries import StoredRun
from bench.verifier import verify
from generators.formats.documents import parse_json
from generators.formats.instance_file import parse_instance
from generators.formats.solution_file import solution_from
from generators.formats.text import replacing
from reports.figure_kinds import FIGURE_KINDS
from reports.figures.palette import SolverStyle, styles_for
from reports.figures.removal import remove_charts
from reports.stats.curves import chosen_curves
from reports.stats.repeats import by_instance
from reports.stats.trend import common_rows
from reports.tables.registry import ONLY_ON_REQUEST, TABLES
from reports.tables.table import Table
from reports.tables.trend import trend_table
from solvers.model import Instance, Solution

if TYPE_CHECKING:
    from reports.figures.chart import Chart

_MOST_EARLIER_RUNS = 10
_SECONDS_PER_EXPLANATION = 2.0  # It takes milliseconds, except on a large and hard instance.

_log = logging.getLogger(__name__)


def write_report(
    store: Store,
    folder: Path,
    results: pd.DataFrame,
    tables: Mapping[str, Table],
    others: Sequence[Path],
) -> None:
    """Write tables/, figures/ and report.html. The runs in `others` join the trend."""
    from reports.page import Run, page_text  # The tables are printed without waiting for this.

    record = store.runs()[-1]
    common = _rows_of_the_trend(store, folder, results, others)
    tables = {**tables, **_other_tables(results, tables), "trend": trend_table(common)}
    _write_tables(tables, folder / "tables")

    styles = styles_for(results.solver.unique())
    kinds = record.suite.get("figures", FIGURE_KINDS)
    charts = _write_figures(results, common, kinds, styles, folder / "figures")

    run = Run(
        suite=record.suite,
        provenance=record.provenance,
        started=record.started,
        missing_tasks=store.missing_count(record.number),
        own_solvers=own_solvers(record),
        folder=folder.as_posix(),
        replay_command=partial(replay_command, folder),
        solution=partial(_solution, store, record.number),
        explain=_explanation,
    )
    with replacing(folder / "report.html") as file:
        file.write(page_text(run, results, tables, charts, styles, folder / "figures"))


def write_column_figures(store: Store, folder: Path, x: str, by: str | None) -> list[Path]:
    """Draw each problem's ratios against the column `x`, and return the PDF files."""
    results = by_instance(results_in_store(store, store.runs()[-1]))
    curves = chosen_curves(results, x, by, options=("--x", "--by"))

    from reports.figures.by_column import column_chart
    from reports.figures.files import save_charts

    charts = [column_chart(each) for each in curves]
    # The line of a solver against one of its options has a name of its own.
    lines = [solver for chart in charts for solver in chart.data.solver]
    styles = styles_for([*results.solver.unique(), *lines])
    save_charts(charts, styles, folder / "figures", core_count())
    return [folder / "figures" / f"{chart.name}.pdf" for chart in charts]


def _write_figures(
    results: pd.DataFrame,
    common: pd.DataFrame,
    kinds: Sequence[str],
    styles: Mapping[str, SolverStyle],
    folder: Path,
) -> "list[Chart]":
    """Put the figures of these kinds in the place of an earlier run's, and return them."""
    if not kinds:
        remove_charts(folder)
        return []
    # The plotting libraries take a second to load, so they wait until there is a use for them.
    from reports.figures.files import save_charts
    from reports.figures.kinds import charts_of

    charts = charts_of(results, common, kinds)
    if charts:
        _log.info("drawing %d figures", len(charts))
    remove_charts(folder)
    save_charts(charts, styles, folder, core_count())
    return charts


def _other_tables(results: pd.DataFrame, printed: Mapping[str, Table]) -> dict[str, Table]:
    tables = {}
    for name, make in TABLES.items():
        if name in printed:
            continue
        if name in ONLY_ON_REQUEST:
            tables[name] = Table(name, title="", columns=(), rows=())
        else:
            tables[name] = make(results)
    return tables


def _rows_of_the_trend(
    store: Store, folder: Path, results: pd.DataFrame, others: Sequence[Path]
) -> pd.DataFrame:
    history = list(_other_runs(store, folder, others))
    history.append((store.runs()[-1].started, by_instance(results)))
    history.sort(key=lambda run: run[0])
    common = common_rows(history)
    if len(history) > 1 and common.empty:
        _log.warning("the runs have no row in common, so there is no trend; use one suite and seed")
    return common


def _other_runs(
    store: Store, folder: Path, others: Sequence[Path]
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the earlier runs in this folder, and the latest run of each other folder."""
    runs = store.runs()
    earlier = store.earlier_versions(runs[-1].number)[-_MOST_EARLIER_RUNS:]
    for record in runs:
        if record.number in earlier:
            yield _dated_results(store, record)

    distinct = {other.resolve(): other for other in others}
    distinct.pop(folder.resolve(), None)
    for other in distinct.values():
        with reading(other) as other_store:
            yield _dated_results(other_store, other_store.runs()[-1])


def _dated_results(store: Store, record: StoredRun) -> tuple[str, pd.DataFrame]:
    return record.started, by_instance(results_in_store(store, record))


def _write_tables(tables: Mapping[str, Table], folder: Path) -> None:
    for name, table in tables.items():
        for suffix, text_of in ((".tex", table.as_latex), (".md", table.as_markdown)):
            file = folder / f"{name}{suffix}"
            if table.rows:
                with replacing(file) as output:
                    print(text_of(), file=output)
            else:
                file.unlink(missing_ok=True)


def _explanation(instance: Instance, solution: Solution, best: Solution) -> list[str]:
    # Only a report with algorithms needs this. A row's status is proven, so it is not checked anew.
    from bench.explaining.explanation import explain_verified

    deadline = time.monotonic() + _SECONDS_PER_EXPLANATION
    value = verify(instance, solution).objective
    return explain_verified(instance, solution, value, best, deadline).lines


def _solution(
    store: Store, run: int, instance: str, problem: str, solver: str, repeat: int
) -> tuple[Instance, Solution]:
    instance_text = unpack(store.instance_file(run, instance))
    solution_text = unpack(store.solution_file(run, instance, problem, solver, repeat))
    return parse_instance(instance_text), solution_from(parse_json(solution_text))
