"""A solution as a planner's table, in CSV or as an Excel workbook: a row for each call."""

import csv
import io
import json
import re
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from string import ascii_uppercase

from generators.formats.sizes import require_size
from generators.formats.text import FilePath, replacing, require_writable
from solvers.model import InputError, Instance, Problem, Solution
from solvers.model.call_names import call_names
from solvers.model.caveats import all_caveats_line
from solvers.model.errors import located, shown

SERVED = "served"
REJECTED = "rejected"
_HEADER = ["call", "source", "target", "weight", "route", "wavelength", "status"]
_NAME = "name"  # This column follows the first one, if any call has a name.
# This last column is there only if the answer has caveats. The first call's row holds them.
_CAVEATS = "caveats"
PLAN_ONLY_COLUMNS = ("call", "status", _CAVEATS)  # These say nothing about a call's request.

# What a sheet of Excel can hold.
_MOST_ROWS = 2**20
_LONGEST_CELL = 32_767
_FORBIDDEN_CHARACTER = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]")
# A spreadsheet takes _x0041_ for the letter A, unless the first underscore is itself escaped.
_LIKE_AN_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")

_WIDEST_COLUMN = 80  # characters


def check_plan_file(instance: Instance, path: FilePath) -> None:
    """Raise InputError if a plan for `instance` cannot be written to `path`.

    Call this before solving, so that no answer is lost for want of a place.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in ("", ".csv", ".txt", ".xlsx"):
        raise InputError(f"{path}: a plan is not written as {suffix}; name a .csv or .xlsx file")
    if suffix == ".xlsx":
        if len(instance.calls) >= _MOST_ROWS:  # the header takes one row
            raise InputError(f"{path}: a sheet has only {_MOST_ROWS:,} rows; name a .csv file")
        for name in (*instance.network.nodes, *call_names(instance)):
            if _FORBIDDEN_CHARACTER.search(name):
                raise InputError(f"{path}: a sheet cannot hold {shown(name)}; name a .csv file")
    require_writable(path)


def write_plan(
    instance: Instance, solution: Solution, path: FilePath, escape: Callable[[object], object]
) -> None:
    """Write a plan, whole or not at all. One that `import` could not read back is refused.

    Args:
        instance: The instance, each of whose calls gets a row.
        solution: A verified solution of it.
        path: The file to write: a workbook if its name ends in .xlsx, and otherwise CSV.
        escape: A function that keeps a spreadsheet from running a CSV cell as a formula.
    """
    rows = _rows(instance, solution)
    with replacing(path) as file:
        if Path(path).suffix.lower() == ".xlsx":
            file.buffer.write(_workbook(list(rows), path))
            return
        file.write("\ufeff")  # without this mark, Excel takes UTF-8 for the local code page
        writer = csv.writer(file)
        for row in rows:
            writer.writerow([escape(cell) for cell in row])
        if file.seekable():  # A pipe does not tell how much went through it.
            with located(path):
                require_size(file.tell(), "plan")


def _rows(instance: Instance, solution: Solution) -> Iterator[list[object]]:
    """Yield the header, and then a row for each call."""
    caveats = all_caveats_line(instance, Problem.named(solution.problem))
    header: list[object] = list(_HEADER)
    rows = _call_rows(instance, solution)
    names = call_names(instance)
    if any(names):
        header.insert(1, _NAME)
        rows = ([row[0], name or None, *row[1:]] for row, name in zip(rows, names, strict=True))
    if caveats:
        yield [*header, _CAVEATS]
        first_row = next(rows, [None] * len(header))
        yield [*first_row, caveats]
        for row in rows:
            yield [*row, None]
    else:
        yield header
        yield from rows


def _call_rows(instance: Instance, solution: Solution) -> Iterator[list[object]]:
    served_calls = {served.index: served for served in solution.calls}
    # If a node's name holds an arrow, "a > b" could be misread, so routes are written as JSON.
    names_hold_arrows = any(">" in name or "→" in name for name in instance.network.nodes)

    for index, call in enumerate(instance.calls):
        request: list[object] = [index, call.source, call.target, call.weight]
        served = served_calls.get(index)
        if served is None:
            yield [*request, None, None, REJECTED]
            continue
        path = list(served.path)
        if path[0] != call.source:
            path.reverse()
        route = json.dumps(path, ensure_ascii=False) if names_hold_arrows else " > ".join(path)
        yield [*request, route, served.color, SERVED]


def _workbook(rows: list[list[object]], path: FilePath) -> bytes:
    """Return the content of an Excel file with these rows. `path` is for the error message."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    longest_by_column = []
    for column in range(len(rows[0])):
        longest_by_column.append(max(len(str(row[column])) for row in rows))
    if max(longest_by_column) > _LONGEST_CELL:
        raise InputError(f"{path}: a route is too long for a cell of a sheet; name a .csv file")

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Calls")
    sheet.freeze_panes = "A2"  # the header stays in view
    for letter, longest in zip(ascii_uppercase, longest_by_column, strict=False):
        sheet.column_dimensions[letter].width = min(longest + 2, _WIDEST_COLUMN)

    for row in rows:
        cells = [WriteOnlyCell(sheet, value) for value in row]  # type: ignore[arg-type]
        for cell in cells:
            if isinstance(cell.value, str):
                # Store it as text and format it as text, so that =A1 and 007 stay names.
                cell.value = _LIKE_AN_ESCAPE.sub("_x005F_", cell.value)
                cell.data_type = "s"
                cell.number_format = "@"
        sheet.append(cells)

    data = io.BytesIO()
    book.save(data)
    with zipfile.ZipFile(data) as archive, located(path):
        unpacked_size = sum(part.file_size for part in archive.infolist())
        require_size(unpacked_size, "unpacked plan")
    return data.getvalue()
