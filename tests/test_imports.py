"""Imports point down and form no circle, and reading, checking and reporting need no JAX."""

import ast
import json
import re
import shutil
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import jaxalb

PACKAGE = Path(jaxalb.__file__).parent
RELEASED = Path(__file__).parent / "released"
# For a folder: its members in rows, top to bottom. A member imports only from lower rows.
ROWS = {
    "": """__main__ __init__ | cli | planner | outputs exporting | io report | simulation
        | run operators | sequencing | lines layout algorithms | core""",
    "io": "sequences | lines layouts results | tables",
    "report": """page | figure_set comparison sweep
        | lines layouts sequences simulation | search_charts | drawing tables | choices scenarios
        | wording""",
    "layout": """problems | improving | search copies | host | decode | kernels | verify
        | instance""",
    "sequencing": "problems | search | kernels decode | verify instance",
    "lines": """batches | problems | improving | values search | line_problem | kernel_decoder
        | todays_line | kernels decode | bounds | verify | instance""",
}
# These import no JAX, however indirectly.
PLAIN = [
    *("layout.instance", "layout.verify", "lines.instance", "lines.verify"),
    *("lines.bounds", "lines.decode.features.contracts", "lines.decode.features.table"),
    *("lines.problems", "lines.kernels", "lines.search.auto", "run.solve", "core.cores"),
    *("sequencing.instance", "sequencing.verify", "io.sequences"),
    *("io.tables", "io.lines", "io.results", "report", "outputs"),
]


def name_of(path):
    parts = path.relative_to(PACKAGE).with_suffix("").parts
    return ".".join(parts[:-1] if parts[-1] == "__init__" and len(parts) > 1 else parts)


FILES = {name_of(path): path for path in sorted(PACKAGE.rglob("*.py"))}


def imports_of(source):
    """The package's modules that some code imports anywhere: in functions and for types too."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            for alias in node.names:
                whole = f"{node.module}.{alias.name}"
                names.add(whole if whole.removeprefix("jaxalb.") in FILES else node.module)
    own = (name.partition(".") for name in names)
    return {module or "__init__" for package, _, module in own if package == "jaxalb"}


IMPORTS = {name: imports_of(path.read_text("utf-8")) for name, path in FILES.items()}


def member_of(folder, module):
    """The file or folder of `folder` that holds a module, or None."""
    prefix = f"{folder}." if folder else ""
    return module.removeprefix(prefix).split(".")[0] if module.startswith(prefix) else None


def test_every_form_of_import_is_seen():
    source = """
import jaxalb.core.errors, numpy
from jaxalb import solve
if TYPE_CHECKING:
    from jaxalb.run.result import Result
def later():
    from jaxalb.report import page
"""
    assert imports_of(source) == {"core.errors", "__init__", "run.result", "report.page"}


@pytest.mark.parametrize("folder", ROWS)
def test_imports_point_down(folder):
    rows = enumerate(ROWS[folder].split("|"))
    row_of = {member: row for row, members in rows for member in members.split()}
    assert {member_of(folder, module) for module in FILES} - {None} == set(row_of)
    wrong = [
        f"{module} imports {other}"
        for module, others in IMPORTS.items()
        for other in others
        if (own := member_of(folder, module))
        and (theirs := member_of(folder, other)) not in (None, own)
        and row_of[theirs] <= row_of[own]
    ]
    assert wrong == []


def test_no_circle():
    try:
        assert set(IMPORTS) <= set(TopologicalSorter(IMPORTS).static_order()) <= set(FILES)
    except CycleError as error:
        pytest.fail(" <- ".join(error.args[1]))


def test_the_decoder_the_searches_and_the_bounds_import_no_feature_of_the_arrays():
    folder = "lines.decode.features"
    general = {folder, *(f"{folder}.{name}" for name in ("contracts", "table", "workforce"))}
    features = {name for name in FILES if name.startswith(folder)} - general
    words = re.compile(r"\.(together|apart|fixed|learning_rate|mix_rule|options|labelled)\b")
    assert len(features) >= 6
    for name, path in FILES.items():
        if name.startswith((folder, "lines.bounds.relaxation", "lines.bounds.obstacles")):
            continue  # they know the features
        if name.startswith(("lines.decode", "lines.bounds")):
            assert not words.search(path.read_text()), name
        if name.startswith(("lines.decode", "lines.bounds", "lines.search", "lines.kernels")):
            assert not IMPORTS[name] & features, name


def without_jax(program, folder=None):
    """The output of a program that must end with no JAX loaded."""
    program += "\nassert not {'jax', 'jaxlib'} & set(sys.modules), 'JAX was imported'"
    program = f"import sys\nsys.path.insert(0, {str(PACKAGE.parent)!r})\n{program}"
    run = subprocess.run(
        [sys.executable, "-c", program], cwd=folder, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    return run.stdout


def test_the_plain_folders_import_no_jax():
    modules = [name for name in FILES if f"{name}.".startswith(tuple(f"{p}." for p in PLAIN))]
    assert set(PLAIN) <= set(modules)
    without_jax("\n".join(f"import jaxalb.{name}" for name in modules))


@pytest.mark.parametrize("flags", ["", "--device cpu --devices 1"])
def test_a_small_line_is_proved_without_jax(flags):
    command = ["balance", "--example", "buxey", "--json", "-", *flags.split()]
    program = f"from jaxalb.cli.main import main\ntry: main({command})\nexcept SystemExit: pass"
    assert json.loads(without_jax(program))["proved"] == ["workstations", "variance"]


def test_a_line_that_was_solved_without_jax_is_a_pytree_once_jax_is_imported():
    program = """
