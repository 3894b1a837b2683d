"""Compiled programs, which are traced once and compiled on a thread.

Where JAX has a compile cache, the package's own programs are also kept there whole. JAX finds an
entry only after tracing and lowering, and those take longer than most searches.
"""

import dataclasses
import hashlib
import os
import pickle
import platform
import uuid
import zlib
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import jax
import jaxlib
from jax.experimental import serialize_executable
from jax.sharding import Mesh

from jaxalb.core.atomic import replace_file
from jaxalb.core.backend import compiler_options, on_cpu
from jaxalb.core.jax_releases import CAN_KEEP_PROGRAMS
from jaxalb.core.optimisation import Optimisation
from jaxalb.core.originals import Keeper
from jaxalb.core.privacy import PRIVATE_FILE, is_private

_MOST_PROGRAMS = 64
_IRRELEVANT = ("cache", "log", "traceback")  # words in the names of settings that change no code


class Program(NamedTuple):
    compiled: Future[Any]
    results: Any  # their shapes


_programs: dict[Any, Program] = {}
_compilers = ThreadPoolExecutor(2, "jaxalb-compiler")


def program(
    jitted: Callable[[], Any],
    functions: tuple[Any, ...],
    arguments: Any,
    optimisation: Optimisation,
    mesh: Mesh | None = None,
) -> Program:
    """The program that `jitted` makes of some module-level functions, for such arguments."""
    leaves, structure = jax.tree.flatten(arguments)
    shapes = tuple((x.shape, x.dtype) for x in leaves)
    key = functions, optimisation, mesh, structure, shapes, on_cpu()
    if key not in _programs:
        if len(_programs) >= _MOST_PROGRAMS:
            del _programs[next(iter(_programs))]
        devices = jax.local_devices()[:1] if mesh is None else list(mesh.devices.flat)
        path = _path(
            functions,
            structure,
            (optimisation, shapes, on_cpu(), [(x.id, x.device_kind) for x in devices]),
        )
        if compiled := path and is_private(path) and _loaded(path, devices):
            _programs[key] = Program(Future(), compiled.out_info)
            _programs[key].compiled.set_result(compiled)
        else:
            _programs[key] = _begun(jitted(), arguments, compiler_options(optimisation), path)
    return _programs[key]


def _begun(jitted: Any, arguments: Any, options: dict[str, Any], path: Path | None) -> Program:
    def renamed(*arguments: Any) -> Any:
        return jitted(*arguments)

    # Code that came from JAX's cache is written out without its kernels. A new name misses it.
    renamed.__name__ = name = f"once_{uuid.uuid4().hex}"
    lowered = (jax.jit(renamed) if path else jitted).lower(*arguments)

    def compiled() -> Any:
        executable = lowered.compile(options)
        with suppress(Exception):  # a program that cannot be kept costs only time
            if path:
                whole = pickle.dumps(serialize_executable.serialize(executable))
                replace_file(path, zlib.compress(whole, 1), PRIVATE_FILE)
                for unused in path.parent.glob(f"jit_{name}-*"):
                    unused.unlink()
        return executable

    # Older releases of JAX describe results by a class of their own, which nothing else takes.
    results = jax.tree.map(lambda x: jax.ShapeDtypeStruct(x.shape, x.dtype), lowered.out_info)
    return Program(_compilers.submit(compiled), results)


def _loaded(path: Path, devices: list[Any]) -> Any:
    try:
        code, given, results = pickle.loads(zlib.decompress(path.read_bytes()))
        load = serialize_executable.deserialize_and_load
        return load(code, given, results, execution_devices=devices)
    except Exception:  # missing or damaged, in whatever way: it is compiled and written anew
        return None


def _path(functions: tuple[Any, ...], structure: Any, rest: Any) -> Path | None:
    """None unless all the code in the program is the package's, whose changes can be seen."""
    settings = jax.config.values
    folder = (
        settings["jax_compilation_cache_dir"] if settings["jax_enable_compilation_cache"] else None
    )
    functions = tuple(filter(None, functions))
    if not (folder and is_private(folder) and _is_own(structure) and jax.process_count() == 1):
        return None
    if not CAN_KEEP_PROGRAMS or not all(x.__module__.startswith("jaxalb.") for x in functions):
        return None
    relevant = [
        x for x in sorted(settings.items()) if not any(word in x[0] for word in _IRRELEVANT)
    ]
    names = [(x.__module__, x.__qualname__) for x in functions]
    text = repr(
        [names, str(structure), rest, relevant, os.environ.get("XLA_FLAGS"), _installation()]
    )
    return Path(
        folder, f"whole_{functions[0].__name__}-{hashlib.sha256(text.encode()).hexdigest()}-cache"
    )


def _is_own(part: Any) -> bool:
    """Whether a tree's structure, or its static data, is plain or of the package's own classes."""
    if isinstance(part, jax.tree_util.PyTreeDef):
        return _is_own(part.node_data()) and all(map(_is_own, part.children()))
    if isinstance(part, type):
        return part.__module__.partition(".")[0] in ("jaxalb", "builtins")
    if dataclasses.is_dataclass(part):
        return _is_own(type(part)) and all(map(_is_own, vars(part).values()))
    if isinstance(part, tuple | list):
        return _is_own(type(part)) and all(map(_is_own, part))
    return part is None or type(part) in (bool, int, float, str, Keeper)


@cache
def _installation() -> list[Any]:
    """What compiled code depends on beside its arguments: the source, JAX and the processor."""
    source = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source.update(path.read_bytes())
    processor = platform.machine() + platform.node()
    with suppress(OSError), open("/proc/cpuinfo") as file:
        processor = next((x for x in file if x.startswith(("flags", "Features"))), processor)
    backend = jax.local_devices()[0].client.platform_version
    return [
        source.hexdigest(),
        jax.__version__,
        jaxlib.__version__,
        backend,
        processor,
        platform.python_version(),
    ]
