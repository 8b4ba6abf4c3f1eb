"""XML, element by element and within the limits."""

from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from generators.formats.documents import too_deep
from solvers.model import InputError
from solvers.model.limits import MOST_DEPTH

_CHUNK = 2**20


def elements(text: str) -> Iterator[tuple[str, str, Element]]:
    """As they close: the parent's tag, their own, and the element. Tags have no namespace."""
    if "<!ENTITY" in text:
        raise InputError("declares XML entities, which can expand without bound; remove them")
    text = text.lstrip()
    parser: ElementTree.XMLPullParser[Element] = ElementTree.XMLPullParser(("start", "end"))
    tags = [""]
    try:
        for start in range(0, len(text) + _CHUNK, _CHUNK):
            if start < len(text):
                parser.feed(text[start : start + _CHUNK])
            else:
                parser.close()
            for event, element in parser.read_events():  # type: ignore[misc]
                assert isinstance(element, Element)
                if event == "end":
                    tag = tags.pop()
                    yield tags[-1], tag, element
                elif len(tags) > MOST_DEPTH:
                    raise too_deep()
                else:
                    tags.append(element.tag.rpartition("}")[2])
    except ElementTree.ParseError as error:
        raise InputError(f"not valid XML: {error}; check the file there") from None


def attribute(element: Element, name: str) -> str:
    """One that the element must have."""
    if name not in element.attrib:
        raise InputError(f"a <{element.tag.rpartition('}')[2]}> has no {name!r} attribute; add it")
    return element.attrib[name]
