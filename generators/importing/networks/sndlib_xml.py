"""SNDlib's XML format."""

import re
from xml.etree.ElementTree import Element

from generators.importing.graphs import RawGraph
from generators.importing.source import Fit, Source
from generators.importing.tables.numbers import plain_amount
from generators.importing.xml_elements import attribute, elements
from solvers.model import InputError
from solvers.model.errors import located, shown

_IGNORED = {
    "preInstalledModule": "the links' capacities and costs",
    "addModule": "the links' capacities and costs",
    "admissiblePath": "the admissible paths",
    "maxPathLength": "the demands' limits on the length of a path",
}


def fit(source: Source) -> Fit:
    """Other programs also call their outermost tag network."""
    signs = r"sndlib\.zib\.de|<networkStructure|<demandValue"
    return Fit.sure_if(source.xml_root == "network" and re.search(signs, source.head))


def read(source: Source) -> RawGraph:
    """With its demands. A file of only demands gives a graph without links."""
    graph, ignored = RawGraph(), dict[str, None]()
    for _, tag, element in elements(source.text):
        if tag in _IGNORED:
            ignored[_IGNORED[tag]] = None
        if tag == "node":
            graph.add_node(attribute(element, "id").strip())
        elif tag in ("link", "demand"):
            with located(f"{tag} {shown(element.get('id', ''))}"):
                ends = _field(element, "source"), _field(element, "target")
                if tag == "link":
                    graph.add_link(*ends)
                else:
                    graph.add_demand(*ends, plain_amount(_field(element, "demandValue")))
            element.clear()
    graph.remarks += [f"ignored {what}" for what in ignored]
    return graph


def _field(element: Element, name: str) -> str:
    found = element.findall(f"{{*}}{name}")
    if len(found) != 1 or not (text := (found[0].text or "").strip()):
        raise InputError(f"needs one <{name}> that is not empty; correct it")
    return text
