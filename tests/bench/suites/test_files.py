"""Suites that name instance files, whose names may be anything."""

import base64
import gzip
import re
import sys
from pathlib import Path

import pytest

from bench.suites.plan import plan
from bench.suites.reader import read_suite
from generators import read_instance
from tests.support.instances import TRIANGLE
from tests.support.runs import WASTEFUL, rows_of

HEAD = 'problems = ["pcwpp"]\nsolvers = ["greedy-coloring", "cpsat"]\n[[instances]]\n'
# Where only the instances matter, a run needs no optima, and so no certificates.
QUICK_HEAD = 'problems = ["pcwpp"]\nsolvers = ["greedy-coloring"]\n[[instances]]\n'
NASTY = "=cmd|../$x_1^2$ <script>alert(1)</script> 100% & \\"


@pytest.mark.usefixtures("no_figures")
def test_files_folders_and_patterns_with_clashing_names(cli, write):
    write("data/one.json", TRIANGLE | {"name": "Ring"})
    write("data/two.JSON", TRIANGLE | {"name": "ring", "calls": []})
    write("data/notes.txt", "no instance")
    write("data/deeper/NA.json", TRIANGLE | {"name": None})
    write("suites/s.toml", HEAD + 'files = ["../data", "../data/one.json", "../data/*/*.json"]')
    assert cli("run", "suites/s.toml", "--out", "out").code == 0
    rows = [row for row in rows_of("out") if row["solver"] == "greedy-coloring"]
    assert [(row["instance"][:5], row["objective"], row["family"]) for row in rows] == [
        ("Ring", "1", "file"), ("ring-", "0", "file"), ("NA", "1", "file")
    ]  # fmt: skip
    assert len(list(Path("out/instances").iterdir())) == 3


@pytest.mark.parametrize(
    ("tail", "message"),
    [
        ('files = "missing.json"', "found no instance file"),
        ('files = "bad.json"', "bad.json: calls[0].target: unknown node"),
        ('files = "bad.json"\nfamily = "random"', "unknown key 'family'"),
        ("repetitions = 2", "names no instances"),
        ('files =\u00a0"bad.json"', "replace the no-break space there"),
        ("files = \u201cbad.json\u201d", "replace the left double quotation mark there"),
        ('files = "bad.json', "check the quotes and brackets there"),
    ],
)
def test_bad_files_are_explained(cli, write, tail, message):
    write("bad.json", TRIANGLE | {"calls": [{"source": "a", "target": "z"}]})
    ran = cli("run", write("s.toml", HEAD + tail))
    assert ran.code == 2
    assert message in ran.err


def test_names_stay_text_in_every_output(cli, write):
    links = [[NASTY, "b"], ["b", "c"], ["c", NASTY]]
    calls = [{"source": NASTY, "target": "b", "path": [NASTY, "b"]}]
    write("i.json", {"name": NASTY, "direction": "undirected", "links": links, "calls": calls})
    write("mine.py", WASTEFUL)
    solver = f"{{name = '_{NASTY}', function = 'mine.py:solve'}}"
    write("s.toml", HEAD.replace('"greedy-coloring"', solver) + 'files = "i.json"')
    assert cli("run", "s.toml", "--out", "out").code == 0

    (file,) = Path("out/instances").iterdir()
    assert read_instance(file).name == NASTY
    assert re.fullmatch(r"[\w .+-]+", file.name)
    assert rows_of("out")[0]["instance"] == f"'{NASTY}"
    assert f"\n'{NASTY}," in Path("out/figures/ratios-pcwpp.csv").read_text("utf-8")
    page = Path("out/report.html").read_text("utf-8")
    drawings = re.findall(r'data-svg="([^"]+)"', page)
    assert drawings
    for drawing in drawings:
        page += gzip.decompress(base64.b64decode(drawing)).decode()
    assert "<script>alert" not in page
    assert "&lt;script&gt;alert" in page
    latex = Path("out/tables/algorithms.tex").read_text("utf-8")
    assert r"\$x\_1\textasciicircum{}2\$" in latex
    assert r"100\% \& \textbackslash{}" in latex
    assert r"\<script\>" in Path("out/tables/algorithms.md").read_text("utf-8")
    assert cli("replay", "out", NASTY, "pcwpp", f"_{NASTY}").code == 0
    assert cli("draw", "i.json", "-o", "picture.pdf").code == 0


