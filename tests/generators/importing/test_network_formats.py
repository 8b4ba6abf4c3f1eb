import gzip
import json
import re

import pytest

from generators.importing.networks.formats import NETWORK_FORMATS
from solvers import InputError
from tests.support.network_files import CSV, DOT, GEXF, NETWORKS, PAJEK, SNDLIB, YED, gnpy, link_set

TWO_RINGS = "1 2\n2 3\n3 1\n3 4\n4 5\n5 3"


def said(imported):
    """Return the remarks as one text, without the remark that there are no calls."""
    return "\n".join(remark for remark in imported.remarks if "has no calls" not in remark)


@pytest.mark.parametrize("sample", NETWORKS)
def test_a_file_is_recognised_and_reads_the_same_when_its_format_is_named(load, sample):
    name, text, links, directed = NETWORKS[sample]
    saved_on_windows = text.replace("\n", "\r\n").encode("utf-16")
    for imported in (load(text), load(saved_on_windows, None, name)):
        assert link_set(imported.instance.network.links) == link_set(links)
        assert imported.instance.bidirected == directed
        assert imported.summary.startswith(f"read as {name}:")
        assert not re.search("two ways|parallel", said(imported))


def test_every_format_has_a_sample_and_is_listed(cli):
    assert {sample.format for sample in NETWORKS.values()} == set(NETWORK_FORMATS)
    assert set(NETWORK_FORMATS) <= set(cli("list").out.split())


@pytest.mark.parametrize(
    ("sample", "remark"),
    [
        ("sndlib", "capacities and costs.*limits on the length.*ADMISSIBLE_PATHS"),
        ("yed", "out of their groups: 'Core'"),
        ("dot", "invisible links.*'Süd'–'o'"),
        ("pajek", r"skipped the section \*Partition"),
        ("dimacs-arcs", "begin with n.*numbers after"),
        ("two-counts", "ignored the columns number 3"),
        ("named-matrix", "skipped line 1 .* above the matrix.*ignored the entries' sizes"),
        ("a-end", "line 1 .* above the header.*line 3 .* units.*line 8 .* total.*'Id', 'Length'"),
    ],
)
def test_what_is_passed_over_is_named(load, sample, remark):
    assert re.search(remark, said(load(NETWORKS[sample].text)), re.DOTALL)


@pytest.mark.parametrize(
    ("text", "links", "other", "other_links"),
    [
        ("5 4\n1 2\n2 3\n3 4\n1 5", 5, "counted-edge-list", 4),
        ("1 2 3\n2 3\n3 4 5\n4 5", 4, "adjacency-list", 6),
        ("0 1 0\n2 0 5\n1 2 0", 3, "adjacency-matrix", 3),
        ("6 5\n1 2\n2 3\n3 1\n3 4\n4 5\n5 3", 7, "counted-edge-list", 6),
    ],
)
def test_a_plausible_edge_list_stays_one_until_a_format_is_named(
    load, text, links, other, other_links
):
    doubted = load(text)
    plain = load(text, None, "edge-list")
    settled = load(text, None, other)
    plain_links = plain.instance.network.links
    settled_links = settled.instance.network.links
    assert doubted.instance.network.links == plain_links
    assert len(plain_links) == links
    assert len(settled_links) == other_links

    readings_differ = link_set(plain_links) != link_set(settled_links)
    is_warned = f"--format {other}" in said(doubted)
    assert is_warned == readings_differ
    assert "two ways" not in said(plain) + said(settled)


def test_counts_that_could_be_a_link_to_one_more_node_are_mentioned(load):
    counted = load(f"5 6\n{TWO_RINGS}")
    assert len(counted.instance.network.nodes) == 5
    assert "--format edge-list" in said(counted)
    assert len(load(f"5 6\n{TWO_RINGS}", None, "edge-list").instance.network.nodes) == 6
    assert "counts 7 links, but there are 6" in said(load(f"5 7\n{TWO_RINGS}"))


def test_a_symmetric_matrix_does_not_name_its_nodes_in_its_first_row(load):
    assert load("0 5 7\n5 0 9\n7 9 0").instance.network.nodes == ("0", "1", "2")
    imported = load("1 2\n2 3\n3 1", "0 2 3\n2 0 1\n3 1 0")
    assert [call.weight for call in imported.instance.calls] == [2, 3, 1]


