"""The selected junction's roads themselves, to go above the road plot."""

from dataclasses import replace
from typing import Any

from ..._figures.junction_roads import JunctionMap
from ..._figures.still_map import StillMap
from .._drawn import Rows
from .canvas import MARGINS
from .map_canvas import ground_of, shape_of
from .map_view import MapView

_FEW_ROADS = 3  # Among more, the selected one is marked, as in the road plot.


class JunctionRoads(MapView):
    """Each point lies above the same point of the plot's curves."""

    _NAME = "junction"
    _map: JunctionMap

    def _prepare(self) -> None:
        self._map = JunctionMap(self._frames, self.selection.focus, self.quantity, self._pieces)

    def _shape(self) -> dict[str, Any]:
        strip = {side: MARGINS[side] for side in ("left", "right")}
        return shape_of(self._map, ground_of(self._map, None)) | {"strip": strip}

    def _marks(self) -> dict[str, Any]:
        names = self._map.frames.names
        row = names.index(self.selection.road)
        marked = [row] if len(names) > _FEW_ROADS else []
        return {"road": row, "extent": marked, "label": "", "node": -1, "route": []}

    def _obey(self, **message: Any) -> None:
        self.selection.road = self._map.frames.names[message["road"]]

    def _picture(self) -> Rows:
        size = 0.55 if self._content.other else 1.3
        panel, x = StillMap(self._map, size=size).at(self._frame), self._map.centrelines.points.real
        reach = (x.max() - x.min()) * (0.1 if self._content.other else 0.06)
        changes: dict[str, Any] = {"x_range": (x.min(), x.max()), "y_range": (-reach, reach)}
        if self._content.other or self._map.frames.most_on_a_side > 2:  # Names have no room.
            changes["layers"] = {
                name: layer for name, layer in panel.layers.items() if name != "names"
            }
        return [[replace(panel, title="", key=[], colour_bar=None, **changes)]]
