import os

import pytest

from jaxalb.core import cores

V1 = "5:memory:/job\n4:cpu,cpuacct:/job\n3:cpuset:/job\n0::/job"


def v1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": f"{quota}\n", f"{folder}/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    "groups, files, expected",
    [
        (None, {}, 64),
        ("0::/", {"cpu.max": "max 100000\n"}, 64),
        ("0::/", {"cpu.max": "200000 100000\n"}, 2),
        ("0::/", {"cpu.max": "250000 100000\n"}, 3),
        ("0::/", {"cpu.max": "10000 100000\n"}, 1),
        ("0::/", {"cpu.max": "9900000 100000\n"}, 64),
        ("0::/", {"cpu.max": "nonsense"}, 64),
        ("0::/pod/job", {"pod/cpu.max": "400000 100000", "pod/job/cpu.max": "max 100000"}, 4),
        ("0::/pod/job", {"pod/cpu.max": "400000 100000", "pod/job/cpu.max": "50000 25000"}, 2),
        ("0::/pod/job", {"pod/other/cpu.max": "100000 100000"}, 64),
        (V1, v1("cpu,cpuacct/job", 300000), 3),
        (V1, v1("cpu", 300000), 3),
        (V1, v1("cpu,cpuacct/job", -1), 64),
    ],
)
def test_the_quota_of_a_container_counts(tmp_path, monkeypatch, groups, files, expected):
    for name, text in (files | ({"own": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(cores, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(cores, "_GROUP_FOLDERS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert cores.usable_cores() == expected
