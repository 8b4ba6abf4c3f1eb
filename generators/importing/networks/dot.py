"""Graphviz's DOT language. pydot leaves subgraphs unresolved, and pygraphviz needs a compiler."""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from generators.formats.documents import too_deep
from generators.importing.graphs import RawGraph, link_text
from generators.importing.source import Fit, Source
from solvers.model import InputError
from solvers.model.errors import listed, shown
from solvers.model.limits import MOST_DEPTH
from solvers.model.network import clean_name

_SPACE = r"(?:\s|//[^\n]*+|#[^\n]*+|/\*.*?\*/)*+"
_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_BARE = r"-?(?:[\w.]|[^\x00-\x7f\s])++"
_START = re.compile(
    rf"{_SPACE}(strict\b{_SPACE})?(di)?graph\b{_SPACE}({_QUOTED}|{_BARE})?{_SPACE}\{{", re.I | re.S
)
_TOKEN = re.compile(rf"{_SPACE}(?:(--|->)|({_QUOTED})|({_BARE})|(.)|\Z)", re.DOTALL)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_NAME, _END = "a name", "the end of the file"


class _Token(NamedTuple):
    kind: str  # _NAME, _END, a keyword or a sign
    text: str
    position: int


def fit(source: Source) -> Fit:
    """It begins with graph or digraph, and a brace."""
    return Fit.sure_if(_START.match(source.head))


def read(source: Source) -> RawGraph:
    """Nodes are named by their labels, or else by their ids."""
    return _Parser(source.text).whole_graph()


def _tokens(text: str) -> Iterator[_Token]:
    position = 0
    while (match := _TOKEN.match(text, position)) and match.lastindex:
        start, position = match.span(match.lastindex)
        arrow, quoted, bare, sign = match.groups()
        if quoted:
            yield _Token(_NAME, quoted[1:-1].replace("\\\n", "").replace('\\"', '"'), start)
        elif bare:
            yield _Token(bare.lower() if bare.lower() in _KEYWORDS else _NAME, bare, start)
        elif sign == "<" and (end := _end_of_html(text, start)):
            position = end
            yield _Token(
                _NAME, " ".join(re.sub("<[^<>]*>", " ", text[start + 1 : end - 1]).split()), start
            )
        else:
            yield _Token(arrow or sign, arrow or sign, start)
    while True:
        yield _Token(_END, "", len(text.rstrip()))


def _end_of_html(text: str, start: int) -> int:
    depth = 0
    for bracket in re.compile("[<>]").finditer(text, start):
        depth += 1 if bracket[0] == "<" else -1
        if not depth:
            return bracket.end()
    return 0


class _Parser:
    """A method for each rule of the grammar. Those for statements return the nodes they name."""

    def __init__(self, text: str) -> None:
        self._text, self._tokens = text, _tokens(text)
        self._next = next(self._tokens)
        self._graph, self._arrow = RawGraph(), "--"
        self._subgraphs: dict[str, dict[str, None]] = {}
        self._are_directed: list[bool] = []
        self._invisible: list[str] = []

    def whole_graph(self) -> RawGraph:
        self._take("strict")
        if self._take("digraph"):
            self._arrow = "->"
        else:
            self._need("graph")
        self._take(_NAME)
        self._block({}, 1)
        self._take(";")
        self._need(_END)
        self._graph.set_direction(self._are_directed)
        if self._invisible:
            self._graph.remarks.append(
                f"skipped invisible links, which only shape the drawing: {listed(self._invisible)}"
            )
        return self._graph

    def _block(self, inherited: dict[str, str], depth: int) -> dict[str, None]:
        if depth > MOST_DEPTH:
            raise too_deep()
        self._need("{")
        nodes: dict[str, None] = {}
        defaults = dict(inherited)
        while not self._take("}"):
            if self._take("edge"):
                defaults |= self._attributes()
            elif self._take("node") or self._take("graph"):
                self._attributes()
            elif not self._take(";"):
                nodes |= self._statement(defaults, depth)
        return nodes

    def _statement(self, defaults: dict[str, str], depth: int) -> dict[str, None]:
        is_subgraph = self._next.kind != _NAME
        groups = [self._ends(defaults, depth)]
        while self._take(self._arrow):
            groups.append(self._ends(defaults, depth))
        attributes = self._attributes()
        label = attributes.get("label", "")
        if len(groups) == 1 and not is_subgraph and label:
            for node in groups[0]:
                text = re.sub(r"\\[nlr]", " ", label.replace("\\N", node))
                self._graph.labels[node] = clean_name(text) or node
        style = defaults | attributes
        for link in (link for pair in pairwise(groups) for link in product(*pair)):
            if "invis" in style.get("style", ""):
                self._invisible.append(link_text(link))
            else:
                self._graph.add_link(*link)
                self._are_directed.append(self._arrow == "->" and style.get("dir") != "none")
        return {node: None for group in groups for node in group}

    def _ends(self, defaults: dict[str, str], depth: int) -> dict[str, None]:
        if self._take("subgraph") or self._next.kind == "{":
            name = self._take(_NAME)
            nodes = self._subgraphs.setdefault(name.text, {}) if name else {}
            nodes |= self._block(defaults, depth + 1)
            return dict(nodes)
        nodes = {}
        while not nodes or self._take(","):
            node = clean_name(self._name())
            if not nodes and self._take("="):  # an attribute of the graph
                self._name()
                break
            while self._take(":"):  # a port
                self._name()
            self._graph.note_node(node)
            nodes[node] = None
        return nodes

    def _attributes(self) -> dict[str, str]:
        attributes = {}
        while self._take("["):
            while not self._take("]"):
                key = self._name()
                attributes[key] = self._name() if self._take("=") else ""
                _ = self._take(",") or self._take(";")
        return attributes

    def _name(self) -> str:
        # Graphviz would split New-York into two nodes, which nobody means.
        if self._next.text[:1] == "-" and self._text[self._next.position - 1].isalnum():
            self._need("a name in quotes")
        text = self._need(_NAME).text
        while self._take("+"):
            text += self._need(_NAME).text
        return text

    def _take(self, kind: str) -> _Token | None:
        if self._next.kind != kind:
            return None
        token, self._next = self._next, next(self._tokens)
        return token

    def _need(self, kind: str) -> _Token:
        if token := self._take(kind):
            return token
        line = self._text.count("\n", 0, self._next.position) + 1
        found = _END if self._next.kind == _END else shown(self._next.text)
        raise InputError(
            f"line {line}: found {found} where DOT needs {kind}; check the quotes and brackets "
            f"there, and that links are written with {self._arrow}"
        )
