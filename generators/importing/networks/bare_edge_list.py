"""The last resort: a table that no format has recognised is an edge list without a header.

Almost any table can be read that way. So this reader looks for signs that the lines are something
else, and then it warns or refuses. `--format edge-list` skips these checks.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from generators.importing.graphs import RawGraph
from generators.importing.networks.edge_list import (
    IDS_FIRST,
    count_numbered_lines,
    form_one_network,
    has_ids_first,
    has_only_values,
    is_plausible,
    is_value,
    links_in,
    not_one_link,
    without_comments,
)
from generators.importing.source import Source
from generators.importing.tables.numbers import is_number, is_whole
from generators.importing.tables.table import Line, Table
from generators.importing.tables.titles import names_both_ends
from solvers.model import InputError
from solvers.model.errors import shown

_OPEN_BRACKET = re.compile(r"[(\[{][^)\]}]*")  # The line "(0, 1)" has the first cell "(0".
_TAKE_AS_LINKS = "or take the first two columns with --format edge-list"


class _Doubt(NamedTuple):
    """Something else that the lines may be. It is only a warning if links are still plausible."""

    message: str
    links_are_plausible: bool


def read(source: Source) -> RawGraph:
    """Take the first two columns for links, unless the lines seem to be something else."""
    table = source.table
    lines = without_comments(table.lines)
    if has_ids_first(lines):
        raise InputError(IDS_FIRST)
    _check_shape(table, lines)
    graph = links_in(table)
    for find_doubt in (_first_column_is_no_end, _nodes_come_first, _name_has_space):
        doubt = find_doubt(table, lines)
        if doubt is None:
            continue
        if not doubt.links_are_plausible:
            raise InputError(doubt.message)
        graph.doubts.append(doubt.message)
    return graph


def _check_shape(table: Table, lines: list[Line]) -> None:
    lines_with_words = [line for line in lines if not has_only_values(line)]
    if lines_with_words and not _has_attribute_columns(lines):
        raise not_one_link(table, lines_with_words[0])
    if all(_OPEN_BRACKET.fullmatch(line.cells[0]) for line in lines):
        raise not_one_link(table, lines[0])
    if len(lines) == 1:
        # Single letters are left out, since "s t" is a good link.
        words = [cell for cell in lines[0].cells if len(cell) > 1]
        if names_both_ends(words):
            raise InputError("has a header, but no links; write one link in each line below it")


def _has_attribute_columns(lines: Sequence[Line]) -> bool:
    """Tell whether the further words are attributes, as in "a b red", and not parts of names."""
    if _is_ragged(lines):
        return False
    firsts = _column(lines, 0)
    seconds = _column(lines, 1)
    words = {cell for line in lines for cell in line.cells[2:] if not is_value(cell)}
    # The pieces of names with spaces would hardly occur in both columns, and form one network.
    return bool(firsts & seconds) and words.isdisjoint(firsts | seconds) and form_one_network(lines)


def _first_column_is_no_end(table: Table, lines: Sequence[Line]) -> _Doubt | None:
    """Doubt lines such as "1 a b", "2 b c", which are numbered, and "e 1 2", which are marked."""
    if len(lines) < 3 or any(len(line.cells) < 3 for line in lines):
        return None
    message = (
        "reads two ways, since its first column may number the links or mark them; head "
        f"the ends source and target, use --format adjacency-list, {_TAKE_AS_LINKS}"
    )
    if count_numbered_lines(lines) == len(lines):
        if not is_plausible(lines):
            return _Doubt(message, links_are_plausible=False)
        without_numbers = [line.without_first_cell() for line in lines]
        if len(_column(lines, 2)) > 1 and form_one_network(without_numbers):
            return _Doubt(IDS_FIRST, links_are_plausible=True)

    mark = lines[0].cells[0]
    is_marked = _column(lines, 0) == {mark} and not is_number(mark)
    if is_marked and _column(lines, 1) & _column(lines, 2):
        # Any other word may be the hub of a star, but e is how DIMACS marks a link.
        return _Doubt(message, links_are_plausible=mark != "e")
    return None


def _nodes_come_first(table: Table, lines: Sequence[Line]) -> _Doubt | None:
    """Doubt numbered lines with a label or coordinates each, above links between those numbers."""
    count = count_numbered_lines(lines)
    node_lines = lines[:count]
    link_lines = lines[count:]
    if count < 3 or len(link_lines) < count - 1:  # Fewer links could not connect the nodes.
        return None
    ids = _column(node_lines, 0)
    if not all(ids.issuperset(line.cells[:2]) for line in link_lines):
        return None
    lines_with_labels = sum(line.cells[1] not in ids for line in node_lines)
    if lines_with_labels <= count / 2:
        return None
    return _Doubt(
        f"reads two ways, since the lines up to {node_lines[-1].number} may list the nodes; "
        f"remove them, {_TAKE_AS_LINKS}",
        links_are_plausible=len(lines[0].cells) == len(lines[-1].cells),
    )


def _name_has_space(table: Table, lines: Sequence[Line]) -> _Doubt | None:
    """Doubt lines such as "core rack 1", where the 1 may be a weight or a part of a name."""
    if table.delimiter != " ":
        return None
    line = _line_with_spaced_name(lines)
    if line is None:
        return None
    name = " ".join(line.cells[1:3])
    nodes = _column(lines, 0) | _column(lines, 1)
    return _Doubt(
        f"line {line.number}: reads two ways, since {shown(name)} may be one name; "
        f"quote such names, {_TAKE_AS_LINKS}",
        links_are_plausible=len(nodes) > 2,
    )


def _line_with_spaced_name(lines: Sequence[Line]) -> Line | None:
    """Find a word in the second column that is always followed by a number which is no weight."""
    if all(len(line.cells) == 2 for line in lines):
        return None
    lines_by_word = defaultdict(list)
    for line in lines:
        lines_by_word[line.cells[1]].append(line)
    firsts = _column(lines, 0)
    is_ragged = _is_ragged(lines)

    for word, its_lines in lines_by_word.items():
        followers = {line.cell(2) for line in its_lines}
        if word in firsts or is_number(word) or not all(map(is_whole, followers)):
            continue
        # If the numbers were weights, every line would have one, and no link would have two.
        repeats_a_link = len(_column(its_lines, 0)) < len(its_lines)
        if is_ragged or (repeats_a_link and len(followers) > 1):
            return its_lines[0]
    return None


def _column(lines: Sequence[Line], column: int) -> set[str]:
    return {line.cells[column] for line in lines}


def _is_ragged(lines: Sequence[Line]) -> bool:
    return len({len(line.cells) for line in lines}) > 1
