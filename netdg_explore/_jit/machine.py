"""The few operations that Numba has no spelling for.

Each is a plain Python function that says what it means, followed by its machine code.
"""

import functools
import math
import platform
from collections.abc import Callable
from typing import Any, Generic, TypeVar, TypeVarTuple, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    models,
    overload,
    register_model,
    type_callable,
)
from numpy.typing import NDArray

_Arguments = TypeVarTuple("_Arguments")
_Number = TypeVar("_Number", bound=np.generic)
_Fields = TypeVar("_Fields", bound=tuple[Any, ...])

# Numba checks a signed index for wrap-around, and that keeps a loop from being vectorised.
unsigned = cast(Callable[[int], int], np.uint64)

FLUSH_SUBNORMALS = 0x8040  # The FTZ and DAZ bits of x86's MXCSR register.
_interpreted: dict[int, Callable[..., None]] = {}


class Address(int, Generic[*_Arguments]):
    """Where a compiled function with these arguments lies. A record can hold it as a number."""

    owner: object = None  # What keeps the machine code alive, if the cache does not.


def interpreted_address(function: Callable[[*_Arguments], None]) -> Address[*_Arguments]:
    _interpreted[id(function)] = function
    return Address(id(function))


def call(address: Address[*_Arguments], arguments: tuple[*_Arguments]) -> None:
    """Call the function at an address."""
    _interpreted[address](*arguments)


@type_callable(call)
def _type_call(_: Any) -> Any:
    return lambda address, arguments: types.none


@lower_builtin(call, types.int64, types.BaseTuple)
def _compile_call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    given = [builder.extract_value(values[1], k) for k in range(len(signature.args[1]))]
    kind = ir.FunctionType(context.get_value_type(types.none), [value.type for value in given])
    builder.call(builder.inttoptr(values[0], kind.as_pointer()), given)
    return context.get_dummy_value()


def symbol_of(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__name__}"


def declare_external(function: Callable[..., Any], signature: Any) -> None:
    """Have compiled code call a function by its symbol, which must be linked before it loads."""

    @functools.wraps(function)
    def type_of_call(*_: Any) -> Any:
        return signature

    def compile_call(context: Any, builder: Any, _: Any, values: Any) -> Any:
        result, symbol = context.get_value_type(signature.return_type), symbol_of(function)
        kind = ir.FunctionType(result, [value.type for value in values])
        callee = builder.module.globals.get(symbol) or ir.Function(builder.module, kind, symbol)
        return builder.call(callee, values)

    type_callable(function)(lambda _: type_of_call)
    lower_builtin(function, *signature.args)(compile_call)


def view(array: NDArray[_Number], start: int, shape: tuple[int, ...]) -> NDArray[_Number]:
    """Part of a flat array, in a shape. Compiled, it checks nothing and counts no references."""
    return array[start:][: math.prod(shape)].reshape(shape)


@overload(view, strict=False, jit_options={"forceinline": True, "no_cfunc_wrapper": True})
def _compile_view(array: Any, start: Any, shape: Any) -> Any:
    return lambda array, start, shape: numba.carray(_pointer(array, start), shape)


@intrinsic
def _pointer(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.gep(context.make_array(array)(context, builder, values[0]).data, [values[1]])

    return types.CPointer(array.dtype)(array, types.int64), generate


def by_reference(fields: _Fields) -> _Fields:
    """An entry point's named tuple, as one pointer that is valid until that call returns.

    Otherwise every call of a kernel would pass all its arrays, and count references to each.
    """
    return fields


class Reference(types.Type):
    def __init__(self, fields: Any) -> None:
        self.fields = fields
        super().__init__(f"Reference({fields.instance_class.__name__})")


register_model(Reference)(models.OpaqueModel)


@type_callable(by_reference)
def _type_reference(_: Any) -> Any:
    return lambda fields: Reference(fields)


@lower_builtin(by_reference, types.NamedTuple)
def _compile_reference(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    slot = builder.alloca(values[0].type)
    builder.store(values[0], slot)
    return builder.bitcast(slot, context.get_value_type(signature.return_type))


@infer_getattr
class _TypeOfField(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return dict(zip(reference.fields.fields, reference.fields.types, strict=True)).get(name)


@lower_getattr_generic(Reference)
def _compile_field(context: Any, builder: Any, reference: Reference, value: Any, name: str) -> Any:
    place = reference.fields.fields.index(name)
    slot = builder.bitcast(value, context.get_value_type(reference.fields).as_pointer())
    field = builder.load(builder.gep(slot, [ir.IntType(32)(0), ir.IntType(32)(place)]))
    if isinstance(kind := reference.fields[place], types.Array):  # It is lent, and has no owner.
        owner = context.data_model_manager[kind].get_field_position("meminfo")
        return builder.insert_value(field, field.type.elements[owner](None), owner)
    return field


def swap_float_mode(keep: int, add: int) -> int:
    """Set this thread's floating-point mode to (mode & keep) | add, and return the old one.

    A draining road decays into subnormal numbers, which many x86 processors handle slowly.
    In plain Python, and on other processors, it does nothing.
    """
    return 0


@type_callable(swap_float_mode)
def _type_swap(_: Any) -> Any:
    return lambda keep, add: types.int64


@lower_builtin(swap_float_mode, types.int64, types.int64)
def _compile_swap(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return values[0]
    word, pointer = ir.IntType(32), ir.IntType(8).as_pointer()
    slot, kind = builder.alloca(word), ir.FunctionType(ir.VoidType(), [pointer])
    read, write = (
        builder.module.declare_intrinsic(f"llvm.x86.sse.{name}", fnty=kind)
        for name in ("stmxcsr", "ldmxcsr")
    )
    builder.call(read, [builder.bitcast(slot, pointer)])
    old = builder.zext(builder.load(slot), values[0].type)
    builder.store(builder.trunc(builder.or_(builder.and_(old, values[0]), values[1]), word), slot)
    builder.call(write, [builder.bitcast(slot, pointer)])
    return old
