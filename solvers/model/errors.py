"""The one error that means "the input is wrong", and helpers that word it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message reads "file: place: what is wrong; the cure".

    >>> from solvers import Network
    >>> try:
    ...     Network([("a", "a")])
    ... except InputError as error:
    ...     print(str(error).partition(":")[0])
    links[0]
    """


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def shown(value: object, width: int = 60) -> str:
    """A value as a message quotes it: on one line and short."""
    text = repr(value)
    return text if len(text) <= width else text[: width - 3] + "..."


def listed(names: Sequence[str], most: int = 12) -> str:
    """Names joined by commas, cut off after `most`."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def unknown(kind: str, name: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`, with the likeliest cure."""
    options = list(choices)
    close = get_close_matches(str(name), options, n=1) or get_close_matches(
        str(name).lower(), options, n=1
    )
    if close:
        cure = f"did you mean {close[0]!r}?"
    elif options:
        cure = f"use one of {listed(options, 24)}"
    else:
        cure = "remove it"
    return InputError(f"unknown {kind} {shown(name)}; {cure}")
