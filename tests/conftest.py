import os
from pathlib import Path

import jax
import pytest

ROOT = Path(__file__).parents[1]
# Compiling is most of the tests' time. So it is done in a hurry, unless JAXALB_OPTIMIZE is set,
# and workers and subprocesses share what they compile.
if not os.environ.get("JAXALB_OPTIMIZE") and jax.__version__.startswith("0.10."):
    HURRY = "--xla_cpu_use_fusion_emitters=false --xla_backend_optimization_level=0"
    os.environ["XLA_FLAGS"] = HURRY
os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(ROOT / ".jax_cache"))
jax.config.update("jax_compilation_cache_dir", os.environ["JAX_COMPILATION_CACHE_DIR"])
jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.05)


@pytest.fixture(scope="session")
def benchmarks():
    """The folder of public benchmark sets, which is not part of the project."""
    folder = Path(os.environ.get("JAXALB_DATA", ROOT.parent / "shared" / "data"))
    if not (folder / "scholl").is_dir():
        pytest.skip("the benchmark sets are not here; set JAXALB_DATA")
    return folder
