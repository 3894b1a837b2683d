import gc
import os
import uuid
from pathlib import Path

import jax
import pytest

from jaxalb.cli.defaults import ask_for_cuda_graphs
from jaxalb.core import programs

ROOT = Path(__file__).parents[1]
# Compiling is most of the tests' time. So it is done in a hurry, unless JAXALB_OPTIMIZE is set,
# and workers and subprocesses share what they compile.
if not (os.environ.get("JAXALB_OPTIMIZE") or os.environ.get("JAXALB_AUDIT")):
    older = "--xla_cpu_use_fusion_emitters=false " * jax.__version__.startswith("0.10.")
    os.environ["XLA_FLAGS"] = (
        f"{older}--xla_backend_optimization_level=0"
        " --xla_cpu_parallel_codegen_split_count=1 --xla_llvm_disable_expensive_passes=true"
    )
    os.environ["JAX_TRACEBACK_IN_LOCATIONS_LIMIT"] = "0"
    jax.config.update("jax_traceback_in_locations_limit", 0)
ask_for_cuda_graphs()
gc.set_threshold(100_000, 50, 100)  # tracing makes many objects, and few of them are garbage
os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(ROOT / ".jax_cache"))
jax.config.update("jax_compilation_cache_dir", os.environ["JAX_COMPILATION_CACHE_DIR"])
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.05)


def pytest_collection_modifyitems(items):
    """Workers take whole files, whose tests share compiled code. The quick files fill the end."""
    items.sort(key=lambda item: item.path.parent.name in ("core", "io", "report"))


@pytest.fixture(autouse=True)
def own_data_folder(monkeypatch, tmp_path_factory):
    """The planner keeps its projects there. It is made only when one is saved."""
    folder = tmp_path_factory.getbasetemp() / f"data-{uuid.uuid4().hex}"
    monkeypatch.setenv("XDG_DATA_HOME", str(folder))


@pytest.fixture
def optimized(monkeypatch):
    """For searches that run for longer than they compile, such as those of floors."""
    usual = {"xla_backend_optimization_level": 3, "xla_llvm_disable_expensive_passes": False}
    options = programs.compiler_options
    monkeypatch.setattr(
        programs, "compiler_options", lambda optimisation: usual | options(optimisation)
    )


@pytest.fixture(scope="session")
def benchmarks():
    """The folder of public benchmark sets, which is not part of the project."""
    folder = Path(os.environ.get("JAXALB_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / "scholl").is_dir():
        pytest.skip("the benchmark sets are not here; set JAXALB_DATA")
    return folder
