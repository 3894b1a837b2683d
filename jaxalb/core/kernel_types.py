"""The types in which kernels are written, in a form that both Warp and mypy can read.

`Ref[T]` passes a struct by reference. Without it, Warp copies the whole struct for each call.
"""

import sys
from collections.abc import Callable
from importlib.resources import files
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar

import warp as wp

T = TypeVar("T")

if TYPE_CHECKING:

    class _Array(Generic[T]):
        """An array on a device. Fewer indices than axes give a view of a row."""

        shape: tuple[int, ...]
        size: int
        ptr: int

        def __getitem__(self, index: Any) -> Any: ...

        def __setitem__(self, index: Any, value: T) -> None: ...

    Ref = Annotated[T, "by reference"]
    ArrayOf = _Array
    # One name a line, or mypy takes them for variables.
    Long = Any
    Double = Any
    Word = Any
    Random = Any
    Int2 = Any
    Int4 = Any
    Double3 = Any
    Double4 = Any
    Ints = _Array[int]
    IntRows = _Array[int]
    IntBlocks = _Array[int]
    Indices = _Array[int]
    Longs = _Array[Any]
    LongRows = _Array[Any]
    LongBlocks = _Array[Any]
    Words = _Array[Any]
    WordRows = _Array[Any]
    WordBlocks = _Array[Any]
    Doubles = _Array[Any]
    DoubleRows = _Array[Any]
    DoubleBlocks = _Array[Any]
    Floats = _Array[float]
    FloatRows = _Array[float]
    FloatBlocks = _Array[float]
    long: Any
    double: Any
    word: Any
else:
    Ref = wp.ref
    ArrayOf = wp.array  # of structs
    Long = long = wp.int64
    Double = double = wp.float64
    Word = word = wp.uint64  # 64 bits of a set, or a hash
    Int2, Int4, Double3, Double4 = wp.vec2i, wp.vec4i, wp.vec3d, wp.vec4d
    Random = wp.uint32  # the state of `wp.randf` and `wp.randi`
    Ints, IntRows, IntBlocks = wp.array[int], wp.array2d[int], wp.array3d[int]
    Indices = wp.array[wp.uint16]  # quicker to index by, as Warp need not test their sign
    Longs, LongRows, LongBlocks = wp.array[Long], wp.array2d[Long], wp.array3d[Long]
    Words, WordRows, WordBlocks = wp.array[Word], wp.array2d[Word], wp.array3d[Word]
    Floats, FloatRows, FloatBlocks = wp.array[float], wp.array2d[float], wp.array3d[float]
    Doubles, DoubleRows, DoubleBlocks = wp.array[Double], wp.array2d[Double], wp.array3d[Double]

func: Any = wp.func
# A long function with several callers. A copy inlined at each would take long to compile.
routine: Any = wp.func(inline=False)
struct: Any = wp.struct

_PLAIN_INDEXING = files("jaxalb.core").joinpath("plain_indexing.h").read_text("utf-8")
# No kernel is differentiated, and its adjoint would double the time to compile.
_OPTIONS = {
    "enable_backward": False,
    "extra_build_options": wp.ModuleBuildOptions(extra_cpu_preamble=_PLAIN_INDEXING),
}


def kernel(function: Callable[..., None]) -> Any:
    """A Warp kernel. It may use no negative index: see plain_indexing.h."""
    made = wp.kernel(function)
    wp.set_module_options(_OPTIONS, sys.modules[function.__module__])
    return made
