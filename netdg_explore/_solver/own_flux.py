"""A user's junction flux: its arguments, the shapes that it handles, and its compiled form."""

import copy
import dis
import inspect
from collections.abc import Callable, Mapping
from functools import cache
from numbers import Integral, Real
from typing import Any

import numpy as np
from numba.core.errors import NumbaError

from .._jit import compiler
from .._jit.signatures import Matrix, Vector
from .._model import checks

_DENSITIES = ("density_in", "density_out")
_UNSET = -1e300
# Demands and supplies, at a fork, a merge and an empty crossing.
_TRIALS = (([0.2], [0.3, 0.1]), ([0.3, 0.1], [0.2]), ([0.0, 0.0], [0.0, 0.0]))


class OwnFlux:
    """`defaults` has its parameters: the arguments after the first five that default to numbers."""

    def __init__(self, name: str, function: Callable[..., None]) -> None:
        self.name, self.function = name, function
        further = list(inspect.signature(function).parameters.values())[5:]
        self.densities = [each.name for each in further if each.name in _DENSITIES]
        further = [each for each in further if each.name not in _DENSITIES]
        if required := [each.name for each in further if each.default is each.empty]:
            raise ValueError(
                f"The flux {name!r} needs {required[0]!r}. Give that a default. Only {_DENSITIES} "
                "are passed beside the first five arguments."
            )
        self.defaults: dict[str, Any] = {
            p.name: p.default for p in further if isinstance(p.default, Real)
        }
        self.fits = cache(self._fits)
        self._takes_any_shape = self._try_out()
        self._frozen = copy.deepcopy(self._outer_values())
        try:
            self.address = compiler.uncached_address(self._guarded())
        except NumbaError as error:
            raise ValueError(
                f"Numba cannot compile the flux {name!r}. Keep to loops, arithmetic and "
                f"NumPy functions.\n{error}"
            ) from None

    @property
    def reads_priority(self) -> bool:
        """Whether its code so much as mentions its fourth argument."""
        name = self.function.__code__.co_varnames[3]
        mentioned = (instruction.argval for instruction in dis.get_instructions(self.function))
        return any(name == each or (isinstance(each, tuple) and name in each) for each in mentioned)

    def checked(self, given: Mapping[str, Any]) -> dict[str, float]:
        """All its parameters, with these values in place of their defaults."""
        for name, value in given.items():
            checks.choice(name, self.defaults, f"The flux {self.name!r}: parameter")
            what, kind = f"The flux {self.name!r}: {name}", _kind(self.defaults[name])
            if not isinstance(value, bool) and kind(checks.number(value, what)) != value:
                raise ValueError(
                    f"{what} is {value!r}, but its default {self.defaults[name]!r} is whole. "
                    "To allow fractions, write that default with a point, as in 1.0."
                )
        return {name: _kind(usual)(given.get(name, usual)) for name, usual in self.defaults.items()}

    def in_python(
        self,
        demand: Vector,
        supply: Vector,
        alpha: Matrix,
        priority: Vector,
        density_in: Vector,
        density_out: Vector,
        parameters: Mapping[str, float],
    ) -> Matrix:
        """Here a mistake raises, and cannot corrupt memory."""
        both = dict(zip(_DENSITIES, (density_in, density_out), strict=True))
        densities = {name: both[name] for name in self.densities}
        flows = np.full(alpha.shape, _UNSET)
        with np.errstate(all="ignore"):
            self.function(demand, supply, alpha, priority, flows, **densities, **parameters)
        return flows

    def check_shape(self, incoming: int, outgoing: int, who: str) -> None:
        if not self.handles(incoming, outgoing):
            raise ValueError(
                f"{who} has {incoming} incoming and {outgoing} outgoing roads, and the flux "
                f"{self.name!r} does not handle that shape. Set it only on the junctions that it "
                "is for, by with_junction(name, flux=...)."
            )

    def handles(self, incoming: int, outgoing: int) -> bool:
        return self._takes_any_shape or self.fits(incoming, outgoing)

    def stale_values(self) -> str | None:
        """A notice, if a value that was compiled in has changed since."""
        now = self._outer_values()
        stale = [name for name, was in self._frozen.items() if not _same(was, now.get(name))]
        if not stale:
            return None
        return (
            f"The flux {self.name!r} still has the old {checks.listed('value', stale)}, frozen "
            "when it was registered. Register it again, or make that an argument with a default, "
            f"and pass flux='{self.name}({stale[0].lower()}=...)'."
        )

    def _trial(self, demand: Any, supply: Any) -> Matrix | None:
        """None if it is not written for a junction of that shape."""
        demand, supply, n, m = np.array(demand), np.array(supply), len(demand), len(supply)
        shares, densities = np.full((m, n), 1 / m), (np.full(n, 0.3), np.full(m, 0.1))
        try:
            flows = self.in_python(demand, supply, shares, np.ones(n), *densities, self.defaults)
        except IndexError:
            return None
        return None if (flows == _UNSET).any() else flows

    def _fits(self, incoming: int, outgoing: int) -> bool:
        return self._trial([0.2] * incoming, [0.3] * outgoing) is not None

    def _try_out(self) -> bool:
        """Tell whether it handled every shape."""
        results = [self._trial(*trial) for trial in _TRIALS]
        for (demand, supply), flows in zip(_TRIALS, results, strict=True):
            if flows is not None and not np.isfinite(flows).all():
                raise ValueError(
                    f"The flux {self.name!r} leaves flows = {flows.tolist()} for demand {demand} "
                    f"and supply {supply}. Assign a finite number to every flows[j, i], and guard "
                    "divisions by 0."
                )
        if not any(self.fits(n, m) for n in (1, 2, 3) for m in (1, 2, 3)):
            raise ValueError(
                f"The flux {self.name!r} handles no shape of junction with up to 3 roads a side. "
                "Assign a finite number to every flows[j, i], and keep each index within its array."
            )
        return all(flows is not None for flows in results)

    def _outer_values(self) -> dict[str, Any]:
        outer = inspect.getclosurevars(self.function)
        found = {**outer.globals, **outer.nonlocals}
        return {name: v for name, v in found.items() if isinstance(v, Real | tuple | np.ndarray)}

    def _guarded(self) -> Callable[..., None]:
        """No exception can leave a function that is called by its address, so it leaves NaN."""
        # Numba cannot unpack a dict of arguments, so the call is written out.
        arguments = [f"{name}={name}" for name in self.densities]
        for k, (name, default) in enumerate(self.defaults.items()):
            # A whole default may be an index. Then the value must be whole too: see `checked`.
            arguments.append(f"{name}={_kind(default).__name__}(values[{k}])")
        first, named = "demand, supply, alpha, priority, flows", ", ".join(arguments)
        source = f"lambda {first}, density_in, density_out, values: flux({first}, {named})"
        compiled = compiler.checked(eval(source, {"flux": compiler.checked(self.function)}))

        def guarded(
            demand: Vector,
            supply: Vector,
            alpha: Matrix,
            priority: Vector,
            flows: Matrix,
            density_in: Vector,
            density_out: Vector,
            values: Vector,
        ) -> None:
            try:
                compiled(demand, supply, alpha, priority, flows, density_in, density_out, values)
            except Exception:
                flows[0, 0] = np.nan

        return guarded


def _kind(default: Any) -> type:
    return bool if isinstance(default, bool) else int if isinstance(default, Integral) else float


def _same(first: Any, second: Any) -> bool:
    return (
        np.array_equal(first, second)
        if isinstance(first, np.ndarray)
        else repr(first) == repr(second)
    )
