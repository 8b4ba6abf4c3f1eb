"""A comparison as Markdown for a job summary, and as JUnit XML."""

import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from bench.comparison.pairing import Pairing
from bench.comparison.regressions import KINDS, Regression
from bench.export.files import replay_command
from reports.escaping import markdown_code, markdown_text
from reports.tables.table import Table

_MOST_LISTED = 25


def as_markdown(pairing: Pairing, found: Sequence[Regression], old: Path, new: Path) -> str:
    """The counts, and the first regressions of each kind."""
    headline = f"{len(found)} regression{'s' * (len(found) > 1)}" if found else "No regressions"
    counts = [(kind, str(sum(r.kind == kind for r in found))) for kind in KINDS]
    parts = [
        f"## ringbench: {headline}",
        f"{markdown_code(str(new))} against {markdown_code(str(old))}: {len(pairing.pairs)} rows "
        f"paired, {len(pairing.only_old)} only in the old run, "
        f"{len(pairing.only_new)} only in the new.",
        Table("", "", ("kind", "count"), counts, ("count",)).as_markdown(),
    ]
    for kind in KINDS:
        if of_kind := [regression for regression in found if regression.kind == kind]:
            lines = [_markdown_line(regression, new) for regression in of_kind[:_MOST_LISTED]]
            if len(of_kind) > _MOST_LISTED:
                lines.append(f"- and {len(of_kind) - _MOST_LISTED} more")
            parts += [f"### {kind.capitalize()}s", "\n".join(lines)]
    return "\n\n".join(parts)


def as_junit(pairing: Pairing, found: Sequence[Regression], new: Path) -> str:
    """A test case for each solver and kind of regression."""
    samples = [*(pair.new for pair in pairing.pairs), *pairing.only_new]
    suite = ElementTree.Element("testsuite", name="ringbench compare", errors="0")
    for solver in sorted({sample.row.solver for sample in samples}):
        for kind in KINDS:
            case = ElementTree.SubElement(suite, "testcase", classname=solver, name=f"no {kind}")
            if mine := [r for r in found if (r.solver, r.kind) == (solver, kind)]:
                failure = ElementTree.SubElement(case, "failure", message=f"{len(mine)} × {kind}")
                failure.text = "\n".join(f"{r.detail} {_replay(r, new)}".strip() for r in mine)
    suite.set("tests", str(len(suite)))
    suite.set("failures", str(len(suite.findall("testcase/failure"))))
    root = ElementTree.Element("testsuites")
    root.append(suite)
    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode")
    # XML has no way to write most control characters, which a solver's message may hold.
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        + re.sub(r"[\x00-\x08\x0b-\x1f]", "?", text)
        + "\n"
    )


def _markdown_line(regression: Regression, new: Path) -> str:
    line = f"- {markdown_code(regression.solver)}: {markdown_text(regression.detail)}"
    return f"{line}. {markdown_code(_replay(regression, new))}" if regression.row else line


def _replay(regression: Regression, new: Path) -> str:
    row = regression.row
    return (
        ""
        if row is None
        else replay_command(new, row.instance, row.problem, row.solver, row.repeat)
    )
