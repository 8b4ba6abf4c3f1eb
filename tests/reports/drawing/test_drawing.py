from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import rcParams
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.path import Path

from generators import generate, read_solution, write_solution
from reports.drawing.comparison import compared_scenes
from reports.drawing.layout import layout_of
from reports.drawing.rendering import draw_scene
from reports.drawing.scene import scene_of
from reports.drawing.svg import scene_svg
from solvers import Call, Instance, Network, ServedCall, Solution
from tests.support.instances import CASES, case, ring_links, solved


def polyline(points):
    return Path(np.column_stack((points.real, points.imag)))


def without_its_ends(curve):
    """Shorten a link a little, since links do touch at their nodes."""
    start = 0.9 * curve[0] + 0.1 * curve[1]
    end = 0.9 * curve[-1] + 0.1 * curve[-2]
    return np.concatenate(([start], curve[1:-1], [end]))


@pytest.mark.parametrize("shape", ["chain", "star", "random", "hub"])
@pytest.mark.parametrize("seed", range(3))
def test_links_join_their_nodes_and_nothing_overlaps(shape, seed):
    network = generate("random", seed, shape=shape, rings=12, bridges=3 * seed, max_size=9).network
    layout = layout_of(network)

    assert len(layout.curves) == len(network.ends)
    for slot, curve in layout.curves.items():
        ends = layout.nodes[network.ends[network.slot_link[slot]]]
        gap_at_start = abs(ends - curve[0]).min()
        gap_at_end = abs(ends - curve[-1]).min()
        assert gap_at_start + gap_at_end < 1e-6

    links = [polyline(without_its_ends(curve)) for curve in layout.curves.values()]
    assert not any(a.intersects_path(b, filled=False) for a, b in combinations(links, 2))
    assert min(abs(a - b) for a, b in combinations(layout.nodes, 2)) > 0.6

    offsets = network.blocks.offsets
    for block, nodes in enumerate(network.blocks):
        if len(nodes) == 2:
            continue  # A bridge has no inside.
        slots = range(offsets[block], offsets[block + 1])
        ring = polyline(np.concatenate([layout.curves[slot] for slot in slots]))
        other_nodes = polyline(np.delete(layout.nodes, nodes)).vertices
        assert not ring.contains_points(other_nodes).any()


def test_a_ring_is_a_regular_polygon_on_a_circle():
    layout = layout_of(Network(ring_links(7)))
    points = np.concatenate(list(layout.curves.values()))
    assert np.ptp(abs(points - layout.nodes.mean())) < 1e-6
    assert np.ptp(abs(np.diff(layout.nodes))) < 1e-6


def test_a_long_chain_stays_in_proportion():
    nodes = layout_of(generate("random", shape="chain", rings=300, calls=0).network).nodes
    assert abs(nodes).max() < 10 * 300


def test_a_scene_shows_colors_rejections_and_faults():
    instance = case("recover-two-fifths")
    scene = scene_of(instance, solved(instance, "or"))
    assert sum(stroke.dashed for stroke in scene.strokes) == 3
    assert sum(stroke.color == "#cc0000" for stroke in scene.strokes) == 2 * len(instance.faults)
    labels = ElementTree.fromstring(scene_svg(scene)).findall(".//text")
    assert len(labels) == len(instance.network.nodes)
    colored = scene_of(case("needs-3L"), solved(case("needs-3L"), "pc"))
    assert len({stroke.color for stroke in colored.strokes}) == 1 + 2  # the links, and two colours


def test_a_served_call_stays_in_view_among_many_rejected_ones():
    def width_of_the_served_call(call_count):
        instance = Instance(Network([("a", "b")]), [Call("a", "b")] * call_count)
        _, served, *_ = scene_of(instance, Solution("medp", [ServedCall(0, ["a", "b"])])).strokes
        return served.width

    assert width_of_the_served_call(100) == width_of_the_served_call(1)


def test_a_recovery_is_drawn_in_the_colours_that_its_calls_keep():
    calls = [Call("a", "b", path=["a", "b"], color=color) for color in (0, 1)]
    without_colors = Solution("or", [ServedCall(index, ["a", "b"]) for index in (0, 1)])
    scene = scene_of(Instance(Network([("a", "b")]), calls), without_colors)
    assert "in 2 colours" in scene.caption


