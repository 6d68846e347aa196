"""The junction lab's pictures: demand and supply, and where the distribution error is zero."""

import numpy as np

from .._analysis.junction import JunctionState
from .._model import Diagram
from ..theory import _corners
from . import style
from .focus import colours
from .scene import Curves, Dots, Entry, Panel, joined, labelled

_REGIONS = {
    "alpha-inside": ("α-inside (Theorem 3)", style.ROAD_COLOURS[5]),
    "alpha-outside": ("α-outside (Theorem 2)", style.ROAD_COLOURS[3]),
    None: ("both (Theorem 1)", style.ROAD_COLOURS[7]),
}


def densities_of(diagram: Diagram) -> np.ndarray:
    return np.union1d(np.linspace(0, diagram.rho_max, 101), _corners(diagram))


def diagram_panels(diagram: Diagram) -> list[Panel]:
    """Speed, flow, and demand with supply, each against density."""
    rho, (red, _, blue) = densities_of(diagram), style.ROAD_COLOURS[:3]

    def panel(title: str, label: str, top: float, curves: Curves, key: list[Entry]) -> Panel:
        critical = Curves([diagram.critical_density] * 2, [0, 2 * top], width=1, dash="dashed")
        layers = {"critical": critical, "curves": curves}
        key = [*key, Entry("critical density", dash="dashed")]
        return Panel(title, (0, rho[-1]), (0, 1.08 * top), {**layers}, "density", label, key)

    speed, both = diagram.speed(rho), [diagram.demand(rho), diagram.supply(rho)]
    return [
        panel("speed", "speed", speed.max(), Curves(rho, speed, [style.ROAD_COLOURS[1]]), []),
        panel(
            "flow",
            "flow",
            diagram.capacity,
            Curves(rho, diagram.flow(rho), [style.ROAD_COLOURS[1]]),
            [],
        ),
        panel(
            "demand and supply",
            "flow",
            diagram.capacity,
            Curves(rho, both, [red, blue]),
            [Entry("demand", red), Entry("supply", blue)],
        ),
    ]


def lab_panels(state: JunctionState, flux: str) -> list[Panel]:
    return [_demand_and_supply(state, flux), _regions(state)]


def _label(state: JunctionState, text: str, unit: int) -> str:
    units = state.network.units
    return labelled(text, units and f"veh/{units[unit]}")


def _demand_and_supply(state: JunctionState, flux: str) -> Panel:
    junction, n = state.junction, len(state.junction.incoming)
    names = junction.incoming + junction.outgoing
    palette = colours(state.network, names)
    paint = [palette[name] for name in names]
    arriving, leaving = (list(dict.fromkeys(d)) for d in (state.diagrams[:n], state.diagrams[n:]))

    def graph(diagrams: list[Diagram], method: str) -> tuple[np.ndarray, np.ndarray]:
        grids = [densities_of(diagram) for diagram in diagrams]
        values = [getattr(d, method)(rho) for d, rho in zip(diagrams, grids, strict=True)]
        return joined(grids), joined(values)

    # Each step runs from the flow asked of an exit across to its threshold, and down.
    asked, limits = state.asked(flux), state.thresholds(flux)
    start = np.full(len(asked), state.densities[state.demand.argmax()])
    x, y = np.column_stack([start, limits, limits]), np.column_stack([asked, asked, 0 * asked])
    top, right = (max(getattr(d, f) for d in state.diagrams) for f in ("capacity", "rho_max"))
    return Panel(
        title="demand and supply",
        x_range=(-0.02 * right, 1.02 * right),
        y_range=(-0.02 * top, 1.1 * top),
        x_label=_label(state, "density", 0),
        y_label=_label(state, "flow", 1),
        key=[
            *(
                Entry(style.road_label(state.network.road(name)), colour)
                for name, colour in palette.items()
            ),
            Entry("demand"),
            Entry("supply", dash="dashed"),
            Entry(f"threshold under {style.flux_label(flux)}", dash="dotted"),
        ],
        layers={
            "demand": Curves(*graph(arriving, "demand"), width=1.5),
            "supply": Curves(*graph(leaving, "supply"), width=1.5, dash="dashed"),
            "thresholds": Curves(x, y, paint[n:], dash="dotted"),
            "roads": Dots(state.densities, np.r_[state.demand, state.supply], paint, 110),
        },
    )


def _regions(state: JunctionState) -> Panel:
    """The theorems' regions, in the plane of the first two exits' densities."""
    n, exits = len(state.junction.incoming), state.junction.outgoing
    pair = [0, min(1, len(exits) - 1)]
    jam = np.array([state.diagrams[n + j].rho_max for j in pair])
    corners = np.nan_to_num([state.thresholds(flux)[pair] for flux in _REGIONS])
    if len(exits) == 1:
        corners[:] = jam
    x_label, y_label = (
        _label(state, f"density on {style.road_label(state.network.road(exits[j]), 14)}", 0)
        for j in pair
    )
    here = state.densities[n:][pair]
    return Panel(
        title="where every Eⱼ is 0" if len(exits) <= 2 else "where two exits take their shares",
        x_range=(-0.02 * jam[0], 1.02 * jam[0]),
        y_range=(-0.02 * jam[1], 1.02 * jam[1]),
        x_label=x_label,
        y_label=y_label,
        key=[Entry(text, colour) for text, colour in _REGIONS.values()],
        layers={
            "regions": Curves(
                np.outer(corners[:, 0], [0, 1, 1, 0, 0]),
                np.outer(corners[:, 1], [0, 0, 1, 1, 0]),
                [colour for _, colour in _REGIONS.values()],
                fill=0.2,
            ),
            "state": Dots(here[:1], here[1:], [style.STOP], 110),
        },
    )
