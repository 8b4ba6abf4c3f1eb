import json

import pytest

from generators import read_instance, read_solution, write_instance, write_solution
from generators.formats.text import replacing
from solvers import Call, InputError
from tests.support.instances import TRIANGLE, case, solved

ACCENTED = json.dumps(TRIANGLE, indent=1).replace('"a"', '"Zürich"')


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_read_alike(encoding, newline, tmp_path):
    file = tmp_path / "i.json"
    file.write_bytes(ACCENTED.replace("\n", newline).encode(encoding))
    assert list(read_instance(file).calls) == [Call("Zürich", "c", 2, ("Zürich", "b", "c"), 0)]


def test_a_number_stands_for_its_text(write):
    links = '[[1, "007"], ["007", 1.10], [1.10, 1.1], ["1.1", "1"]]'
    calls = '[{"source": "1", "target": 1.10}]'
    text = f'{{"direction": "undirected", "links": {links}, "calls": {calls}}}'
    instance = read_instance(write("numbers.json", text))
    assert instance.network.nodes == ("1", "007", "1.10", "1.1")
    assert (instance.name, instance.calls[0].target) == ("numbers", "1.10")


def test_stray_spaces_and_decomposed_accents_name_the_same_node(write):
    text = ACCENTED.replace('"Zürich"', '" Zu\u0308rich "', 2)
    assert read_instance(write("i.json", text)).network.nodes == ("Zürich", "b", "c")


def test_every_field_survives_writing(write, tmp_path):
    calls = [{**TRIANGLE["calls"][0], "weight": 0.1}, {"source": "b", "target": "a"}]
    document = TRIANGLE | {"calls": calls, "wavelengths": 3, "meta": {"by": ["é", 1.5]}}
    write_instance(read_instance(write("in.json", document)), tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text("utf-8")) == document


def test_a_solution_survives_writing(tmp_path):
    solution = solved(case("mixed-bidirected"), "mwedp")
    write_solution(solution, tmp_path / "s.json")
    read = read_solution(tmp_path / "s.json")
    assert (read.status, read.objective, read.bound) == ("optimal", 111, 111)
    assert list(read.calls) == list(solution.calls)


def test_a_failed_write_keeps_the_old_file(write, tmp_path):
    def fail():
        with replacing(file) as draft:
            draft.write("new")
            raise OSError("full")

    file = write("kept.txt", "old")
    with pytest.raises(OSError, match="full"):
        fail()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"[]", "has no keys"),
        (b'{"links": [1,]}', "line 1, column"),
        (b'{"calls": [], "calls": []}', "'calls' occurs twice"),
        (b"[" * 100_000, "nested deeper than the limit"),
        (b'{"format": 2, "novelty": 1}', "upgrade ringbench"),
        (b"PK\x03\x04\x00\x00", "not a text file"),
        (b"\xff\xfea", "encoding"),
        ('{"name": "Genève"}'.encode() + b"\xff", "line 1: the text encoding is unknown or broken"),
        (b"1" * 5000, "thousands of digits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_broken_files_are_explained(content, message, tmp_path):
    (tmp_path / "bad.json").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.json: .*{message}"):
        read_instance(tmp_path / "bad.json")
