"""Neither a header nor a column of ids becomes a node, whatever advice the user follows."""

import re
from itertools import product

import pytest

from generators import import_instance
from solvers import Call, InputError, solve
from tests.support.network_files import link_set

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SPUR = [("North", "East"), ("East", "South"), ("South", "North"), ("North", "Mill")]
STAR = [("Hub", "East"), ("Hub", "South"), ("Hub", "Mill")]
NUMBERED = [("1", "2"), ("2", "3"), ("3", "1"), ("1", "4")]
NUMBERED_STAR = [("0", "1"), ("0", "2"), ("0", "3")]


def table(links, titles, ids, has_lengths):
    """Return a table of the links. `ids` are patterns for the columns before the ends."""
    rows = [[*(f"id{place}" for place in range(len(ids))), *titles, "km"]] if titles else []
    for number, link in enumerate(links):
        rows.append([*(pattern.format(number) for pattern in ids), *link, f"{20 + number}"])
    return "\n".join(",".join(row if has_lengths else row[:-1]) for row in rows)


def networks_by_advice(file, **options):
    """Yield the links of each import that the messages lead to, also with `extract`."""
    try:
        yield link_set(import_instance(file, 1, **options).network.links)
    except InputError as error:
        if "format" not in options:
            _, _, advice = str(error).partition("format")
            for name in re.findall(r"[a-z]+(?:-[a-z]+)+", advice):
                yield from networks_by_advice(file, format=name, **options)
        if "extract" not in options:
            yield from networks_by_advice(file, extract=True, **options)


@pytest.mark.parametrize("links", [SPUR, STAR, NUMBERED, NUMBERED_STAR])
@pytest.mark.parametrize("titles", [None, ("von", "nach"), ("knoten1", "knoten2")])
def test_no_advice_leads_to_a_wrong_network(write, links, titles):
    all_ids = [[], ["L{}"], ["10{}"], ["10{}", "L{}"], ["{}"]]
    for ids, has_lengths in product(all_ids, (False, True)):
        if not titles and links is NUMBERED_STAR and ids == ["10{}"]:
            continue  # "100,0,1" is a fine link of a star, with its length.
        if not titles and links is NUMBERED and ids == ["{}"]:
            continue  # So is "0,1,2", which gets the warning of the next test.
        text = table(links, titles, ids, has_lengths)
        for found in networks_by_advice(write("lines.csv", text)):
            assert found == link_set(links), text


def test_numbered_lines_that_read_both_ways_get_a_warning(load):
    remarks = load(table(NUMBERED, None, ["{}"], has_lengths=False)).remarks
    assert "seems to hold the links' ids" in str(remarks)


@pytest.mark.parametrize(
    "titles",
    [
        "bus0,bus1",
        "bus1,bus2",
        "node0,node1",
        "from_bus,to_bus",
        "fbus,tbus",
        "Bus From,Bus To",
        "Station A,Station B",
        "src_router_id,dst_router_id",
        "node_1_name,node_2_name",
    ],
)
def test_headers_are_recognised_by_their_kind(load, titles):
    text = table(SPUR, titles.split(","), ["L{}"], has_lengths=True)
    instance = load(text, text).instance
    assert instance.network.links == SPUR
    assert list(instance.calls) == [Call(*link) for link in SPUR]


def test_the_titles_and_not_their_order_give_a_calls_direction(load):
    calls = load("a,b", "to_bus,from_bus\na,b").instance.calls
    assert list(calls) == [Call("b", "a")]


@pytest.mark.parametrize(
    ("text", "formats", "link_count"),
    [
        ("bus0,bus1\nbus1,bus2\nbus2,bus0", [], 3),
        ("host1,host2\nx,host2", [], 2),
        ("bus0,bus1,bus2,bus3\n0,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0", [], 3),
        ("node1,node2,node3\n0,1,1\n1,0,1\n1,1,0", [], 3),
        ("x,host1,host2\ny,z,w,x\nz\nw", ["adjacency-list"], 5),
    ],
)
def test_nodes_may_be_named_like_such_titles(load, text, formats, link_count):
    assert len(load(text, None, *formats).instance.network.links) == link_count


def test_a_mistyped_call_is_not_taken_for_a_header(load):
    for word in ("host", "node"):
        with pytest.raises(InputError, match=f"line 1: unknown node '{word}2'"):
            load(f"{word}1,x\nx,y", f"{word}1,{word}2\nx,y")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,B,km\nA,C,4\nC,B,5", "'A,B,km' seems to be a header"),
        ("von,nach\na,b\nb,c", "if it is a header"),
        ("L1,a,b\nL2,b,c\nL3,a,d", "the links' ids"),
    ],
)
def test_neither_a_format_nor_extract_makes_nodes_of_a_header_or_of_ids(write, text, message):
    with pytest.raises(InputError, match=message):
        import_instance(write("n.csv", text), format="edge-list", extract=True)


def test_extract_says_when_it_keeps_one_part_and_so_does_every_answer(write):
    file = write("n.csv", "source,target\na,b\nb,c\nc,a\nx,y")
    with pytest.warns(UserWarning) as caught:  # noqa: PT030, since one is picked below
        instance = import_instance(file, 2, extract=True)
    said = " ".join(str(warning.message) for warning in caught)
    assert "disconnected, and extract=True kept only its largest part, with 3 of 5 nodes" in said
    assert "lacks 2 nodes that were disconnected" in solve(instance, "pc", "first-fit").caveats


@pytest.mark.parametrize(
    "calls", ["a -> b: 2", "a → b 2", "a <-> b", "a - b", "source,target\na->b,2", "a -> b, 2"]
)
def test_calls_with_arrows_get_advice_on_the_layout(load, calls):
    with pytest.raises(InputError, match="write each call with commas"):
        load("a,b", calls)
