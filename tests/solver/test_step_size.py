"""The ways in which the automatic step is made longer, and that they cost no guarantee."""

import numpy as np
import pytest
from support import assert_sound, ring, wave

import netdg_explore as nd

STREET = nd.Triangular(v_max=1, capacity=0.25, rho_max=1)


def chain(short, **last):
    """So much road that the default mesh is coarse, with cells of 0.2. Road "short" is in it."""
    roads = [
        nd.Road("in", 10, diagram=STREET, initial=0.2, upstream=nd.Demand(0.2)),
        nd.Road("short", short, diagram=STREET, initial=0.2),
        nd.Road("out", 10, diagram=STREET, initial=0.2, **last),
    ]
    joints = [nd.Junction(a, [a], [b], [[1]]) for a, b in (("in", "short"), ("short", "out"))]
    return nd.Network([*roads, *(nd.Road(f"{k}", 10, diagram=STREET) for k in range(98))], joints)


def test_a_short_road_of_a_large_network_does_not_set_the_step():
    network = chain(0.07)
    usual, plain = (nd.solve(network, 40, times=2, dx=dx) for dx in (None, 0.2))
    assert plain.attrs["dt"] == pytest.approx(0.3 * 0.07)
    assert usual.attrs["dt"] == pytest.approx(0.3 * 0.2)
    assert nd.solve(network, 1, cells={"short": 1}).attrs["dt"] == plain.attrs["dt"]


def test_a_queue_passes_through_a_flat_road_as_in_theory():
    ds = nd.solve(chain(0.07, bottlenecks=[nd.Bottleneck(0.1, at=1)]), 40)
    assert_sound(ds)
    # Density rises from 0.2 to 0.7 as the flow falls from 0.2 to 0.1, so the tail moves at −0.2.
    queued = 0.2 * 40 - 1.07
    assert ds.vehicles[-1].sel(road="short") == pytest.approx(0.7 * 0.07, rel=1e-6)
    assert ds.vehicles[-1].sel(road="in") == pytest.approx(0.2 * 10 + 0.5 * queued, rel=1e-6)


@pytest.mark.long(but="-0$")
@pytest.mark.parametrize("degree", range(4))
@pytest.mark.parametrize("flux", ["fifo", "alpha-inside"])
def test_a_town_with_short_roads_keeps_the_guarantees(flux, degree):
    rng, town = np.random.default_rng(degree), nd.gallery.network("grid-town", size=8, signal=False)
    for road in town.roads:
        length = road.length * rng.choice([0.01, 0.02, 1, 1, 1])
        initial = road.diagram.rho_max * rng.choice([0, 0.9, rng.random()])
        town = town.with_road(road.name, length=length, initial=initial)
    assert_sound(nd.solve(town, 10, flux=flux, degree=degree, times=7))


def test_slow_waves_allow_a_longer_step():
    def step(network, **options):
        return nd.solve(network, 0.01, cells=100, **options).attrs["dt"]

    assert step(ring(wave)) == pytest.approx(0.003 / 0.7, rel=1e-3)  # f′(0.15) = 0.7.
    narrowed = ring(wave, bottlenecks=[nd.Bottleneck(0.01, at=0.5)])
    fed = nd.Network([nd.Road("a", 1, initial=wave, upstream=nd.Density(0))])
    closed = nd.Network([nd.Road("a", 1, initial=wave, upstream=nd.Density(0.4))])
    for network in (narrowed, fed, closed.with_road("a", downstream=nd.Closed())):
        assert step(network) == pytest.approx(0.003)
    assert step(ring(wave), limiter=None) == pytest.approx(0.003)


@pytest.mark.parametrize("limiter", ["minmod", "bounds"])
@pytest.mark.parametrize("degree", range(4))
def test_rough_traffic_at_the_longer_step_ends_as_at_a_short_one(degree, limiter):
    network = ring(np.random.default_rng(degree).uniform(0.3, 0.7, 10).tolist())
    options = {"cells": 200, "degree": degree, "limiter": limiter, "times": 2}
    usual = nd.solve(network, 2, **options)
    careful = nd.solve(network, 2, dt=usual.attrs["dt"] / 4, **options)
    assert_sound(usual)
    assert abs(usual.density - careful.density)[-1].mean() < 3e-3


@pytest.mark.parametrize("mesh", [{}, {"dx": 0.2}, {"cells": {"short": 1}}], ids=str)
def test_a_continued_run_keeps_its_step(mesh):
    run = nd.solve(chain(0.07), 1, times=2, coefficients=True, **mesh)
    step = run.attrs["dt"]
    for t_end in (2, 3):
        run = nd.solve(chain(0.07), t_end, times=2, coefficients=True, start=run)
        assert run.attrs["dt"] == step
