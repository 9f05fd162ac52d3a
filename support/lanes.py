"""Short vectors for kernels: a number for each machine, or time, worked on in one instruction.

`+`, `-` and `*` act on all lanes, with other lanes or with a number. A set of lanes is a *mask*, a
whole number whose bit `i` stands for lane `i`. Each function is given as plain Python, which says
what it means, and then as the instructions that it becomes in a kernel.
"""

import operator
from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeVar

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.base import BaseContext
from numba.core.datamodel import DataModelManager
from numba.core.typing import Signature
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

Lanes = np.ndarray
MOST_LANES = 32
BLOCK = 8
_LONG, _INDEX = ir.IntType(64), ir.IntType(32)


def as_rows(values: np.ndarray, kind: type) -> np.ndarray:
    """Pads each row with zeros to 8, 16 or 32 lanes. A kernel tells which from the dimensions."""
    doublings = max(0, (values.shape[1] - 1).bit_length() - 3)
    padded: np.ndarray = np.zeros((len(values), BLOCK << doublings), kind)
    padded[:, : values.shape[1]] = values
    return padded.reshape(len(values), *[2] * doublings, BLOCK)


def row(rows: np.ndarray, i: int) -> Lanes:
    return rows[i].flatten()


def put(rows: np.ndarray, i: int, lanes: Lanes) -> None:
    rows[i] = lanes if rows.ndim == 2 else lanes.reshape(rows.shape[1:])


def entry(rows: np.ndarray, i: int, lane: int) -> float:
    return rows.item(i * (BLOCK << rows.ndim - 2) + lane)


def block_at(values: np.ndarray, start: int) -> Lanes:
    return values[start : start + BLOCK].copy()


def put_block(values: np.ndarray, start: int, lanes: Lanes) -> None:
    values[start : start + BLOCK] = lanes


def flipped(lanes: Lanes) -> Lanes:
    return lanes[::-1]


def running_minimum(lanes: Lanes) -> Lanes:
    return np.minimum.accumulate(lanes)


def last_in_all(lanes: Lanes) -> Lanes:
    return np.full_like(lanes, lanes[-1])


def minimum(a: Lanes, b: Lanes | float) -> Lanes:
    return np.minimum(a, b)


def maximum(a: Lanes, b: Lanes | float) -> Lanes:
    return np.maximum(a, b)


def least(lanes: Lanes) -> float:
    return min(lanes.tolist())


def total(lanes: Lanes) -> float:
    return sum(lanes.tolist())


def above(a: Lanes, b: Lanes | float) -> int:
    """The mask of the lanes in which `a > b`."""
    return _mask_of((a > b).tobytes())


def only(mask: int, lanes: Lanes) -> Lanes:
    """Zero outside the mask."""
    return np.where(_flags(mask, len(lanes)), lanes, 0)


def barred(mask: int, lanes: Lanes) -> Lanes:
    """Infinite outside the mask."""
    return np.where(_flags(mask, len(lanes)), lanes, np.inf)


def lane_of_least(lanes: Lanes) -> int:
    return int(lanes.argmin())


def lowest_lane(mask: int) -> int:
    return int(mask & -mask).bit_length() - 1


@cache
def _flags(mask: int, width: int) -> np.ndarray:
    return np.array([int(mask) >> lane & 1 for lane in range(width)], np.bool_)


@cache
def _mask_of(flags: bytes) -> int:
    return sum(flag << lane for lane, flag in enumerate(flags))


class _LanesType(types.Type):
    def __init__(self, number: types.Float, width: int) -> None:
        self.number, self.width = number, width
        super().__init__(f"lanes({number} x {width})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, lanes: _LanesType) -> None:
        number = manager.lookup(lanes.number).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(number, lanes.width))


def _lanes_among(kinds: Sequence[types.Type]) -> _LanesType | None:
    for kind in kinds:
        if isinstance(kind, types.Array):
            return _LanesType(kind.dtype, BLOCK << max(0, kind.ndim - 2))
        if isinstance(kind, _LanesType):
            return kind
    return None


Emit = TypeVar("Emit", bound=Callable[..., "ir.Value | None"])


def _compiles(function: Callable[..., object], takes: str, gives: str) -> Callable[[Emit], Emit]:
    """In `takes` and `gives`: r for rows, i for a whole number, l for lanes, n for a number.

    Rows arrive as a pointer to their first row, and a number given for lanes fills them all.
    """

    def register(emit: Emit) -> Emit:
        class Typing(AbstractTemplate):
            def generic(self, kinds: Sequence[types.Type], _: object) -> Signature | None:
                lanes = _lanes_among(kinds)
                if "r" not in takes and any(isinstance(kind, types.Array) for kind in kinds):
                    return None
                if lanes is None:
                    return None if "l" in takes else types.int64(*kinds)
                results = {"l": lanes, "n": lanes.number, "i": types.int64, "": types.none}
                return results[gives](*kinds)

        def lower(
            context: BaseContext, code: ir.IRBuilder, call: Signature, values: Sequence[ir.Value]
        ) -> ir.Value:
            lanes = _lanes_among(call.args)
            operands = [
                _operand(context, code, lanes, *each)
                for each in zip(takes, call.args, values, strict=True)
            ]
            result = emit(code, *operands)
            return result if gives else context.get_dummy_value()

        infer_global(function)(Typing)
        if function.__module__ == __name__:
            lower_builtin(function, *[types.Any] * len(takes))(lower)
        else:
            for pair in ((_LanesType,) * 2, (_LanesType, types.Number), (types.Number, _LanesType)):
                lower_builtin(function, *pair)(lower)
        return emit

    return register


