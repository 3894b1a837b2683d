"""Each command on a small example. `make test-oldest` runs this with the oldest dependencies."""

import pytest

from tests.commands import result_of, run, start


@pytest.mark.parametrize(
    "lines",
    [
        [
            "template line line.xlsx",
            "read line.xlsx",
            "balance line.xlsx --generations 2 --json r.json --plan plan.xlsx",
            "report r.json -o r.html -o r.png",
            "simulate r.json --cv 0.2 --units 50 --replications 4",
        ],
        ["layout --example maintenance --generations 1 --json r.json --picture r.dxf"],
    ],
    ids=["line", "floor"],
)
def test_from_a_file_to_a_checked_result(capsys, monkeypatch, tmp_path, lines):
    monkeypatch.chdir(tmp_path)
    for line in ["--help", "balance --help", *lines, "check r.json"]:
        code, out, err = run(capsys, *line.split())
        assert code == 0, f"{line}: {err}"
    assert "valid plan" in out


def test_code_from_the_compile_cache_gives_the_same_search(monkeypatch, tmp_path):
    size, path = 14, tmp_path / "sites.dat"
    path.write_text(f"{size}\n" + " ".join(str(i * i % 11) for i in range(2 * size * size)))
    monkeypatch.setenv("JAX_COMPILATION_CACHE_DIR", str(tmp_path))
    command = "layout", path, "--generations", 1, "--islands", 1, "--json", "-"
    first, again = (result_of(start(*command)) for _ in range(2))
    assert first["solutions"] == again["solutions"]
