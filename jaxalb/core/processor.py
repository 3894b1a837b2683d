"""Warp on one processor, the CPU or a GPU: starting it quietly, arrays, and launches."""

import math
import mmap
import os
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import warp as wp

from jaxalb.core.kernel_cache import CompiledModule, own_folder

_NO_DRIVER = b"Warp CUDA warning"  # native code prints it on any machine without a GPU
_MAPPED_BYTES = 1 << 20
_settings_lock = threading.Lock()
_quiet_blocks = 0
_callers_log_level = wp.config.log_level


@contextmanager
def quiet_warp() -> Iterator[None]:
    """Hide Warp's banner and timings, and then give a caller who uses Warp their setting back."""
    global _quiet_blocks, _callers_log_level
    with _settings_lock:
        if _quiet_blocks == 0:
            _callers_log_level = wp.config.log_level
            wp.config.log_level = max(_callers_log_level, wp.LOG_WARNING)
        _quiet_blocks += 1
    try:
        yield
    finally:
        with _settings_lock:
            _quiet_blocks -= 1
            if _quiet_blocks == 0:
                wp.config.log_level = _callers_log_level


@contextmanager
def _without_driver_warning() -> Iterator[None]:
    """Pass on what native code writes to standard error, but for that one warning."""
    try:
        sys.stderr.flush()
        usual, caught = os.dup(2), tempfile.TemporaryFile()  # noqa: SIM115
    except (OSError, AttributeError, ValueError):  # no standard error, or nowhere to hold it
        yield
        return
    with caught:
        os.dup2(caught.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(usual, 2)
            os.close(usual)
            caught.seek(0)
            if others := b"".join(line for line in caught if _NO_DRIVER not in line):
                os.write(2, others)


@cache
def start_warp() -> None:
    with quiet_warp(), _without_driver_warning():
        try:
            wp.init()
        except OSError:  # Warp does not start without a cache folder, as in a read-only home
            wp.config.kernel_cache_dir = _scratch_cache().name
            wp.init()


@cache
def _scratch_cache() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="jaxalb-kernels-")


@cache
def _cache_folder() -> Path | None:
    return own_folder()


def gpu_count() -> int:
    start_warp()
    return wp.get_cuda_device_count()


class Processor:
    """Where kernels run. On the CPU a launch runs its threads in turn, and releases the GIL."""

    def __init__(self, name: str = "cpu") -> None:
        start_warp()
        self._cache_folder = _cache_folder()
        self.name = name
        self.device = wp.get_device(name)
        self.is_gpu: bool = self.device.is_cuda

    def load(self, kernel: Any) -> None:
        """Compile the kernels of this one's file, or take them from the cache."""
        with quiet_warp():
            CompiledModule(kernel.module, self.device).load(self._cache_folder)

    def array(self, values: np.ndarray, dtype: Any = None) -> Any:
        """A copy on this processor."""
        dtype = dtype or wp.dtype_from_numpy(values.dtype)
        values = np.ascontiguousarray(values, wp.dtype_to_numpy(dtype))
        return wp.array(values, dtype=dtype, device=self.device)

    def zeros(self, shape: tuple[int, ...], dtype: Any) -> Any:
        if self.is_gpu or wp.types.type_is_vector(dtype):
            return wp.zeros(shape, dtype=dtype, device=self.device)
        values = _lazy_zeros(shape, np.dtype(wp.dtype_to_numpy(dtype)))
        return wp.array(values, dtype=dtype, device=self.device, copy=False)

    def struct(self, kind: Any, **fields: Any) -> Any:
        """A Warp struct. For an array, give NumPy values, a shape for zeros, or a Warp array."""
        made = kind()
        for name, value in fields.items():
            declared = kind.vars[name].type
            if isinstance(value, np.ndarray):
                value = self.array(value, declared.dtype)
            elif isinstance(value, tuple):
                value = self.zeros(value, declared.dtype)
            setattr(made, name, value)
        return made

    def launch(self, kernel: Any, threads: int, *arguments: Any) -> None:
        """Run a kernel that has been loaded, and wait for it."""
        wp.launch(kernel, threads, arguments, device=self.device)
        if self.is_gpu:
            wp.synchronize_device(self.device)


def _lazy_zeros(shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
    """Zeros that take memory only once they are used. NumPy would clear memory that it reuses."""
    size = math.prod(map(int, shape)) * dtype.itemsize
    if size < _MAPPED_BYTES:
        return np.zeros(shape, dtype)
    return np.frombuffer(mmap.mmap(-1, size, access=mmap.ACCESS_COPY), dtype).reshape(shape)


def read(array: Any) -> np.ndarray:
    """A Warp array's values. Do not write to them, nor keep them over a launch."""
    return array.numpy()


def write(array: Any, values: np.ndarray) -> None:
    """Replace a Warp array's values. They may be broadcast to its shape."""
    if array.device.is_cpu:
        array.numpy()[...] = values
    else:
        whole = np.broadcast_to(values, array.shape)
        array.assign(np.ascontiguousarray(whole, wp.dtype_to_numpy(array.dtype)))
