"""A finished table: a title, and cells that are already text."""

from collections.abc import Sequence
from dataclasses import dataclass

import tabulate as tabulating
from tabulate import tabulate

from reports.escaping import latex_text, markdown_text

tabulating.MIN_PADDING = 0  # or every heading takes two more columns of the terminal


@dataclass(frozen=True)
class Table:
    """`name` is the stem of its files. Columns in `numeric` are aligned right."""

    name: str
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[str] = ()
    note: str = ""

    @property
    def alignments(self) -> list[str]:
        """Left or right, for each column."""
        return ["right" if column in self.numeric else "left" for column in self.columns]

    def as_markdown(self) -> str:
        """With its title and note."""
        rows = [[markdown_text(cell) for cell in row] for row in self.rows]
        body = tabulate(rows, self.columns, "pipe", disable_numparse=True, colalign=self.alignments)
        title = self.title and f"### {markdown_text(self.title)}"
        return "\n\n".join(filter(None, (title, body, markdown_text(self.note))))

    def as_latex(self) -> str:
        """A bare tabular, for \\input. It needs the package booktabs."""
        head, *body = (
            " & ".join(map(latex_text, row)) + r" \\" for row in [self.columns, *self.rows]
        )
        layout = "".join(alignment[0] for alignment in self.alignments)
        lines = [f"% {latex_text(text)}" for text in (self.title, self.note) if text]
        lines += [rf"\begin{{tabular}}{{{layout}}}", r"\toprule", head, r"\midrule", *body]
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])

    def as_text(self) -> str:
        """For a terminal."""
        body = tabulate(self.rows, self.columns, disable_numparse=True, colalign=self.alignments)
        return "\n".join(filter(None, (self.title, body, self.note)))
