"""A Riemann problem in three pictures: on the diagram, in space and time, and along the road."""

import numpy as np

from .. import theory
from .._model import Density, Diagram, Greenshields, Network, Piecewise, Road, checks
from .._model.checks import Floats
from .._simulation.solve import solve
from . import style
from .junction_state import densities_of
from .scene import Curves, Dots, Entry, Panel, cursor, joined

_WAVE, _FAN, _BEHIND, _, _AHEAD = style.ROAD_COLOURS[:5]
_COMPUTED = style.ROAD_COLOURS[7]
_PLACES = np.linspace(-1, 1, 801)
_STARTS = (np.arange(10) + 0.5) / 5  # Of the characteristics on each side.
_FAN_RAYS = 9
_VEHICLES_IN_A_JAM = 6  # On a stretch of length 1.
_POINTS_IN_A_CELL = 4


class Riemann:
    """A road from −1 to 1 with a jump at 0, until the fastest wave has reached an end."""

    def __init__(self, left: float, right: float, diagram: Diagram, cells: int) -> None:
        road = Road("lab", 2, diagram=diagram)  # It checks the diagram.
        self.left, self.right = checks.number(left, "left"), checks.number(right, "right")
        checks.densities(self.left, diagram.rho_max, "left")
        checks.densities(self.right, diagram.rho_max, "right")
        self.diagram, self.cells = diagram, checks.count(cells, "cells")
        self.t_end = 1 / max(diagram.wave_speeds)
        ends = {"upstream": Density(left), "downstream": Density(right)}
        self._network = Network([road]).with_road(
            "lab", initial=Piecewise([1], [left, right]), **ends
        )
        self._is_fan = isinstance(diagram, Greenshields) and left > right
        self._states, self._speeds = self._waves()
        self._on_diagram, self._in_time = self._diagram_panel(), self._space_time_panel()

    def at(self, time: float | None) -> list[Panel]:
        time = 0.6 * self.t_end if time is None else checks.number(time, "time")
        if not 0 <= time <= self.t_end:
            raise ValueError(f"time must lie between 0 and {self.t_end:g}, not at {time:g}.")
        moment = self._in_time.with_layers(moment=cursor(time, (-1, 1)))
        return [self._on_diagram, moment, self._road_panel(time)]

    @property
    def caption(self) -> str:
        """What happens, in a sentence."""
        speeds = [style.figure_text(round(speed, 12)) for speed in self._speeds]
        if not speeds:
            return "The densities are equal, so nothing changes."
        if self._is_fan:
            return (
                f"Density falls ahead, so the jump opens into a fan. Its edges move at {speeds[0]} "
                f"and {speeds[-1]}, the slopes of the diagram at the two dots."
            )
        if len(speeds) > 1:
            return (
                f"The jump splits into {len(speeds)} waves, with speeds from {speeds[0]} to "
                f"{speeds[-1]}. Each moves at the slope of its chord."
            )
        way = "with the traffic" if self._speeds[0] > 0 else "against the traffic"
        motion = "stands still" if speeds[0] == "0" else f"moves {way}"
        return f"The jump stays sharp and {motion}. Its speed is the chord's slope, {speeds[0]}."

    def _slope(self, rho: float, towards: float) -> float:
        """f′, on one side of a corner."""
        step = 1e-7 * self.diagram.rho_max * np.sign(towards - rho)
        if not 0 < rho + step < self.diagram.rho_max or step == 0:
            step = 1e-7 * (self.diagram.critical_density - rho) or 1e-7 * rho
        return float(np.diff(self.diagram.flow([rho, rho + step]))[0] / step)

    def _waves(self) -> tuple[Floats, Floats]:
        """The densities from left to right, and the speeds of the rays that leave the jump."""
        f, states, speeds = self.diagram.flow, [self.left], []
        if self._is_fan:
            fan = np.linspace(self.left, self.right, 65)
            return fan, self.diagram.v_max * (1 - fan / self.diagram.critical_density)
        corners = theory._corners(self.diagram)
        while (rho := states[-1]) != self.right:  # The slowest wave comes first.
            ahead = np.append(corners[(corners - rho) * (self.right - corners) > 0], self.right)
            ahead = ahead[np.argsort(-abs(ahead - rho))]
            slopes = (f(ahead) - f(rho)) / (ahead - rho)
            slowest = (slopes <= slopes.min() + 1e-9 * self.diagram.v_max).argmax()
            states.append(ahead[slowest])
            speeds.append(slopes[slowest])
        return np.array(states), np.array(speeds)

    def _diagram_panel(self) -> Panel:
        diagram, rho, both = self.diagram, densities_of(self.diagram), [self.left, self.right]
        colour, name = (_FAN, "fan") if self._is_fan else (_WAVE, "jump")
        chord = both if len(self._speeds) > 1 else []
        return Panel(
            "on the diagram",
            (-0.03 * diagram.rho_max, 1.03 * diagram.rho_max),
            (-0.04 * diagram.capacity, 1.1 * diagram.capacity),
            {
                "diagram": Curves(rho, diagram.flow(rho), width=1.5),
                "unused chord": Curves(chord, diagram.flow(chord), [_WAVE], 1, "dashed"),
                "waves": Curves(self._states, diagram.flow(self._states), [colour], 3),
                "states": Dots(both, diagram.flow(both), [_BEHIND, _AHEAD], 110),
            },
            "density",
            "flow",
            [
                Entry("left", _BEHIND, disc=True),
                Entry("right", _AHEAD, disc=True),
                Entry(name, colour),
            ],
        )

    def _space_time_panel(self) -> Panel:
        end, many = self.t_end, len(self._speeds) > _FAN_RAYS
        rays = np.linspace(self._speeds[0], self._speeds[-1], _FAN_RAYS) if many else self._speeds
        times = np.linspace(0, end, 61)
        paths = self._vehicles(times)
        return Panel(
            "characteristics",
            (0, end),
            (-1, 1),
            {
                "behind": self._characteristics(-1, _BEHIND),
                "ahead": self._characteristics(1, _AHEAD),
                "waves": Curves(
                    joined([(0, end)] * len(rays)),
                    joined([(0, speed * end) for speed in rays]),
                    [_FAN if many else _WAVE],
                    1.2 if many else 3,
                ),
                "vehicles": Curves(joined([times] * len(paths)), joined(paths), width=2.2),
            },
            "time",
            "distance",
            [
                Entry("fan", _FAN) if many else Entry("jump", _WAVE),
                Entry("vehicle"),
                Entry("characteristic", _BEHIND),
            ],
        )

    def _characteristics(self, side: int, colour: str) -> Curves:
        """The lines that carry one side's density, each until it runs into the nearest wave."""
        rho, other = (self.left, self.right) if side < 0 else (self.right, self.left)
        speed = self._slope(rho, other)
        wave = self._speeds[0 if side < 0 else -1] if len(self._speeds) else speed
        ends = _STARTS / np.maximum(side * (wave - speed), _STARTS / self.t_end)
        lines = [(side * x, side * x + speed * t) for x, t in zip(_STARTS, ends, strict=True)]
        return Curves(joined([(0, t) for t in ends]), joined(lines), [colour], 1, opacity=0.7)

    def _vehicles(self, times: Floats) -> list[Floats]:
        """Each keeps its value of x ρ − t f(ρ), the count from the one that starts at the jump."""
        rho = theory.riemann(self.left, self.right, _PLACES, times[:, None], self.diagram)
        counts = _PLACES * rho - times[:, None] * self.diagram.flow(rho)
        spacing = self.diagram.rho_max / _VEHICLES_IN_A_JAM
        numbers = spacing * (np.arange(-2 * _VEHICLES_IN_A_JAM, _VEHICLES_IN_A_JAM) + 0.5)
        places = [np.interp(numbers, row, _PLACES, np.nan, np.nan) for row in counts]
        return list(np.transpose(places))

    def _road_panel(self, time: float) -> Panel:
        bins, top = _POINTS_IN_A_CELL * self.cells, self.diagram.rho_max
        result = solve(self._network, self.t_end, cells=self.cells, times=[time], positions=bins)
        exact = theory.riemann(self.left, self.right, _PLACES, time, self.diagram)
        return Panel(
            f"the road at t = {style.figure_text(time)}",
            (-1, 1),
            (-0.04 * top, 1.04 * top),
            {
                "exact": Curves(_PLACES, exact, width=6, opacity=0.4),
                "computed": Curves(
                    result.x.values[0] - 1, result.density.values[0, 0], [_COMPUTED]
                ),
            },
            "distance",
            "density",
            [Entry("exact"), Entry("computed", _COMPUTED)],
        )