@pytest.mark.parametrize(
    ("name", "start"), [("p.png", b"\x89PNG"), ("new/p.pdf", b"%PDF"), ("p.SVG", b"<?xml")]
)
def test_draw_writes_each_format(cli, tmp_path, name, start):
    write_solution(solved(case("mixed-bidirected"), "medp"), "s.json")
    assert cli("draw", CASES / "mixed-bidirected.json", "s.json", "-o", name).code == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_draw_refuses_other_formats_invalid_solutions_and_huge_networks(cli, tmp_path):
    write_solution(Solution("pc", []), "s.json")
    cli("generate", "random", "--set", "rings=3000", "calls=0", "-o", "huge.json")
    assert cli("draw", CASES / "needs-3L.json", "-o", "p.doc").code == 2
    assert cli("draw", CASES / "needs-3L.json", "s.json", "-o", "p.png").code == 1
    assert cli("draw", "huge.json", "-o", "p.png").code == 2
    assert not list(tmp_path.glob("p.*"))


def test_a_scene_on_given_axes_stays_inside_them_and_changes_no_setting():
    instance = Instance(Network([("$a_$", "b")]), [Call("$a_$", "b")], name="$x^$")
    settings = dict(rcParams)
    figure = Figure(figsize=(8, 3))
    axes, other_axes = figure.subplots(1, 2)
    draw_scene(scene_of(instance), axes)
    FigureCanvasAgg(figure).draw()

    assert dict(rcParams) == settings
    assert {"$a_$", "$x^$"} <= {text.get_text() for text in axes.texts}
    corners = [corner for text in axes.texts for corner in text.get_window_extent().get_points()]
    assert all(axes.bbox.contains(*corner) for corner in corners)
    assert not other_axes.has_data()


def marked_links(scene):
    """Return the names at the two ends of each yellow link."""
    names = {}
    for node, name in zip(scene.nodes, scene.names, strict=True):
        names[np.round(node, 6)] = name
    ends = [stroke.points[[0, -1]] for stroke in scene.strokes if stroke.color == "#ffdd55"]
    return {"".join(sorted(names[np.round(end, 6)] for end in pair)) for pair in ends}


def shades_of_paths(scene):
    """Count the shades of the calls' paths. The marks at their ends have at most 3 points."""
    paths = [stroke for stroke in scene.strokes if len(stroke.points) > 3]
    return Counter(path.color for path in paths if path.color not in ("#ffdd55", "#d9d9d9"))


def test_two_selections_show_what_differs_and_the_links_that_keep_calls_out():
    calls = [Call("a", "c"), Call("a", "b"), Call("b", "c"), Call("c", "d"), Call("a", "d")]
    instance = Instance(Network([("a", "b"), ("b", "c"), ("c", "d")]), calls)
    both = ServedCall(3, ["c", "d"])
    poor = Solution("medp", [ServedCall(0, ["a", "b", "c"]), both], "poor")
    good = Solution("medp", [ServedCall(1, ["b", "a"]), ServedCall(2, ["b", "c"]), both])
    left, right = compared_scenes(instance, poor, good)

    assert (left.title, right.title) == ("poor: 2 of 5 calls served", "3 of 5 calls served")
    assert "differ in 3 of 5 calls" in left.caption
    assert np.array_equal(left.nodes, right.nodes)
    assert marked_links(left) == marked_links(right) == {"ab", "bc"}
    assert [sum(stroke.dashed for stroke in scene.strokes) for scene in (left, right)] == [2, 1]
    assert shades_of_paths(left) == shades_of_paths(right)
    assert (shades_of_paths(left)["#b4b4b4"], len(shades_of_paths(left))) == (1, 4)


def test_colourings_that_differ_only_in_the_names_of_colours_do_not_differ():
    instance = case("needs-3L")
    solution = solved(instance, "pcwpp")
    renamed = [replace(call, color=10**30 - call.color) for call in solution.calls]
    left, right = compared_scenes(instance, solution, Solution("pcwpp", renamed))
    assert "differ in 0 of" in left.caption
    assert set(shades_of_paths(right)) == {"#b4b4b4"}


