"""Networks and calls that are DataFrames.

A file's first line may be a header or data, but a frame keeps its labels apart from its values. So
the labels decide here whether the frame is a matrix or a list, and they never become a row.
"""

import json
import re
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from generators.importing.calls import counted_calls
from generators.importing.calls.demands import Demands
from generators.importing.calls.formats import read_table
from generators.importing.calls.nodes import Nodes
from generators.importing.calls.setting import Setting
from generators.importing.graphs import RawGraph
from generators.importing.networks import adjacency_list
from generators.importing.networks.edge_list import form_one_network
from generators.importing.networks.formats import read_cells, read_rows
from generators.importing.source import Fit, Source
from generators.importing.tables.matrix import NO_ENTRY
from generators.importing.tables.numbers import is_number, is_whole, is_zero
from generators.importing.tables.table import CELLS, SAMPLE_LINES, Line, Table, drop_empty_end
from generators.importing.tables.titles import columns_of, may_name_nodes, names_both_ends, synonyms
from solvers.model import InputError
from solvers.model.errors import listed, shown
from solvers.model.network import clean_name

if TYPE_CHECKING:
    import pandas as pd

_PATH = synonyms(path="path route")
_HEADER_NUMBER = -1
_WIDEST_PLAIN_ROW = 3  # two ends and a weight
_EMPTY_ENTRIES = (*NO_ENTRY, "false", "inf")
_OTHER_ENTRIES = ("x", "true")
_IF_LABELS_ARE_DATA = "if the labels are its first row, read it with header=None"


class _Cells(NamedTuple):
    """A frame as text: the labels of its columns and of its rows, and its values.

    `is_pivoted` says that the columns as a whole have a name, as `pivot` and `crosstab` leave it.
    Without `has_text_labels`, the labels cannot be a file's first line that pandas has misread.
    """

    titles: list[str]
    row_titles: list[str]
    rows: list[list[str]]
    is_pivoted: bool
    has_text_labels: bool

    @property
    def has_numbered_columns(self) -> bool:
        return all(map(is_whole, self.titles))

    @property
    def has_numbered_rows(self) -> bool:
        return _count_up(self.row_titles)

    @property
    def lines(self) -> list[Line]:
        """The rows, with the numbers that `iloc` gives them."""
        return [Line(number, row) for number, row in enumerate(self.rows)]


def graph_from_frame(frame: "pd.DataFrame", wanted: str) -> RawGraph:
    """Read a network, in the `wanted` format if one is named."""
    cells = _cells_of(frame)
    matrix = _as_matrix(cells)
    if wanted == "adjacency-matrix" or (not wanted and _is_matrix(matrix, None)):
        return read_cells(_matrix_table(matrix), "adjacency-matrix", "a DataFrame")

    table = _list_table(cells, wanted, None)
    if wanted or table.has_header:
        graph = read_cells(table, wanted or "edge-list", "a DataFrame")
    else:
        graph = read_rows(table)
    graph.remarks += table.remarks
    return graph


def demands_from_frame(frame: "pd.DataFrame", setting: Setting, wanted: str) -> Demands:
    """Read calls, in the `wanted` format if one is named."""
    nodes = setting.nodes
    cells = _cells_of(frame)
    matrix = _as_matrix(cells)
    if wanted == "demand-matrix" or (not wanted and _is_matrix(matrix, nodes)):
        has_default_labels = _count_up(matrix.titles) and matrix.has_numbered_rows
        if has_default_labels and not all(title in nodes for title in matrix.titles):
            return read_table(_table(matrix.lines), setting, "demand-matrix")
        return read_table(_matrix_table(matrix), setting, "demand-matrix")

    table = _list_table(cells, wanted, nodes)
    is_counted = counted_calls.fit(table, setting) is Fit.SURE  # The first row cannot be a call.
    demands = read_table(
        table, setting, wanted or ("counted-calls" if is_counted else "call-table")
    )
    demands.remarks += table.remarks
    if not wanted and _may_be_part_of_a_matrix(cells, nodes):
        demands.remarks.append(
            "took each row for a call, though the labels of the rows and columns are nodes too; "
            "choose with --format call-table or --format demand-matrix"
        )
    return demands


