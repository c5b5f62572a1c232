"""The decorators and helpers for compiled kernels, and the cache that keeps them from being compiled twice."""

import hashlib
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from solder_fem._runtime.kernel_cache import check_cache_of
from solder_fem._runtime.startup import cache_folder

# Fused multiply-add, but none of the flags that would reorder sums or let infinities and NaNs go unseen.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "arcp", "nsz"}}
# numba notices a change in a kernel's own file, but not in the shared code that the kernel inlines.
_SHARED = ("_runtime/compiled.py", "materials/integration/radial_return.py", "materials/integration/vector_math.py")


@cache
def _kernel_folder() -> str:
    shared = b"".join((Path(__file__).parents[1] / name).read_bytes() for name in _SHARED)
    return str(cache_folder() / "kernels" / hashlib.sha256(shared).hexdigest()[:12])


def kernel[F: Callable[..., Any]](function: F) -> F:
    """Compile `function` on its first call and keep the machine code on disk."""
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _kernel_folder()
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = theirs
    if numba.config.DISABLE_JIT or check_cache_of(compiled):
        return cast(F, compiled)
    _warn_of_no_cache()
    return cast(F, numba.njit(**_OPTIONS)(function))


@cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        f"the cache of numba {numba.__version__} cannot be checked, so every run compiles its kernels anew. The"
        " results are the same. To save that time, upgrade solder-fem or install an earlier numba.",
        stacklevel=1,
    )


def inlined[F: Callable[..., Any]](function: F) -> F:
    """Compile `function` into its callers. It may then take other such functions as arguments and still be cached."""
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))


def scalar[F: Callable[..., Any]](function: F) -> F:
    """A function of numbers that is inlined into vectorised loops. It compiles faster than an `inlined` one."""
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))


@numba.njit(forceinline=True, fastmath={"reassoc", "contract"})
def summed(total: float, first: float, second: float) -> float:
    """A term of a dot product. The terms may be added in any order, which lets their loop be vectorised."""
    return total + first * second


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start to read an entry of a contiguous array from memory. An index out of range does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address, word = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t), cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch"), [address, *map(word, (0, 2, 1))]
        )

    return numba.void(array, numba.intp), generate
