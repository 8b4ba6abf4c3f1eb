"""A finished table: a title, and cells that are already text."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from operator import itemgetter

import tabulate as tabulating
from tabulate import tabulate

from reports.escaping import latex_text, markdown_text
from reports.tables.latex import PAGE_WIDTH, latex_parts

tabulating.MIN_PADDING = 0  # or every heading takes two more columns of the terminal

_GROUP_COLUMNS = ("result", "problem", "population", "direction")


@dataclass(frozen=True)
class Table:
    """A table whose files are called `name`. The columns in `numeric` are aligned right.

    `bold` has the row and the column of each cell that LaTeX sets in bold.
    """

    name: str
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[str] = ()
    note: str = ""
    bold: Collection[tuple[int, int]] = ()

    @property
    def alignments(self) -> list[str]:
        return ["right" if column in self.numeric else "left" for column in self.columns]

    @cached_property
    def group_columns(self) -> list[int]:
        """The places of the columns that can become headings over their rows, to save width."""
        grouped: list[int] = []
        for name in _GROUP_COLUMNS:
            if name not in self.columns:
                continue
            candidate = [*grouped, self.columns.index(name)]
            runs = groupby(self.rows, key=itemgetter(*candidate))
            # Two headings must stand for three rows or more.
            if 3 * len(list(runs)) <= 2 * len(self.rows):
                grouped = candidate
        return grouped

    def heading(self, row: int) -> str:
        """Return what a row has in the `group_columns`."""
        return ", ".join(self.rows[row][column] for column in self.group_columns)

    def starts_a_group(self, row: int) -> bool:
        return bool(self.group_columns) and (row == 0 or self.heading(row) != self.heading(row - 1))

    def as_markdown(self) -> str:
        rows = [[markdown_text(cell) for cell in row] for row in self.rows]
        parts = []
        if self.title:
            parts.append(f"### {markdown_text(self.title)}")
        parts.append(
            tabulate(rows, self.columns, "pipe", disable_numparse=True, colalign=self.alignments)
        )
        if self.note:
            parts.append(markdown_text(self.note))
        return "\n\n".join(parts)

    def as_latex(self) -> str:
        """Return the table for \\input, fitted to a page. It needs the package booktabs."""
        comments = [f"% {latex_text(text)}\n" for text in (self.title, self.note) if text]
        return "".join(comments) + "\n\\par\\medskip\n".join(latex_parts(self, PAGE_WIDTH))

    def as_text(self) -> str:
        """Return the table as a terminal shows it."""
        body = tabulate(self.rows, self.columns, disable_numparse=True, colalign=self.alignments)
        return "\n".join(part for part in (self.title, body, self.note) if part)
