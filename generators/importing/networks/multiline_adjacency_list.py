"""networkx's multiline adjacency lists: a node with a count, then a line for each neighbour."""

import re
from itertools import islice

from generators.importing.graphs import RawGraph, check_count
from generators.importing.source import Fit, Source
from generators.importing.tables.delimited import ATTRIBUTES
from solvers.model import InputError
from solvers.model.errors import located, shown
from solvers.model.network import clean_name

_NODE = re.compile(r"(.+)[ \t,;|]([0-9]{1,9})")


def fit(source: Source) -> Fit:
    """The first node that has neighbours is followed by a line with attributes."""
    lines = (line for _, line in source.lines("#"))
    for line in lines:
        if not (node := _NODE.fullmatch(line)):
            break
        if int(node[2]):
            return Fit.sure_if(ATTRIBUTES.search(next(lines, "")))
    return Fit.NO


def read(source: Source) -> RawGraph:
    """Each node's count of neighbours is checked."""
    graph, lines, has_attributes = RawGraph(lists_nodes=False), source.lines("#"), False
    for number, line in lines:
        with located(f"line {number}"):
            if not (node := _NODE.fullmatch(line)):
                raise InputError(
                    f"{shown(line)} is not a node with its number of neighbours; check the "
                    "count before it"
                )
            name, count = clean_name(node[1]), int(node[2])
            graph.note_node(name)
            neighbors = [text for _, text in islice(lines, count)]
            has_braces = [bool(ATTRIBUTES.search(text)) for text in neighbors]
            check_count(count, sum(has_braces) or len(neighbors), "neighbours")
            for text in neighbors:
                has_attributes |= text.endswith("}") and not text.endswith("{}")
                graph.join(name, clean_name(ATTRIBUTES.sub("", text)))
    if has_attributes:
        graph.remarks.append("ignored the links' attributes in braces")
    graph.merge_opposites()
    return graph
