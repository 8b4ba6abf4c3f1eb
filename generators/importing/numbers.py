"""Numbers with decimal points or commas, and with thousands grouped or not."""

import re
from collections.abc import Callable, Iterable

from solvers.model import InputError
from solvers.model.errors import shown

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
    return bool(_marks(text))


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
        if mark not in _marks(text):
            raise InputError(f"{shown(text)} is not a number; write one like 2 or 2{mark}5")
        plain = _GROUPING.sub("", text).replace(other, "").replace(mark, ".")
        return int(plain) if plain.lstrip("+-").isdigit() else float(plain)

    return read


def _marks(text: str) -> list[str]:
    """The decimal marks with which `text` is a number."""
    ungrouped = _GROUPING.sub("", text)
    return [mark for mark, form in _FORMS.items() if form.fullmatch(ungrouped)]