def test_an_edited_copy_cannot_pass_for_a_generated_instance(cli, write, no_figures):
    generated = QUICK_HEAD + 'family = "random"'
    cli("run", write("s.toml", generated), "--out", "out", "--jobs", 1)
    write("edited.json", TRIANGLE | {"name": rows_of("out")[0]["instance"]})
    ran = cli("run", write("s.toml", generated + '\n[[instances]]\nfiles = "edited.json"'))
    assert ran.code == 2
    assert "two different instances are called" in ran.err


GML = """graph [ node [ id 0 label "a" ] node [ id 1 label "b" ] node [ id 2 label "c" ]
edge [ source 0 target 1 ] edge [ source 1 target 2 ] edge [ source 2 target 0 ] ]"""
MESH = "a,b\nb,c\nc,d\nd,a\na,c\n"


@pytest.mark.usefixtures("no_figures")
class TestNetworks:
    def run(self, cli, write, tail):
        """Return what the run logged, and the direction, calls and population of each instance."""
        ran = cli("run", write("s.toml", QUICK_HEAD + tail), "--out", "out", "--jobs", 1)
        assert ran.code == 0, ran.err
        found = [(row["direction"], row["calls"], row["population"]) for row in rows_of("out")]
        return ran.err, found

    def test_a_folder_of_networks_gets_random_calls_and_says_so(self, cli, write):
        write("zoo/one.gml", GML)
        log, found = self.run(cli, write, 'files = "zoo"')
        assert found == [("undirected", "40", "files")]
        assert log.count("get random ones") == 1

    def test_a_grid_and_repetitions_give_different_calls(self, cli, write):
        write("one.gml", GML)
        tail = 'files = "*.gml"\npopulation = "originals"\nrepetitions = 2\n'
        _, found = self.run(cli, write, tail + 'set = {direction = "*", calls = 9}')
        assert found == [("undirected", "9", "originals"), ("bidirected", "9", "originals")] * 2
        instances = [read_instance(file) for file in Path("out/instances").iterdir()]
        assert len({tuple(instance.calls) for instance in instances}) == 4

    def test_a_mesh_with_its_own_calls_is_cut_down_and_counted_once(self, cli, write):
        write("mesh.csv", MESH)
        write("calls.csv", "source,target\na,c\nb,d\n")
        tail = 'files = "mesh.csv"\ncalls = "calls.csv"\nextract = true\nrepetitions = 3'
        log, found = self.run(cli, write, tail)
        assert found == [("undirected", "2", "files (cut down)")]
        assert log.count("dropped 1 link") == 1

    def test_a_hunts_find_is_a_witness(self, cli, write):
        write("found.json", TRIANGLE | {"meta": {"solver": "first-fit", "measure": "ratio"}})
        _, found = self.run(cli, write, 'files = "found.json"')
        assert found == [("undirected", "1", "witnesses")]

    @pytest.mark.parametrize(
        ("tail", "message"),
        [
            ('files = "mesh.csv"', "--extract"),
            ('files = "mesh.csv"\nextract = "yes"', "use true or false"),
            ('files = "mesh.csv"\ncalls = 30', "write set.calls"),
            ('files = "mesh.csv"\ncalls = "c.csv"\nset.calls = 3', "leave one out"),
            ('files = "mesh.csv"\nset.rings = 3', "unknown parameter 'rings'"),
            ('files = "i.json"\nset.direction = "*"', "is an instance"),
            ('files = "typo.json"', "unknown key 'cals'"),
        ],
    )
    def test_what_cannot_be_meant_is_refused(self, cli, write, tail, message):
        write("mesh.csv", MESH)
        write("i.json", TRIANGLE)
        write("typo.json", {"direction": "undirected", "links": TRIANGLE["links"], "cals": []})
        ran = cli("run", write("s.toml", HEAD + tail))
        assert ran.code == 2
        assert message in ran.err


