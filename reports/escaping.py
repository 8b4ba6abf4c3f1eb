"""Users' names stay text, whatever format they land in."""

import re

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\n": " ",
    "–": "--",
    "−": "$-$",
    "α": r"$\alpha$",
    "ε": r"$\varepsilon$",
    "ρ": r"$\rho$",
    "≤": r"$\le$",
    "⌈": r"$\lceil$",
    "⌉": r"$\rceil$",
    "⌊": r"$\lfloor$",
    "⌋": r"$\rfloor$",
} | {character: f"\\{character}" for character in "#$%&_{}"}


def latex_text(text: str) -> str:
    """Typeset as it reads."""
    return "".join(_LATEX.get(character, character) for character in text)


def markdown_text(text: str) -> str:
    """On one line, with no character taken for markup."""
    return re.sub(r"([\\`*_\[\]<>|&~$#@])", r"\\\1", " ".join(text.split()))


def markdown_code(text: str) -> str:
    """As inline code, whatever backticks it holds."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    padding = " " * (len(fence) > 1)
    return f"{fence}{padding}{' '.join(text.splitlines())}{padding}{fence}"


def cell_text(value: object) -> object:
    """A spreadsheet would run text that starts like a formula. A leading ' stops that."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
