"""The controls that change a road for good, or remove it."""

from dataclasses import replace

import ipywidgets as w

from ... import _drawing
from ..._figures.scene import labelled
from ..._model import Demand, Road, checks
from ..._rounding import significant
from .._base import show
from .._state.scenario import Scenario
from .settings import Control, demand_like, peak_demand


class RoadControls(Control):
    """The selected road's speed, capacity and demand. The first two act on the whole extent."""

    setup: Scenario

    def _build(self) -> list[w.Widget]:
        frames = self.setup.results.frames
        fields = {
            "speed": ("speed", "Of light traffic", self._set_speed),
            "capacity": ("flow", "The most that it can carry", self._set_capacity),
            "demand": ("flow", "Those who want to enter at its loose start", self._set_demand),
        }
        self._fields, self._rows = {}, {}
        for name, (variable, hint, action) in fields.items():
            unit = frames.unit(variable)
            self._fields[name] = w.FloatText(description=name, tooltip=labelled(hint, unit))
            self._rows[name] = w.HBox([self._fields[name], w.Label(unit)]).add_class("netdg-field")
            self._on_input(self._fields[name], action)
        self._note = w.HTML("No way leads from here to a loose end.").add_class("netdg-note")
        remove = self._button("remove the road", "Take it out of the network", self._remove)
        return [*self._rows.values(), self._note, w.HBox([remove]).add_class("netdg-buttons")]

    @property
    def _road(self) -> Road:
        return self.setup.network.road(self.selection.road)

    def _sync(self) -> None:
        road, network = self._road, self.setup.network
        values = (road.diagram.v_max, road.diagram.capacity, peak_demand(road))
        for field, value in zip(self._fields.values(), values, strict=True):
            field.value = significant(value, 4)
        # With routing only trips count, and only those of a drawn road follow its Demand.
        drawn = _drawing.is_drawn(road.name, self.setup._unedited)
        routed, fed = self._option("routing") != "shares", isinstance(road.upstream, Demand)
        show(self._rows["demand"], fed and (drawn or not routed))
        zones = network.zones or {}
        starts = (road.name in zones.get(t.origin, [t.origin]) for t in network.trips)
        show(self._note, fed and drawn and routed and not any(starts))

    def _set_speed(self, speed: float) -> None:
        self._scale(checks.positive(speed, "The speed") / self._road.diagram.v_max, 1)

    def _set_capacity(self, capacity: float) -> None:
        self._scale(1, checks.positive(capacity, "The capacity") / self._road.diagram.capacity)

    def _scale(self, speed: float, capacity: float) -> None:
        network = _drawing.with_pace(self.setup.network, self.selection._roads, speed, capacity)
        self.setup.try_out(network)

    def _set_demand(self, peak: float) -> None:
        road = self._road
        if not peak_demand(road):  # A demand of 0 has lost its shape in time.
            flow = _drawing.usual_flow(road, self.setup.opening.t_end or 0)
            road = replace(road, upstream=Demand(flow))
        demand = demand_like(road, checks.non_negative(peak, "The demand"))
        self.setup._change(network=self.setup.network.with_road(road.name, upstream=demand))

    def _remove(self) -> None:
        setup, roads = self.setup, self.selection._roads
        setup.try_out(_drawing.without_roads(setup.network, roads, setup._unedited))
