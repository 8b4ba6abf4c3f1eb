"""The checker reads and judges the same files as ringbench does, by code of its own."""

import json
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

from bench import certificate_checker as checker
from bench.verifier import InvalidSolutionError, verify
from bench.workers.certifying import certify
from generators import generate, read_instance, read_solution, write_instance, write_solution
from generators.formats.instance_file import instance_lines, parse_instance
from generators.formats.solution_file import solution_from, solution_lines
from solvers import Call, InputError, Instance, Network, ServedCall, Solution
from solvers.model import Problem
from solvers.model.weights import number_text
from tests.support.instances import DIRECTIONS, TRIANGLE, case, random_instance, solved

# The instances are put together from pieces of JSON text, as Python could not spell some of them.
PADDINGS = ["", "", "", " ", "\t", "\u00a0", "\u2000", "\u200b", "\ufeff", "\x1f", "\u0301"]
STEMS = ["a", "A", "b", "ü", "u\u0308", "1", "1.10", "nan", "", "\ud800"]
NUMBER_NAMES = ["1", "1.0", "1.1", "1.10", "1e0", "1E0", "-0", "0", "-0.0", "NaN", "Infinity"]
NUMBERS = [
    *("1", "2", "2.0", "2e0", "0.1", "0.1234567890123", "0.10000000000000000001", "1e-30", "1e30"),
    *("9007199254740993", "9007199254740993.0", "2147483647", "2147483648", "1e23", "null"),
]
JUNK = ["0", "-1", "1e-31", "1e31", "1e999", "NaN", "true", "false", '"2"', '""', "[]", "{}"]
ODD_FIELDS = [
    *('"wave_lengths": 2', '"Wavelengths": 2', '"links": []', '"weight": 2', '"source": "a"'),
    *('"format": 1.0', '"format": 2', '"format": null', '"format": true', '"name": 1.5'),
    *('"meta": {"a": 1, "a": 2}', '"meta": []', '"meta": {"weight": "x"}', '"name": "x"'),
    *('"known": {" PC": 0.5}', '"known": {"pcc": 1}', '"known": {"pc": -1}', '"known": 0'),
    *('"known": {"pc": null}', '"faults": {}', '"faults": null', '"path": []', '"x": null'),
]


def odd_name(rng):
    if rng.random() < 0.2:
        return rng.choice(NUMBER_NAMES)
    before = "".join(rng.choices(PADDINGS, k=2))
    after = "".join(rng.choices(PADDINGS, k=2))
    return json.dumps(before + rng.choice(STEMS) + after)


def odd_instance(rng):
    """Return the text of an instance that is odd in many ways, and often wrong in one."""
    names = [odd_name(rng) for _ in range(4)]

    def seldom(odd, usual):
        return odd if rng.random() < 0.04 else usual

    def nodes(*numbers):
        spellings = [seldom(odd_name(rng), names[number]) for number in numbers]
        return f"[{', '.join(spellings)}]"

    def with_keys(*fields):
        return "{" + ", ".join([*fields, *seldom([rng.choice(ODD_FIELDS)], [])]) + "}"

    def call():
        path = rng.choice([(0, 1), (0, 2, 1), (3, 2, 0), (1, 0, 2, 3)])
        listed = seldom(rng.choices(range(4), k=rng.randint(1, 5)), seldom(path[::-1], path))
        return with_keys(
            f'"source": {names[path[0]]}, "target": {seldom(odd_name(rng), names[path[-1]])}',
            f'"path": {rng.choice([nodes(*listed), "null"])}',
            f'"weight": {seldom(rng.choice(JUNK), rng.choice(NUMBERS))}',
            f'"color": {seldom(rng.choice(JUNK + NUMBERS), "0")}',
        )

    links = [(0, 1), (1, 2), (2, 0), (2, 3)]
    links += seldom([rng.choices(range(4), k=rng.randint(1, 3))], [])
    links = seldom([(0, 1), (2, 3)], links)
    direction = rng.choice(['"undirected"', '" BiDirected"'])
    return with_keys(
        f'"direction": {seldom(rng.choice(JUNK), direction)}',
        f'"links": [{", ".join(nodes(*link) for link in links)}]',
        f'"calls": [{call()}, {call()}]',
        f'"wavelengths": {seldom(rng.choice(JUNK + NUMBERS), "2")}',
        *seldom([rng.choice(ODD_FIELDS)], [f'"faults": [{nodes(*seldom((0, 3), (2, 1)))}]']),
    )


