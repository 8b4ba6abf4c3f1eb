"""Edge lists: a link a line, in a CSV table or between spaces."""

from collections import Counter

from generators.importing.delimited import ENDS, parse_sheet
from generators.importing.graphs import RawGraph
from generators.importing.numbers import is_number
from solvers.model import InputError
from solvers.model.errors import shown
from solvers.model.limits import MOST_LINKS


def parse_edge_list(text: str) -> RawGraph:
    """A link a line, with or without a header."""
    table = parse_sheet(text, MOST_LINKS)
    uses = Counter(cell for line in table.lines for cell in line.cells[:2])
    # A link whose ends both occur nowhere else would be an island, so such a line is the header.
    header = table.header(ENDS, lambda name: False) if len(table.lines) > 1 else None
    if header and any(
        uses[table.lines[header[0]].cells[column]] > 1 for column in header[1].values()
    ):
        header = None
    index, columns = header or (-1, {"source": 0, "target": 1})
    graph = RawGraph()
    for line in table.lines[index + 1 :]:
        a, b = (line.cell(columns[role]) for role in ENDS)
        if header:
            is_link = len(line.cells) <= len(table.lines[index].cells)
        else:
            extra = line.cells[2:]
            is_link = all(map(is_number, extra)) or extra[0].startswith("{")
        if not (a and b and is_link):
            raise InputError(
                f"line {line.number}: {shown(table.delimiter.join(line.cells))} is not one link; "
                "write two nodes a line, quote names that hold the delimiter, and head the "
                "columns source and target"
            )
        for end in dict.fromkeys(end for end in (a, b) if end not in graph.labels):
            graph.add_node(end)
        graph.add_link(a, b)
    return graph
