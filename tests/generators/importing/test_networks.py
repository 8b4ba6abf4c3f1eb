import json
import random
from itertools import combinations

import networkx as nx
import pytest

from generators import generate
from generators.importing.extraction import extract_rings
from generators.importing.importer import import_instance
from generators.importing.topohub import topohub_graph, topohub_names
from solvers import Call, InputError, Instance, Network
from tests.support.instances import TRIANGLE, solved
from tests.support.network_files import link_set

LINKS = [("Zürich", "NA"), ("NA", "007"), ("007", "Zürich"), ("007", "New York")]

# The quirks of the Topology Zoo: shared labels, parallel links without a flag, an isolated node.
QUIRKY = """# a comment
Creator "by hand [sic]"
graph [
  Note "two
  lines"
  node [ id 0 label "R&D" graphics [ x 1.5e+00 ] ]
  node [ id 1 label "None" ]
  node [ id 2 label "None" ]
  node [ id 3 label "Gen&#232;ve" ]
  node [ id 4 label "Island" ]
  edge [ source 0 target 1 id "e0" ]
  edge [ source 1 target 0 ]
  edge [ source 1 target 2 ]
  edge [ source 2 target 0 ]
  edge [ source 2 target 3 ]
  edge [ source 3 target 3 ]
]"""


def imported(file, extract=False):
    return import_instance(str(file), None, None, extract, settings={}, seed=0).instance


@pytest.mark.parametrize(
    "save",
    [
        nx.write_gml,
        nx.write_graphml,
        lambda graph, file: file.write_text(json.dumps(nx.node_link_data(graph, edges="links"))),
        lambda graph, file: file.write_text(json.dumps(nx.node_link_data(graph, edges="edges"))),
        lambda graph, file: nx.write_edgelist(graph, file, delimiter="\t"),
        lambda graph, file: nx.to_pandas_edgelist(graph).to_csv(file),
    ],
    ids=["gml", "graphml", "links", "edges", "edgelist", "pandas"],
)
def test_what_networkx_writes_is_read_whatever_the_files_name(save, tmp_path):
    graph = nx.Graph()
    graph.add_edges_from(LINKS, weight=2.5, kind="a, b")
    save(graph, tmp_path / "network.txt")
    assert link_set(imported(tmp_path / "network.txt").network.links) == link_set(LINKS)