def test_routes_follow_the_arcs_only_if_the_suite_names_that(write):
    write("ring.dot", "digraph { a -> b -> c -> d -> a }")
    write("calls.csv", "source,target\nb,a\n")
    table = QUICK_HEAD + 'files = "ring.dot"\ncalls = "calls.csv"\n'

    directed = write("directed.toml", table + 'set.routes = "directed"')
    (planned,) = plan(read_suite(str(directed)), lambda key: None)
    assert planned.record.features.path_length == 3

    every = write("all.toml", table + 'set.routes = "*"')
    (instance_set,) = read_suite(str(every)).instance_sets
    assert instance_set.grid["routes"] == ["shortest", "random", "longest"]


class TestNamesakesAndCopies:
    EMPTY = TRIANGLE | {"calls": []}

    def names(self, write, tail):
        suite = read_suite(str(write("s.toml", QUICK_HEAD + tail)))
        return [planned.record.name for planned in plan(suite, lambda key: None)]

    @pytest.mark.parametrize("name", [None, "ring"])
    def test_files_of_one_name_show_their_folders_in_any_order(self, write, name):
        write("data/north/x/ring.json", TRIANGLE | {"name": name})
        write("data/south/x/ring.json", self.EMPTY | {"name": name})
        assert self.names(write, 'files = "data/*/x/*.json"') == ["north/x/ring", "south/x/ring"]
        tables = 'files = "data/south/x"\n[[instances]]\nfiles = "data/../data/north/x"'
        assert self.names(write, tables) == ["south/x/ring", "north/x/ring"]

    def test_networks_of_one_name_do_so_too(self, write):
        write("a/net.gml", GML)
        write("b/net.gml", GML.replace('"c"', '"d"'))
        names = self.names(write, 'files = "*/net.gml"')
        assert [name.partition("-")[0] for name in names] == ["a/net", "b/net"]

    def test_names_that_differ_stay_and_an_exact_copy_is_one_instance(self, write):
        write("a/i.json", TRIANGLE | {"name": "one"})
        write("b/i.json", self.EMPTY | {"name": "two"})
        write("c/i.json", TRIANGLE | {"name": "one"})
        assert self.names(write, 'files = "*/i.json"') == ["one", "two", "one"]

    def test_a_name_that_two_files_give_is_changed_with_a_notice(self, cli, write, no_figures):
        write("one.json", TRIANGLE | {"name": "x"})
        write("two.json", self.EMPTY | {"name": "x"})
        ran = cli("run", write("s.toml", QUICK_HEAD + 'files = "*.json"'), "--out", "out")
        assert f"the later one is called '{rows_of('out')[1]['instance']}'" in ran.err

    def test_an_instance_that_counts_twice_in_a_mean_gets_a_notice(self, cli, write, no_figures):
        for name in ("one", "two", "apart"):
            write(f"{name}.json", TRIANGLE | {"name": None})
        tail = 'files = ["one.json", "two.json"]\n[[instances]]\nfiles = "apart.json"\n'
        ran = cli("run", write("s.toml", QUICK_HEAD + tail + 'population = "other"'), "--jobs", 1)
        assert "'one', 'two' are the same instance, which counts 2 times in the means" in ran.err
        assert "apart" not in ran.err


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
def test_a_file_name_that_is_not_utf_8_is_refused(cli, write):
    write("data/Z\udcfcrich.json", TRIANGLE | {"name": None})
    ran = cli("run", write("s.toml", QUICK_HEAD + 'files = "data"'))
    assert (ran.code, r"'Z\udcfcrich.json' is not in UTF-8" in ran.err) == (2, True)
