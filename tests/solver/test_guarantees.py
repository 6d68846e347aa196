"""Bounds, conservation, capacity and rising totals on random networks, at the automatic step."""

import numpy as np
import pytest
from support import FLUXES, STEPPERS, assert_sound

import netdg_explore as nd

pytestmark = pytest.mark.filterwarnings("ignore:The priority", "ignore:Gridlock")
PARTS = 10  # So that several processes can share a long run.


def random_diagram(rng):
    v, jam = rng.uniform(0.5, 2, 2)
    return [
        nd.Greenshields(v, jam),
        nd.Triangular(v, v * jam * rng.uniform(0.1, 0.8), jam),
        nd.Tabulated(jam * np.array([0, 0.2, 0.4, 0.6, 0.7, 1]), [0, 0.1, v / 3, v / 3, 0.05, 0]),
    ][rng.integers(3)]


def random_network(rng, one_diagram):
    shared, count, nodes = random_diagram(rng), rng.integers(1, 10), rng.integers(1, 4)
    tails, heads = rng.integers(-1, nodes, (2, count))
    used = (set(tails) & set(heads)) - {-1}

    def steps(top, span):
        values = top * rng.choice([0, 1, 1, rng.random(), rng.random()], 4)
        return nd.Piecewise(np.sort(rng.uniform(0, span, 3)), values)

    roads = []
    for r in range(count):
        diagram, length = shared if one_diagram else random_diagram(rng), rng.uniform(0.3, 1.5)
        either = [nd.Closed(), nd.Extrapolate(), nd.Density(steps(diagram.rho_max, 2))]
        upstream = rng.choice([*either, nd.Demand(steps(2 * diagram.capacity, 2))])
        roads.append(
            nd.Road(
                str(r),
                length,
                diagram=diagram,
                initial=rng.choice([0, diagram.rho_max, *[steps(diagram.rho_max, length)] * 3]),
                upstream=None if tails[r] in used else upstream,
                downstream=None if heads[r] in used else rng.choice([*either, nd.Free()]),
            )
        )
    junctions = []
    for node in sorted(used):
        incoming, outgoing = ([str(r) for r in np.flatnonzero(e == node)] for e in (heads, tails))
        m, n = len(outgoing), len(incoming)
        alpha = rng.random((m, n)) * (rng.random((m, n)) < 0.6)
        alpha[rng.integers(m, size=n), np.arange(n)] += 0.1
        signal = nd.Signal(0.7, {r: rng.uniform(0, 0.7, 2) for r in incoming}, rng.normal())
        junctions.append(
            nd.Junction(
                f"J{node}",
                incoming,
                outgoing,
                alpha / alpha.sum(axis=0),
                priority=rng.uniform(0.1, 1, n),
                signal=signal if rng.random() < 0.3 else None,
            )
        )
    return nd.Network(roads, junctions)


def with_changes(rng, network):
    """The network with bottlenecks, changing shares and several greens here and there."""
    for road in network.roads:
        for _ in range(rng.choice([0, 0, 1, 2])):
            limits = road.diagram.capacity * rng.choice([0, np.inf, rng.random(), rng.random()], 3)
            capacity = rng.choice([limits[0], nd.Piecewise(np.sort(rng.uniform(0, 2, 2)), limits)])
            bottleneck = nd.Bottleneck(capacity, rng.choice([0, None, rng.uniform(0, road.length)]))
            earlier = network.road(road.name).bottlenecks
            network = network.with_road(road.name, bottlenecks=[*earlier, bottleneck])
    for junction in network.junctions:
        shares = [rng.permuted(junction.alpha, axis=0) for _ in range(3)]
        greens = np.roll(np.sort(rng.uniform(0, 0.7, 4)), rng.integers(2)).reshape(2, 2)
        signal = junction.signal and nd.Signal(0.7, dict.fromkeys(junction.incoming, greens))
        schedule = nd.Schedule(np.sort(rng.uniform(0, 2, 2)), shares)
        network = network.with_junction(junction.name, alpha=schedule, signal=signal)
    return network


def assert_within_bottlenecks(ds, network):
    """No more has passed than the limit allows, between any two frames. Bins must be cells."""
    times, cells = ds.time.values, ds.sizes["position"]
    for r, road in enumerate(network.roads):
        for bottleneck in road.bottlenecks:
            face = cells if bottleneck.at is None else round(bottleneck.at / road.length * cells)
            before_it = ds.density.values[:, r, :face].sum(axis=1) * road.length / cells
            limit = bottleneck.capacity
            limit = limit if callable(limit) else nd.Piecewise([], [limit])
            edges = np.union1d(times, limit.breaks)
            allowed = limit(edges[:-1]) * np.diff(edges)
            allowed = np.add.reduceat(allowed, np.searchsorted(edges, times[:-1]))
            assert (np.diff(ds.entered.values[:, r] - before_it) <= allowed + 1e-11).all()


