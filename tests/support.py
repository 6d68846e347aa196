"""What several test files share."""

import os
import re
from pathlib import Path

import ipywidgets as w
import numpy as np
import pytest
from scipy.optimize import newton

import netdg_explore as nd
from netdg_explore.widgets._browser_widget import ModuleHost

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
DEMAND_SUPPLY_FLUXES = ["alpha-inside", "alpha-outside", "max-flow", "fifo"]
FLUXES = [*DEMAND_SUPPLY_FLUXES, "lax-friedrichs"]
STEPPERS = ["euler", "ab2", "ab3", "ssprk2", "ssprk3", "ssprk4"]


def need(present, what):
    """Skip for lack of something on a user's machine, but fail in CI."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def ring(initial, **road):
    return nd.Network(
        [nd.Road("ring", 1, initial=initial, **road)], [nd.Junction("J", ["ring"], ["ring"], [[1]])]
    )


def lane(capacity=0.5, speed=20):
    return nd.Triangular(speed, capacity, 0.3 * capacity)


def rush(flow, until):
    return nd.Piecewise([until], [flow, 0])


def two_ways(long_way, flow, limit=None):
    """500 m lead to a fork into A, of 2 km, and B. They join for 500 m more. All run at 20 m/s."""
    roads = [
        nd.Road("in", 500, diagram=lane(1), upstream=nd.Demand(flow)),
        nd.Road("A", 2000, diagram=lane(), bottlenecks=[nd.Bottleneck(limit)] if limit else []),
        nd.Road("B", long_way, diagram=lane()),
        nd.Road("out", 500, diagram=lane(1)),
    ]
    junctions = [
        nd.Junction("fork", ["in"], ["A", "B"], 0.5),
        nd.Junction("merge", ["A", "B"], ["out"], [[1, 1]]),
    ]
    return nd.Network(roads, junctions, units=("m", "s"), trips=[nd.Trip("in", "out", flow)])


def wave(x):
    return 0.4 + 0.25 * np.sin(2 * np.pi * x)


def exact_wave(x, t):
    """The smooth ring solution, from its characteristics."""
    return newton(lambda u: u - wave(x - (1 - 2 * u) * t), wave(x), tol=1e-14, maxiter=200)


def exact_wave_means(t, bins):
    points, weights = np.polynomial.legendre.leggauss(8)
    x = (np.arange(bins)[:, None] + (points + 1) / 2) / bins
    return exact_wave(x, t) @ weights / 2


def assert_sound(ds, tolerance=1e-11):
    """Everything is finite and in range, and no vehicle is lost on a road or in the whole."""
    network = nd.Network.from_dataset(ds)
    for name, variable in ds.data_vars.items():
        assert np.isfinite(variable.values).all(), name
    rho_max = np.array([road.diagram.rho_max for road in network.roads])
    assert ds.density.values.min() >= 0
    assert (ds.density.values <= rho_max[:, None]).all()
    assert ds.queue.values.min() >= 0
    vehicles, entered, exited = (ds[name].values for name in ("vehicles", "entered", "exited"))
    scale = rho_max @ ds.length.values + abs(entered).max()
    assert abs(vehicles - vehicles[0] - (entered - exited)).max() <= tolerance * scale
    assert abs(nd.conservation_residual(ds).values).max() <= tolerance * scale


def _visible_parts(widget):
    """Its children and marks, less those that their layout or style.css hides."""
    if isinstance(widget, ModuleHost):
        return [widget.state]
    parts = [*getattr(widget, "children", ()), *getattr(widget, "marks", ())]
    if {"netdg-fold", "netdg-export"} & set(getattr(widget, "_dom_classes", ())):
        parts = parts if parts[0].value else parts[:1]
    layouts = (getattr(part, "layout", w.Layout) for part in parts)
    return [
        part
        for part, layout in zip(parts, layouts, strict=True)
        if layout.display != "none" and layout.visibility != "hidden"
    ]


def widgets_in(widget, kind):
    """The widgets of a kind that are on show within another."""
    found = [widget] if isinstance(widget, kind) else []
    return found + [match for part in _visible_parts(widget) for match in widgets_in(part, kind)]


def unfold(widget):
    for button in widgets_in(widget, w.ToggleButton):
        button.value = True
    return widget


def control(widget, description):
    """The control that a user would find, if need be by opening the folds."""
    for look in (lambda: widget, lambda: unfold(widget)):
        for found in widgets_in(look(), object):
            if getattr(found, "description", "") == description:
                return found
    raise LookupError(f"No control called {description!r} is on show.")


def headline(explorer):
    """Each figure's value, trend and change."""
    found = re.findall(r">([a-z ]+) <b>([^<]*)</b> <i class=.(\w+).>([^<]*)", text(explorer))
    return {name: tuple(rest) for name, *rest in found}


def draw(explorer, start, end):
    """Send a stroke as the browser does. An end is a point, or a point and the road under it."""
    explorer.view = "map"
    view = widgets_in(explorer, nd.widgets.NetworkMap)[0]
    roads = [road.name for road in explorer.setup.network.roads]

    def spot(x, y, road=None):
        away, place = (
            abs(view._map.centrelines.ends - complex(x, y)),
            complex(x, y) - view._ground.middle,
        )
        node = int(away.argmin()) if away.min() < 1e-6 else -1
        return {
            "x": place.real,
            "y": place.imag,
            "node": node,
            "road": roads.index(road) if road else -1,
        }

    view._canvas._handle_custom_msg({"stroke": [spot(*start), spot(*end)]}, [])


def text(widget):
    return " ".join(html.value for html in widgets_in(widget, w.HTML))