@pytest.mark.parametrize(
    "text",
    [
        "Zürich,NA\nNA,007\n007,Zürich\n007,New York",
        'Zürich NA 1.5\n\n  NA   007 2\n# the rest\n007\tZürich 3\n007 "New York" 4\n',
        "Links, 2026;;\n;;\nkm; TO ; From\n1,5;NA;Zürich\n2;007;NA\n3;Zürich;007\n4;New York;007",
        "sep=|\nu|v\nZu\u0308rich|NA\nNA|007\n007|Zürich\n007|New York",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_edge_lists_as_people_save_them(text, encoding, tmp_path):
    (tmp_path / "e.csv").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert imported(tmp_path / "e.csv").network.links == LINKS


def test_nodes_named_like_headers_are_not_lost(write):
    assert len(imported(write("e.txt", "a b\nb c\nc a")).network.links) == 3
    assert len(imported(write("e.csv", "source,target\ns,t\nt,x")).network.links) == 2


def test_names_that_look_alike_stay_apart_with_a_warning(cli, write):
    ran = cli("import", write("e.csv", "Bern,Basel\nBasel,BERN"))
    assert "look alike: 'Bern', 'BERN'" in ran.err
    assert "3 nodes" in ran.err


def test_zoo_quirks_are_repaired_and_reported(cli, write):
    ran = cli("import", write("zoo.gml", QUIRKY), "--set", "calls=3")
    links = [["R&D", "None #1"], ["None #1", "None #2"], ["None #2", "R&D"], ["None #2", "Genève"]]
    assert ran.code == 0
    assert json.loads(ran.out)["links"] == links
    for remark in (
        "merged 1 parallel",
        "isolated nodes: 'Island'",
        "itself: 'Genève'",
        "1 ring, 1 bridge, 3 calls",
    ):
        assert remark in ran.err


def test_graphml_labels_and_a_declared_encoding(tmp_path):
    text = """<?xml version="1.0" encoding="ISO-8859-2"?>
    <graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="urn:y">
    <key id="e" for="edge" attr.name="label"/><key id="n" for="node" attr.name="label"/>
    <graph edgedefault="directed"><node id="0"><data key="n">Łódź</data></node>
    <node id="1"><data key="g"><y:Shape><y:NodeLabel>Płock</y:NodeLabel></y:Shape></data></node>
    <edge source="0" target="1"/><edge source="1" target="0"/></graph></graphml>"""
    (tmp_path / "n.graphml").write_bytes(text.encode("iso-8859-2"))
    instance = imported(tmp_path / "n.graphml")
    assert instance.network.links == [("Łódź", "Płock")]
    assert instance.direction == "bidirected"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("n.gml", "graph [ node [ id 0 ]", "ends before its last bracket"),
        ("n.gml", 'graph [\n node [ id 0 label "a ] ]', "line 2: .* out of place"),
        ("n.gml", "graph [ node [ id 0 ]\n node [ id 0 ] ]", "line 2: two nodes have the id"),
        ("n.gml", "graph [ node [ id 0 ] edge [ source 0 target 9 ] ]", "'9', which is no node"),
        ("n.gml", "graph [ edge [ source 0 ] ]", "has no 'target'"),
        ("n.gml", "graph [ " + "a [ " * 200, "nested deeper than the limit"),
        ("n.graphml", "<graphml><graph>", "not valid XML"),
        ("n.graphml", "<graphml>" + "<a>" * 200, "nested deeper than the limit"),
        ("n.graphml", '<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "XML entities"),
        ("n.json", '{"nodes": []}', "neither links nor edges"),
        ("n.json", '{"links": [{"source": 1}]}', r"links\[0\]: None is not a node name"),
        ("n.txt", "a b\nNew York Boston", "line 2: .* is not one link"),
        ("n.csv", "a,b\nb,c\nc", "line 3: .* is not one link"),
        ("n.csv", "a,b\nx,y\ny,z", "disconnected"),
        ("n.csv", "\n\n", "is empty"),
        ("n.csv", 'a,b\nb,"c\nc,d\nd,e', "line 2: a quote is never closed"),
    ],
    ids=lambda value: value[:30],
)
def test_broken_networks_are_explained(write, name, text, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        imported(write(name, text))


def test_a_mesh_is_refused_by_its_nodes_unless_it_is_extracted(cli, write):
    write("mesh.txt", "x a\na b\nb c\nc d\nd a\na c")
    refused = cli("import", "mesh.txt", "-o", "out.json")
    assert refused.code == 2
    assert "'a', 'b', 'c', 'd' form a mesh" in refused.err
    assert "--extract" in refused.err

    extracted = cli("import", "mesh.txt", "--extract")
    (dropped,) = json.loads(extracted.out)["meta"]["dropped_links"]
    assert f"dropped 1 link to leave 1 ring: '{dropped[0]}'–'{dropped[1]}'" in extracted.err


def has_only_rings_and_bridges(graph):
    blocks = map(nx.Graph, nx.biconnected_component_edges(graph))
    return all(block.number_of_edges() <= block.number_of_nodes() for block in blocks)


def most_rings(links):
    """Return the most rings in a spanning network of rings and bridges, by brute force."""
    node_count = len(nx.Graph(links))
    tree_links = node_count - 1
    for link_count in range(len(links), 0, -1):
        for subset in combinations(links, link_count):
            graph = nx.Graph(subset)
            spans = len(graph) == node_count and nx.is_connected(graph)
            if spans and has_only_rings_and_bridges(graph):
                return link_count - tree_links
    raise AssertionError("a connected graph has a spanning tree")


def test_extraction_spans_the_graph_and_finds_the_most_rings_in_small_meshes():
    rng = random.Random(0)
    all_links = list(combinations("abcdefg", 2))
    for _ in range(25):
        links = rng.sample(all_links, rng.randint(8, 11))
        mesh = nx.Graph(links)
        if not nx.is_connected(mesh):
            continue
        network = Network(extract_rings(links))
        assert set(network.links) <= set(links)
        assert len(network.nodes) == len(mesh)
        assert network.ring_count == most_rings(links)


def test_topohub_names():
    assert imported("topozoo/Spiralight").network.links == imported("spiralight").network.links
    assert len(imported("sndlib/polska", extract=True).calls) == 66
    with pytest.raises(InputError, match="did you mean 'Spiralight'"):
        imported("Spiralite")
    with pytest.raises(InputError, match="use sndlib/abilene or topozoo/Abilene"):
        imported("ABILENE")


def test_every_sndlib_network_keeps_its_nodes_and_its_real_demands():
    assert len(topohub_names("sndlib")) == 26
    for name in topohub_names("sndlib"):
        graph = topohub_graph(f"sndlib/{name}")
        instance = generate("sndlib", network=name)
        assert len(instance.network.nodes) == len(graph.labels)
        assert instance.network.ring_count > 0
        weights = [call.weight for call in instance.calls]
        if name in ("cost266", "janos-us", "janos-us-ca"):
            weights *= 2  # These list each demand in both directions.
        assert sorted(weights) == sorted(size for _, _, size in graph.demands)
    assert len(generate("sndlib", network="germany50", sample=30).calls) == 30


def test_the_input_is_never_overwritten(cli, write):
    file = write("n.json", TRIANGLE)
    assert cli("import", "n.json", "-o", "./n.json").code == 2
    assert json.loads(file.read_text()) == TRIANGLE


def test_a_networkx_graph_in_and_a_solution_out():
    network = Network.from_networkx(nx.MultiDiGraph(nx.cycle_graph(6)))
    assert solved(Instance(network, [Call(0, 3), Call(1, 4)]), "pc").objective == 2
    with pytest.raises(InputError, match="have no link"):
        Network.from_networkx(nx.empty_graph(2))
    with pytest.raises(InputError, match="two nodes read '1'"):
        Network.from_networkx(nx.Graph([(1, "1")]))
