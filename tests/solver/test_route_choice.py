"""Reactive drivers leave a queue in good time, and then come to rest."""

from dataclasses import replace

import numpy as np
import pytest
from support import DATA, need

import netdg_explore as nd

LANE, WIDE = nd.Triangular(60, 1800, 150), nd.Triangular(60, 5400, 450)
RUSH = nd.Piecewise([0.5], [2400, 0])


def two_routes(longer, flow=RUSH, narrow_at=0):
    """Each passes 1,800 an hour. At 2,400 nobody need queue, and a trip takes 5 minutes."""
    roads = [nd.Road(name, 0.5, diagram=WIDE) for name in ("in", "out")]
    for name, length in (("a", 4), ("b", 4 + longer)):
        roads.append(
            nd.Road(name, length, diagram=WIDE, bottlenecks=[nd.Bottleneck(1800, narrow_at)])
        )
    junctions = [
        nd.Junction("s", ["in"], ["a", "b"], 0.5),
        nd.Junction("t", ["a", "b"], ["out"], [[1, 1]]),
    ]
    return nd.Network(roads, junctions, trips=[nd.Trip("in", "out", flow)])


def total_time(network, t_end, **options):
    ds = nd.solve(network, t_end, flux="fifo", routing="reactive", times=2, **options)
    return float((ds.vehicle_time + ds.queue_time)[-1].sum())


@pytest.mark.parametrize("narrow_at", [0, 2, 4])
@pytest.mark.parametrize("longer", [0.002, 0.02])
def test_a_slightly_longer_route_is_used(longer, narrow_at):
    # Until the first drivers reach the narrow place, 10 too many a minute are on their way to it.
    unseen = 10 * narrow_at
    least = 100 + unseen**2 / 2 * (1 / 600 + 1 / 1800)  # That queue grows, and leaves at capacity.
    hours = total_time(two_routes(longer, narrow_at=narrow_at), 1, dx=0.05)
    assert hours == pytest.approx(least, rel=0.05)


def test_drivers_are_as_quick_in_a_second_rush_hour():
    twice = two_routes(0.5, nd.Piecewise([0.5, 3, 3.5], [2400, 0, 2400, 0]))
    assert total_time(twice, 4, dx=0.1) == pytest.approx(2 * total_time(twice, 3, dx=0.1), rel=0.01)


def test_light_traffic_keeps_to_the_shorter_route():
    ds = nd.solve(two_routes(0.02, 1000), 1, flux="fifo", routing="reactive", dx=0.05)
    assert ds.entered[-1].sel(road="b") == 0


@pytest.mark.parametrize("seed", range(3))
def test_braess_paradox_on_an_uneven_diamond(seed):
    """Two routes of a drawn diamond never have the same length."""
    diamond = nd.gallery.network("braess", shortcut=True)
    factors = np.random.default_rng(seed).uniform(0.97, 1.03, len(diamond.roads))
    roads = [replace(r, length=r.length * k) for r, k in zip(diamond.roads, factors, strict=True)]
    diamond = replace(diamond, roads=roads)
    plain = diamond.without_road("shortcut")
    assert total_time(diamond, 15_000, dx=100) > 1.05 * total_time(plain, 15_000, dx=100)


@pytest.mark.parametrize("uneven", [0, 0.02, -0.02])
def test_braess_paradox_in_a_rush_hour_on_the_blank_sheets_streets(uneven):
    fast, slow = nd.Greenshields(60, 120), nd.Greenshields(30, 240)
    sides = zip("1234", (fast, slow, slow, fast), (1, 0.5, -1, -0.5), strict=True)
    plain = nd.Network(
        [nd.Road(name, 2 * (1 + k * uneven), diagram=diagram) for name, diagram, k in sides],
        [nd.Junction("n", ["1"], ["2"], [[1]]), nd.Junction("s", ["3"], ["4"], [[1]])],
        trips=[nd.Trip("west", "east", RUSH)],
        zones={"west": ["1", "3"], "east": ["2", "4"]},
    )
    diamond = plain.with_new_road(nd.Road("5", 0.6, diagram=fast), "n", "s")
    assert total_time(diamond, 1, dx=0.04) > total_time(plain, 1, dx=0.04) + 1


@pytest.mark.long
def test_a_closure_on_anaheim_costs_little_more_than_in_equilibrium():
    need(DATA.is_dir(), "the real networks")
    units = {"length_unit": "ft", "time_unit": "min"}
    city = nd.read_tntp(DATA / "tntp/Anaheim", **units, duration=1, demand_scale=0.5, quiet=True)

    def cost(network):
        closed = network.with_closure("144-143", 0.25, 0.75)
        return total_time(closed, 2, degree=0) - total_time(network, 2, degree=0)

    assert 109 < (usual := cost(city)) < 2 * 109  # That of an equilibrium.
    assert cost(city.with_demand_scale(1.001)) == pytest.approx(usual, rel=0.02)
