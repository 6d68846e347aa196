"""Named networks, each with geometry and an end time that shows what it is about."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from ._model import (
    Bottleneck,
    Closed,
    Demand,
    Diagram,
    Greenshields,
    Junction,
    Network,
    Piecewise,
    Road,
    Signal,
    Triangular,
    Trip,
    checks,
)

__all__ = ["end_time", "names", "network"]

_Point = tuple[float, float]
_GALLERY: dict[str, tuple[Callable[..., Network], float]] = {}
_MAX_ROADS = 1_000_000
_METRES_AND_SECONDS = ("m", "s")
_STREET = Triangular(v_max=12.5, capacity=0.5, rho_max=0.15)
_COMPASS = {"east": (1, 0), "north": (0, 1), "west": (-1, 0), "south": (0, -1)}


def names() -> list[str]:
    """List the built-in networks.

    Returns
    -------
    list of str
        The names that `network`, `end_time` and `explore` accept.
    """
    return list(_GALLERY)


def network(name: str, **options: Any) -> Network:
    """Build a named network.

    Parameters
    ----------
    name : str
        One of `names()`. The paper's experiments are "inside-vs-outside" and "jammed-branch".
    **options
        Four networks take some, in metres and seconds. These are their defaults:

        - "metered-ramp": ``rate=0.36``, the meter's flow or None for no meter, and
          ``leaving=0.3``, the share that takes the exit.
        - "braess": ``shortcut=True``.
        - "signalised-corridor": ``signals=3``, and ``offset=20`` from each to the next.
        - "grid-town": ``size=4`` crossings each way, ``block=200``, the streets' `diagram`, the
          `demand` on every entry (a rush), and ``signal=True`` at the centre.

    Returns
    -------
    Network

    Examples
    --------
    >>> nd.gallery.network("grid-town", size=11)
    Network of 528 roads and 121 junctions, in m and s
    """
    checks.choice(name, _GALLERY, "The network")
    build = _GALLERY[name][0]
    for option in options:
        checks.choice(option, build.__kwdefaults__ or (), f"Network {name!r}: option")
    return build(**options)


def end_time(name: str) -> float:
    """Give a sensible `t_end` for a named network.

    Parameters
    ----------
    name : str
        One of `names()`.

    Returns
    -------
    float
    """
    checks.choice(name, _GALLERY, "The network")
    return _GALLERY[name][1]


def _named(name: str, t_end: float) -> Callable[[Callable[..., Network]], Callable[..., Network]]:
    def register(build: Callable[..., Network]) -> Callable[..., Network]:
        _GALLERY[name] = (build, float(t_end))
        return build

    return register


def _check_size(roads: int, option: str) -> None:
    if roads > _MAX_ROADS:
        raise ValueError(
            f"The network would have {roads:,} roads, and the limit is {_MAX_ROADS:,}. "
            f"Lower {option}."
        )


def _straight(name: str, start: _Point, end: _Point, diagram: Diagram, **more: Any) -> Road:
    return Road(name, math.dist(start, end), diagram=diagram, geometry=[start, end], **more)


def _motorway(lanes: int) -> Diagram:
    return Triangular(v_max=30, capacity=0.55 * lanes, rho_max=0.125 * lanes)


def _paper_fork(first: float | Piecewise, second: Piecewise, third: float | Piecewise) -> Network:
    return Network(
        [
            Road("1", 1, initial=first, upstream=Closed(), geometry=[(0, 0), (1, 0)]),
            Road("2", 1, initial=second, downstream=Closed(), geometry=[(1, 0), (1.8, 0.6)]),
            Road("3", 1, initial=third, downstream=Closed(), geometry=[(1, 0), (1.8, -0.6)]),
        ],
        [Junction("J", ["1"], ["2", "3"], [[0.75], [0.25]])],
    )


@_named("inside-vs-outside", t_end=3)
def _first_experiment() -> Network:
    return _paper_fork(0.5, Piecewise([0.5], [0.75, 0]), Piecewise([0.5], [0.25, 0]))


@_named("jammed-branch", t_end=4)
def _second_experiment() -> Network:
    return _paper_fork(Piecewise([0.5], [0, 1]), Piecewise([0.5], [1, 0]), 0)


@_named("green-light", t_end=80)
def _green_light() -> Network:
    street, queue = Greenshields(v_max=12.5, rho_max=0.15), Piecewise([150], [0, 0.15])
    light = Signal(cycle=120, green={"before": (5, 120)})
    return Network(
        [
            _straight("before", (-300, 0), (0, 0), street, initial=queue),
            _straight("after", (0, 0), (300, 0), street),
        ],
        [Junction("light", ["before"], ["after"], [[1]], signal=light)],
        units=_METRES_AND_SECONDS,
    )


@_named("lane-drop", t_end=1200)
def _lane_drop() -> Network:
    rush = Demand(Piecewise([120, 520], [0.8, 1.5, 0.7]))
    return Network(
        [
            _straight("three lanes", (-2000, 0), (0, 0), _motorway(3), upstream=rush),
            _straight("two lanes", (0, 0), (1000, 0), _motorway(2)),
        ],
        [Junction("drop", ["three lanes"], ["two lanes"], [[1]])],
        units=_METRES_AND_SECONDS,
    )


@_named("on-ramp", t_end=1200)
def _on_ramp() -> Network:
    ramp, rush = Triangular(20, 0.5, 0.125), Demand(Piecewise([150, 600], [0.1, 0.42, 0.05]))
    return Network(
        [
            _straight("motorway", (-1500, 0), (0, 0), _motorway(2), upstream=Demand(0.85)),
            _straight("ramp", (-480, -140), (0, 0), ramp, upstream=rush),
            _straight("merged", (0, 0), (1000, 0), _motorway(2)),
        ],
        [Junction("merge", ["motorway", "ramp"], ["merged"], [[1, 1]])],
        units=_METRES_AND_SECONDS,
    )


@_named("incident", t_end=1500)
def _incident() -> Network:
    """A crash stops all three lanes for two minutes, and then leaves one open for five."""
    crash = Bottleneck(Piecewise([200, 320, 620], [math.inf, 0, 0.55, math.inf]), at=4000)
    traffic = {"initial": 0.03, "upstream": Demand(0.9), "bottlenecks": [crash]}
    road = _straight("motorway", (0, 0), (5000, 0), _motorway(3), **traffic)
    return Network([road], units=_METRES_AND_SECONDS)


@_named("metered-ramp", t_end=1800)
def _metered_ramp(*, rate: float | None = 0.36, leaving: float = 0.3) -> Network:
    """A meter lets `rate` vehicles a second onto the motorway; None turns it off.

    In this model a queue does not lower the merge's capacity, so a meter only moves the waiting
    to the ramp. It gains because the motorway's queue would also hold up the share that is
    `leaving` by the exit before the merge.
    """
    slip, rush = Triangular(20, 0.5, 0.125), Demand(Piecewise([150, 750], [0.1, 0.5, 0.1]))
    meter = [] if rate is None else [Bottleneck(rate)]
    shares = [[1 - checks.number(leaving, "leaving")], [leaving]]
    return Network(
        [
            _straight("motorway", (-1600, 0), (-400, 0), _motorway(2), upstream=Demand(1.05)),
            _straight("exit", (-400, 0), (-260, 480), slip),
            _straight("between", (-400, 0), (0, 0), _motorway(2)),
            _straight("ramp", (-140, -480), (0, 0), slip, upstream=rush, bottlenecks=meter),
            _straight("merged", (0, 0), (600, 0), _motorway(2)),
        ],
        [
            # Under the α fluxes, drivers for the exit would pass through the queue.
            Junction("diverge", ["motorway"], ["between", "exit"], shares, flux="fifo"),
            Junction("merge", ["between", "ramp"], ["merged"], [[1, 1]]),
        ],
        units=_METRES_AND_SECONDS,
    )


@_named("braess", t_end=5400)
def _braess(*, shortcut: bool = True) -> Network:
    """Braess's paradox: under reactive routing, the shortcut makes every trip slower.

    Each of the two ways has a narrow street, which slows as it fills, and a long bypass, which
    does not. The shortcut joins the two narrow streets, and everyone would rather take both.
    """
    narrow, wide = Greenshields(v_max=10, rho_max=0.16), Triangular(15, 1.0, 0.3)
    west, north, south, east, flow = (0, 0), (995, 100), (995, -100), (1990, 0), 0.42
    arc = np.column_stack([np.linspace(0, 995, 13), 800 * np.sin(np.linspace(0, math.pi, 13))])
    upper, lower = (
        arc + np.linspace(north, (995, 0), 13),
        arc * [1, -1] + np.linspace(west, (0, -100), 13),
    )
    roads = [
        _straight("in", (-400, 0), west, wide, upstream=Demand(flow)),
        _straight("first street", west, north, narrow),
        Road("north bypass", 2800, diagram=wide, geometry=upper),
        Road("south bypass", 2800, diagram=wide, geometry=lower),
        _straight("second street", south, east, narrow),
        _straight("out", east, (2390, 0), wide),
    ]
    across = ["shortcut"] * bool(shortcut)
    if shortcut:
        roads.append(_straight("shortcut", north, south, _motorway(1)))
    # The fixed shares are those of the quickest ways on empty roads.
    junctions = [
        Junction("west", ["in"], ["first street", "south bypass"], 1 if shortcut else 0.5),
        Junction("north", ["first street"], [*across, "north bypass"], 1 if shortcut else [[1]]),
        Junction("south", ["south bypass", *across], ["second street"], [[1] * (1 + len(across))]),
        Junction("east", ["north bypass", "second street"], ["out"], [[1, 1]]),
    ]
    return Network(roads, junctions, units=_METRES_AND_SECONDS, trips=[Trip("in", "out", flow)])


@_named("crossing", t_end=600)
def _crossing() -> Network:
    rush = Demand(Piecewise([300], [0.45, 0.1]))
    shares = {"west": {"east": 0.8, "north": 0.2}, "south": {"east": 0.6, "north": 0.4}}
    return Network(
        [
            _straight("west", (-300, 0), (0, 0), _STREET, upstream=rush),
            _straight("south", (0, -300), (0, 0), _STREET, upstream=Demand(0.35)),
            _straight("east", (0, 0), (300, 0), _STREET),
            _straight("north", (0, 0), (0, 300), _STREET),
        ],
        [Junction("crossing", ["west", "south"], ["east", "north"], shares)],
        units=_METRES_AND_SECONDS,
    )


@_named("roundabout", t_end=600)
def _roundabout() -> Network:
    radius, reach, arms = 30, 150, list(_COMPASS)
    circle = Triangular(v_max=8, capacity=0.45, rho_max=0.15)
    roads, junctions = [], []
    for k, (arm, (x, y)) in enumerate(_COMPASS.items()):
        near, far = (radius * x, radius * y), (reach * x, reach * y)
        angles = np.linspace(k, k + 1, 9) * math.pi / 2
        arc = radius * np.column_stack([np.cos(angles), np.sin(angles)]).round(6)
        rush = Demand(Piecewise([60, 240], [0.1, 0.38 if arm == "east" else 0.2, 0.1]))
        entry, leave, ring = f"{arm} in", f"{arm} out", f"{arm} arc"
        roads += [
            _straight(entry, far, near, _STREET, upstream=rush),
            _straight(leave, near, far, _STREET),
            Road(ring, radius * math.pi / 2, diagram=circle, geometry=arc),
        ]
        incoming, shares = [f"{arms[k - 1]} arc", entry], [[0.5, 1], [0.5, 0]]
        junctions.append(Junction(arm, incoming, [ring, leave], shares, priority=[10, 1]))
    return Network(roads, junctions, units=_METRES_AND_SECONDS)


@_named("signalised-corridor", t_end=300)
def _corridor(*, signals: int = 3, offset: float = 20) -> Network:
    """`offset` is each signal's delay on the one before. The 20 s of a block make a green wave."""
    block, signals = 250, checks.count(signals, "signals")
    _check_size(signals + 1, "signals")
    roads = [
        _straight(
            f"block {k + 1}",
            (k * block, 0),
            ((k + 1) * block, 0),
            _STREET,
            upstream=None if k else Demand(0.2),
        )
        for k in range(signals + 1)
    ]
    junctions = [
        Junction(
            f"signal {k + 1}",
            [roads[k].name],
            [roads[k + 1].name],
            [[1]],
            signal=Signal(60, {roads[k].name: (0, 30)}, offset=k * offset),
        )
        for k in range(signals)
    ]
    return Network(roads, junctions, units=_METRES_AND_SECONDS)


