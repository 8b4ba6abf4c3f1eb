"""A table as LaTeX that fits its page, and needs no package but booktabs.

A table that is too wide gets a smaller font. If that is not enough, the columns that name a group
of rows become headings, then long cells wrap, and at last the columns are shared out among several
parts. A table that is too tall is cut into parts too, between which a page can end.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from reports.escaping import latex_text

if TYPE_CHECKING:
    from reports.tables.table import Table

# All lengths are in TeX's points. These are what the class `article` leaves for a table.
PAGE_WIDTH = 345.0
_MOST_HEIGHT = 400.0  # That leaves room for a caption of twelve lines.
_COLUMN_GAP = 6.0
_LEADING = 2.0
_RULES = 14.0

# Each size of the font, largest first, with how much wider Computer Modern is drawn at that size.
_STRETCH = {9: 1.03, 8: 1.07, 7: 1.14}
_BOLD_STRETCH = 1.15
# The widths of its characters are in ems, rounded up. All others count as 1.
_EMS = {
    **dict.fromkeys("ijl.,:;!'|[]", 0.28),
    **dict.fromkeys("f- ", 0.34),
    **dict.fromkeys("rst()I", 0.4),
    **dict.fromkeys("0123456789acegoz/*–?_†‡⌈⌉⌊⌋", 0.5),
    **dict.fromkeys("bdhknpquvxyJS", 0.56),
    **dict.fromkeys("wABCDEFGHKLNOPQRTUVXYZ+−±=<>≤≥αρε", 0.79),
    **dict.fromkeys("m%", 0.84),
}

# A line may end after a space, a comma, a plus or a hyphen, and before a solver's options.
_BREAK = re.compile(r"(?<=[ ,])|(?<=\|\+)|(?<=\w-)(?=\w)|(?=\[)")
_LONGEST_WORD = 20


def latex_parts(table: Table, width: float) -> list[str]:
    """Return one or more tabulars, each of which fits into this width and on one page."""
    return [_tabular(layout, rows) for layout in _layouts(table, width) for rows in _pages(layout)]


@dataclass(frozen=True)
class _Layout:
    """Some columns of a table, by their places, each with the width to which its cells wrap.

    If it `is_grouped`, the table's group columns are written as headings instead.
    """

    table: Table
    size: int
    widths: dict[int, float]
    is_grouped: bool

    @property
    def width(self) -> float:
        return sum(self.widths.values()) + _COLUMN_GAP * (len(self.widths) - 1)


def _layouts(table: Table, width: float) -> list[_Layout]:
    """Return the plainest layout that fits, or else several that share the columns."""
    for size in _STRETCH:
        plain = _unwrapped(table, size, is_grouped=False)
        if plain.width <= width:
            return [plain]

    grouped = _unwrapped(table, min(_STRETCH), is_grouped=bool(table.group_columns))
    wrapped = _wrapped(grouped, width)
    if wrapped.width <= width:
        return [wrapped]
    # Each part has fewer columns, so it needs less wrapping than the whole.
    return [
        _wrapped(replace(grouped, widths={each: grouped.widths[each] for each in part}), width)
        for part in _shared_columns(wrapped, width)
    ]


def _unwrapped(table: Table, size: int, is_grouped: bool) -> _Layout:
    widths = {}
    for column in range(len(table.columns)):
        if not (is_grouped and column in table.group_columns):
            # A heading is as wide as its widest word, since it can wrap at no cost.
            texts = [*_words(table.columns[column]), *{row[column] for row in table.rows}]
            widths[column] = max(_width_in(table, column, text, size) for text in texts)
    return _Layout(table, size, widths, is_grouped)


def _wrapped(layout: _Layout, width: float) -> _Layout:
    """Narrow the widest columns until the layout fits, or no cell can wrap any further."""
    table = layout.table
    least = {}
    for column in layout.widths:
        texts = {table.columns[column], *(row[column] for row in table.rows)}
        words = {word for text in texts for word in _words(text)}
        least[column] = max(_width_in(table, column, word, layout.size) for word in words)

    cap = max(layout.widths.values())
    while layout.width > width and cap > 0:
        cap -= 2
        widths = {
            column: max(min(old, cap), least[column]) for column, old in layout.widths.items()
        }
        layout = replace(layout, widths=widths)
    return layout


def _shared_columns(layout: _Layout, width: float) -> list[list[int]]:
    """Split the columns into parts. Each repeats the leading ones, which say what a row is."""
    table = layout.table
    leading: list[int] = []
    for column in layout.widths:
        if table.columns[column] in table.numeric:
            break
        leading.append(column)

    def fits(columns: list[int]) -> bool:
        return (
            replace(layout, widths={each: layout.widths[each] for each in columns}).width <= width
        )

    others = [column for column in layout.widths if column not in leading]
    while not all(fits([*leading, column]) for column in others) and len(leading) > 1:
        others.insert(0, leading.pop())
    parts = [leading]
    for column in others:
        if fits([*parts[-1], column]) or parts[-1] == leading:
            parts[-1] = [*parts[-1], column]
        else:
            parts.append([*leading, column])
    return parts


def _pages(layout: _Layout) -> Iterator[range]:
    """Yield the rows of each part that is no taller than a page."""
    table = layout.table
    lines_a_page = (_MOST_HEIGHT - _RULES) / (layout.size + _LEADING)
    room = lines_a_page - _line_count(layout, table.columns)
    start = 0
    used = 0.0
    for row, cells in enumerate(table.rows):
        lines = _line_count(layout, cells)
        heading_lines = len(_heading_lines(layout, row)) + 0.5  # with the space above it
        if _starts_a_group(layout, row, start):
            lines += heading_lines
        if used + lines > room and row > start:
            yield range(start, row)
            start = row
            used = heading_lines
        used += lines
    yield range(start, len(table.rows))


def _starts_a_group(layout: _Layout, row: int, first_row: int) -> bool:
    return layout.is_grouped and (row == first_row or layout.table.starts_a_group(row))


def _line_count(layout: _Layout, cells: Sequence[str]) -> float:
    return max(len(_cell_lines(layout, column, cells[column])) for column in layout.widths)


def _tabular(layout: _Layout, rows: range) -> str:
    table = layout.table
    alignments = "".join(table.alignments[column][0] for column in layout.widths)
    font = rf"\fontsize{{{layout.size}}}{{{layout.size + _LEADING:g}}}\selectfont"
    lines = [
        rf"\noindent{{{font}\setlength{{\tabcolsep}}{{{_COLUMN_GAP / 2:g}pt}}%",
        rf"\begin{{tabular}}{{@{{}}{alignments}@{{}}}}",
        r"\toprule",
        _row(layout, table.columns, row=None),
        r"\midrule",
    ]
    for row in rows:
        if _starts_a_group(layout, row, rows.start):
            if row != rows.start:
                lines.append(r"\addlinespace[3pt]")
            for line in _heading_lines(layout, row):
                heading = rf"\textit{{{latex_text(line)}}}"
                lines.append(
                    rf"\multicolumn{{{len(layout.widths)}}}{{@{{}}l@{{}}}}{{{heading}}} \\"
                )
        lines.append(_row(layout, table.rows[row], row))
    lines += [r"\bottomrule", r"\end{tabular}}%"]
    return "\n".join(lines)


def _row(layout: _Layout, cells: Sequence[str], row: int | None) -> str:
    """Return one row, or with None for `row`, the columns' names."""
    written = []
    for column in layout.widths:
        lines = [latex_text(line) for line in _cell_lines(layout, column, cells[column])]
        if (row, column) in layout.table.bold:
            lines = [rf"\textbf{{{line}}}" for line in lines]
        text = r"\\".join(lines)
        if len(lines) > 1:
            anchor = "b" if row is None else "t"
            alignment = layout.table.alignments[column][0]
            text = rf"\begin{{tabular}}[{anchor}]{{@{{}}{alignment}@{{}}}}{text}\end{{tabular}}"
        written.append(text)
    return " & ".join(written) + r" \\"


