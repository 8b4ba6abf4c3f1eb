"""Escape users' names, so that LaTeX, Markdown and spreadsheets show them as plain text."""

import re

# The ' is among them so that a reader can always remove one leading ' to get the text back.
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
    "†": r"$\dagger$",
    "‡": r"$\ddagger$",
    "α": r"$\alpha$",
    "ε": r"$\varepsilon$",
    "ρ": r"$\rho$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "±": r"$\pm$",
    "…": r"\dots{}",
    "⌈": r"$\lceil$",
    "⌉": r"$\rceil$",
    "⌊": r"$\lfloor$",
    "⌋": r"$\rfloor$",
} | {character: f"\\{character}" for character in "#$%&_{}"}


def latex_text(text: str) -> str:
    """Return LaTeX source that typesets the text as it reads."""
    return "".join(_LATEX.get(character, character) for character in text)


def markdown_text(text: str) -> str:
    """Return the text on one line, with a backslash before each character that is markup."""
    one_line = " ".join(text.split())
    return re.sub(r"([\\`*_\[\]<>|&~$#@])", r"\\\1", one_line)


def markdown_code(text: str) -> str:
    """Return the text as inline code on one line, whatever backticks it holds."""
    one_line = " ".join(text.splitlines())
    backtick_runs = re.findall("`+", text)
    if not backtick_runs:
        return f"`{one_line}`"
    # The fence must be longer than any run inside it, and the spaces keep the two apart.
    longest_run = max(backtick_runs, key=len)
    fence = longest_run + "`"
    return f"{fence} {one_line} {fence}"


def cell_text(value: object) -> object:
    """Put a ' before text that a spreadsheet would run as a formula. Other values stay."""
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
