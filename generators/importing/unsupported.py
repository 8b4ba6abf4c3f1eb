"""Text formats that are known but not read, each with a way to convert it."""

import re

from generators.importing.source import Source
from generators.importing.tables.numbers import is_whole
from solvers.model import InputError

_TABLE = "write its links as a table with the columns source and target"
_NETWORKX = "load it with networkx.{} and save it with networkx.write_graphml"
_GEPHI = "open it in Gephi and export it as GraphML"
_SIGNS = (
    ("graph6", r">>graph6<<|[?-~]{2,}\s*\Z", _NETWORKX.format("read_graph6")),
    ("sparse6", r">>sparse6<<|:[?-~]+\s*\Z", _NETWORKX.format("read_sparse6")),
    ("LEDA", r"(#.*\n)*+LEDA\.GRAPH", _NETWORKX.format("read_leda")),
    ("Matrix Market", r"%%MatrixMarket", "load it with scipy.io.mmread and save it as a matrix"),
    ("UCINET DL", r"(?i:dl[\s,]+n\s*=)", _GEPHI),
    ("GDF", r"nodedef>", _GEPHI),
    ("Tulip", r"\(tlp\s", _GEPHI),
    ("Netdraw VNA", r"(?i:\*(node|tie) data)", _GEPHI),
    ("SteinLib STP", r"(?i:33D32945)", _TABLE),
    ("BRITE", r"Topology: *\(", _TABLE),
    ("TSPLIB", r"NAME *:.*\n(.*\n){0,5}?DIMENSION *:", _TABLE),
    ("TNTP", r"<NUMBER OF (ZONES|NODES)>", _TABLE),
    ("Mermaid", r"(graph|flowchart) (TD|TB|BT|LR|RL);?\n.*--", _TABLE),
    ("YAML", r"(#.*\n)*+(%YAML|---\n|!!python|(name:.*\n)?(nodes|links|edges):\s*\n\s*-)", _TABLE),
    ("AMPL data", r"(#.*\n|\s)*+(data;\s*)?(set|param)\b[^;\n]*:=", _TABLE),
    ("GeoJSON", r'\{[^\[]*"type"\s*:\s*"FeatureCollection"', _TABLE),
)
_SAVE_AS = "open it in a spreadsheet and save it as .xlsx or CSV"
_XML_ROOTS = {
    "graph": ("XGMML", "open it in Cytoscape and export it as GraphML"),
    "gxl": ("GXL", "convert it to DOT with Graphviz's gxl2gv"),
    "kml": ("KML", _TABLE),
    "mxfile": ("draw.io", _TABLE),
    "svg": ("SVG", _TABLE),
    "html": ("HTML", "if it is a web page about a file, download the raw file"),
    "Workbook": ("Excel 2003 XML", _SAVE_AS),
    "network": ("Net2Plan or similar XML", _TABLE),
}


def refuse_unsupported(source: Source) -> None:
    """Raise InputError if the file bears the mark of such a format."""
    head = source.head.lstrip()
    if head.startswith("version https://git-lfs"):
        raise InputError("is a Git LFS pointer, not the file itself; fetch it with git lfs pull")
    found = [(name, cure) for name, sign, cure in _SIGNS if re.match(sign, head)]
    if root := source.xml_root:
        found.append(_XML_ROOTS.get(root, (f"<{root}> XML", _TABLE)))
    if _is_trivial_graph_format(source.text):
        found.append(("Trivial Graph (TGF)", "open it in yEd and save it as GraphML"))
    for name, cure in found:
        raise InputError(f"is in the {name} format, which is not read; {cure}")


def _is_trivial_graph_format(text: str) -> bool:
    """Numbered nodes with their labels, a line with only #, and links between the numbers."""
    above, mark, below = text.partition("\n#\n")
    if not mark:
        return False
    nodes = [line.split() for line in above.split("\n") if line.strip()]
    ids = {node[0] for node in nodes}
    links = [line.split()[:2] for line in below.split("\n") if line.strip()]
    return (
        len(ids) == len(nodes)
        and all(map(is_whole, ids))
        and bool(links)
        and all(len(link) == 2 and ids.issuperset(link) for link in links)
        and not any(node[1] in ids and node[1] != node[0] for node in nodes if node[1:])
    )
