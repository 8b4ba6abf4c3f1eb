import json

import pytest

import bench
from generators import write_instance
from solvers import Call, Instance, Network, solve
from solvers.model import Problem
from solvers.model.caveats import (
    Caveat,
    Caveats,
    all_caveats_line,
    caveat_line,
    not_kept_line,
    row_caveats_line,
)

TRIANGLE = Network([("x", "y"), ("y", "z"), ("z", "x")])


@pytest.mark.parametrize(
    ("problem", "better", "worse"),
    [
        ("pp", "a lower load", "a higher load"),
        ("pc", "fewer colours", "more colours"),
        ("pcwpp", "fewer colours", "more colours"),
        ("medp", "more calls", "fewer calls"),
        ("mwedpwpp", "more weight", "less weight"),
        ("or", "more calls", "fewer calls"),
    ],
)
def test_the_line_says_which_way_the_answer_may_be_off(problem, better, worse):
    merged = {"caveats": {"parallel_links": [["x", "y"]]}}
    cut_down = {"dropped_links": [["x", "y"]]}  # as the earlier releases wrote it
    protected = {"caveats": {"call_needs": ["protection"]}}
    assert caveat_line(merged, Problem(problem)).endswith(better)
    assert caveat_line(cut_down, Problem(problem)).endswith(better)
    assert caveat_line(protected, Problem(problem)).endswith(worse)


@pytest.mark.parametrize("kind", Caveat)
def test_each_kind_survives_a_file_and_makes_one_short_line(kind):
    caveats = Caveats()
    caveats.add(kind, *[f"name\n{number}" for number in range(1000)])
    meta = json.loads(json.dumps(caveats.as_meta()))
    assert Caveats.of(meta) == caveats
    line = caveat_line(meta, Problem.OR)
    assert "and 996 more" in line
    assert "\n" not in line
    assert len(line) < 250


@pytest.mark.parametrize("junk", [None, 3, "mine", [1], {"other": [1]}, {"loops": 3}])
def test_the_users_own_meta_makes_no_line(junk):
    assert caveat_line({"caveats": junk, "dropped_links": []}, Problem.PC) == ""


@pytest.mark.parametrize(
    ("path", "color", "meta", "problem", "lost"),
    [
        (["x", "y"], 5, {}, "pc", "routes and wavelengths"),
        (["x", "y"], 0, {}, "pcwpp", "wavelengths"),
        (["x", "y"], None, {}, "medp", "routes"),
        (["x", "y"], 5, {"made_routes": "shortest"}, "pc", "wavelengths"),
        (["x", "y"], None, {}, "pcwpp", ""),
        (["x", "y"], 5, {}, "or", ""),
        (["x", "y"], 5, {"family": "recovery"}, "pc", ""),
        (None, None, {}, "pc", ""),
    ],
)
def test_what_the_problem_does_not_keep_is_named(path, color, meta, problem, lost):
    instance = Instance(TRIANGLE, [Call("x", "y", path=path, color=color)], meta=meta)
    line = not_kept_line(instance, Problem(problem))
    assert all_caveats_line(instance, Problem(problem)) == (
        line or row_caveats_line(instance, Problem(problem))
    )
    if lost:
        assert line.startswith(f"the {lost} that the calls came with are not kept by {problem}")
    else:
        assert line == ""


@pytest.mark.parametrize("problem", list(Problem))
@pytest.mark.parametrize("faults", [[], [("b", "a")]])
def test_ignored_faults_and_a_recovery_without_any_get_a_notice(problem, faults):
    ring = Network([("a", "b"), ("b", "c"), ("c", "a")])
    instance = Instance(ring, [Call("a", "b", path=["a", "b"])], faults=faults)
    line = row_caveats_line(instance, problem)
    if faults and not problem.recovers:
        assert line.startswith(f"the faults are ignored by {problem} ('a'–'b')")
    elif problem.recovers and not faults:
        assert line.startswith("the instance has no faults")
    else:
        assert line == ""
    assert solve(instance, problem).caveats.startswith(line)


def test_the_commands_repeat_the_notice_on_faults(cli, write):
    ring = Network([("a", "b"), ("b", "c"), ("c", "a")])
    write_instance(Instance(ring, [Call("a", "b")], faults=[("a", "b")]), "i.json")
    notice = "the faults are ignored by pc"
    assert notice in cli("solve", "i.json", "--problem", "pc").out
    as_json = cli("solve", "i.json", "--problem", "pc", "--json")
    assert notice in as_json.err
    assert notice in cli("verify", "i.json", write("s.json", as_json.out)).out


@pytest.mark.usefixtures("no_figures")
def test_a_runs_rows_repeat_the_notice_on_faults(cli):
    ring = Network([("a", "b"), ("b", "c"), ("c", "a")])
    write_instance(Instance(ring, [Call("a", "b")], faults=[("a", "b")]), "i.json")
    suite = {"problems": ["pc"], "solvers": ["first-fit"], "instances": [{"files": "i.json"}]}
    frame = bench.run(suite, out="out", jobs=1)
    assert frame.caveats.iloc[0].startswith("the faults are ignored by pc")
