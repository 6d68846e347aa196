"""The few machine operations that Numba has no spelling for."""

import ctypes
import platform
import sys
from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

_X86 = platform.machine().lower() in ("x86_64", "amd64")
FLUSH_SUBNORMALS = 0x8040  # The FTZ and DAZ bits of x86's MXCSR register.


@cache
def yield_address() -> int:
    """The address of the system call by which a waiting thread gives up its core."""
    if sys.platform == "win32":
        function = ctypes.windll.kernel32.SwitchToThread
    else:
        function = ctypes.CDLL(None).sched_yield
    return ctypes.cast(function, ctypes.c_void_p).value or 0


@intrinsic
def call(_: Any, address: Any, arguments: Any) -> Any:
    """Call the function at `address` with a tuple of arguments. It must return nothing."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = cgutils.unpack_tuple(builder, values[1])
        kind = ir.FunctionType(context.get_value_type(types.none), [v.type for v in given])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), given)
        return context.get_dummy_value()

    return types.none(types.int64, arguments), generate


def _element(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.gep(data, [values[1]])


@intrinsic
def view(_: Any, array: Any, start: Any, shape: Any) -> Any:
    """`array[start:]` cut to a shape, without the checks that make reshaping slow."""
    kind = array.copy(ndim=len(shape))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sizes = cgutils.unpack_tuple(builder, values[2])
        strides = [context.get_constant(types.intp, array.dtype.bitwidth // 8)]
        for size in sizes[:0:-1]:
            strides.insert(0, builder.mul(strides[0], size))
        result = context.make_array(kind)(context, builder)
        data = _element(context, builder, signature, values)
        populate_array(result, data, sizes, strides, strides[-1], meminfo=None)
        return result._getvalue()

    return kind(array, types.int64, shape), generate


@intrinsic
def atomic_add(_: Any, array: Any, index: Any, amount: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = _element(context, builder, signature, values)
        return builder.atomic_rmw("add", place, values[2], "seq_cst")

    return types.int64(array, types.int64, types.int64), generate


@intrinsic
def atomic_read(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = _element(context, builder, signature, values)
        return builder.load_atomic(place, "acquire", 8)

    return types.int64(array, types.int64), generate


@intrinsic
def swap_float_mode(_: Any, keep: Any, add: Any) -> Any:
    """Set this thread's floating-point mode to (mode & keep) | add, and return the old one.

    A draining road decays into subnormal numbers, which many x86 processors handle slowly.
    """

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if not _X86:
            return values[0]
        slot = cgutils.alloca_once(builder, values[0].type)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t])

        def run(name: str) -> None:
            function = cgutils.get_or_insert_function(builder.module, kind, name)
            builder.call(function, [builder.bitcast(slot, cgutils.voidptr_t)])

        run("llvm.x86.sse.stmxcsr")
        old = builder.load(slot)
        builder.store(builder.or_(builder.and_(old, values[0]), values[1]), slot)
        run("llvm.x86.sse.ldmxcsr")
        return old

    return types.int32(types.int32, types.int32), generate