def _cell_lines(layout: _Layout, column: int, text: str) -> list[str]:
    room = layout.widths[column] / _stretch_in(layout.table, column)
    return _lines(text, room, layout.size)


def _heading_lines(layout: _Layout, row: int) -> list[str]:
    if not layout.is_grouped:
        return []
    # Italics are a little wider.
    return _lines(layout.table.heading(row), layout.width / _BOLD_STRETCH, layout.size)


def _lines(text: str, room: float, size: int) -> list[str]:
    """Wrap a text to this width."""
    room += 0.01  # A text that is as wide as its column fits, whatever the errors of floats.
    if _width(text, size) <= room:
        return [text]
    lines = [""]
    for word in _words(text):
        if lines[-1] and _width(lines[-1] + word, size) > room:
            lines.append("")
        lines[-1] += word
    return [line.strip() for line in lines]


def _words(text: str) -> list[str]:
    """Split a text where a line may end. A word that is too long for any column is cut up."""
    return [
        word[start : start + _LONGEST_WORD]
        for word in _BREAK.split(text)
        for start in range(0, len(word), _LONGEST_WORD)
    ] or [""]


def _width_in(table: Table, column: int, text: str, size: int) -> float:
    return _width(text, size) * _stretch_in(table, column)


def _stretch_in(table: Table, column: int) -> float:
    has_bold = any(place == column for _, place in table.bold)
    return _BOLD_STRETCH if has_bold else 1


def _width(text: str, size: int) -> float:
    ems = sum(_EMS.get(character, 1) for character in text.strip())
    return ems * size * _STRETCH[size]