def test_neighbour_lists_are_no_matrix_of_names(load):
    assert link_set(load("A B C\nB A C\nC A B").instance.network.links) == link_set("A-B B-C C-A")


def test_names_with_spaces_are_doubted(load):
    assert "'rack 1' may be one name" in said(load("core rack 1\nedge rack 2\ncore edge"))


def test_a_suffix_makes_the_edge_list_implausible(load):
    with pytest.raises(InputError, match=r"reads two ways.*--format adjacency-list"):
        load("1 2 3\n2 3\n3 4 5\n4 5", name="n.adjlist")


def test_labels_of_several_types_in_graphml(load):
    keys = "".join(f'<key id="{key}" for="node" attr.name="label"/>' for key in "st")
    nodes = '<node id="0"><data key="s">A</data></node><node id="1"><data key="t">7</data></node>'
    text = f'<graphml>{keys}<graph>{nodes}<edge source="0" target="1"/></graph></graphml>'
    assert load(text).instance.network.nodes == ("A", "7")


def test_gnpy_sites_go_by_their_uids_too(load):
    (call,) = load(json.dumps(gnpy()), "roadm Ost,trx Süd").instance.calls
    assert (call.source, call.target) == ("Ost", "Süd")


def test_transceivers_on_a_fibre_are_nodes(load):
    kinds = {"A": "Transceiver", "f": "Fiber", "B": "Transceiver"}
    line = {
        "elements": [{"uid": uid, "type": kind} for uid, kind in kinds.items()],
        "connections": [{"from_node": a, "to_node": b} for a, b in ("Af", "fB")],
    }
    assert load(json.dumps(line)).instance.network.links == [("A", "B")]


def test_a_cut_down_instance_stays_marked_when_it_serves_as_a_network(load):
    document = {"links": [["a", "b"]], "calls": [{}], "meta": {"dropped_links": [["a", "c"]]}}
    imported = load(json.dumps(document))
    assert imported.instance.meta == document["meta"]
    assert "ignored its calls" in said(imported)


