"""Hand a run to `reports`, and write what comes back: figures, tables and the page."""

import io
import logging
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from bench.core.compression import unpack
from bench.core.start_up import load
from bench.export.files import judged_rows, replay_command
from bench.store import Store, reading
from bench.store.entries import StoredRun
from bench.workers.pool import core_count
from generators.formats.documents import parse_json
from generators.formats.instance_file import parse_instance
from generators.formats.solution_file import solution_from
from generators.formats.text import replacing
from reports.results import read_results
from reports.rows import write_rows
from reports.stats.repeats import by_instance
from reports.stats.trend import common_rows
from reports.tables.registry import TABLES
from reports.tables.table import Table
from reports.tables.trend import trend_table
from solvers.core.registry import MODULES
from solvers.model import Instance, Solution

_MOST_EARLIER_RUNS = 10

_log = logging.getLogger(__name__)


def write_report(
    store: Store,
    folder: Path,
    results: pd.DataFrame,
    tables: Mapping[str, Table],
    others: Sequence[Path],
) -> None:
    """Write tables/, figures/ and report.html. The runs in `others` join the trend."""
    # The plotting libraries take a second to load, which a run with bad input never needs.
    load("reports.figures")
    from reports.figures import charts_of, save_charts
    from reports.figures.palette import styles_for
    from reports.page import Run, page_text

    record = store.runs()[-1]
    history = [*_other_runs(store, folder, others), (record.started, by_instance(results))]
    common = common_rows(sorted(history, key=lambda run: run[0]))
    if len(history) > 1 and common.empty:
        _log.warning("the runs have no row in common, so there is no trend; use one suite and seed")
    rest = {name: make(results) for name, make in TABLES.items() if name not in tables}
    tables = {**tables, **rest, "trend": trend_table(common)}
    _write_tables(tables, folder / "tables")
    charts, styles = charts_of(results, common), styles_for(results.solver.unique(), list(MODULES))
    _log.info("drawing %d figures", len(charts))
    save_charts(charts, styles, folder / "figures", core_count())
    run = Run(
        record.suite,
        record.provenance,
        record.started,
        store.missing_count(record.number),
        [name for name in styles if name.partition("[")[0] not in MODULES],
        str(folder),
        partial(replay_command, folder),
        partial(_solution, store, record.number),
    )
    with replacing(folder / "report.html") as file:
        file.write(page_text(run, results, tables, charts, styles, folder / "figures"))


def _other_runs(
    store: Store, folder: Path, others: Sequence[Path]
) -> Iterator[tuple[str, pd.DataFrame]]:
    """The earlier runs in this folder, and the latest of each other folder."""
    runs = store.runs()
    earlier = store.earlier_versions(runs[-1].number)[-_MOST_EARLIER_RUNS:]
    yield from (_results(store, record) for record in runs if record.number in earlier)
    distinct = {other.resolve(): other for other in others if other.resolve() != folder.resolve()}
    for other in distinct.values():
        with reading(other) as other_store:
            yield _results(other_store, other_store.runs()[-1])


def _results(store: Store, record: StoredRun) -> tuple[str, pd.DataFrame]:
    text = io.StringIO()
    write_rows(judged_rows(store, record.number), text)
    text.seek(0)
    return record.started, by_instance(read_results(text))


def _write_tables(tables: Mapping[str, Table], folder: Path) -> None:
    for name, table in tables.items():
        for suffix, text in ((".tex", table.as_latex), (".md", table.as_markdown)):
            file = folder / f"{name}{suffix}"
            if table.rows:
                with replacing(file) as output:
                    print(text(), file=output)
            else:
                file.unlink(missing_ok=True)


def _solution(
    store: Store, run: int, instance: str, problem: str, solver: str, repeat: int
) -> tuple[Instance, Solution]:
    solution = solution_from(
        parse_json(unpack(store.solution_file(run, instance, problem, solver, repeat)))
    )
    return parse_instance(unpack(store.instance_file(run, instance))), solution
