import os

import psutil
import pytest

from riskuc.execution.cores import available_cores, quota_cores

V1 = "cpu,cpuacct/cpu.cfs_"


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, [2]),
        ("0::/", {"cpu.max": "max 100000"}, []),
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "20000 100000"}, [1]),
        ("5:memory:/x\n3:cpu,cpuacct:/x", {V1 + "quota_us": "300000", V1 + "period_us": "100000"}, [3]),
        ("3:cpu,cpuacct:/", {V1 + "quota_us": "-1", V1 + "period_us": "100000"}, []),
        ("nonsense", {}, []),
    ],
)
def test_a_quota_of_either_version(tmp_path, groups, files, cores):
    for name, text in (
        {"proc/self/cgroup": groups} | {f"sys/fs/cgroup/{n}": t for n, t in files.items()}
    ).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert list(quota_cores(tmp_path)) == cores


@pytest.mark.parametrize(("quotas", "cores"), [([], 3), ([8], 3), ([8, 2], 2)])
def test_the_least_of_mask_and_quotas_holds(monkeypatch, quotas, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 4, 5}, raising=False)
    monkeypatch.setattr("riskuc.execution.cores.quota_cores", lambda _: quotas)
    assert available_cores() == cores


def test_the_mask_holds_on_windows_and_macos_has_none(monkeypatch):
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 16)
    monkeypatch.setattr("riskuc.execution.cores.quota_cores", lambda _: [])
    monkeypatch.setattr(psutil.Process, "cpu_affinity", lambda _: [0, 4, 5], raising=False)
    assert available_cores() == 3
    monkeypatch.delattr(psutil.Process, "cpu_affinity")
    assert available_cores() == 16
