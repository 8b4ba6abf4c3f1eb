"""Numbers with decimal points or commas, and with thousands grouped or not."""

import math
import re
from collections.abc import Callable, Iterable
from decimal import Decimal

from solvers.model import InputError
from solvers.model.errors import shown

Cell = tuple[int, str]  # the number of a cell's line, and the cell's text
NumberReader = Callable[[str], int | float]

NO_VALUE = "#UNCALCULATED!"  # stands for a formula that no spreadsheet has worked out yet

# A space or an apostrophe between groups of digits, as in "1 200" and "1'200".
_GROUPING = re.compile(r"(?<=\d)[ \u00a0\u202f'\u2019](?=\d{3}(?!\d))")
# Whichever of the two is not the decimal mark may group the thousands.
_THOUSANDS_MARK = {".": ",", ",": "."}
_ZERO = re.compile(r"[+-]?(0+([.,]0*)?|[.,]0+)([eE][+-]?\d+)?")
_PLAIN_AMOUNT = re.compile(r"\+?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)


def _number_pattern(decimal_mark: str) -> re.Pattern[str]:
    point = re.escape(decimal_mark)
    thousands = re.escape(_THOUSANDS_MARK[decimal_mark])
    ungrouped = r"\d{1,40}"
    grouped = r"[1-9]\d{0,2}(?:" + thousands + r"\d{3}){1,12}"
    with_whole_part = rf"(?:{ungrouped}|{grouped})(?:{point}\d*)?"
    only_decimals = rf"{point}\d+"
    exponent = r"[eE][+-]?\d+"
    return re.compile(rf"[+-]?(?:{with_whole_part}|{only_decimals})(?:{exponent})?", re.ASCII)


_NUMBER_PATTERNS = {mark: _number_pattern(mark) for mark in ".,"}


def is_number(text: str) -> bool:
    """Tell whether a cell is a number in any of the usual spellings."""
    return is_whole(text) or bool(_possible_marks(text))


def is_whole(text: str) -> bool:
    """Tell whether a cell is plain digits, as counts and ids are, and short enough for 64 bits."""
    return text.isascii() and text.isdecimal() and len(text) < 19


def is_zero(text: str) -> bool:
    """Tell whether a cell is zero in any spelling, such as 0, -0.0 or 0,00e+00."""
    return bool(_ZERO.fullmatch(text))


def plain_amount(text: str) -> float:
    """Read a number from 0 up, in a format that prescribes the decimal point."""
    if not _PLAIN_AMOUNT.fullmatch(text):
        raise InputError(f"{shown(text)} is no demand; write a number from 0 up, like 2.5")
    return float(text)


def check_total(total: Cell, cells: Iterable[Cell], delimiter: str) -> None:
    """Refuse a total that is not the sum of its cells. Only numbers can be checked."""
    total_line, total_text = total
    entries = [(line, text) for line, text in cells if text.strip("-–—")]
    if not is_number(total_text) or not all(is_number(text) for _, text in entries):
        return
    read_number = number_reader([*entries, total], delimiter)
    stated = read_number(total_text)
    sizes = [read_number(text) for _, text in entries]
    actual = sum(map(float, sizes))
    if not math.isclose(stated, actual, abs_tol=_rounding_slack([stated, *sizes])):
        raise InputError(
            f"line {total_line}: the total is {total_text}, but its entries add up to "
            f"{actual:.12g}; check that none is missing, or remove the total"
        )


def number_reader(cells: Iterable[Cell], delimiter: str) -> NumberReader:
    """Return a function that reads any of these cells, which must agree on the decimal mark."""
    decimal_mark = _decimal_mark(cells, delimiter)
    thousands_mark = _THOUSANDS_MARK[decimal_mark]

    def read_number(text: str) -> int | float:
        if text == NO_VALUE:
            raise no_value_error()
        if decimal_mark not in _possible_marks(text):
            raise InputError(f"{shown(text)} is not a number; write one like 2 or 2{decimal_mark}5")
        ungrouped = _GROUPING.sub("", text).replace(thousands_mark, "")
        plain = ungrouped.replace(decimal_mark, ".")
        if plain.lstrip("+-").isdigit():
            return int(plain)
        return float(plain)

    return read_number


def _rounding_slack(figures: list[int | float]) -> float:
    """Return by how much rounding can set a total apart from the sum of its entries.

    Each of the figures, the total too, may be off by half a last digit. Whole numbers are exact.
    """
    decimals = max(map(_decimal_places, figures))
    if decimals == 0:
        return 0
    return len(figures) / 2 * 10.0**-decimals


def _decimal_places(figure: int | float) -> int:
    """Count the decimals without trailing zeros: 2.50 has one, 1e-05 five, and 1.5e+20 none."""
    if isinstance(figure, int) or math.isinf(figure):
        return 0
    exponent = Decimal(repr(figure)).normalize().as_tuple().exponent
    return max(0, -int(exponent))


def _decimal_mark(cells: Iterable[Cell], delimiter: str) -> str:
    """Tell the decimal mark of these cells.

    1,234 and 1.234 can each be read two ways. A cell such as 1,5 settles that. Without one, the
    mark that is customary with the delimiter is taken, unless some cell holds the other mark.
    """
    proofs: dict[str, Cell] = {}  # for a mark, the first cell in which it must mark decimals
    doubts: dict[str, Cell] = {}  # for a mark, the first cell in which it may mean either
    for line, text in cells:
        marks = _possible_marks(text)
        if len(marks) == 1:
            proofs.setdefault(marks[0], (line, text))
            continue
        for mark in marks:
            if mark in text:
                doubts.setdefault(mark, (line, text))

    is_workbook = not delimiter
    if is_workbook and "." in doubts:
        proofs.setdefault(".", doubts["."])  # A workbook's numbers always come with the point.

    if len(proofs) == 2:
        (first_line, first_text), (second_line, second_text) = proofs.values()
        raise InputError(
            f"line {second_line}: {shown(second_text)} has another decimal mark than "
            f"{shown(first_text)} in line {first_line}; use one throughout"
        )
    if proofs:
        return next(iter(proofs))

    customary = "," if delimiter == ";" else "."
    other = _THOUSANDS_MARK[customary]
    if other in doubts:
        line, text = doubts[other]
        raise InputError(
            f"line {line}: {shown(text)} is ambiguous, since {other!r} may mark decimals or "
            f"thousands; write {text.replace(other, '')} or {text}0"
        )
    return customary


def _possible_marks(text: str) -> list[str]:
    """Return the decimal marks with which `text` is a number."""
    ungrouped = _GROUPING.sub("", text)
    return [mark for mark, pattern in _NUMBER_PATTERNS.items() if pattern.fullmatch(ungrouped)]


def no_value_error() -> InputError:
    """Return the error for a cell that holds NO_VALUE."""
    return InputError("a formula has no value; open the workbook, and save it again")