def _operand(
    context: BaseContext,
    code: ir.IRBuilder,
    lanes: _LanesType | None,
    role: str,
    kind: types.Type,
    value: ir.Value,
) -> ir.Value:
    if role == "i" or lanes is None:
        return context.cast(code, value, kind, types.int64)
    vector = context.get_value_type(lanes)
    if role == "r":
        return code.bitcast(
            context.make_array(kind)(context, code, value).data, vector.as_pointer()
        )
    if isinstance(kind, _LanesType):
        return value
    number = context.cast(code, value, kind, lanes.number)
    return _shuffled(code, code.insert_element(vector(None), number, _INDEX(0)), [0] * lanes.width)


def _shuffled(code: ir.IRBuilder, lanes: ir.Value, order: list[int]) -> ir.Value:
    return code.shuffle_vector(lanes, lanes, ir.VectorType(_INDEX, len(order))(order))


def _folded(code: ir.IRBuilder, lanes: ir.Value, combine: Callable[..., ir.Value]) -> ir.Value:
    """Every lane gets the combination of them all."""
    width = stride = lanes.type.count
    while stride := stride // 2:
        lanes = combine(code, lanes, _shuffled(code, lanes, [i ^ stride for i in range(width)]))
    return lanes


def _masked(code: ir.IRBuilder, mask: ir.Value, lanes: ir.Value, outside: float) -> ir.Value:
    width = lanes.type.count
    flags = code.bitcast(code.trunc(mask, ir.IntType(width)), ir.VectorType(ir.IntType(1), width))
    return code.select(flags, lanes, lanes.type([outside] * width))


def _as_mask(code: ir.IRBuilder, flags: ir.Value) -> ir.Value:
    return code.zext(code.bitcast(flags, ir.IntType(flags.type.count)), _LONG)


@_compiles(minimum, "ll", "l")
def _minimum(code: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value:
    return code.select(code.fcmp_ordered("<", a, b), a, b)


@_compiles(lowest_lane, "i", "i")
def _lowest_lane(code: ir.IRBuilder, mask: ir.Value) -> ir.Value:
    return code.cttz(mask, cgutils.false_bit)


@_compiles(lane_of_least, "l", "i")
def _lane_of_least(code: ir.IRBuilder, lanes: ir.Value) -> ir.Value:
    ties = code.fcmp_unordered("<=", lanes, _folded(code, lanes, _minimum))
    return _lowest_lane(code, _as_mask(code, ties))


@_compiles(running_minimum, "l", "l")
def _running_minimum(code: ir.IRBuilder, lanes: ir.Value) -> ir.Value:
    width = lanes.type.count
    for doubling in range((width - 1).bit_length()):
        earlier = [max(0, i - 2**doubling) for i in range(width)]
        lanes = _minimum(code, lanes, _shuffled(code, lanes, earlier))
    return lanes


def _cell(code: ir.IRBuilder, rows: ir.Value, i: ir.Value) -> ir.Value:
    return code.gep(code.bitcast(rows, rows.type.pointee.element.as_pointer()), [i])


def _block(code: ir.IRBuilder, values: ir.Value, start: ir.Value) -> ir.Value:
    return code.bitcast(_cell(code, values, start), values.type)


_compiles(entry, "rii", "n")(
    lambda code, rows, i, j: code.load(_cell(code, code.gep(rows, [i]), j))
)
_compiles(block_at, "ri", "l")(lambda code, values, i: code.load(_block(code, values, i), align=4))
_compiles(put_block, "ril", "")(
    lambda code, values, i, a: code.store(a, _block(code, values, i), align=4)
)
_compiles(flipped, "l", "l")(lambda code, a: _shuffled(code, a, [*range(a.type.count)][::-1]))
_compiles(last_in_all, "l", "l")(
    lambda code, a: _shuffled(code, a, [a.type.count - 1] * a.type.count)
)

_compiles(row, "ri", "l")(lambda code, rows, i: code.load(code.gep(rows, [i]), align=4))
_compiles(put, "ril", "")(lambda code, rows, i, a: code.store(a, code.gep(rows, [i]), align=4))
_compiles(operator.add, "ll", "l")(ir.IRBuilder.fadd)
_compiles(operator.sub, "ll", "l")(ir.IRBuilder.fsub)
_compiles(operator.mul, "ll", "l")(ir.IRBuilder.fmul)
_compiles(maximum, "ll", "l")(lambda code, a, b: code.select(code.fcmp_ordered(">", a, b), a, b))
_compiles(above, "ll", "i")(lambda code, a, b: _as_mask(code, code.fcmp_ordered(">", a, b)))
_compiles(only, "il", "l")(lambda code, mask, a: _masked(code, mask, a, 0.0))
_compiles(barred, "il", "l")(lambda code, mask, a: _masked(code, mask, a, np.inf))
_compiles(least, "l", "n")(
    lambda code, a: code.extract_element(_folded(code, a, _minimum), _INDEX(0))
)
_compiles(total, "l", "n")(
    lambda code, a: code.extract_element(_folded(code, a, ir.IRBuilder.fadd), _INDEX(0))
)
