"""A comparison as Markdown for a job's summary, and as JUnit XML."""

import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from bench.comparison.pairing import Pairing
from bench.comparison.regressions import KINDS, Regression
from bench.comparison.summary import change_table, changed_limits, improvements
from bench.export.files import replay_command
from reports.escaping import markdown_code, markdown_text
from reports.tables.table import Table

_MOST_LISTED = 25
# XML has no way to write most control characters, which a solver's message may hold.
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f]")


def as_markdown(pairing: Pairing, found: Sequence[Regression], old: Path, new: Path) -> str:
    """Write the counts, the first regressions of each kind, and then all else that changed."""
    by_kind = {kind: _of_kind(found, kind) for kind in KINDS}
    counts = [(kind, str(len(regressions))) for kind, regressions in by_kind.items()]
    paragraphs = [
        f"## ringbench: {_headline(len(found))}",
        f"{markdown_code(str(new))} against {markdown_code(str(old))}: "
        f"{len(pairing.pairs)} rows paired, "
        f"{len(pairing.only_old)} only in the old run, "
        f"{len(pairing.only_new)} only in the new.",
        *map(markdown_text, changed_limits(pairing)),
        Table("", "", ("kind", "count"), counts, ("count",)).as_markdown(),
        improvements(pairing),
    ]
    for kind, regressions in by_kind.items():
        if regressions:
            paragraphs.append(f"### {kind.capitalize()}s")
            paragraphs.append(_markdown_list(regressions, new))
    table = change_table(pairing)
    if table.rows:
        paragraphs.append(table.as_markdown())
    return "\n\n".join(paragraphs)


def as_junit(pairing: Pairing, found: Sequence[Regression], new: Path) -> str:
    """Write a test case for each solver of the new run and each kind of regression."""
    solvers = {pair.new.row.solver for pair in pairing.pairs}
    solvers |= {sample.row.solver for sample in pairing.only_new}

    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", name="ringbench compare", errors="0")
    for solver in sorted(solvers):
        of_solver = [regression for regression in found if regression.solver == solver]
        for kind in KINDS:
            suite.append(_test_case(solver, kind, _of_kind(of_solver, kind), new))
    suite.set("tests", str(len(suite)))
    suite.set("failures", str(len(suite.findall("testcase/failure"))))

    ElementTree.indent(root)
    text = _NOT_IN_XML.sub("?", ElementTree.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'


def _of_kind(regressions: Sequence[Regression], kind: str) -> list[Regression]:
    return [regression for regression in regressions if regression.kind == kind]


def _headline(count: int) -> str:
    if count == 0:
        return "No regressions"
    if count == 1:
        return "1 regression"
    return f"{count} regressions"


def _markdown_list(regressions: Sequence[Regression], new: Path) -> str:
    lines = []
    for regression in regressions[:_MOST_LISTED]:
        line = f"- {markdown_code(regression.solver)}: {markdown_text(regression.detail)}"
        if regression.row is not None:
            line += f". {markdown_code(_replay(regression, new))}"
        lines.append(line)
    if len(regressions) > _MOST_LISTED:
        lines.append(f"- and {len(regressions) - _MOST_LISTED} more")
    return "\n".join(lines)


def _test_case(
    solver: str, kind: str, regressions: Sequence[Regression], new: Path
) -> ElementTree.Element:
    case = ElementTree.Element("testcase", classname=solver, name=f"no {kind}")
    if regressions:
        failure = ElementTree.SubElement(case, "failure", message=f"{len(regressions)} × {kind}")
        lines = [f"{regression.detail} {_replay(regression, new)}" for regression in regressions]
        failure.text = "\n".join(line.strip() for line in lines)
    return case


def _replay(regression: Regression, new: Path) -> str:
    """Return the command that runs the regression's row again, or "" if it has no single row."""
    row = regression.row
    if row is None:
        return ""
    return replay_command(new, row.instance, row.problem, row.solver, row.repeat)
