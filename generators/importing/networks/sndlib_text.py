"""SNDlib's native format: sections in brackets, with a node, a link or a demand a line."""

import re
from collections.abc import Iterator

from generators.importing.graphs import RawGraph
from generators.importing.source import Fit, Source
from generators.importing.tables.numbers import plain_amount
from solvers.model import InputError
from solvers.model.errors import located, shown

_COMMENT = r"#|\?SNDlib"
_SECTION = re.compile(r"([A-Z_]+) ?\(( ?\))?")
_NAME = r"[^\s()]+"
_PAIR = rf"{_NAME} ?\( ?({_NAME}) ({_NAME}) ?\)"
_ENTRIES = {
    "NODES": (rf"({_NAME})(?: ?\([^()]*\))?", "Bern ( 7.4 46.9 )"),
    "LINKS": (rf"{_PAIR}([^()]*(?:\([^()]*\))?)", "L1 ( Bern Chur ) 0 0 0 0 ( )"),
    "DEMANDS": (rf"{_PAIR} ?{_NAME} ({_NAME}) ({_NAME})", "D1 ( Bern Chur ) 1 12.5 UNLIMITED"),
}


def fit(source: Source) -> Fit:
    """By its first line, or without that by its first section."""
    first = next(source.lines("#"), (0, ""))[1]
    return Fit.sure_if(re.match(r"\?SNDlib|(META|NODES|LINKS|DEMANDS)\s*\(\s*\)?$", first))


def read(source: Source) -> RawGraph:
    """With its demands. A file of only demands gives a graph without links."""
    if (kind := re.search(r"\?SNDlib.*type: *(\w+)", source.head)) and kind[1] != "network":
        raise InputError(f"is an SNDlib {kind[1]} file; use the network's file instead")
    graph, ignored = RawGraph(), dict[str, None]()
    for number, section, text in _entries(source):
        if section not in _ENTRIES:
            if section != "META":
                ignored[f"the section {section}"] = None
            continue
        pattern, example = _ENTRIES[section]
        with located(f"line {number}"):
            if not (entry := re.fullmatch(pattern, text)):
                raise InputError(f"{shown(text)} does not fit {section}; write it like {example}")
            if section == "NODES":
                graph.add_node(entry[1])
            elif section == "LINKS":
                graph.add_known_link(entry[1], entry[2])
                if re.search("[1-9]", entry[3]):
                    ignored["the links' capacities and costs"] = None
            else:
                graph.add_demand(entry[1], entry[2], plain_amount(entry[3]))
                if entry[4] != "UNLIMITED":
                    ignored["the demands' limits on the length of a path"] = None
    graph.remarks += [f"ignored {what}" for what in ignored]
    return graph


def _entries(source: Source) -> Iterator[tuple[int, str, str]]:
    """Each line inside a section, with its number and the section's name."""
    section, depth = "", 0
    for number, line in source.lines(_COMMENT):
        text = " ".join(line.partition(" #")[0].split())
        if not depth:
            if not (head := _SECTION.fullmatch(text)):
                raise InputError(
                    f"line {number}: {shown(text)} stands outside the sections; check the brackets"
                )
            section, depth = head[1], int(not head[2])
        elif text == ")" and depth == 1:
            depth = 0
        else:
            if section not in (*_ENTRIES, "META"):  # admissible paths take several lines
                depth = max(depth + text.count("(") - text.count(")"), 0)
            elif section == "META" and _SECTION.fullmatch(text):
                break
            yield number, section, text
    if depth:
        raise InputError(f"the section {section} is never closed; check that the file is whole")
