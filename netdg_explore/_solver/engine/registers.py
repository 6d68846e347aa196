"""Copying and mixing the solution with its earlier states, which the registers hold."""

import numpy as np

from ..._model.checks import Floats
from ..compiling.compiler import inline
from ..records import Record
from ..scheme.steppers import ADAMS, BLEND, LOAD, A, B, C
from .programs import INTERPOLATE
from .threads import share


@inline
def combine(registers: Floats, operation: Record, worker: Record) -> None:
    """Carry out SAVE, LOAD, BLEND, INTERPOLATE or ADAMS."""
    code, first, second = operation.code, operation.weight, operation.second_weight
    if code == INTERPOLATE:
        code, first = BLEND, worker.part_of_step
    start, stop = share(registers.shape[2], worker)
    for row in range(registers.shape[1]):
        u, other = registers[0, row], registers[operation.register, row]
        places = range(np.uint64(start), np.uint64(stop))
        if code == BLEND:
            for i in places:  # In this form, weights that round cannot lose vehicles.
                u[i] += first * (other[i] - u[i])
        elif code == ADAMS:
            for i in places:
                g0, g1, g2 = u[i] - registers[A, row, i], registers[B, row, i], registers[C, row, i]
                u[i] += first * (g0 - g1) + second * (g1 - g2)
                registers[B, row, i], registers[C, row, i] = g0, g1
        else:
            target, source = (u, other) if code == LOAD else (other, u)
            for i in places:
                target[i] = source[i]