def check_random_network(seed):
    rng = np.random.default_rng(seed)

    def any_of(*choices):
        return choices[rng.integers(len(choices))]

    options = {
        "flux": any_of(*FLUXES),
        "degree": any_of(0, 1, 2, 3),
        "stepper": any_of("auto", "auto", *STEPPERS),
        "limiter": any_of("minmod", "bounds"),
        "cells": any_of(*range(1, 13)),
        "positions": any_of(None, None, None, 1, 7, 50),
        "times": any_of(14, 14, 150),
    }
    reversible = options["flux"] == "lax-friedrichs"
    network = random_network(rng, one_diagram=reversible)
    if rng.random() < 0.5:
        network = with_changes(rng, network)
    ds = nd.solve(network, 2, **options)
    if options["positions"] is None:
        assert_within_bottlenecks(ds, network)
    assert_sound(ds, tolerance=1e-12)
    inflow, outflow = ds.inflow.values, ds.outflow.values
    for junction in network.junctions:  # The discrete Rankine–Hugoniot condition.
        arriving = outflow[:, list(map(int, junction.incoming))].sum(axis=1)
        leaving = inflow[:, list(map(int, junction.outgoing))].sum(axis=1)
        np.testing.assert_allclose(arriving, leaving, atol=1e-14)
    if not reversible:
        for name in ("entered", "exited", "vehicle_time", "queue_time"):
            assert np.diff(ds[name].values, axis=0).min() >= 0, name
        assert np.diff(ds.vehicle_distance.values, axis=0).min() > -1e-11


@pytest.mark.parametrize("part", range(PARTS))
def test_any_network_keeps_the_guarantees(part, request):
    for seed in range(part, request.config.getoption("networks"), PARTS):
        try:
            check_random_network(seed)
        except Exception as error:
            error.add_note(f"To see this again, call check_random_network({seed}).")
            raise


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("degree", range(4))
@pytest.mark.parametrize("stepper", ["ab2", "ab3"])
def test_adams_bashforth_keeps_the_bounds_in_a_near_jam(stepper, degree, threads):
    road = nd.Road("a", 1, initial=[1, 0.99, 0], diagram=nd.Triangular(1, 0.5, 1))
    options = {"stepper": stepper, "degree": degree, "cells": 4}
    ds = nd.solve(nd.Network([road]), 0.5, threads=threads, **options)
    assert_sound(ds)
    assert ds.identical(nd.solve(nd.Network([road]), 0.5, **options))


def merge(n):
    names = [f"in {k}" for k in range(n)]
    roads = [nd.Road(name, 1, initial=0.9, upstream=nd.Density(0.9)) for name in names]
    last = nd.Road("out", 1, initial=0.6, downstream=nd.Closed())
    return nd.Network([*roads, last], [nd.Junction("J", names, ["out"], [[1] * n])])


@pytest.mark.parametrize("degree", range(4))
@pytest.mark.parametrize("flux", FLUXES)
def test_a_twelve_road_merge_runs_into_gridlock(flux, degree):
    ds = nd.solve(merge(12), 20, flux=flux, degree=degree, cells=10)
    assert_sound(ds)
    assert ds.density[-1].min() > 0.999


def test_a_merge_refuses_the_step_of_a_single_road():
    with pytest.raises(ValueError, match=r"'out', where roads merge.*largest allowed is 0\.025 "):
        nd.solve(merge(4), 1, degree=0, cells=10, dt=0.09)
    assert_sound(nd.solve(merge(4), 5, degree=0, cells=10, dt=0.025))
    assert_sound(nd.solve(merge(4), 5, degree=0, cells=10, dt=0.09, flux="fifo"))


def test_without_a_limiter_the_run_stops_and_says_why():
    with pytest.raises(nd.BoundsError, match=r"Road '\d'.* x=0\.\d+ .* t=0.*limiter='minmod'"):
        nd.solve(nd.gallery.network("jammed-branch"), 1, limiter=None)


def test_a_drained_road_holds_no_subnormal_numbers_and_python_still_can():
    ds = nd.solve(nd.Network([nd.Road("a", 1, initial=0.3)]), 60, cells=20, degree=0, times=601)
    assert ds.density[-1].max() < 1e-290
    assert (ds.speed[-1] == 1).all()
    assert np.finfo(float).tiny / 4 > 0
