"""Whatever is written can be read: a file that would pass the readers' limit is refused."""

import re
from pathlib import Path

import pytest

from generators import generate, read_instance, read_solution, write_instance, write_solution
from generators.formats.instance_file import file_size, instance_lines
from generators.formats.plan_file import write_plan
from generators.formats.sizes import require_readable_plan, require_readable_solution
from generators.registry import generate_from
from solvers import Call, InputError, Instance, Network, ServedCall, Solution
from solvers.model import Problem

ODD_NAMES = Instance(
    Network([("Genève", 'a "b"'), ('a "b"', "東京\\"), ("東京\\", "Genève")]),
    [
        Call("Genève", "東京\\", 2.5, ("Genève", 'a "b"', "東京\\"), 12),
        Call('a "b"', "Genève", 1e-7),
        Call('a "b"', "Genève", color=0),
    ],
    faults=[("Genève", "東京\\")],
    meta={"note": "é"},
)
LONG_PATHS = generate("random", rings=30, bridges=10, shape="chain", calls=50)


@pytest.fixture
def set_limit(monkeypatch):
    """Give a function that lowers the limit, for the readers and the writers alike."""

    def set_to(size):
        monkeypatch.setattr("generators.formats.text.MOST_BYTES", size)
        monkeypatch.setattr("generators.formats.sizes.MOST_BYTES", size)

    return set_to


def along_given_paths(instance, problem):
    calls = [ServedCall(index, call.path, index) for index, call in enumerate(instance.calls)]
    return Solution(problem, calls)


@pytest.mark.parametrize(
    "instance",
    [ODD_NAMES, LONG_PATHS, generate("random", calls=0), generate("recovery", wavelengths=12)],
    ids=["odd-names", "long-paths", "no-calls", "colours"],
)
def test_an_instance_is_written_just_if_it_can_be_read(instance, set_limit, tmp_path):
    size = len("".join(instance_lines(instance)).encode())
    assert file_size(instance) == size

    set_limit(size)
    write_instance(instance, tmp_path / "fits.json")
    assert list(read_instance(tmp_path / "fits.json").calls) == list(instance.calls)

    set_limit(size - 1)
    with pytest.raises(InputError, match="limit"):
        read_instance(tmp_path / "fits.json")
    with pytest.raises(InputError, match=r"large\.json: the instance's file would take"):
        write_instance(instance, tmp_path / "large.json")
    assert [file.name for file in tmp_path.iterdir()] == ["fits.json"]


def test_meta_that_is_too_deep_to_read_is_not_written(tmp_path):
    meta = {}
    for _ in range(101):
        meta = {"inner": meta}
    with pytest.raises(InputError, match="meta: is nested deeper than the limit of 100"):
        write_instance(Instance(ODD_NAMES.network, [], meta=meta), tmp_path / "deep.json")


@pytest.mark.parametrize("output", [[], ["-o", "large.json"]])
@pytest.mark.parametrize("command", [["generate", "random"], ["import", "links.csv"]])
def test_the_commands_refuse_before_they_write(command, output, cli, write, set_limit):
    write("links.csv", "source,target\nx,y\ny,z\n")
    set_limit(10**6)
    ran = cli(*command, "--set", "calls=20000", *output)
    assert ran.code == 2
    assert re.search(
        r"would take \d MB( or more)?, and files above the limit of 1 MB are not read", ran.err
    )
    assert ran.out == ""
    assert not Path("large.json").exists()


@pytest.mark.parametrize("routes", ["shortest", "random", "longest"])
@pytest.mark.parametrize("traffic", [{}, {"traffic": "fill"}, {"missing": 30, "copies": 3}])
def test_random_calls_are_refused_before_they_are_built_and_only_if_they_cannot_fit(
    routes, traffic, set_limit, monkeypatch
):
    settings = {"rings": 20, "shape": "chain", "calls": 100, "routes": routes, **traffic}
    instance = generate("random", **settings)
    set_limit(file_size(instance))
    same = generate_from("random", 0, settings, Path(), for_file=True)
    assert list(same.calls) == list(instance.calls)

    set_limit(file_size(instance) // 3)
    assert len(generate("random", **settings).calls) == len(instance.calls)  # It needs no file.
    monkeypatch.delattr("generators.random.traffic.calls_along")
    with pytest.raises(InputError, match="or more, and files above the limit"):
        generate_from("random", 0, settings, Path(), for_file=True)


def test_a_run_stores_no_instance_that_is_too_large_to_read(cli, write, set_limit):
    write(
        "suite.toml", 'problems = ["pc"]\nsolvers = ["first-fit"]\n[[instances]]\nfamily = "random"'
    )
    set_limit(1000)
    ran = cli("run", "suite.toml", "--out", "run")
    assert ran.code == 2
    assert "the instance's file would take" in ran.err
    assert not Path("run").exists()


def test_a_solution_is_written_just_if_it_can_be_read(set_limit, tmp_path):
    solution = along_given_paths(LONG_PATHS, "pc")
    file = tmp_path / "solution.json"
    write_solution(solution, file)

    set_limit(file.stat().st_size)
    write_solution(solution, file)
    assert len(read_solution(file).calls) == 50

    set_limit(file.stat().st_size - 1)
    with pytest.raises(InputError, match=r"solution\.json: the solution's file would take"):
        write_solution(solution, file)
    assert list(tmp_path.iterdir()) == [file]


@pytest.mark.parametrize("problem", [Problem.PC, Problem.PCWPP])
@pytest.mark.parametrize(
    ("name", "require"), [("s.json", require_readable_solution), ("p.csv", require_readable_plan)]
)
def test_the_check_before_solving_refuses_only_what_cannot_fit(
    name, require, problem, set_limit, tmp_path
):
    file = tmp_path / name
    solution = along_given_paths(LONG_PATHS, problem.value)  # They are shortest paths.
    if file.suffix == ".json":
        write_solution(solution, file)
    else:
        write_plan(LONG_PATHS, solution, file, escape=lambda cell: cell)

    set_limit(file.stat().st_size)
    require(LONG_PATHS, problem)
    set_limit(file.stat().st_size * 3 // 4)
    with pytest.raises(InputError, match="or more, and files above the limit"):
        require(LONG_PATHS, problem)
    require(LONG_PATHS, Problem.MEDP)  # A selection may serve few calls.


@pytest.mark.parametrize("output", [["--json"], ["--plan", "plan.csv"]])
def test_solve_refuses_before_it_solves(output, cli, monkeypatch):
    write_instance(LONG_PATHS, "instance.json")
    monkeypatch.setattr("generators.formats.sizes.MOST_BYTES", 1000)
    ran = cli("solve", "instance.json", "--problem", "pc", *output)
    assert ran.code == 2
    assert ran.err.startswith("error: instance.json: the ")
    assert "files above the limit" in ran.err
    assert ran.out == ""


def test_solve_prints_no_selection_that_is_too_large_to_read(cli, monkeypatch):
    write_instance(LONG_PATHS, "instance.json")
    monkeypatch.setattr("generators.formats.sizes.MOST_BYTES", 200)
    ran = cli("solve", "instance.json", "--problem", "medp", "--solver", "first-fit", "--json")
    assert ran.code == 2
    assert "files above the limit" in ran.err
    assert ran.out == ""


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_plan_that_could_not_be_imported_is_not_written(name, set_limit, tmp_path):
    solution = along_given_paths(LONG_PATHS, "pc")
    set_limit(1000)
    with pytest.raises(InputError, match="plan would take"):
        write_plan(LONG_PATHS, solution, tmp_path / name, escape=lambda cell: cell)
    assert list(tmp_path.iterdir()) == []
