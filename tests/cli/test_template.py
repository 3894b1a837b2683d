"""`jaxalb template` for the whole jobs."""

from pathlib import Path

import pytest

from tests.commands import run


@pytest.mark.parametrize(
    ("job", "total"), [("polo", "tasks: 32"), ("cab", "tasks: 147"), ("shop", "machines: 25")]
)
def test_a_job_is_written_and_the_offered_command_reads_it(
    job, total, capsys, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    code, _, err = run(capsys, "template", job)
    assert code == 0
    code, out, _ = run(capsys, *err.split("run: jaxalb ")[1].split())
    assert code == 0 and total in out.splitlines()

    Path(f"{job}.xlsx").write_text("mine")
    assert run(capsys, "template", job)[0] == run(capsys, "template", job, "job.csv")[0] == 2
    assert Path(f"{job}.xlsx").read_text() == "mine"
