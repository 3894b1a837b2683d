"""A Warp struct for each thread of a launch, each with arrays of its own."""

import threading
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import warp as wp

from jaxalb.core.processor import Processor, read, write

# NumPy parses a field's shape with `ast`, which in Python 3.11 fails if two threads use it at once.
_PARSING = threading.Lock()


class PerThread:
    """The structs as one array, which a kernel indexes by its thread.

    A field is given as a number, a shape for zeros, or a dictionary for a struct within. The
    threads' arrays are the rows of one large array. `read` and `write` take dotted field names.
    """

    def __init__(self, processor: Processor, kind: Any, threads: int, /, **fields: Any) -> None:
        self.threads, self._processor = threads, processor
        self._rows: dict[str, Any] = {}
        self._table = np.zeros(threads, _numpy_dtype(kind))
        self._fill(self._table, kind, fields, "")
        if processor.is_gpu:
            self.array = wp.array(self._table, dtype=kind, device=processor.device)
        else:  # the kernels work on the table itself
            self.array = wp.array(
                ptr=self._table.ctypes.data, shape=threads, dtype=kind, device="cpu"
            )

    def _fill(self, table: np.ndarray, kind: Any, fields: Mapping[str, Any], prefix: str) -> None:
        for name, value in fields.items():
            declared = kind.vars[name].type
            if isinstance(value, Mapping):
                self._fill(table[name], declared, value, f"{prefix}{name}.")
            elif isinstance(value, tuple):
                rows = self._processor.zeros((self.threads, *value), declared.dtype)
                self._rows[prefix + name] = rows
                _point_at_rows(table[name], rows)
            else:
                table[name] = value

    def read(self, name: str) -> np.ndarray:
        """A field's values by thread. They are not to be kept over a launch."""
        if name in self._rows:
            return read(self._rows[name])
        return _column(self._current_table(), name)

    def write(self, name: str, values: Any) -> None:
        """Set a field, to one value for all threads or to one for each."""
        if name in self._rows:
            write(self._rows[name], values)
            return
        table = self._current_table()
        _column(table, name)[...] = values
        if self._processor.is_gpu:
            self.array.assign(table)

    def _current_table(self) -> np.ndarray:
        return read(self.array) if self._processor.is_gpu else self._table


@cache
def _numpy_dtype(kind: Any) -> np.dtype:
    with _PARSING:
        return np.dtype(kind.numpy_dtype())


def _column(table: np.ndarray, name: str) -> np.ndarray:
    for part in name.split("."):
        table = table[part]
    return table


def _point_at_rows(descriptors: np.ndarray, rows: Any) -> None:
    """Make each of Warp's array descriptors a view of one row."""
    axes = rows.ndim - 1
    offsets = np.arange(len(descriptors), dtype=np.uint64) * np.uint64(rows.strides[0])
    descriptors["data"] = np.uint64(rows.ptr or 0) + offsets
    descriptors["shape"][:, :axes] = rows.shape[1:]
    descriptors["strides"][:, :axes] = rows.strides[1:]
    descriptors["ndim"] = axes
