"""GML. networkx refuses most Topology Zoo files, and forgets the order of the links."""

import html
import re
from collections.abc import Iterator

from generators.formats.documents import too_deep
from generators.importing.graphs import RawGraph
from generators.importing.source import Fit, Source
from solvers.model import InputError
from solvers.model.errors import shown
from solvers.model.limits import MOST_DEPTH

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')


def fit(source: Source) -> Fit:
    """A line opens the graph's bracket."""
    return Fit.sure_if(re.search(r"(?im)^[ \t]*graph\s*\[", source.head))


def read(source: Source) -> RawGraph:
    """The nodes and edges of a GML file."""
    graph, graphs, text = RawGraph(), 0, source.text
    for keys, fields, position in _records(text):
        try:
            if keys == ["graph"]:
                graph.directed, graphs = fields.get("directed") == "1", graphs + 1
            elif keys == ["graph", "node"]:
                graph.add_node(fields["id"], fields.get("label", fields.get("name")))
            elif keys == ["graph", "edge"]:
                graph.add_link(fields["source"], fields["target"])
            elif keys in (["node"], ["edge"]):
                raise InputError(f"this {keys[0]} stands outside the graph; check the brackets")
            elif keys[-1] == "edge" and "source" in fields and "target" in fields:
                raise InputError(f"this link stands inside a {keys[-2]}; check the brackets")
        except KeyError as key:
            raise InputError(
                f"{_line(text, position)}: this {keys[-1]} has no {key}; add it"
            ) from None
        except InputError as error:
            raise InputError(f"{_line(text, position)}: {error}") from None
    if graphs != 1:
        raise InputError(f"holds {graphs} graphs; a GML file should have one graph [ ... ]")
    return graph


def _records(text: str) -> Iterator[tuple[list[str], dict[str, str], int]]:
    """Each bracket as it closes: the keys that lead to it, its plain fields, and where it ends."""
    keys: list[str] = []
    open_fields: list[dict[str, str]] = [{}]
    key = None
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token.startswith("#"):
            continue
        if token == "]" and key is None and keys:
            yield keys, open_fields.pop(), match.start()
            keys.pop()
        elif token in ("]", '"') or (key is None and not token[0].isalpha() and token[0] != "_"):
            raise InputError(
                f"{_line(text, match.start())}: {shown(token)} is out of place in GML; "
                "check the quotes and brackets there"
            )
        elif key is None:
            key = token.lower()
        elif token == "[":
            if len(keys) == MOST_DEPTH:
                raise too_deep()
            keys.append(key)
            open_fields.append({})
            key = None
        else:
            # Only whole references, or "R&D" and "AT&T" would change.
            value = re.sub(r"&#?\w+;", lambda found: html.unescape(found[0]), token.strip('"'))
            open_fields[-1].setdefault(key, value)
            key = None
    if keys or key:
        raise InputError("ends before its last bracket closes; check that the file is whole")


def _line(text: str, position: int) -> str:
    return f"line {text.count(chr(10), 0, position) + 1}"
