"""Suites that name instance files, whose names may be anything."""

import re
from pathlib import Path

import pytest

from generators import read_instance
from tests.support.instances import TRIANGLE
from tests.support.runs import WASTEFUL, rows_of

HEAD = 'problems = ["pcwpp"]\nsolvers = ["greedy-coloring", "cpsat"]\n[[instances]]\n'
NASTY = "=cmd|../$x_1^2$ <script>alert(1)</script> 100% & \\"


@pytest.mark.usefixtures("no_figures")
def test_files_folders_and_patterns_with_clashing_names(cli, write):
    write("data/one.json", TRIANGLE | {"name": "Ring"})
    write("data/two.JSON", TRIANGLE | {"name": "ring", "calls": []})
    write("data/notes.txt", "no instance")
    write("data/deeper/NA.json", TRIANGLE | {"name": None})
    write("suites/s.toml", HEAD + 'files = ["../data", "../data/one.json", "../data/*/*.json"]')
    assert cli("run", "suites/s.toml", "--out", "out").code == 0
    rows = rows_of("out")[::2]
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
    ],
)
def test_bad_files_are_explained(cli, write, tail, message):
    write("bad.json", TRIANGLE | {"calls": [{"source": "a", "target": "z"}]})
    ran = cli("run", write("s.toml", HEAD + tail))
    assert (ran.code, message in ran.err) == (2, True)


def test_names_stay_text_in_every_output(cli, write):
    links = [[NASTY, "b"], ["b", "c"], ["c", NASTY]]
    calls = [{"source": NASTY, "target": "b", "path": [NASTY, "b"]}]
    write("i.json", {"name": NASTY, "direction": "undirected", "links": links, "calls": calls})
    write("mine.py", WASTEFUL)
    solver = f"{{name = '_{NASTY}', function = 'mine.py:solve'}}"
    write("s.toml", HEAD.replace('"greedy-coloring"', solver) + 'files = "i.json"')
    assert cli("run", "s.toml", "--out", "out").code == 0

    (file,) = Path("out/instances").iterdir()
    assert (read_instance(file).name, re.fullmatch(r"[\w .+-]+", file.name) is not None) == (
        NASTY,
        True,
    )
    assert rows_of("out")[0]["instance"] == f"'{NASTY}"
    assert f"\n'{NASTY}," in Path("out/figures/ratios-pcwpp.csv").read_text("utf-8")
    page = Path("out/report.html").read_text("utf-8")
    assert ("<script>alert" in page, "&lt;script&gt;alert" in page) == (False, True)
    latex = Path("out/tables/algorithms.tex").read_text("utf-8")
    assert r"\$x\_1\textasciicircum{}2\$" in latex
    assert r"100\% \& \textbackslash{}" in latex
    assert r"\<script\>" in Path("out/tables/algorithms.md").read_text("utf-8")
    assert cli("replay", "out", NASTY, "pcwpp", f"_{NASTY}").code == 0
    assert cli("draw", "i.json", "-o", "picture.pdf").code == 0


def test_an_edited_copy_cannot_pass_for_a_generated_instance(cli, write, no_figures):
    cli("run", write("s.toml", HEAD + 'family = "random"'), "--out", "out")
    write("edited.json", TRIANGLE | {"name": rows_of("out")[0]["instance"]})
    ran = cli(
        "run", write("s.toml", HEAD + 'family = "random"\n[[instances]]\nfiles = "edited.json"')
    )
    assert (ran.code, "two different instances are called" in ran.err) == (2, True)
