"""Taking a scenario and its results away."""

import io
import zipfile
from collections.abc import Callable

import ipywidgets as w
import pandas as pd
import traitlets

from ..._analysis.comparison import FIGURE_UNITS, compare
from ..._analysis.geojson import layer_text, to_geojson
from ..._analysis.summary import summary
from ..._figures.scene import labelled
from ..._model import Road
from ..._simulation import notices
from .._base import Component
from .._browser_widget import BrowserWidget, browser_module
from .._drawn import Rows
from .._state.scenario import Scenario

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_FIGURE_DPI = 220


class BrowserButton(BrowserWidget):
    """It copies `text` or, without one, asks the kernel for a file to save."""

    _MODULE = browser_module("button")
    description = traitlets.Unicode().tag(sync=True)
    hint = traitlets.Unicode().tag(sync=True)
    text = traitlets.Unicode(None, allow_none=True).tag(sync=True)


class Download(BrowserButton):
    def __init__(
        self,
        label: str,
        hint: str,
        name: str,
        make: Callable[[], bytes],
        attempt: Callable[[Callable[[], None]], None],
    ) -> None:
        """`attempt` runs an action, and shows why if it fails."""
        super().__init__(description=label, hint=f"{hint}, as {name}")
        self.on_msg(lambda *_: attempt(lambda: self.send({"name": name}, [make()])))


class ExportControls(Component):
    """A button that unfolds the downloads. The browser does that alone, by style.css."""

    def __init__(
        self, scenario: Scenario, picture: Callable[[], Rows], script: Callable[[], dict[str, str]]
    ) -> None:
        super().__init__()
        self._scenario, self._rows, self._script_files = scenario, picture, script
        downloads = {
            "figure": ("What is on show", "figure.png", self._figure),
            "table": ("Each road's totals, beside the baseline's", "roads.csv", self._table),
            "map layer": ("The same for a GIS", "roads.geojson", self._layer),
            "scenario": ("The network with every edit", "scenario.json", self._network),
            "script": ("A script that runs alone, and its network", "script.zip", self._script),
        }
        buttons = [Download(label, *rest, self._attempt) for label, rest in downloads.items()]
        switch = w.ToggleButton(description="export", tooltip="Save a figure, a table and more")
        self._hold(switch, w.VBox([b.element for b in buttons]).add_class("netdg-menu"))
        self.add_class("netdg-export")

    def _attempt(self, action: Callable[[], None]) -> None:
        self._scenario.error = ""
        with notices.collecting():  # The head line shows what `compare` would warn of.
            super()._attempt(action)

    def _show_error(self, message: str) -> None:
        self._scenario.error = message

    def _figure(self) -> bytes:
        from ..._figures import static

        return static.picture(self._rows(), _FIGURE_DPI)

    def _network(self) -> bytes:
        return self._scenario.results.frames.network.to_json().encode()

    def _script(self) -> bytes:
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in self._script_files().items():
                archive.writestr(name, text)
        return packed.getvalue()

    def _totals(self) -> tuple[pd.DataFrame, dict[str, Road]]:
        """The table, and every road in it. One that was removed is only in the baseline."""
        runs = [each.frames for each in (self._scenario.baseline, self._scenario.results) if each]
        roads = {road.name: road for run in runs for road in run.network.roads}
        datasets = [run.dataset for run in runs]
        return compare(*datasets) if len(runs) > 1 else summary(*datasets), roads

    def _table(self) -> bytes:
        table, roads = self._totals()
        length, time = self._scenario.network.units or ("", "")
        units = {k: u.format(length=length, time=time) for k, u in FIGURE_UNITS.items()}
        parts = [column if self._scenario.baseline else (column,) for column in table.columns]
        table.columns = [labelled(" ".join(part), time and units[part[0]]) for part in parts]
        labels = [roads[name].label if name in roads else None for name in table.index]
        table.insert(0, "label", [_as_text(label or "") for label in labels])
        # Without the mark that this encoding puts first, Excel misreads letters beyond ASCII.
        return table.rename(index=_as_text).to_csv().encode("utf-8-sig")

    def _layer(self) -> bytes:
        frames = self._scenario.results.frames
        if not self._scenario.baseline:
            return to_geojson(frames.dataset).encode()
        table, roads = self._totals()
        rows = table.iloc[1:]
        totals = rows.to_dict("records")
        return layer_text(frames.network, [roads[name] for name in rows.index], totals).encode()


def _as_text(name: str) -> str:
    """A spreadsheet would take these for formulas, but not after an apostrophe."""
    return f"'{name}" if name.lstrip(" ").startswith(_FORMULA_STARTS) else name
