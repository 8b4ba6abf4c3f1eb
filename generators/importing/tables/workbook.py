"""The sheets of an Excel workbook as tables, and which of them hold the links and the calls."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from generators.formats.text import as_text, too_large
from generators.importing.tables.matrix import find_matrix
from generators.importing.tables.numbers import NO_VALUE
from generators.importing.tables.table import CELLS, ENDS, SAMPLE_LINES, Line, Table, columns_of
from generators.importing.xml_elements import elements
from solvers.model import InputError
from solvers.model.errors import listed, shown
from solvers.model.limits import MOST_BYTES
from solvers.model.network import clean_name

LINKS, DEMANDS = "Links", "Demands"
# The first match decides, so that "Network traffic" holds demands. The last are GNPy's.
_SHEET_NAMES = (
    (DEMANDS, r"demand|\bcalls?\b|traffic|service|lightpath|request|circuit"),
    (LINKS, r"link|edge|topolog|network|fib(er|re)|span|adjacen"),
    ("other", r"^(nodes|sites|eqpt|roadms)$"),
)
_MOST_ROWS = 2**20  # Excel's own limit
_MOST_CELLS = 50_000_000  # the empty ones between others count too


def read_sheets(data: bytes) -> dict[str, Table]:
    """By name, without the empty ones."""
    try:
        _check_size(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            sheets = {name: Table.of(CELLS, lines) for name, lines in _sheets(data) if lines}
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(
            f"is a damaged workbook ({shown(str(error))}); open it and save it again as .xlsx"
        ) from None
    if not sheets:
        raise InputError("is an empty workbook; it should hold a table")
    return sheets


def named_sheets(sheets: dict[str, Table], content: str) -> list[str]:
    """Those whose names say that they hold LINKS, or DEMANDS."""
    return [name for name in sheets if _content(name) == content]


def choose_sheet(sheets: dict[str, Table], content: str) -> str:
    """By its name, or else as the only one that can be meant."""
    exact = [name for name in sheets if name.strip().casefold() == content.casefold()]
    others = [name for name in sheets if not _content(name)]
    found = exact or named_sheets(sheets, content) or others
    if len(found) > 1:
        found = [name for name in found if _holds_pairs(sheets[name])]
    if len(found) != 1:
        raise InputError(
            f"it is unclear which sheet holds the {content.lower()}, of "
            f"{listed(list(map(shown, sheets)))}; name that sheet {content}"
        )
    return found[0]


def _content(name: str) -> str:
    return next((content for content, sign in _SHEET_NAMES if re.search(sign, name.lower())), "")


def _holds_pairs(table: Table) -> bool:
    sample = table.lines[:SAMPLE_LINES]
    return any(len(columns_of(line.cells, ENDS)) == 2 for line in sample) or bool(
        find_matrix(table)
    )


def _check_size(data: bytes) -> None:
    """zipfile never unpacks more than a part declares."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
            raise too_large("unpacks to more")
        for part in archive.infolist():
            if part.filename.endswith((".xml", ".rels")) and part.file_size:
                for *_, element in elements(as_text(archive.read(part), part.filename)):
                    element.clear()


def _sheets(data: bytes) -> Iterator[tuple[str, list[Line]]]:
    from openpyxl import load_workbook

    # Only the two readings together tell an empty cell from a formula without a value.
    with (
        closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as values,
        closing(load_workbook(io.BytesIO(data), read_only=True)) as formulas,
    ):
        for pair in zip(values.worksheets, formulas.worksheets, strict=True):
            yield pair[0].title, list(_lines(*pair))


def _lines(values: Any, formulas: Any) -> Iterator[Line]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs declare too few rows
    size = 0
    for number, rows in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        size += len(rows[0])
        if number > _MOST_ROWS or size > _MOST_CELLS:
            raise InputError(
                f"sheet {shown(values.title)}: passes the limits of {_MOST_ROWS:,} rows and "
                f"{_MOST_CELLS:,} cells; save it as CSV"
            )
        cells = list(map(_text, *rows))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Line(number, cells)


def _text(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None:
        return NO_VALUE if formula.data_type == "f" and cell.data_type == "n" else ""
    if isinstance(value, float):
        # A spreadsheet shows 15 digits, so that 0.1 + 0.2 is 0.3.
        value = int(value) if value.is_integer() else float(f"{value:.15g}")
    if isinstance(value, int) and re.fullmatch("0+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return clean_name(str(value))
