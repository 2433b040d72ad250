"""Compiling with numba, so that the other files can read as plain Python.

Kernels count no references, and so cannot allocate: `memory.py` grows the arrays between calls.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from abm.engine.caching import DiskCache

Function = TypeVar("Function", bound=Callable[..., Any])

_compiler: Any = partial(numba.njit, _nrt=False, error_model="numpy", no_cfunc_wrapper=True)


def kernel(function: Function, *, inline: bool = False) -> Function:
    """Compile a function that only other compiled functions call."""
    dispatcher = _compiler(no_cpython_wrapper=True, forceinline=inline)(function)
    resolve = dispatcher.get_call_template
    # Otherwise each width of integer, and each constant, would compile the function again.
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(_widen, args)), kws)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """A kernel that is called so often that it pays to copy it into its callers."""
    return kernel(function, inline=True)


def entry_point(function: Function) -> Function:
    """Compile a function for Python to call, without the interpreter lock, and keep it on disk."""
    dispatcher = _compiler(nogil=True)(function)
    dispatcher._cache = DiskCache(function)
    return cast(Function, dispatcher)


def is_ready(entry: Any) -> bool:
    """Whether calling an entry point will need no compilation."""
    return bool(entry.signatures) or entry._cache.has_entry()


def is_kept(entry: Any) -> bool:
    """Whether there is a folder in which to keep an entry point once it is compiled."""
    return entry._cache.cache_path is not None


def _widen(argument: types.Type) -> types.Type:
    argument = types.unliteral(argument)
    is_whole = argument in types.signed_domain or isinstance(argument, types.IntEnumMember)
    return types.int64 if is_whole else argument


# An intrinsic is called without its first parameter, which numba's own types do not express.
built_in: Callable[[Any], Callable[..., Any]] = intrinsic


@built_in
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Ask the processor to start loading `array[index]`. Any index is safe."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        word = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        hint = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        for_reading, keep_close, is_data = word(0), word(3), word(1)
        builder.call(hint, [address, for_reading, keep_close, is_data])

    return types.void(array, types.int64), generate
