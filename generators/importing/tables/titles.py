"""The titles that people give to columns, and the role that each title stands for."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

# For each role, such as "source", groups of titles. A later group counts only if no column has a
# title from an earlier one. So "a" is the source only where no column has a clearer title.
Synonyms = Mapping[str, Sequence[Collection[str]]]

_UNIT_OR_PUNCTUATION = re.compile(r"[(\[].*|[\W_]")


def synonyms(**roles: str) -> Synonyms:
    """Build a table of titles from one string of words for each role, with | between groups."""
    table = {}
    for role, words in roles.items():
        table[role] = [frozenset(group.split()) for group in words.split("|")]
    return table


# The two ends of a link or of a call.
ENDS = synonyms(
    source="source src from origin start sender tail sourcenode fromnode sourceid node1 nodea aend "
    "enda sitea u s | srcnode startnode originnode anode asite site1 end1 fromsite sourcesite "
    "fromid srcid endpointa endpoint1 locationa alocation citya city1 aside ingress | a",
    target="target dst dest destination to end sink receiver head tgt targetnode tonode "
    "destinationnode targetid node2 nodeb zend endb siteb v t | dstnode destnode endnode nodez "
    "znode bnode sitez zsite bsite site2 end2 endz bend tosite targetsite destinationsite toid "
    "dstid destinationid endpointb endpointz endpoint2 locationb locationz zlocation cityb cityz "
    "city2 zside bside egress | z",
)


# Many more titles are of one kind: a word for a node, once with each of two marks. Examples are
# "bus0,bus1", "from_bus,to_bus" and "Station A,Station B". Other words would not do, since
# "start_km,end_km" and "port1,port2" head no nodes.
_NODE_WORDS = (
    "node bus vertex site station substation city town location place point endpoint end terminal "
    "junction router switch host device roadm pop office"
)
_WORD_ENDINGS = ("", "id", "name")
_MARKS = (
    "0/1 1/2 a/b a/z i/j u/v f/t from/to source/target source/destination source/dest source/sink "
    "src/dst src/dest src/tgt start/end origin/destination first/second"
)
# Beside this third title, the two before it are rather the first nodes of a matrix or of a list.
_NEXT_MARK = {"0/1": "2", "1/2": "3", "a/b": "c"}


class _Pair(NamedTuple):
    """Two titles of a kind. `third` would continue them, as "bus2" continues "bus0,bus1"."""

    source: str
    target: str
    third: str | None


def columns_of(cells: Sequence[str], titles: Synonyms) -> dict[str, list[int]]:
    """Return the columns whose title fits each role. Roles without a column are left out.

    A title matches whatever its case, its spacing and its unit in brackets.
    """
    plain_titles = [_plain(cell) for cell in cells]
    columns = _listed_columns(plain_titles, titles)
    if ENDS.keys() <= titles.keys() and not ENDS.keys() <= columns.keys():
        columns |= _ends_of_a_kind(plain_titles)
    return columns


def names_both_ends(cells: Sequence[str]) -> bool:
    """Tell whether the cells hold a title for the source and a title for the target."""
    return len(columns_of(cells, ENDS)) == len(ENDS)


def may_name_nodes(cells: Sequence[str]) -> bool:
    """Tell whether the ends' titles are merely of a kind: "host1,host2" may be nodes too."""
    return len(_listed_columns([_plain(cell) for cell in cells], ENDS)) < len(ENDS)


def _plain(cell: str) -> str:
    return _UNIT_OR_PUNCTUATION.sub("", cell).casefold()


def _listed_columns(plain_titles: list[str], titles: Synonyms) -> dict[str, list[int]]:
    columns = {}
    for role, groups in titles.items():
        for group in groups:
            matches = [column for column, title in enumerate(plain_titles) if title in group]
            if matches:
                columns[role] = matches
                break
    return columns


def _ends_of_a_kind(plain_titles: list[str]) -> dict[str, list[int]]:
    """Return the columns of the sources and of the targets in all pairs of titles, if any."""
    present = set(plain_titles)
    sources = set()
    targets = set()
    for title in present:
        for pair in _pairs_by_source().get(title, ()):
            # "bus1,bus2" is no pair of its own after "bus0".
            follows_zero = "1" in title and title.replace("1", "0") in present
            if pair.target in present and pair.third not in present and not follows_zero:
                sources.add(pair.source)
                targets.add(pair.target)
    return _listed_columns(plain_titles, {"source": [sources], "target": [targets]})


@cache
def _pairs_by_source() -> dict[str, list[_Pair]]:
    pairs = defaultdict(list)
    for word, ending, marks in product(_NODE_WORDS.split(), _WORD_ENDINGS, _MARKS.split()):
        source_mark, target_mark = marks.split("/")
        for pattern in {"{}" + word + ending, word + "{}" + ending, word + ending + "{}"}:
            source = pattern.format(source_mark)
            third = pattern.format(_NEXT_MARK[marks]) if marks in _NEXT_MARK else None
            pairs[source].append(_Pair(source, pattern.format(target_mark), third))
    return dict(pairs)