def gnpy_without(connection):
    document = gnpy()
    del document["connections"][connection]
    return json.dumps(document)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("core rack 1\ncore rack 2", "line 1: reads two ways.*--format"),
        ("1 2 3\n2 4 5\n3 6 7", "reads two ways.*--format adjacency-list"),
        ("1 7 8\n2 8 9\n3 9 7\n4 9 1", "first column seems to hold the links' ids"),
        ("a b c\nb c", "line 1: .* is not one link.*--format adjacency-list"),
        ("e 1 2\ne 2 3\ne 3 1", "first column may number the links or mark them"),
        ("1 Ost 9.1\n2 West 6.4\n3 Nord 7.8\n1 2\n2 3", "lines up to 3 may list the nodes"),
        ("source,target", "has a header, but no links"),
        ('// ours\n{"links": [[1, 2]]}', "line 1, column 1: not valid JSON"),
        (f"5 9\nsource target\n{TWO_RINGS}", "line 1: counts 9 links"),
        (f"6 nodes\n7 links\n{TWO_RINGS}", "line 1: counts 7 links"),
        ("0,1,1,0\n1,n/a,1,0\n1,1,0,1\n0,0,1,0", "line 2: the matrix"),
        (",a,b,c\na,9999,1,9999\nb,1,9999,2\nc,9999,2,9999", "9999 on the diagonal"),
        ("(0, 1)\n(0, 2)", "line 1: .* is not one link"),
        ("von,nach\nx,y\ny,z", "disconnected.*if it is a header"),
        ("x,y\nsource,target\ny,q\nq,x", "line 1: a link stands above the header"),
        (CSV + "Süd,#REF!", "line 6: #REF! stands for a formula"),
        (f"5\n7\n{TWO_RINGS}", "line 1: counts 7 links, but there are 6"),
        (f"4\n6\n{TWO_RINGS}", "line 1: counts 4 nodes, but there are 5"),
        (f"9\n{TWO_RINGS}", "line 1: counts 9 links"),
        ("4 8\n0 1\n1 0\n1 2\n2 1\n2 3\n3 2", "line 1: counts 8 links, but there are 6"),
        ("3 2 1\n0 1\n1 2\n0 2", "line 1: counts 1 call after the links"),
        ("5 5\n2 5\n1 3\n2 4\n3 5\n1 4", "METIS"),
        ("0 1 0 1\n1 0 1 0\n0 1 0 1", "line 3: the matrix is not square"),
        ("0 5 0 7\n5 0 2\n0 2 0 3\n7 0 3 0", "line 2: the matrix is not square"),
        ("4\n0 1 1\n1 0 1\n1 1 0", "line 1: counts 4 nodes"),
        ("0 1 -1\n1 0 1\n-1 1 0", "line 1: '-1' is no entry"),
        ("#x.py\n# GMT today\n# \nNew York Bern\nBern", "line 4: 'York' has no line"),
        ("1 2\n2 {}\n2 0", "line 1: counts 2 neighbours, but there are 1"),
        ("p edge 3 3\ne 1 2\ne 2 3", "line 1: counts 3 links, but there are 2"),
        ("p edge 3 1\ne 0 1", "line 2: a link ends at '0'"),
        ("p edge 3 1\nq 1 2", "line 2: .* is not one link"),
        (PAJEK.replace("4", "3", 1), "line 3: counts 3 vertices, but there are 4"),
        (PAJEK.replace("2 West", "2 West End"), "line 5: the label is not one word"),
        (PAJEK + "*Network two", "line 19: .* out of place"),
        (DOT.replace("n -- Süd", "n -> Süd"), "line 7: found '->'"),
        (DOT[:-1], "found the end of the file"),
        (DOT + "graph { a -- b }", "line 9: found 'graph'"),
        ("graph { New-York -- Bern }", "a name in quotes"),
        (GEXF.replace('edges count="4"', 'edges count="5"'), "counts 5 edges"),
        (YED.replace('target="Süd"', 'target="g"'), "ends at the group 'Core'"),
        (SNDLIB.replace("L2 ( West Nord )", "L2 ( West )"), "line 13: .* does not fit LINKS"),
        (SNDLIB.replace("7.5", "7,5"), "line 19: '7,5' is no demand"),
        (SNDLIB.replace("( Süd Ost )", "( Sud Ost )"), "unknown node 'Sud'"),
        (SNDLIB[: SNDLIB.index("  D3")], "DEMANDS is never closed"),
        (SNDLIB.replace("type: network", "type: solution"), "SNDlib solution file"),
        (re.sub("  L.*\n", "", SNDLIB), "give it after --calls"),
        (gnpy_without(-1), "0 of them leave 'Fused SüdNord'"),
        ('{"nodes": [{"name": 1}, {"name": 0}], "links": [[0, 1]]}', "reads two ways"),
        ("1 Ost\n2 West\n#\n1 2", "Trivial Graph .* yEd"),
        ("%%MatrixMarket matrix coordinate\n2 2 1\n1 2", "Matrix Market .*mmread"),
        (">>graph6<<Bw", "graph6 .*read_graph6"),
        ("<kml><a/></kml>", "KML format"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"\.xls.*save it as \.xlsx"),
        (b"PK\x03\x04 and so on", "ZIP archive"),
        (gzip.compress(CSV.encode())[:-9], "cannot be unpacked"),
        ("graph " + "{" * 200, "nested deeper"),
        ("<gexf>" + "<a>" * 200 + "</a>", "nested deeper"),
        ('{"elements": ' + "[" * 200 + "]" * 200 + "}", "nested deeper"),
        ("p edge 999999999 0", "more nodes than the limit"),
        ("*Vertices 999999999", "more nodes than the limit"),
        ("999999999\n1\n1 2", "more nodes than the limit"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "bytes",
)
def test_what_cannot_be_read_rightly_is_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_the_limit_holds_for_a_compressed_file(load, monkeypatch):
    monkeypatch.setattr("generators.importing.source.MOST_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        load(gzip.compress(b"a b\n" * 26))


def test_a_wrong_format_name_is_corrected(load):
    with pytest.raises(InputError, match=r"--format: .* did you mean 'pajek'"):
        load(CSV, None, "payek")
    with pytest.raises(InputError, match="both for the network"):
        load(CSV, None, "gml", "dot")
