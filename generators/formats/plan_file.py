"""A solution as a planner's table, in CSV or as an Excel workbook: a row for each call."""

import csv
import io
import json
from collections.abc import Callable, Iterator
from pathlib import Path

from generators.formats.text import FilePath, replacing, require_writable
from solvers.model import InputError, Instance, Solution
from solvers.model.errors import shown

SERVED, REJECTED = "served", "rejected"
_HEADER = ["call", "source", "target", "weight", "route", "wavelength", "status"]
_MOST_ROWS, _LONGEST_CELL = 2**20, 32_767  # Excel's limits


def check_plan_file(instance: Instance, path: FilePath) -> None:
    """Before solving, so that no answer is lost for want of a place."""
    suffix = Path(path).suffix.lower()
    if suffix not in ("", ".csv", ".txt", ".xlsx"):
        raise InputError(f"{path}: a plan is not written as {suffix}; name a .csv or .xlsx file")
    if suffix == ".xlsx":
        if len(instance.calls) >= _MOST_ROWS:
            raise InputError(f"{path}: a sheet has only {_MOST_ROWS:,} rows; name a .csv file")
        for name in instance.network.nodes:
            if any((c < " " and c not in "\t\n") or c in "\ufffe\uffff" for c in name):
                raise InputError(f"{path}: a sheet cannot hold {shown(name)}; name a .csv file")
    require_writable(path)


def write_plan(
    instance: Instance, solution: Solution, path: FilePath, escape: Callable[[object], object]
) -> None:
    """Whole or not at all. `escape` keeps a spreadsheet from running a CSV cell as a formula."""
    rows = _rows(instance, solution)
    with replacing(path) as file:
        if Path(path).suffix.lower() == ".xlsx":
            file.buffer.write(_workbook(list(rows), path))
        else:
            file.write("\ufeff")  # or Excel takes UTF-8 for the local code page
            csv.writer(file).writerows(map(escape, row) for row in rows)


def _rows(instance: Instance, solution: Solution) -> Iterator[list[object]]:
    served = {call.index: call for call in solution.calls}
    holds_arrow = any(">" in name or "→" in name for name in instance.network.nodes)
    yield list(_HEADER)
    for index, call in enumerate(instance.calls):
        row: list[object] = [index, call.source, call.target, call.weight]
        if (answer := served.get(index)) is None:
            yield [*row, None, None, REJECTED]
            continue
        path = list(answer.path if answer.path[0] == call.source else answer.path[::-1])
        route = json.dumps(path, ensure_ascii=False) if holds_arrow else " > ".join(path)
        yield [*row, route, answer.color, SERVED]


def _workbook(rows: list[list[object]], path: FilePath) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    lengths = [max(len(str(row[column])) for row in rows) for column in range(len(_HEADER))]
    if max(lengths) > _LONGEST_CELL:
        raise InputError(f"{path}: a route is too long for a cell of a sheet; name a .csv file")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Calls")
    sheet.freeze_panes = "A2"
    for letter, length in zip("ABCDEFG", lengths, strict=True):
        sheet.column_dimensions[letter].width = min(length + 2, 80)
    for row in rows:
        cells = [WriteOnlyCell(sheet, value) for value in row]  # type: ignore[arg-type]
        for cell in (cell for cell in cells if isinstance(cell.value, str)):
            cell.data_type, cell.number_format = "s", "@"  # so =A1 and 007 stay names
        sheet.append(cells)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
