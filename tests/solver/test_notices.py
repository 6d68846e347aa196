"""Warnings about runs that do not fail. Any other warning of ours fails a test here."""

import re

import pytest
from support import FLUXES, ring, text

import netdg_explore as nd
from netdg_explore._solver import registry

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ONE, TWO = nd.Triangular(20, 0.8, 0.2), nd.Triangular(20, 1.6, 0.4)
PALETTE = nd.Network(
    [
        nd.Road("main", 2000, diagram=TWO, upstream=nd.Demand(1.5)),
        nd.Road("ramp", 500, diagram=ONE, upstream=nd.Demand(0.7)),
        nd.Road("exit", 2000, diagram=TWO),
    ],
    [nd.Junction("J", ["main", "ramp"], ["exit"], [[1, 1]], priority=[9, 1])],
)


@pytest.mark.parametrize("flux", ["alpha-inside", "alpha-outside"])
def test_an_ignored_priority_is_named(flux):
    with pytest.warns(UserWarning, match=f"priority at junction 'J'.*'{flux}'.*'fifo'") as told:
        nd.solve(PALETTE, 10, flux=flux)
    assert [warning.filename for warning in told] == [__file__]
    nd.solve(PALETTE.with_junction("J", flux="fifo"), 10, flux=flux)
    nd.solve(PALETTE.with_junction("J", priority=None), 10, flux=flux)


@pytest.mark.parametrize("flux", ["fifo", "max-flow"])
def test_a_priority_that_counts_gives_daganzos_merge(flux):
    exited = nd.solve(PALETTE, 1800, flux=flux, times=[900, 1800]).exited
    assert exited.diff("time").values[0, :2] / 900 == pytest.approx([1.44, 0.16], rel=1e-3)


def test_a_flux_of_ones_own_is_judged_by_its_code(monkeypatch):
    monkeypatch.setattr(registry, "_FLUXES", dict(registry._FLUXES))

    @nd.register_flux("blind")
    def blind(demand, supply, alpha, priority, flows):
        flows[:] = 0

    @nd.register_flux("seeing")
    def seeing(demand, supply, alpha, weights, flows):
        flows[:] = 0 * weights[0]

    nd.solve(PALETTE, 10, flux="seeing")
    with pytest.warns(UserWarning, match="no effect under 'blind'"):
        nd.solve(PALETTE, 10, flux="blind")


def circle(demand, way_out=None, initial=0):
    """A loop of two roads. Half of its traffic leaves on each round, and the entry pushes in."""
    roads = [nd.Road(name, 200, diagram=ONE, initial=initial) for name in ("north", "south")]
    roads += [
        nd.Road("in", 200, diagram=ONE, upstream=nd.Demand(demand)),
        nd.Road("out", 200, diagram=ONE, downstream=way_out),
    ]
    junctions = [
        nd.Junction("A", ["south", "in"], ["north"], [[1, 1]]),
        nd.Junction("B", ["north"], ["south", "out"], [[0.7], [0.3]]),
    ]
    return nd.Network(roads, junctions, units=("m", "s"))


def test_gridlock_is_told_once_with_its_time_and_its_roads():
    with pytest.warns(UserWarning, match="Gridlock by t=.* s.* roads 'north', 'south'\\.") as told:
        ds = nd.solve(circle(0.7), 3000, flux="fifo", cells=20)
    assert len(told) == 1
    time = float(re.search(r"t=(\S+)", str(told[0].message))[1])
    moving = ds.outflow.sel(road="north") / ONE.capacity
    assert moving.sel(time=time) < 0.1 < moving.sel(time=time / 2, method="nearest")


def test_a_sweep_tells_of_gridlock_once():
    with pytest.warns(UserWarning, match="2 of 3 runs .* demand=1: Gridlock") as told:
        nd.sweep(circle(0.7), 3000, {"demand": [0.1, 1, 2]}, flux="fifo", cells=10)
    assert len(told) == 1


@pytest.mark.parametrize("flux", FLUXES)
def test_a_full_ring_is_locked_under_every_flux(flux):
    with pytest.warns(UserWarning, match="Gridlock by t=0:.* road 'ring'"):
        nd.solve(ring(1), 1, flux=flux)


@pytest.mark.parametrize("flux", FLUXES)
def test_queues_behind_closed_ends_are_no_gridlock(flux):
    fork = nd.gallery.network("jammed-branch").with_road("1", upstream=nd.Demand(0.2))
    assert nd.solve(fork, 60, flux=flux, cells=10).density[-1, :2].min() > 0.999


def test_a_full_circle_that_can_drain_is_no_gridlock():
    nd.solve(circle(0.1, initial=0.2), 0.1)


@pytest.mark.parametrize("flux", FLUXES)
def test_a_full_circle_behind_a_closed_end_is_no_gridlock(flux):
    shut = circle(0.7, nd.Closed(), initial=0.2).with_road("out", initial=0.2)
    assert nd.solve(shut, 3000, flux=flux, cells=10).density[-1].min() > 0.199


@pytest.mark.parametrize("name", nd.gallery.names())
def test_the_gallery_does_not_lock(name):
    nd.solve(nd.gallery.network(name), nd.gallery.end_time(name), flux="fifo", cells=20)


def test_the_explorer_shows_notices_and_takes_them_back():
    explorer = nd.explore(PALETTE, 10)
    assert "no effect under" in text(explorer)
    explorer.flux = "fifo"
    assert "no effect under" not in text(explorer)
    explorer.close()


def test_a_diagram_of_ones_own_class_is_refused():
    class Cubic(nd.Greenshields):
        pass

    with pytest.raises(ValueError, match=r"Road 'b'.*Cubic.*Tabulated"):
        nd.solve(nd.Network([nd.Road("a", 1), nd.Road("b", 1, diagram=Cubic())]), 1)