def as_the_reader_sees(text):
    """Return all that a bound or a value can depend on, or None if the instance is refused."""
    try:
        instance = parse_instance(text)
    except InputError:
        return None
    weights = instance.calls.weights
    calls = [
        (call.source, call.target, weights.total([index]), call.path, call.color or 0)
        for index, call in enumerate(instance.calls)
    ]
    faults = set(instance.faulty_links.tolist())
    return instance.network.links, instance.bidirected, calls, instance.wavelengths, faults


def as_the_checker_sees(text):
    try:
        instance = checker.read_instance(checker.parse_json(text))
    except checker.UnreadableError:
        return None
    step_of = {way: step for step, way in instance.network.steps.items()}
    links = [step for (_, way), step in step_of.items() if way == checker.ALONG]
    calls = []
    for call in instance.calls:
        path = None
        if call.given_path:
            path = (call.source, *(step_of[way][1] for way in call.given_path.items()))
        calls.append((call.source, call.target, call.weight, path, call.color))
    return links, instance.bidirected, calls, instance.wavelengths, instance.faulty_links


def test_reader_and_checker_agree_on_odd_names_keys_and_numbers():
    rng = random.Random(0)
    was_accepted = Counter()
    for _ in range(1200):
        text = odd_instance(rng)
        seen = as_the_reader_sees(text)
        assert as_the_checker_sees(text) == seen, text
        was_accepted[seen is not None] += 1
        if seen is not None:
            # Runs and `verify` hand the checker the instance as ringbench writes it.
            written = "".join(instance_lines(parse_instance(text)))
            assert as_the_checker_sees(written) == as_the_reader_sees(written) == seen, text
    assert min(was_accepted[True], was_accepted[False]) > 250


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_reader_and_checker_agree_on_encodings(tmp_path, encoding):
    file = tmp_path / "i.json"
    text = '{"direction": "undirected",\r\n"links": [["Süd", "€"]], "calls": []}\x1a'
    file.write_bytes(text.encode(encoding))
    links, *_ = as_the_checker_sees(checker.read_text(file))
    assert links == read_instance(file).network.links == [("Süd", "€")]


def test_the_checker_takes_an_instance_and_a_solution_with_caveats(cli, write):
    meta = {"caveats": {"parallel_links": [["a", "b"]]}, "dropped_links": [["a", "x"]]}
    text = write("i.json", TRIANGLE | {"meta": meta}).read_text("utf-8")
    assert as_the_checker_sees(text) == as_the_reader_sees(text) is not None
    ran = cli("solve", "i.json", "--problem", "pc", "--json", "--certificate", "c.json")
    assert "parallel fibres" in json.loads(ran.out)["caveats"]
    assert checker.main(["i.json", "c.json", str(write("s.json", ran.out))]) == 0


@pytest.mark.parametrize("cut_links", [[["a", "b"]], [[1, "x"]], None, [["a"]], ["ab"], "ab", 3])
def test_reader_and_checker_take_the_same_cut_links(cut_links):
    document = {"problem": "medp", "calls": [], "cut_links": cut_links}
    if cut_links in ([["a", "b"]], [[1, "x"]], None):
        assert checker.read_solution(document).calls == solution_from(document).calls
        return
    with pytest.raises(InputError, match="cut_links"):
        solution_from(document)
    with pytest.raises(checker.UnreadableError, match="cut_links"):
        checker.read_solution(document)


ONE_LEAF = {"scale": 1, "edges": [[1, 0, 0, 1]], "lemmas": [], "branches": []}
AT_MOST_ONE = {"format": 1, "problem": "medp", "bound": [1, 1], "lemmas": [], "proof": [ONE_LEAF]}


