"""The cores and the memory of a container, from made-up control groups."""

import pytest

from bench.core.system import core_count, machine_megabytes
from bench.core.tasks import Limits
from solvers.core import container
from solvers.core.memory import free_bytes, spare_bytes

MB = 2**20
VERSION_2 = {
    "self": "0::/jobs/mine\n",
    "jobs/mine/cpu.max": "max 100000\n",
    "jobs/cpu.max": "350000 100000\n",
    "jobs/mine/memory.max": "max\n",
    "jobs/memory.max": f"{500 * MB}\n",
    "jobs/memory.current": f"{450 * MB}\n",
    "jobs/memory.stat": f"anon {400 * MB}\ninactive_file {30 * MB}\nactive_file {20 * MB}\n",
}
# This container sees its own group as the root of each tree.
VERSION_1 = {
    "self": "5:pids:/\n4:memory:/docker/abc\n2:cpu,cpuacct:/docker/abc\n0::/\n",
    "cpu/cpu.cfs_quota_us": "150000\n",
    "cpu/cpu.cfs_period_us": "50000\n",
    "memory/memory.limit_in_bytes": f"{500 * MB}\n",
    "memory/memory.usage_in_bytes": f"{450 * MB}\n",
    "memory/memory.stat": f"inactive_file 1\ntotal_inactive_file {50 * MB}\n",
}


@pytest.fixture
def inside(write, tmp_path, monkeypatch):
    """Give a function that puts this process into a container, on a host with 64 cores."""
    monkeypatch.setattr("bench.core.system.visible_cores", lambda: 64)
    monkeypatch.setattr(container, "_MEMBERSHIP", tmp_path / "self")
    monkeypatch.setattr(container, "_TREES", tmp_path)
    container._memory_limits.cache_clear()
    yield lambda files: [write(name, text) for name, text in files.items()]
    container._memory_limits.cache_clear()


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2], ids=["version 1", "version 2"])
def test_the_limits_of_our_group_and_of_those_above_it_hold(inside, files):
    inside(files)
    assert core_count() == 3
    assert machine_megabytes() == Limits(time=1).memory == 500
    assert free_bytes() == 100 * MB
    assert spare_bytes() < 0


def test_a_part_of_a_core_still_gets_a_job(inside):
    inside({"self": "0::/\n", "cpu.max": "20000 100000\n"})
    assert core_count() == 1


@pytest.mark.parametrize(
    "files",
    [
        {},
        {"self": "0::/\n", "cpu.max": "max 100000\n", "memory.max": "max\n"},
        VERSION_1 | {"cpu/cpu.cfs_quota_us": "-1\n", "memory/memory.limit_in_bytes": f"{2**63}\n"},
    ],
)
def test_without_limits_the_host_counts(inside, files):
    inside(files)
    assert core_count() == 64
    assert 500 < free_bytes() / MB < machine_megabytes() < 2**30
