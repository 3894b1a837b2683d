"""Compiling for an H100 on a machine that has no GPU, and counting what the program would do.

It needs the extra `audit`, and JAX_PLATFORMS=cpu. Nothing is run or timed.
"""

import os
import re
import site
import tempfile
import time
from collections import defaultdict
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from unittest import mock

import jax
import numpy as np
from jax.experimental import topologies
from jax.sharding import Mesh, NamedSharding, PartitionSpec

# NVIDIA's published figures for an H100 SXM.
_DEVICE = {
    "core_count": 132,
    "fpus_per_core": 128,
    "clock_rate_ghz": 1.98,
    "device_memory_size": 80 * 2**30,
    "memory_bandwidth": 3350 * 10**9,
    "l2_cache_size": 50 * 2**20,
    "shared_memory_per_core": 228 * 2**10,
    "shared_memory_per_block": 48 * 2**10,
    "shared_memory_per_block_optin": 227 * 2**10,
    "threads_per_warp": 32,
    "threads_per_block_limit": 2**10,
    "threads_per_core_limit": 2**11,
    **{f"registers_per_{unit}_limit": 2**16 for unit in ("core", "block")},
    "block_dim_limit_x": 2**31 - 1,
    **{f"block_dim_limit_{axis}": 2**16 - 1 for axis in "yz"},
    **{f"{x}_version": '"13.0.0"' for x in ("driver", "runtime", "compile_time_toolkit")},
    "cuda_compute_capability": "{ major: 9 }",
}
_NO_KERNEL = re.compile(r"parameter|constant|(get-)?tuple(-element)?|bitcast|after-all|.*-done")


@dataclass
class Loop:
    """A loop, or a whole program as a loop of one turn. Every branch is counted."""

    turns: int | None
    kernels: int = 0  # of a turn, without the loops inside
    inner: list["Loop"] = field(default_factory=list)

    def below(self):
        return [found for loop in self.inner for found in (loop, *loop.below())]

    @property
    def unknown(self):
        """The loops inside whose trip count is not known."""
        return sum(loop.turns is None for loop in self.below())

    @property
    def launches(self):
        """Of a turn. A loop of unknown length is taken once."""
        return self.kernels + sum((loop.turns or 1) * loop.launches for loop in self.inner)

    @property
    def busiest(self):
        return max(self.below(), key=lambda x: x.kernels * (x.turns or 1), default=self)


@dataclass
class Compiled:
    program: Loop
    outside_graphs: int  # loops that no CUDA graph has taken
    bytes: int
    seconds: float


@contextmanager
def as_on_a_gpu():
    """Trace the forms that a GPU gets. They also run on a CPU."""
    jax.clear_caches()
    with mock.patch("jax.default_backend", lambda: "gpu"):
        try:
            yield
        finally:
            jax.clear_caches()


def h100():
    for folder in site.getsitepackages():  # the assembler comes with the extra
        for path in Path(folder).glob("nvidia/*/bin/ptxas"):
            if str(path.parent) not in os.environ["PATH"]:
                os.environ["PATH"] = f"{path.parent}{os.pathsep}{os.environ['PATH']}"
    fields = " ".join(f"{name}: {value}" for name, value in _DEVICE.items())
    config = f'gpu_device_info {{ {fields} }} platform_name: "CUDA"'
    config += ' device_description_str: "NVIDIA H100"'
    return topologies.get_topology_desc("h100", "cuda", target_config=config, topology="1x1x1")


def compile_for_gpu(function, *arguments):
    """The arguments may be shapes. Call it within `as_on_a_gpu`."""
    there = NamedSharding(Mesh(np.array(h100().devices), ("gpu",)), PartitionSpec())
    shapes = jax.tree.map(
        lambda x: jax.ShapeDtypeStruct(x.shape, x.dtype, sharding=there), arguments
    )
    began, lowered = time.perf_counter(), jax.jit(function).lower(*shapes)
    with tempfile.TemporaryDirectory() as folder:  # what came from a cache would leave no dump
        jax.config.update("jax_enable_compilation_cache", False)
        compiled = lowered.compile({"xla_dump_to": folder})
        thunks = max(Path(folder).glob("*thunk_sequence*"), key=lambda x: len(x.name)).read_text()
    memory, seconds = compiled.memory_analysis(), time.perf_counter() - began
    size = memory.argument_size_in_bytes + memory.output_size_in_bytes + memory.temp_size_in_bytes
    return Compiled(loops_of(compiled.as_text()), _outside_graphs(thunks), size, seconds)


def _outside_graphs(thunks):
    """In XLA's list of launches, what a graph holds is indented below it."""
    graph, count = None, 0
    for indent, kind in re.findall(r"^( *)\d+: (k\w+)", thunks, re.MULTILINE):
        if graph is None or len(indent) <= graph:
            graph, count = (
                len(indent) if kind == "kCommandBuffer" else None,
                count + (kind == "kWhile"),
            )
    return count


def loops_of(text):
    """The loops of an optimised HLO module."""
    instructions, entry, name = defaultdict(list), None, None
    for line in text.splitlines():
        if header := re.match(r"(ENTRY )?%(\S+) .*\{$", line):
            name = header[2]
            entry = name if header[1] else entry
        elif operation := re.search(r" = .*?[\]})] ([a-z-]+)\(", line):
            instructions[name].append((operation[1], line))

    def counted(name, loop):
        for operation, line in instructions[name]:
            if operation == "while":
                known = re.search(r"known_trip_count\W+n\W+(\d+)", line)
                body = re.search(r"body=%([\w.-]+)", line)[1]
                loop.inner.append(counted(body, Loop(known and int(known[1]))))
            elif operation in ("call", "conditional"):
                attributes = line.partition("), ")[2].partition("metadata")[0]
                for called in re.findall(r"%([\w.-]+)", attributes):
                    counted(called, loop)
            else:
                loop.kernels += not _NO_KERNEL.fullmatch(operation)
        return loop

    return counted(entry, Loop(1))