@_named("grid-town", t_end=1200)
def _grid_town(
    *,
    size: int = 4,
    block: float = 200,
    diagram: Diagram = _STREET,
    demand: float | None = None,
    signal: bool = True,
) -> Network:
    """`size` × `size` crossings of two-way streets, which run on for a block past the edge.

    `demand` arrives on every entry; by default it is a rush that the central `signal` holds up.
    """
    size, block = checks.count(size, "size"), checks.positive(block, "block")
    _check_size(4 * size * (size + 1), "size")
    rush = Piecewise([100, 600], np.multiply([0.3, 0.7, 0.2], diagram.capacity))
    arrivals, centre = Demand(rush if demand is None else demand), size // 2 + 1
    by_turn = [0.6, 0.2, 0, 0.2]  # Straight on, left, back, right.
    shares = [[by_turn[j - i] for i in range(4)] for j in range(4)]
    roads, junctions = [], []

    def street(x: int, y: int, heading: str, **more: Any) -> Road:
        dx, dy = _COMPASS[heading]
        ends = (x * block, y * block), ((x + dx) * block, (y + dy) * block)
        return _straight(f"{x},{y} {heading}", *ends, diagram, **more)

    for x, y in product(range(1, size + 1), repeat=2):
        for heading, (dx, dy) in _COMPASS.items():
            roads.append(street(x, y, heading))
            if not (1 <= x - dx <= size and 1 <= y - dy <= size):
                roads.append(street(x - dx, y - dy, heading, upstream=arrivals))
        incoming = [f"{x - dx},{y - dy} {heading}" for heading, (dx, dy) in _COMPASS.items()]
        outgoing = [f"{x},{y} {heading}" for heading in _COMPASS]
        light = None
        if signal and x == y == centre:
            light = Signal(60, dict(zip(incoming, [(0, 27), (30, 57)] * 2, strict=True)))
        junctions.append(Junction(f"{x},{y}", incoming, outgoing, shares, signal=light))
    return Network(roads, junctions, units=_METRES_AND_SECONDS)
