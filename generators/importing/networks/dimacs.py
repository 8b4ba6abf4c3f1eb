"""DIMACS graphs: a line "p edge NODES LINKS", then "e A B" for a link or "a A B" for an arc."""

import re

from generators.importing.graphs import RawGraph, check_count
from generators.importing.source import Fit, Source
from generators.importing.tables.numbers import is_number, is_whole
from solvers.model import InputError
from solvers.model.errors import located, shown

_COMMENT = r"c(\s|$)|[%#]"
_PROBLEM = re.compile(r"p\s+(\w+)\s+([0-9]{1,18})\s+([0-9]{1,18})")
_KINDS = ("edge", "edges", "col", "sp", "max", "min", "asn", "tw", "ds", "cep")


def fit(source: Source) -> Fit:
    """The problem line comes first, after any comments."""
    problem = _PROBLEM.fullmatch(next(source.lines(_COMMENT), (0, ""))[1])
    return Fit.sure_if(problem and (problem[1] in _KINDS or re.search(r"\n[ea] \d", source.head)))


def read(source: Source) -> RawGraph:
    """Nodes are numbered from 1, and the counts are checked."""
    graph, lines = RawGraph(), source.lines(_COMMENT)
    start, text = next(lines, (1, ""))
    with located(f"line {start}"):
        if not (problem := _PROBLEM.fullmatch(text)):
            raise InputError(f"{shown(text)} is no problem line; write one like p edge 5 6")
        graph.add_numbered_nodes(int(problem[2]), 1)
    ignored: dict[str, None] = {}
    for number, text in lines:
        words = text.split()
        kind, *fields = ["e", *words] if is_whole(words[0]) else words
        if kind in ("n", "v", "d", "x"):
            ignored[f"the lines that begin with {kind}"] = None
            continue
        with located(f"line {number}"):
            if kind not in ("e", "a") or len(fields) < 2 or not all(map(is_number, fields)):
                raise InputError(f"{shown(text)} is not one link; write it like e 1 2")
            graph.add_known_link(*fields[:2])
        graph.directed |= kind == "a"
        if fields[2:]:
            ignored["the numbers after the links' ends"] = None
    listed_links = len(graph.links)
    if not graph.directed:
        graph.merge_opposites()  # many colouring benchmarks list each link both ways
    if not 2 * int(problem[3]) == 2 * len(graph.links) == listed_links:
        with located(f"line {start}"):
            check_count(int(problem[3]), listed_links, "links")
    graph.remarks += [f"ignored {what}" for what in ignored]
    return graph
