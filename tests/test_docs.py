"""The manual's commands run and print what it says, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_tutorial(cli):
    shutil.copytree(ROOT / "docs/examples", "docs/examples")
    text, printed = (ROOT / "docs/tutorial.md").read_text("utf-8"), []
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if kind == "toml":
            assert block == Path("docs/examples/own-solver.toml").read_text("utf-8")
        elif kind == "text":
            assert [line for line in block.splitlines() if line.split() not in printed] == []
        else:
            printed = [line.split() for command in block.splitlines() for line in run(cli, command)]
    assert Path("plan.png").is_file()
    assert Path("runs/own-solver/figures/ratios-pcwpp.pdf").is_file()


def run(cli, command):
    command, _, output = command.partition(" > ")
    words = shlex.split(command)
    if words[0] == "cp":
        shutil.copy(ROOT / words[1], words[2])
        return []
    ran = cli(*words[3:])
    assert (words[:3], ran.code) == (["python", "-m", "bench"], 0), ran.err
    if output:
        Path(output).write_text(ran.out, "utf-8")
    return ran.out.splitlines()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_named_files_exist(page):
    text = page.read_text("utf-8")
    for target, heading in re.findall(r"\]\(([^)#]*)(?:#([^)]*))?\)", text):
        file = page.parent / target if target else page
        assert file.exists(), target
        if heading:
            titles = re.findall(r"(?m)^#+ (.*)", file.read_text("utf-8"))
            assert heading in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
    named = re.findall(r"`((?:bench|solvers|generators|reports|tests)/[\w/.]*)`", text)
    assert [name for name in named if not (ROOT / name).exists()] == []
