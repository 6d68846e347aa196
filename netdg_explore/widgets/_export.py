"""Taking a scenario and its results away."""

from collections.abc import Callable
from typing import Any

import anywidget
import ipywidgets as w
import traitlets

from .._analysis.comparison import FIGURE_UNITS, compare
from .._analysis.geojson import to_geojson
from .._analysis.summary import summary
from .._views.scene import labelled
from ._base import Component, asset
from ._scenario import Scenario


class BrowserButton(anywidget.AnyWidget):
    """It copies `text` or, without one, asks the kernel for a file to save."""

    _esm = asset("browser/button.js")
    description = traitlets.Unicode().tag(sync=True)
    hint = traitlets.Unicode().tag(sync=True)
    text = traitlets.Unicode(None, allow_none=True).tag(sync=True)


class ExportControls(Component):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__()
        self._scenario = scenario
        buttons = [
            self._download(
                "scenario", "The network with every edit", "scenario.json", self._network
            ),
            self._download(
                "table", "Each road's totals, beside the baseline's", "roads.csv", self._table
            ),
            self._download(
                "map layer", "Roads and totals, for a GIS", "roads.geojson", self._layer
            ),
        ]
        self._hold(w.HBox(buttons).add_class("netdg-buttons"), self._error)

    def _download(self, label: str, hint: str, name: str, make: Callable[[], str]) -> Any:
        button = BrowserButton(description=label, hint=f"{hint}, as {name}")

        def send() -> None:
            self._show_error("")
            button.send({"name": name}, [make().encode()])

        button.on_msg(lambda *_: self._attempt(send))
        return button

    def _network(self) -> str:
        return self._scenario.scaled_network.to_json()

    def _table(self) -> str:
        frames, baseline = self._scenario.results.frames, self._scenario.baseline
        if baseline:
            table = compare(baseline.frames.dataset, frames.dataset)
        else:
            table = summary(frames.dataset)
        length, time = frames.network.units or ("", "")
        units = {k: u.format(length=length, time=time) for k, u in FIGURE_UNITS.items()}
        parts = [column if baseline else (column,) for column in table.columns]
        table.columns = [labelled(" ".join(part), time and units[part[0]]) for part in parts]
        labels = {road.name: road.label for road in frames.network.roads}
        table.insert(0, "label", table.index.map(labels))
        return table.to_csv()

    def _layer(self) -> str:
        return to_geojson(self._scenario.results.frames.dataset)