@pytest.mark.parametrize("served", [1, 2])
def test_a_hidden_space_certifies_nothing_false(cli, write, served):
    ends = [("a", "b"), ("\u200b a", "b")]
    calls = [{"source": source, "target": target} for source, target in ends]
    write("i.json", {"direction": "undirected", "links": ends, "calls": calls})
    best = solved(read_instance("i.json"), "medp")
    assert best.objective == 2
    write_solution(Solution("medp", list(best.calls)[:served]), "s.json")
    ran = cli("verify", "i.json", "s.json", "--certificate", write("c.json", AT_MOST_ONE))
    assert (ran.code, ran.out.startswith("false certificate")) == (1, True)
    assert checker.main(["i.json", "c.json", "s.json"]) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"wave_lengths": 2}, "unknown key 'wave_lengths'"),
        ({"links": [*TRIANGLE["links"], ["a", "d"], ["d", "c"]]}, "lies on two cycles"),
        ({"links": [*TRIANGLE["links"], ["x", "y"]]}, "not connected"),
        ({"links": [*TRIANGLE["links"], ["b", "a"]]}, "two links join"),
        (
            {"calls": [{"source": "a", "target": "b", "path": ["a", "x", "b"]}]},
            "[0]: its path",
        ),
    ],
)
def test_the_checker_names_what_is_wrong_with_an_instance(write, capsys, change, message):
    # The bound 0 on a colouring needs no proof, and the instance is checked all the same.
    certificate = write("c.json", AT_MOST_ONE | {"problem": "pc", "bound": [0, 1]})
    assert checker.main([str(write("i.json", TRIANGLE | change)), str(certificate)]) == 2
    assert message in capsys.readouterr().err


def test_a_certificate_with_a_repeated_key_is_refused():
    text = json.dumps(AT_MOST_ONE).replace('"bound"', '"bound": [0, 1], "bound"')
    with pytest.raises(checker.UnreadableError, match="'bound' occurs twice"):
        checker.check(TRIANGLE, text)


def spoiled(solution, instance, rng):
    """Return the solution's file with one random change, which often makes it invalid."""
    document = json.loads("".join(solution_lines(solution)))
    calls = document["calls"]
    if rng.random() < 0.7:
        document |= {"objective": None, "load": None, "bound": None}
    if not calls or rng.random() < 0.3:
        key = rng.choice(["objective", "load", "bound"])
        return document | {key: rng.randrange(6), "status": rng.choice(["optimal", "feasible"])}

    call = rng.choice(calls)
    graph = instance.network.to_networkx()
    walk = [call["path"][0]]
    while walk[-1] != call["path"][-1]:
        walk.append(rng.choice(list(graph[walk[-1]])))
    changes = [
        {"color": rng.choice([None, -1, 0, 1, 2, 99])},
        {"index": rng.randrange(-1, len(instance.calls) + 1)},
        {"path": rng.choice([call["path"][::-1], call["path"][::2], []])},
        {"path": walk},
    ]
    call.update(rng.choice(changes))
    return document | {"calls": rng.choice([calls, calls, calls[1:], [*calls, call]])}


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize("problem", Problem)
def test_verifier_and_checker_agree_on_solutions(problem, direction):
    rng = random.Random(0)
    values = []
    for seed in range(4):
        if problem.recovers:
            instance = generate("recovery", seed, direction=direction, rings=2, wavelengths=2)
        else:
            instance = random_instance(seed, direction, wavelengths=1 + seed % 2)
        solution = solved(instance, problem)
        its_instance = checker.read_instance(checker.parse_json("".join(instance_lines(instance))))
        for _ in range(50):
            document = spoiled(solution, instance, rng)
            try:
                expected = verify(instance, solution_from(document)).objective
            except InvalidSolutionError:
                expected = None
            try:
                value = checker.check_solution(its_instance, checker.read_solution(document))
            except checker.InvalidSolutionError:
                value = None
            assert value == expected, document
            values.append(value)
    assert 10 < values.count(None) < 190


@pytest.fixture
def ratio_files(cli):
    """Write an instance on which cut-one-link needs 2 colours and the optimum is 1."""
    instance = Instance(Network(TRIANGLE["links"]), [Call("a", "b")] * 2)
    write_instance(instance, "i.json")
    write_solution(solved(instance, "pc", "cut-one-link"), "cut.json")
    write_solution(solved(instance, "pp"), "pp.json")
    write_solution(Solution("pc", [ServedCall(0, ["a", "b"], 0)]), "half.json")
    best = cli("solve", "i.json", "--problem", "pc", "--json", "--certificate", "c.json")
    write_solution(solution_from(json.loads(best.out)), "best.json")


@pytest.mark.usefixtures("ratio_files")
@pytest.mark.parametrize(
    ("files", "code", "message"),
    [
        (["cut.json", "best.json"], 0, "cut.json: valid, value 2, ratio 2\n"),
        (["cut.json", "best.json"], 0, "so the optimum is 1."),
        (["cut.json"], 0, "No solution reaches the bound"),
        (["half.json", "best.json"], 1, "half.json: not every call is served"),
        (["pp.json"], 1, "it solves pp, not pc"),
        (["missing.json"], 2, "missing.json: cannot be read"),
        (["i.json"], 2, "i.json: unknown key"),
    ],
)
def test_the_checker_measures_solutions(capfd, files, code, message):
    assert checker.main(["i.json", "c.json", *files]) == code
    printed = capfd.readouterr()
    assert message in printed.out + printed.err


