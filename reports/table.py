"""A finished table: a title, and cells that are already text."""

from collections.abc import Sequence
from dataclasses import dataclass

from tabulate import tabulate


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
        return ["right" if column in self.numeric else "left" for column in self.columns]

    def as_text(self) -> str:
        body = tabulate(self.rows, self.columns, disable_numparse=True, colalign=self.alignments)
        return "\n".join(filter(None, (self.title, body, self.note)))
