"""Commands on a system without fork, process groups, `fcntl` and `resource`.

On Linux and macOS those are hidden. The workflow also runs these tests on Windows itself.
"""

import ast
import json
import re

import psutil
import pytest

from bench.cli.arguments import parser
from bench.core.fingerprint import PROJECT_ROOT
from bench.export.files import judged_rows
from bench.store import reading
from solvers.exact.engines import cbc
from tests.support.interrupting import interrupted_solve
from tests.support.processes import leftovers, press_ctrl_c, start_bench, start_python, wait_until
from tests.support.runs import WASTEFUL, rows_of, suite_text

MINE = f"""
import os, pathlib, subprocess, sys, time
{WASTEFUL}
seen = []

def counting(instance, problem):
    print("größe", len(seen))
    seen.append(instance)
    subprocess.run([sys.executable, "-Sc", "import time\\nwhile time.process_time() < 0.4: pass"])
    return solve(instance, problem)

def hang(instance, problem):
    # With an empty environment, the child is known only as a descendant.
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"], env={{}})
    pathlib.Path("child").write_text(str(child.pid))
    pathlib.Path("hanging").touch()
    time.sleep(600)

def vanish(instance, problem):
    os._exit(3)

def hog(instance, problem):
    subprocess.run([sys.executable, "-c", "import time; x = b'x' * 400_000_000; time.sleep(600)"])
"""
COMMANDS = """
import shlex, sys
from bench.cli import main
assert sys.modules.get("fcntl") is None
for line in sys.argv[1:]:
    assert main(shlex.split(line)) == 0, line
"""


def has_ended(pid_file):
    try:
        return psutil.Process(int(pid_file.read_text())).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_run_gives_fresh_states_and_keeps_its_limits(write, tmp_path):
    write("mine.py", MINE)
    text = suite_text('["mine.py:counting"]', top="limits.memory = 400", grid="repetitions = 2")
    text += '[[instances]]\nfamily = "random"\nlimits.time = 0.1\nsolvers = ["mine.py:hang"]\n'
    text += '[[instances]]\nfamily = "random"\nsolvers = ["mine.py:hog"]'
    words = ("run", write("s.toml", text), "--out", "out", "--jobs", 2)
    with start_bench(tmp_path, *words, without_posix=True) as process:
        _, errors = process.communicate()
    assert "Traceback" not in errors, errors
    assert process.returncode == 1, errors
    rows = sorted(rows_of(tmp_path / "out"), key=lambda row: row["solver"])
    assert [row["status"] for row in rows] == ["feasible", "feasible", "timeout", "memory"]
    for row in rows[:2]:
        assert row["output"] == "größe 0"
        assert 0.1 < float(row["cpu_seconds"]) < 0.6  # Only samples show a child that has ended.
    assert has_ended(tmp_path / "child")
    assert leftovers(tmp_path) == []
    assert not (tmp_path / "out" / "run.lock").exists()


def test_a_run_locks_its_folder_until_it_is_interrupted_or_killed(write, tmp_path):
    write("mine.py", MINE)
    solvers = '["mine.py:vanish", "mine.py:hang"]'
    suite = write("s.toml", suite_text(solvers, top="limits.time = 500"))

    def start(is_new=False):
        words = ("run", suite, "--out", "out", "--jobs", 1)
        return start_bench(tmp_path, *words, without_posix=True, is_new=is_new)

    with start():
        wait_until((tmp_path / "hanging").exists)
        with start() as second:
            assert "another run is using this folder" in second.communicate()[1]
    # Leaving the block has killed the first run.
    wait_until(lambda: has_ended(tmp_path / "child") and not leftovers(tmp_path))

    (tmp_path / "hanging").unlink()
    with start(is_new=True) as third:
        wait_until(lambda: (tmp_path / "hanging").exists() or third.poll() is not None)
        press_ctrl_c(third)
        assert "Traceback" not in third.communicate()[1]
    assert third.returncode == 130
    with reading(tmp_path / "out") as store:
        (crashed,) = judged_rows(store, store.runs()[-1].number)
    assert "exited with code 3" in crashed.finding
    assert has_ended(tmp_path / "child")
    assert leftovers(tmp_path) == []


def test_solve_prints_its_best_solution_after_ctrl_c(tmp_path):
    interrupted = interrupted_solve(tmp_path, "cpsat", without_posix=True)
    assert interrupted.code == 130, interrupted.err
    assert json.loads(interrupted.out)["status"] == "feasible"
    wait_until(lambda: not leftovers(tmp_path))


def test_every_command_works(write, tmp_path):
    def run_all(*commands):
        with start_python(tmp_path, COMMANDS, *commands, without_posix=True) as process:
            out, errors = process.communicate()
        assert process.returncode == 0, errors
        used.update(command.split()[0] for command in commands)
        return out

    used = set()
    write("ring.txt", "a b\nb c\nc a\n")
    write("s.toml", suite_text('["greedy-coloring", "exact"]', top="figures = []"))
    solver = "ilp" if cbc.starts(cbc.CBC_PATH) else "ilp[engine=highs]"
    solution = run_all(
        "import ring.txt --set calls=4 -o ring.json",
        f"solve ring.json --problem pc --solver {solver} --certificate ring.certificate --json",
    )
    write("solution.json", solution)
    run_all(
        "list",
        "generate random -o random.json",
        "verify ring.json solution.json",
        "draw ring.json solution.json -o ring.svg",
        "hunt --problem pcwpp --solver greedy-coloring --time-limit 0.1 --jobs 1 -o worst.json",
        "run s.toml --out out --jobs 1",
        "report out",
        "compare out out",
    )
    name = rows_of(tmp_path / "out")[0]["instance"]
    row = f"out {name} pcwpp greedy-coloring"
    run_all(
        f"replay {row}",
        f"referee {row} -o referee",
        "export ring.json --problem pc -o ring.mps",
        f"add out {name} pcwpp --certificate out/certificates/{name}.pcwpp.certificate",
    )
    assert used == set(re.findall(r"^    (\w+) ", parser().format_help(), re.MULTILINE))
    assert leftovers(tmp_path) == []


@pytest.mark.parametrize("package", ["bench", "generators", "reports", "solvers"])
def test_no_module_needs_a_posix_module_to_be_imported(package):
    for file in (PROJECT_ROOT / package).rglob("*.py"):
        for statement in ast.parse(file.read_bytes()).body:
            if isinstance(statement, ast.Import | ast.ImportFrom):
                words = set(ast.unparse(statement).split())
                assert not words & {"fcntl", "resource", "termios", "pwd", "grp"}, file
