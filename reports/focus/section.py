"""The files of a results section: section.tex, and all that it includes."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence

import pandas as pd

from reports.escaping import cell_text, latex_text
from reports.figures.chart import Chart
from reports.figures.palette import styles_for, with_focus
from reports.focus.figures import focus_charts, pdf_of
from reports.focus.tables import comparison_table, ratio_table
from reports.stats.ordering import by_problem
from reports.stats.paired import BETTER, LEVEL, WORSE
from reports.stats.rivals import Comparison, comparison_frame, comparisons
from reports.tables.latex import latex_parts
from reports.tables.table import Table
from solvers.model import Problem
from solvers.model.errors import counted

SECTION = "section.tex"
FIRST_LINE = "% Written by ringbench's report --focus, which overwrites this file."

_TEX_POINTS_PER_INCH = 72.27
_WIDEST_COLUMN = 3.5  # inches. Anything wider spans both columns of a paper that has two.
_INCLUDED = re.compile(r"\\focusfolder ([\w-]+\.(?:pdf|tex))\}")

_OPENING = r"""% \input it into a paper that loads graphicx and booktabs, or compile it as it is.
\ifdefined\section
  \def\focusend{}
\else
  \documentclass[COLUMNS]{article}
  \usepackage[textwidth=TEXTWIDTHin,paperwidth=PAPERWIDTHin,vmargin=1in]{geometry}
  \usepackage{graphicx,booktabs}
  \def\focusend{\end{document}}
  \begin{document}
\fi
% The other files lie beside this one. A LaTeX from before 2020 must be told where that is, as by
% \def\focusfolder{focus/} before the \input.
\ifdefined\CurrentFilePath
  \edef\focusfolder{\ifx\CurrentFilePath\empty\else\CurrentFilePath/\fi}
\fi
\providecommand{\focusfolder}{}

\section{Results}"""


def section_files(results: pd.DataFrame, focus: str, width: float) -> dict[str, bytes]:
    """Return the content of each file by its name. `results` are as `by_instance` makes them."""
    files = {"comparison.csv": _csv_text(comparison_frame(results, focus)).encode()}
    paragraphs = [FIRST_LINE + "\n" + _opening(width)]
    for problem, rows in by_problem(results):
        found = comparisons(rows, [focus])
        if not found:
            continue
        paragraphs.append(_summary(problem, rows, found))
        for table in (ratio_table(problem, rows, focus), comparison_table(problem, found)):
            for name, text, float_text in _table_floats(table, width):
                files[name] = f"{text}\n".encode()
                paragraphs.append(float_text)

        charts = focus_charts(problem, rows, focus)
        drawn = {solver for chart in charts for solver in chart.data.solver}
        styles = with_focus(styles_for(drawn), focus)
        for chart in charts:
            files[f"{chart.name}.pdf"] = pdf_of(chart, styles, width)
            paragraphs.append(_figure_float(chart, focus, width))
    files[SECTION] = "\n\n".join([*paragraphs, "\\focusend\n"]).encode()
    return files


def files_included_by(section: str) -> list[str]:
    """Return the names of the files that the text of a section.tex includes."""
    return _INCLUDED.findall(section)


def _csv_text(comparison: pd.DataFrame) -> str:
    names = comparison[["population", "solver", "other"]].map(cell_text)
    return comparison.assign(**dict(names)).to_csv(index=False, lineterminator="\n")


def _opening(width: float) -> str:
    has_two_columns = width <= _WIDEST_COLUMN
    text_width = 2 * max(width, 3.0) + 0.15 if has_two_columns else max(width, 5.0)
    opening = _OPENING.replace("COLUMNS", "twocolumn" if has_two_columns else "onecolumn")
    opening = opening.replace("TEXTWIDTH", f"{text_width + 0.02:g}")
    return opening.replace("PAPERWIDTH", f"{max(text_width + 1.4, 8.5):g}")


def _summary(problem: Problem, rows: pd.DataFrame, found: Sequence[Comparison]) -> str:
    """Return a paragraph that says what was compared, and counts the outcomes."""
    focus = found[0].solver
    rivals = {each.other for each in found}
    populations = {each.population for each in found}
    verdicts = Counter(each.verdict for each in found)
    own = rows[(rows.solver == focus) & rows.population.isin(populations)]
    sentences = [
        f"On the problem {problem}, which is to {problem.goal}, we compare {focus} with "
        f"{counted(len(rivals), 'other solver')}, on {counted(len(own), 'instance')} from "
        f"{counted(len(populations), 'population')}."
    ]
    if own.seeds.max() > 1:
        sentences.append(f"Its results on an instance are the means of {own.seeds.max()} seeds.")
    late = rows[rows.late_seconds.notna() & rows.solver.isin([focus, *rivals])]
    if not late.empty:
        solvers = ", ".join(late.solver.unique())
        sentences.append(f"Some answers of {solvers} came after the time limit, and are counted.")
    sentences.append(
        f"Each rival, population and direction has one test. Of these {len(found)}, "
        f"{focus} is significantly better in {verdicts[BETTER]} and significantly worse in "
        f"{verdicts[WORSE]}, and {verdicts[LEVEL]} show no significant difference"
    )
    reference = rf"(Table~\ref{{tab:comparison-{problem}}})."
    return _filled(f"{_prose(' '.join(sentences))} {reference}")


def _table_floats(table: Table, width: float) -> Iterator[tuple[str, str, str]]:
    """Yield the file's name, the file's text and the float of each part of a table."""
    parts = latex_parts(table, width * _TEX_POINTS_PER_INCH)
    for number, part in enumerate(parts, 1):
        name = table.name
        caption = f"{table.title} {table.note}"
        if number > 1:
            name += f"-{number}"
            caption = f"{table.title} Continued."
        lines = [
            _caption(caption, f"tab:{name}"),
            r"\vspace{4pt}",
            rf"\input{{\focusfolder {name}.tex}}",
        ]
        yield f"{name}.tex", part, _float("table", lines, width)


def _figure_float(chart: Chart, focus: str, width: float) -> str:
    problem, _, subject = chart.title.partition(": ")
    caption = (
        f"{subject.capitalize()} on {problem}, with {focus} in black. {chart.caption} "
        f"Population {chart.population.removesuffix('.')}."
    )
    lines = [rf"\includegraphics{{\focusfolder {chart.name}.pdf}}"]
    return _float("figure", [*lines, _caption(caption, f"fig:{chart.name}")], width)


def _float(kind: str, lines: Sequence[str], width: float) -> str:
    if width > _WIDEST_COLUMN:
        kind += "*"
    return "\n".join([rf"\begin{{{kind}}}[htbp]", r"\centering", *lines, rf"\end{{{kind}}}"])


def _caption(text: str, label: str) -> str:
    return _filled(rf"\caption{{{_prose(text)}}}") + f"\n\\label{{{label}}}"


def _prose(text: str) -> str:
    """Return a text as LaTeX, with its quotation marks, and with room to break a solver's name."""
    quoted = re.sub(r'"([^"]*)"', r"``\1''", latex_text(text))
    return quoted.replace("{[}", r"\allowbreak{[}")


def _filled(text: str) -> str:
    return textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)