import sys, importlib.util, jaxalb
class OwnLine(jaxalb.ULine): pass
lines = [kind(jaxalb.example_tasks("eleven")) for kind in (jaxalb.StraightLine, OwnLine)]
assert jaxalb.solve(lines[0]).lower_bound and repr(lines[0])
assert importlib.util.find_spec("jax") and "jax" not in sys.modules
import jax
for line in lines:
    copy = jax.tree.map(lambda x: x, line)
    assert type(copy) is type(line) and copy is not line and copy.size == 11
"""
    subprocess.run([sys.executable, "-c", program], cwd=PACKAGE.parent, check=True)


def test_a_line_sets_up_every_feature_without_jax():
    program = """
from tests.lines.awkward_lines import random_question
from jaxalb import InputError
from jaxalb.lines.problems import LINE_CLASSES

for question in map(random_question, range(100)):
    options = {"cycle_time": None, **question.options}
    try:
        line = LINE_CLASSES[question.kind](*question.tables, **options)
    except InputError:
        continue
    assert line.lower_bounds.workers > 0
    columns = [name for task in question.tasks for name, cell in vars(task).items() if cell]
    print(question.kind, *options, *columns)
"""
    features = "two-sided learning_rate together apart fixed limit max_machines max_workers staff"
    assert {*features.split(), "confidence"} <= set(without_jax(program).split())


def test_reading_checking_and_reporting_import_no_jax(tmp_path):
    for name in ("results/two-sided.json", "results/relayout.json", "inputs/pump.csv"):
        shutil.copy(RELEASED / name, tmp_path)
    program = """
import jaxalb
from jaxalb.cli.main import main

assert len(jaxalb.read_tasks("pump.csv")) == 6 and len(jaxalb.example_tasks("buxey")) == 29
assert len(jaxalb.generate_plant(5, 2)["machines"]) == 5
for name in ("two-sided", "relayout"):
    result = jaxalb.read_result(f"{name}.json")
    assert jaxalb.check(result) == []
    jaxalb.write_result(result, "copy.json")
for command in (
    *("--help", "balance --help", "layout --help", "compare --help", "gpu-check --help"),
    *("template line", "template plant", "check two-sided.json", "check relayout.json"),
    "read pump.csv",
    *("report two-sided.json -o a.html -o a.xlsx", "report relayout.json -o b.svg -o b.csv"),
):
    try:
        main(command.split())
    except SystemExit as stop:
        assert stop.code == 0, command
"""
    assert "relayout.json: 1 valid plan" in without_jax(program, tmp_path)
    written = {"line.xlsx", "plant.xlsx", "a.html", "a.xlsx", "b.svg", "b.csv"}
    assert written <= {path.name for path in tmp_path.iterdir()}
