"""The folder that `referee` writes for a whole run passes its check, unless it was changed."""

import csv
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from bench.export.artefact import check
from bench.export.artefact.paths import PathRemover
from tests.support.manual import ROOT
from tests.support.runs import contents, rows_of

pytestmark = pytest.mark.usefixtures("no_figures")

STORES = [*(Path(__file__).parent / "stores").iterdir(), *ROOT.glob("tests/released/*/store.sql")]
SUITE = """
problems = ["pc", "mwedp"]
solvers = ["first-fit", "exact", "../code/mine.py:solve"]
certify = %s
[[instances]]
family = "rings.py:ring"
"""
GENERATOR = """
from solvers import Call, Instance, Network
from sizes import SIZE
def ring(seed):
    links = [(node, (node + 1) % SIZE) for node in range(SIZE)]
    calls = [Call(node, (node + 2) % SIZE, weight=node + 0.1) for node in range(SIZE)] * 2
    return Instance(Network(links), calls, meta={"made by": __file__})
"""
SOLVER = """
def solve(instance, problem):
    print("running", __file__)
    return [] if problem == "mwedp" else open(__file__ + ".missing")
"""


def make_run(cli, write, certify=5):
    write("my work/suites/rings.py", GENERATOR)
    write("my work/suites/sizes.py", "SIZE = 5")
    write("my work/code/mine.py", SOLVER)
    suite = write("my work/suites/s.toml", SUITE % certify)
    assert cli("run", suite, "--out", "my work/out", "--jobs", 1).code == 1  # `mine` fails on pc


def rewrite(folder, rows):
    with open(folder / "results.csv", "w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def test_the_folder_is_whole_portable_and_the_run_stays_as_it_is(cli, write, tmp_path):
    make_run(cli, write)
    shutil.move("my work", "moved")
    before = contents("moved")
    ran = cli("referee", "moved/out", "-o", "paper")
    assert (ran.code, "warning" in ran.err) == (0, False)
    assert "rows 6, solutions 5, certificates 2" in ran.out
    assert "2 confirmed, 0 on trust, 0 open" in ran.out
    assert contents("moved") == before

    files = contents("paper")
    for name in ("code/mine.py", "suites/rings.py", "suites/sizes.py", "suites/s.toml"):
        assert files[Path("paper/project", name)] == before[Path("moved", name)]
    assert tmp_path.name.encode() in before[Path("moved/out/results.csv")]
    for private in (tmp_path.name, str(ROOT), "my work"):
        assert [file for file, data in files.items() if private.encode() in data] == []
    for ours, theirs in zip(rows_of("paper"), rows_of("moved/out"), strict=True):
        assert (ours["ratio_low"], ours["seconds"]) == (theirs["ratio_low"], theirs["seconds"])

    write("moved/code/mine.py", SOLVER + "# later")
    Path("moved/suites/sizes.py").unlink()
    assert cli("referee", "moved/out", "-o", "later").code == 0
    readme = Path("later/README.txt").read_text("utf-8")
    assert "mine.py was edited after the run" in readme
    assert "sizes.py was not found" in readme
    assert cli("referee", "moved/out", "ring", "-o", "half").code == 2


def test_every_changed_number_is_noticed(cli, write, capfd):
    make_run(cli, write)
    assert cli("referee", "my work/out", "-o", "paper").code == 0
    folder = Path("paper")
    rows = rows_of(folder)

    def is_refused(complaint):
        return check.main(folder) == 1 and complaint in capfd.readouterr().out

    rewrite(folder, [rows[0] | {"seconds": "0"}, *rows[1:]])
    assert is_refused("results.csv was changed")

    # Whoever forges a number can forge the checksums too, so all the rest is found without them.
    write("paper/checksums.json", {})
    assert check.main(folder) == 0
    columns = "objective load optimum_low optimum_high ratio_low ratio_high total calls rings"
    for place, row in enumerate(rows):
        for column in columns.split() if row["solution"] else ["objective", "ratio_low"]:
            wrong = "1" if row[column] in ("", "inf") else repr(float(row[column]) + 1e-9)
            rewrite(folder, [*rows[:place], row | {column: wrong}, *rows[place + 1 :]])
            assert is_refused(f"{row['solver']}: {column} is"), (row["solver"], column)
    rewrite(folder, rows[1:])
    assert is_refused("does not have the rows")
    rewrite(folder, rows)

    for file, change in [
        (folder / rows[0]["solution"], lambda data: data["calls"].pop()),
        (next(folder.glob("certificates/*.pc.*")), lambda data: data.update(bound=[9, 1])),
    ]:
        text = file.read_text("utf-8")
        data = json.loads(text)
        change(data)
        write(file, data)
        assert is_refused(file.name)
        write(file, text)
    assert check.main(folder) == 0


def test_optima_without_a_certificate_are_listed_until_one_is_found(cli, write):
    make_run(cli, write, certify=0)
    ran = cli("referee", "my work/out", "-o", "paper")
    assert (ran.code, "0 confirmed, 2 on trust" in ran.out) == (0, True)
    assert "pc: the optimum 5, by exact; the files show only the bound 1" in ran.out

    rewrite(Path("paper"), [row | {"proof": "certified"} for row in rows_of("paper")])
    write("paper/checksums.json", {})
    assert check.main(Path("paper")) == 1

    searched = cli("referee", "my work/out", "-o", "searched", "--time-limit", 20)
    assert (searched.code, "2 confirmed, 0 on trust" in searched.out) == (0, True)


@pytest.mark.parametrize("dump", sorted(STORES), ids=lambda dump: dump.parent.name + dump.stem)
def test_a_run_of_an_earlier_release_makes_an_artefact(cli, dump):
    Path("out").mkdir()
    with closing(sqlite3.connect("out/store.sqlite")) as connection:
        connection.executescript(dump.read_text("utf-8"))
    ran = cli("referee", "out", "-o", "paper")
    assert (ran.code, "Every objective and ratio" in ran.out) == (0, True)
    assert rows_of("paper")


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ('File "/home/a b/p/x/y.py", line 3', 'File "x/y.py", line 3'),
        ("in /home/a b/p, /usr/lib/z.py:solve", "in ., z.py:solve"),
        (r"C:\Users\a\z.py and D:/a/z.py", "z.py and z.py"),
        ("5/3, (a)/b/c, ../a/b, https://a.org/b/c", "5/3, (a)/b/c, ../a/b, https://a.org/b/c"),
    ],
)
def test_only_absolute_paths_are_removed(text, left):
    assert PathRemover(["/home/a b/p", "/", ""]).text(text) == left