def with_rows_for_lines(message: str) -> str:
    """Word a message on a table's lines for the frame that the table was made of."""
    message = message.replace(f"line {_HEADER_NUMBER}", "the header")
    return re.sub(r"\bline (?=\d)", "row ", message)


def _cells_of(frame: "pd.DataFrame") -> _Cells:
    if frame.columns.nlevels > 1:
        raise InputError("has several levels of column names; give each column one name")
    if _index_holds_ends(frame):
        names = [place if name is None else name for place, name in enumerate(frame.index.names)]
        frame = frame.reset_index(names=names, allow_duplicates=True)

    titles = [_cell_text(title) for title in frame.columns]
    path_columns = columns_of(titles, _PATH).get("path", [])
    is_missing = frame.isna().to_numpy().tolist()
    rows = []
    for number, values in enumerate(frame.itertuples(index=False, name=None)):
        row = []
        for column, value in enumerate(values):
            if is_missing[number][column]:
                row.append("")
            elif column in path_columns:
                row.append(_path_text(value))
            else:
                row.append(_cell_text(value))
        rows.append(row)
    index = [_cell_text(label) for label in frame.index]
    has_text_labels = any(isinstance(title, str) for title in frame.columns)
    return _Cells(titles, index, rows, frame.columns.name is not None, has_text_labels)


def _index_holds_ends(frame: "pd.DataFrame") -> bool:
    """Tell whether `set_index` or `groupby` has moved one end or both into the index."""
    titles = [str(title) for title in frame.columns]
    if names_both_ends(titles) or frame.columns.name is not None:
        return False
    if frame.index.nlevels > 1 or len(titles) == 1 or isinstance(frame.index.name, str):
        return True
    # Without a name, the index holds ids, unless its words are those of the first column.
    words = {label for label in frame.index if isinstance(label, str) and not _is_entry(label)}
    return bool(titles) and not words.isdisjoint(map(str, frame.iloc[:, 0]))


def _as_matrix(cells: _Cells) -> _Cells:
    """Return the cells with the nodes' names as both labels, wherever a matrix may have them."""
    titles, index, rows, *_ = cells
    # `read_csv` without `index_col` leaves the names of the rows in the first column.
    if titles and not is_whole(titles[0]) and cells.has_numbered_rows:
        first_column = [row[0] for row in rows]
        are_words = not any(map(_is_entry, first_column))
        if are_words or (len(titles) > 2 and first_column == titles[1:]):
            return cells._replace(
                titles=titles[1:], row_titles=first_column, rows=[row[1:] for row in rows]
            )

    if len(titles) == len(rows) > 2 and _has_empty_diagonal(rows):
        if cells.has_numbered_rows and not _count_up(titles) and not cells.is_pivoted:
            return cells._replace(row_titles=titles)
        if _count_up(titles) and not any(map(is_whole, index)):
            return cells._replace(titles=index)
    return cells


def _is_matrix(cells: _Cells, nodes: Nodes | None) -> bool:
    """Tell a matrix from a list. `nodes` are those of the network if the frame holds calls."""
    titles, index, rows, *_ = cells
    if len(titles) < 2 or not all(_is_entry(cell) for row in rows for cell in row):
        return False
    if cells.is_pivoted:
        return not names_both_ends(titles) or not set(titles).isdisjoint(index)
    if not cells.has_numbered_columns:
        if nodes is not None and any(label in nodes and not is_whole(label) for label in index):
            return any(title in nodes for title in titles)
        return not {title for title in titles if not is_whole(title)}.isdisjoint(index)

    # Numbers may be nodes, or only the places that the rows and columns had in a larger frame.
    if sorted(titles) != sorted(index):
        # The fourth column of a call is its path, and no number.
        return nodes is not None and any(row[3] for row in rows if len(row) > _WIDEST_PLAIN_ROW)
    in_order_of_columns = [rows[index.index(title)] for title in titles]
    if _has_empty_diagonal(in_order_of_columns):
        return len(titles) > 2 or _is_matrix_of_two(in_order_of_columns, nodes)
    if len(titles) <= _WIDEST_PLAIN_ROW:
        return False
    if nodes is None:
        is_adjacency_list = adjacency_list.fit(Source.of_sheet(_table(cells.lines))) is Fit.SURE
        return not is_adjacency_list and not form_one_network(cells.lines)
    return any(row[3] for row in rows)


