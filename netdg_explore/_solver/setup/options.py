"""The options of `solve`: their checks, and what a result keeps of them."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import xarray as xr

from ..._model import checks
from ..scheme import steppers
from ..scheme.cells import MAX_DEGREE
from .mesh import Cells

LIMITERS = ("minmod", "bounds", None)
END_CELLS, CELL_FLUXES = ("one-sided", "unlimited"), ("godunov", "lax-friedrichs")
Limiter = str | Callable[..., Any] | None
CellFlux = str | Callable[..., Any]
_FUNCTION = "function "  # How a result's record of one begins.
ROUTINGS = ("shares", "free-flow", "reactive", "equilibrium")


# What becomes of an option: it is "recorded" in every result, "restored" from one that has it,
# or "inherited" by a run that goes on from one.
_SCHEME = dict.fromkeys(["recorded", "restored", "inherited"])
_RESTORED, _RECORDED = dict.fromkeys(["restored"]), dict.fromkeys(["recorded"])


@dataclass
class RunOptions:
    """The options that decide a run's steps. Their defaults are in the signature of `solve`."""

    flux: str = field(metadata=_SCHEME)
    cells: Cells = field(metadata=_RESTORED)
    dx: float | None = field(metadata=_RESTORED)
    degree: int = field(metadata=_SCHEME)
    stepper: str = field(metadata=_SCHEME)
    dt: float | None = field(metadata=_RECORDED)
    limiter: Limiter = field(metadata=_SCHEME)
    tvb: float = field(metadata=_SCHEME)
    end_cells: str = field(metadata=_SCHEME)
    cell_flux: CellFlux = field(metadata=_SCHEME)
    routing: str = field(metadata=_RESTORED)
    reroute_every: float | None = field(metadata=_RESTORED)
    readiness: float = field(metadata=_RESTORED)
    gap: float  # A result has the gap and the iterations that were reached.
    iterations: int
    threads: int | None

    def __post_init__(self) -> None:
        self.tvb = checks.non_negative(self.tvb, "tvb")
        self.degree = checks.count(self.degree, "degree", least=0)
        checks.choice(self.degree, range(MAX_DEGREE + 1), "degree")
        checks.choice(self.stepper, ["auto", *steppers.STEPPERS], "stepper")
        checks.choice(self.routing, ROUTINGS, "routing")
        self._check_parts()
        self.readiness = checks.non_negative(self.readiness, "readiness")
        if self.reroute_every is not None:
            self.reroute_every = checks.positive(self.reroute_every, "reroute_every")
        self.gap = checks.non_negative(self.gap, "gap")
        if self.gap >= 1:
            raise ValueError(
                f"gap is a fraction, so {self.gap:g} is too large. For 3%, write 0.03."
            )
        self.iterations = checks.count(self.iterations, "iterations")
        if self.threads is not None:
            self.threads = checks.count(self.threads, "threads")
        if self.stepper == "auto":
            self.stepper = steppers.OF_ORDER[self.degree + 1]

    def _check_parts(self) -> None:
        for name, choices in (("limiter", LIMITERS), ("cell_flux", CELL_FLUXES)):
            if isinstance(part := getattr(self, name), str) and part.startswith(_FUNCTION):
                raise ValueError(
                    f"That run had your {part} as its {name}, which a result cannot hold. "
                    f"Pass it again as {name}=."
                )
            if not callable(part):
                checks.choice(part, choices, name)
        checks.choice(self.end_cells, END_CELLS, "end_cells")
        if self.end_cells != END_CELLS[0] and self.limiter != "minmod":
            raise ValueError(
                f"end_cells={self.end_cells!r} is a rule of limiter='minmod' alone. Leave one out."
            )
        if self.cell_flux != CELL_FLUXES[0] and self.routing != "shares":
            raise ValueError(
                "Routing needs cell_flux='godunov', since another can move vehicles backwards."
            )

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "RunOptions":
        return cls(**{option.name: arguments[option.name] for option in fields(cls)})

    def attributes(self) -> dict[str, Any]:
        """In forms that NetCDF can hold, which has no None and no mappings."""
        found = {name: getattr(self, name) for name in names("recorded")}
        found |= {n: _FUNCTION + name_of(v) for n, v in found.items() if callable(v)}
        for name, default in (("end_cells", END_CELLS[0]), ("cell_flux", CELL_FLUXES[0])):
            if found[name] == default:  # As in the results of earlier releases.
                del found[name]
        found |= {n: str(v or "none") for n, v in found.items() if isinstance(v, str | None)}
        if self.dx is not None:
            found["dx"] = float(self.dx)
        if isinstance(self.cells, Mapping):
            found["cells_by_road"] = json.dumps(dict(self.cells), default=int)
        elif self.cells is not None:
            found["cells"] = int(self.cells)
        return found


def name_of(function: Callable[..., Any]) -> str:
    return str(getattr(function, "__name__", type(function).__name__))


def names(use: str) -> list[str]:
    return [option.name for option in fields(RunOptions) if use in option.metadata]


def options_of(dataset: xr.Dataset, use: str = "restored") -> dict[str, Any]:
    """The options of `solve` that a result records. One picked from a sweep has some as labels."""
    labels = {name: coord.item() for name, coord in dataset.coords.items() if not coord.ndim}
    wanted = names(use)
    saved = {str(name): v for name, v in (dataset.attrs | labels).items() if name in wanted}
    if saved.get("limiter") == "none":
        saved["limiter"] = None
    if "cells" in wanted and "cells_by_road" in dataset.attrs:
        saved["cells"] = json.loads(dataset.attrs["cells_by_road"])
    return saved
