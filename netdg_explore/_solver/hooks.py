"""A user's limiter and flux between cells, which the compiled loop calls as plain Python."""

import ctypes
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numba
import numpy as np

from .._jit.machine import interpreted_address
from .._model import Diagram, road_numbers
from .._model.checks import Floats
from .records import Run
from .setup.topology import Topology


class Hooks:
    """`run` is the given one, with the addresses of those parts that are functions."""

    def __init__(self, topology: Topology, run: Run, limiter: Any, cell_flux: Any) -> None:
        self._topology, self._limiter, self._cell_flux = topology, limiter, cell_flux
        self._error: BaseException | None = None
        self._callbacks: list[Any] = []  # An address is valid for as long as these are kept.
        self.run = run
        if callable(limiter):
            self.run = self.run._replace(limiter_hook=self._address(self._limit))
        if callable(cell_flux):
            self.run = self.run._replace(cell_flux_hook=self._address(self._fluxes))

    def raise_any_error(self) -> None:
        if self.run.fault[0].in_hook:
            # An interrupt that comes just outside the function is swallowed by ctypes.
            raise self._error or KeyboardInterrupt

    def _address(self, part: Callable[[], None]) -> Any:
        in_hook = np.asarray(self.run.fault)["in_hook"]

        def guarded() -> None:
            try:
                part()
                in_hook[0] = False
            except BaseException as error:
                error.add_note(f"In the step from t={self.run.clock[0].t:.6g}.")
                self._error = error

        if numba.config.DISABLE_JIT:
            return interpreted_address(guarded)
        self._callbacks.append(ctypes.CFUNCTYPE(None)(guarded))
        return ctypes.cast(self._callbacks[-1], ctypes.c_void_p).value

    @cached_property
    def _roads(self) -> tuple[dict[str, Floats], dict[str, float]]:
        """Each road's coefficients, as a view, and the length of its cells."""
        roads = dict(zip(road_numbers(self._topology.network), self.run.roads, strict=True))
        views = {name: self.run.u[:, road.start : road.stop] for name, road in roads.items()}
        return views, {
            name: float(road.length / views[name].shape[1]) for name, road in roads.items()
        }

    def _limit(self) -> None:
        (views, h), means = self._roads, self.run.u[0].copy()
        if self._limiter(given := dict(views), dict(h)) is not None:
            raise ValueError("The limiter must edit u[road] in place, and return nothing.")
        for road, own in views.items():
            if (new := given.get(road)) is not own:
                own[:] = _shaped(new, own.shape, f"Road {road!r}: the limiter's u[road]")
            if not np.isfinite(own[1:]).all():
                raise ValueError(
                    f"Road {road!r}: the limiter left NaN or infinity. Look for a division by 0."
                )
        self.run.u[0] = means  # No limiter may make or lose vehicles.

    @cached_property
    def _faces(self) -> list[tuple[Diagram, Any]]:
        """The faces between cells, for each diagram."""
        inner = [np.arange(road.start + 1, road.stop) for road in self.run.roads]
        kinds = self._topology.diagram_index
        return [
            (diagram, faces)
            for k, diagram in enumerate(self._topology.diagrams)
            if len(faces := np.concatenate([inner[r] for r in np.flatnonzero(kinds == k)]))
        ]

    def _fluxes(self) -> None:
        u = self.run.u
        ends, starts = u.sum(axis=0), u[::2].sum(axis=0) - u[1::2].sum(axis=0)
        for diagram, faces in self._faces:
            left, right = ends[faces - 1], starts[faces]
            flux = _shaped(self._cell_flux(left, right, diagram), faces.shape, "cell_flux's result")
            if not (is_finite := np.isfinite(flux)).all():
                k = is_finite.argmin()
                r = np.argmax([road.start < faces[k] < road.stop for road in self.run.roads])
                raise ValueError(
                    f"Road {self._topology.network.roads[r].name!r}: cell_flux gave {flux[k]} "
                    f"between the densities {ends[faces[k] - 1]:g} and {starts[faces[k]]:g}. "
                    "Check it for a division by 0."
                )
            self.run.face_flux[faces] = flux


def _shaped(given: Any, shape: tuple[int, ...], what: str) -> Floats:
    if (array := np.asarray(given)).shape != shape or array.dtype.kind not in "fiu":
        found = "None" if given is None else f"{array.dtype} values of the shape {array.shape}"
        raise ValueError(f"{what} must be an array of numbers of the shape {shape}, not {found}.")
    return array
