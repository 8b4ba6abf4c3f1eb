"""Numbers with decimal points or commas, and with thousands grouped or not."""

import math
import re
from collections.abc import Callable, Iterable

from solvers.model import InputError
from solvers.model.errors import shown

NO_VALUE = "#UNCALCULATED!"  # a formula that no spreadsheet has worked out yet
_GROUPING = re.compile(r"(?<=\d)[ \u00a0\u202f'\u2019](?=\d{3}(?!\d))")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d{{1,40}}|[1-9]\d{{0,2}}(?:\{other}\d{{3}}){{1,12}})(?:\{mark}\d*)?|\{mark}\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in ((".", ","), (",", "."))
}


def is_number(text: str) -> bool:
    """Could this cell be a number, in any of the usual spellings?"""
    return is_whole(text) or bool(_marks(text))


def is_whole(text: str) -> bool:
    """Is this cell plain digits, as counts and ids are?"""
    return text.isascii() and text.isdecimal() and len(text) < 19


def is_zero(text: str) -> bool:
    """In any spelling."""
    return bool(re.fullmatch(r"[+-]?(0+([.,]0*)?|[.,]0+)([eE][+-]?\d+)?", text))


def plain_amount(text: str) -> float:
    """A number from 0 up, in a format that prescribes the decimal point."""
    if not re.fullmatch(r"\+?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", text, re.ASCII):
        raise InputError(f"{shown(text)} is no demand; write a number from 0 up, like 2.5")
    return float(text)


def check_total(total: tuple[int, str], cells: Iterable[tuple[int, str]], delimiter: str) -> None:
    """Refuse a (line, text) total that is not the sum of its cells."""
    (line, text), cells = total, [cell for cell in cells if cell[1].strip("-–—")]
    if not all(is_number(text) for _, text in (total, *cells)):
        return
    number = number_reader([*cells, total], delimiter)
    stated, sizes = number(text), [number(text) for _, text in cells]
    # Figures that are shown rounded may miss their sum by half a last digit each.
    digits = max(len(repr(size).partition(".")[2].rstrip("0")) for size in (stated, *sizes))
    slack = (len(sizes) + 1) / 2 * 10.0**-digits if digits else 0
    if not math.isclose(stated, actual := sum(map(float, sizes)), abs_tol=slack):
        raise InputError(
            f"line {line}: the total is {text}, but its entries add up to {actual:.12g}; "
            "check that none is missing, or remove the total"
        )


def number_reader(cells: Iterable[tuple[int, str]], delimiter: str) -> Callable[[str], int | float]:
    """A reader for all these (line, text) cells, which must agree on the decimal mark.

    1,234 and 1.234 can be read two ways. Other cells settle that, or else the delimiter's custom.
    """
    witnesses: dict[str, tuple[int, str]] = {}
    doubtful: dict[str, tuple[int, str]] = {}
    for line, text in cells:
        marks = _marks(text)
        if len(marks) == 1:
            witnesses.setdefault(marks[0], (line, text))
        elif marks:
            doubtful.update(
                (mark, (line, text)) for mark in _FORMS if mark in text and mark not in doubtful
            )
    if not delimiter and "." in doubtful:  # a workbook's numbers have the point
        witnesses.setdefault(".", doubtful["."])
    if len(witnesses) == 2:
        (first, a), (second, b) = witnesses.values()
        raise InputError(
            f"line {second}: {shown(b)} has another decimal mark than {shown(a)} in line {first}; "
            "use one throughout"
        )
    mark = next(iter(witnesses), "," if delimiter == ";" else ".")
    other = "," if mark == "." else "."
    if not witnesses and other in doubtful:
        line, text = doubtful[other]
        raise InputError(
            f"line {line}: {shown(text)} is ambiguous, since {other!r} may mark decimals or "
            f"thousands; write {text.replace(other, '')} or {text}0"
        )

    def read(text: str) -> int | float:
        if text == NO_VALUE:
            raise InputError("a formula has no value; open the workbook, and save it again")
        if mark not in _marks(text):
            raise InputError(f"{shown(text)} is not a number; write one like 2 or 2{mark}5")
        plain = _GROUPING.sub("", text).replace(other, "").replace(mark, ".")
        return int(plain) if plain.lstrip("+-").isdigit() else float(plain)

    return read


def _marks(text: str) -> list[str]:
    """The decimal marks with which `text` is a number."""
    ungrouped = _GROUPING.sub("", text)
    return [mark for mark, form in _FORMS.items() if form.fullmatch(ungrouped)]