def test_each_side_marks_its_own_fullest_links():
    instance = Instance(Network([("a", "b"), ("b", "c"), ("c", "a")]), [Call("a", "b")] * 2)
    direct = [ServedCall(0, ["a", "b"]), ServedCall(1, ["a", "b"])]
    apart = [direct[0], ServedCall(1, ["a", "c", "b"])]
    left, right = compared_scenes(instance, Solution("pp", direct), Solution("pp", apart))
    assert (left.title, marked_links(left)) == ("load 2", {"ab"})
    assert (right.title, marked_links(right)) == ("load 1", {"ab", "bc", "ac"})


@pytest.mark.parametrize(
    ("words", "code"),
    [
        (["pc.json", "--against", "pc.json"], 0),
        (["pc.json", "--against", "empty.json"], 1),
        (["pc.json", "--against", "pp.json"], 2),
        (["--against", "pc.json"], 2),
    ],
)
def test_draw_against(cli, tmp_path, words, code):
    write_solution(Solution("pc", []), "empty.json")
    for problem in ("pc", "pp"):
        write_solution(solved(case("needs-3L"), problem), f"{problem}.json")
    assert cli("draw", CASES / "needs-3L.json", *words, "-o", "p.svg").code == code
    assert (tmp_path / "p.svg").exists() == (code == 0)


# A square with a triangle and a bridge. The one call leaves several links of each ring unused.
SPARSE = Instance(
    Network([*pairwise("abcda"), *pairwise("cefc"), ("f", "g")]), [Call("a", "b")], name="sparse"
)
DIRECT = Solution("pc", [ServedCall(0, ["a", "b"], 0)])


def links_with_bars(scene):
    """Return the links that two black bars lie on, by their distance from the links' middles."""
    places = dict(zip(scene.names, scene.nodes, strict=True))
    middles = {frozenset((a, b)): (places[a] + places[b]) / 2 for a, b in SPARSE.network.links}
    bars = [stroke.points.mean() for stroke in scene.strokes if stroke.color == "#000000"]
    counts = Counter(min(middles, key=lambda link: abs(middles[link] - bar)) for bar in bars)
    assert set(counts.values()) <= {2}
    return set(counts)


@pytest.mark.parametrize("cut", [(("b", "c"), ("e", "f")), (("c", "f"), ("a", "d"))])
def test_the_cut_links_are_marked_on_their_own_side_and_survive_a_file(cut, tmp_path):
    write_solution(replace(DIRECT, cut_links=cut), tmp_path / "cut.json")
    solution = read_solution(tmp_path / "cut.json")
    assert solution.cut_links == cut
    uncut, with_cut = compared_scenes(SPARSE, DIRECT, solution)
    for scene in (scene_of(SPARSE, solution), with_cut):
        assert links_with_bars(scene) == set(map(frozenset, cut))
        assert scene.caption.endswith("each link that was cut.")
    assert links_with_bars(uncut) == set()
    assert uncut.caption == with_cut.caption


@pytest.mark.parametrize(
    "cut",
    [
        (),
        (("a", "b"), ("e", "f")),
        (("a", "c"), ("e", "f")),
        (("x", "y"), ("e", "f")),
        (("b", "c"), ("c", "d")),
        (("b", "c"), ("f", "g")),
    ],
    ids=["unknown", "in use", "no link", "no nodes", "one ring twice", "bridge"],
)
def test_cut_links_that_are_unknown_or_cannot_be_true_are_not_marked(cut):
    scene = scene_of(SPARSE, replace(DIRECT, solver="cut-one-link", cut_links=cut))
    assert links_with_bars(scene) == set()
    assert "was cut" not in scene.caption


@pytest.mark.parametrize(("link_count", "call_count"), [(7600, 1), (2, 50_001), (100, 501)])
def test_draw_refuses_a_large_instance_before_it_reads_paths_and_solutions(
    cli, write, link_count, call_count
):
    links = list(pairwise(range(link_count + 1)))
    calls = [{"source": 0, "target": link_count, "path": ["wrong"]}] * call_count
    write("large.json", {"direction": "undirected", "links": links, "calls": calls})
    ran = cli("draw", "large.json", "missing.json", "-o", "large.png")
    assert ran.code == 2
    assert "large.json: is too large to draw" in ran.err