def _is_matrix_of_two(rows: list[list[str]], nodes: Nodes | None) -> bool:
    """Decide on the rows "0,a" and "b,0", which may also be two links or calls at node 0."""
    (_, upper), (lower, _) = rows
    if _is_empty(upper) or _is_empty(lower):
        return True
    if nodes is None:
        return upper == lower
    return len(nodes.in_order()) == 2 and not (upper in nodes and lower in nodes)


def _may_be_part_of_a_matrix(cells: _Cells, nodes: Nodes) -> bool:
    if cells.has_numbered_rows or _count_up(cells.titles):
        return False
    return all(label in nodes for label in cells.titles + cells.row_titles)


def _matrix_table(cells: _Cells) -> Table:
    lines = [Line(_HEADER_NUMBER, ["", *cells.titles])]
    for label, line in zip(cells.row_titles, cells.lines, strict=True):
        lines.append(Line(line.number, [label, *line.cells]))
    return _table(lines)


def _list_table(cells: _Cells, wanted: str, nodes: Nodes | None) -> Table:
    """Return the rows, below the labels if those name the ends."""
    titles = cells.titles
    if names_both_ends(titles):
        return replace(_table([Line(_HEADER_NUMBER, titles), *cells.lines]), has_header=True)

    table = _table(cells.lines)
    has_header_in_a_row = any(map(_is_header, cells.rows[:SAMPLE_LINES]))
    if not cells.has_text_labels or _count_up(titles) or has_header_in_a_row:
        return table
    labels = listed([shown(title) for title in titles])
    if len(titles) != 2 and not wanted:
        raise InputError(
            f"its column labels {labels} name no ends; rename two of them to source and target, "
            f"or {_IF_LABELS_ARE_DATA}"
        )
    names = {cell for row in cells.rows for cell in row[:2]} if nodes is None else nodes
    if any(title in names for title in titles[:2]):
        remark = f"took {labels} for column labels, and not for nodes; {_IF_LABELS_ARE_DATA}"
        return replace(table, remarks=(remark,))
    return table


def _is_header(row: list[str]) -> bool:
    """Recognise the header of a file in which a title stood above it. "s,t" is rather a link."""
    words = [cell for cell in row if len(cell) > 1 and not cell[-1].isdigit()]
    return names_both_ends(words) and not may_name_nodes(words)


def _table(lines: list[Line]) -> Table:
    trimmed = [Line(number, list(cells)) for number, cells in lines]
    for line in trimmed:
        drop_empty_end(line.cells)
    return Table.of(CELLS, [line for line in trimmed if line.cells])


def _count_up(labels: list[str]) -> bool:
    """Tell whether these are the labels that pandas gives by default."""
    return labels == [str(number) for number in range(len(labels))]


def _has_empty_diagonal(rows: list[list[str]]) -> bool:
    return all(_is_empty(row[place]) for place, row in enumerate(rows))


def _is_empty(cell: str) -> bool:
    return cell.lower() in _EMPTY_ENTRIES or is_zero(cell)


def _is_entry(cell: str) -> bool:
    return is_number(cell) or cell.lower() in _EMPTY_ENTRIES + _OTHER_ENTRIES


def _path_text(value: object) -> str:
    """Write a sequence of nodes as a JSON list, which can hold any names."""
    if not isinstance(value, list | tuple | np.ndarray):
        return _cell_text(value)
    names = [_cell_text(node) for node in value]
    return json.dumps(names, ensure_ascii=False) if names else ""


def _cell_text(value: object) -> str:
    if isinstance(value, float | np.floating) and value.is_integer():
        return str(int(value))  # pandas turns a column of whole numbers with gaps into floats.
    return clean_name(str(value))
