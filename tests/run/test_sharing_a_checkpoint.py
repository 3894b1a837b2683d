import signal

import pytest

import jaxalb
from jaxalb.core.errors import InputWarning
from jaxalb.run.checkpoint_claim import Claim
from jaxalb.run.signals import ending_signals
from tests.problems import salesman


def solve(path, generations, progress=None):
    algorithm = jaxalb.ga(8)
    options = {"generations": generations, "checkpoint": path, "progress": progress}
    return jaxalb.solve(salesman(), algorithm, **options)


def test_a_checkpoint_in_use_is_refused_until_its_run_ends(tmp_path):
    path, refused = tmp_path / "run.npz", []

    def start_another(_):
        if path.exists():
            with pytest.raises(jaxalb.InputError, match="in use by another run") as refusal:
                solve(path, 50)
            refused.append(refusal)

    solve(path, 5, start_another)
    assert refused and solve(path, 6).run["resumed_from"] == 5
    assert list(tmp_path.iterdir()) == [path]


def test_of_two_runs_that_start_together_the_slower_says_so_and_writes_nothing(tmp_path):
    path = tmp_path / "run.npz"
    with pytest.warns(InputWarning, match="another run has written this checkpoint"):
        solve(path, 5, lambda _: path.exists() or solve(path, 3))
    assert solve(path, 4).run["resumed_from"] == 3


def test_a_checkpoint_that_was_removed_is_written_again(tmp_path):
    (tmp_path / "run.npz").touch()
    claim = Claim(tmp_path / "run.npz")
    (tmp_path / "run.npz").unlink()
    assert claim.holds()


def test_nohup_is_respected():
    usual = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        assert ending_signals() == [signal.SIGTERM]
    finally:
        signal.signal(signal.SIGHUP, usual)