@pytest.mark.parametrize("problem", ["pc", "medp"])
def test_the_checker_accepts_just_the_claims_that_verify_accepts(cli, capfd, problem):
    instance = Instance(Network(TRIANGLE["links"]), [Call("a", "b")] * 4)
    write_instance(instance, "i.json")
    cli("solve", "i.json", "--problem", problem, "--certificate", "c.json")
    for solver in ("cut-one-link", "exact"):
        solution = solved(instance, problem, solver)
        for status in ("feasible", "optimal"):
            for bound in (None, 1, 2, 3, 4):
                write_solution(replace(solution, status=status, bound=bound), "s.json")
                code = cli("verify", "i.json", "s.json", "--certificate", "c.json").code
                assert checker.main(["i.json", "c.json", "s.json"]) == code, (status, bound)

    write_solution(replace(solved(instance, problem, "cut-one-link"), status="optimal"), "s.json")
    capfd.readouterr()
    assert checker.main(["i.json", "c.json", "s.json"]) == 1
    assert "unproven claim: s.json claims to be optimal" in capfd.readouterr().err


@pytest.mark.usefixtures("ratio_files")
def test_a_solution_that_beats_a_passed_certificate_is_a_finding(cli, capfd, monkeypatch):
    # Only a faulty checker could pass such a bound, so this test makes one.
    monkeypatch.setattr(checker, "_check_claim", lambda *arguments: ("pc", Fraction(2)))
    assert checker.main(["i.json", "c.json", "best.json"]) == 1
    assert "contradiction: best.json beats the bound" in capfd.readouterr().err

    write_solution(replace(read_solution("best.json"), status="feasible", bound=None), "best.json")
    verified = cli("verify", "i.json", "best.json", "--certificate", "c.json")
    assert (verified.code, "contradiction" in verified.out) == (1, True)
    solving = cli("solve", "i.json", "--problem", "pc", "--certificate", "new.json")
    assert (solving.code, "contradiction" in solving.err) == (1, True)


def test_a_certificate_that_refutes_the_known_optimum_is_a_finding(cli, write):
    instance = case("needs-3L")
    write("c.json", certify(instance, Problem.PCWPP, Fraction(6), 10).text)
    write_solution(replace(solved(instance, "pcwpp"), status="feasible", bound=None), "s.json")
    write("i.json", json.loads("".join(instance_lines(instance))) | {"known": {"pcwpp": 5}})
    ran = cli("verify", "i.json", "s.json", "--certificate", "c.json")
    assert (ran.code, "contradicts the known optimum 5" in ran.out) == (1, True)


@pytest.mark.parametrize("seed", range(4))
def test_our_own_answer_on_random_float_weights_is_certified(seed):
    rng = random.Random(seed)
    plain = random_instance(seed, DIRECTIONS[seed % 2], calls=12)
    calls = [replace(call, weight=rng.random()) for call in plain.calls]
    instance = Instance(plain.network, calls, plain.direction)
    value = verify(instance, solved(instance, "mwedp")).objective
    assert certify(instance, Problem.MWEDP, value, 10).bound == value


def test_sums_of_fine_weights_keep_all_their_digits(cli, write, capfd):
    weights = [0.23796462709189137, 1e15, 1e-30]
    total = "1000000000000000.237964627091891370000000000001"
    calls = [Call(*link, weight) for link, weight in zip(TRIANGLE["links"], weights, strict=True)]
    write_instance(Instance(Network(TRIANGLE["links"]), calls), "i.json")
    printed = cli("solve", "i.json", "--problem", "mwedp", "--json", "--certificate", "c.json").out
    solution = read_solution(write("s.json", printed))
    assert number_text(solution.objective) == number_text(solution.bound) == total

    ran = cli("verify", "i.json", "s.json", "--certificate", "c.json")
    assert (ran.code, total in ran.out, "certified" in ran.out) == (0, True, True)
    assert checker.main(["i.json", "c.json", "s.json"]) == 0
    assert f"the optimum is {total}." in capfd.readouterr().out

    # Earlier releases wrote such sums as floats.
    write("s.json", json.loads(printed))
    assert "certified" in cli("verify", "i.json", "s.json", "--certificate", "c.json").out
    assert checker.main(["i.json", "c.json", "s.json"]) == 0
