"""Bottlenecks, changing shares and several greens, against exact solutions and queueing theory."""

import math

import numpy as np
import pytest
from support import DEMAND_SUPPLY_FLUXES, FLUXES, STEPPERS, assert_sound

import netdg_explore as nd

MOTORWAY = nd.Triangular(v_max=30, capacity=1.65, rho_max=0.375)
DIAGRAMS = [
    nd.Greenshields(),
    nd.Triangular(1, 0.3, 1),
    nd.Tabulated([0, 0.2, 0.4, 0.7, 1], [0, 0.2, 0.25, 0.08, 0]),
]


def motorway(name="a", length=5000, **more):
    return nd.Road(name, length, diagram=MOTORWAY, **more)


@pytest.mark.parametrize("degree", range(4))
@pytest.mark.parametrize("at", [0, 3000, 4012, None])
def test_a_bottleneck_delays_as_queueing_theory_says(at, degree):
    arrivals, limit, spell = 0.9, 0.3, 300
    queue = (arrivals - limit) * spell
    open_road = nd.Network([motorway(initial=arrivals / 30, upstream=nd.Demand(arrivals))])
    narrowed = open_road.with_closure("a", 201.7, 201.7 + spell, capacity=limit, at=at)
    before, after = (nd.solve(n, 1200, degree=degree, times=301) for n in (open_road, narrowed))
    lost = nd.compare(before, after).loc["network", ("time_lost", "change")]
    assert lost == pytest.approx(queue / 2 * (spell + queue / (1.65 - arrivals)), rel=0.001)
    if at != 0:  # There, the queue waits outside the road.
        extra = nd.travel_time(after, ["a"]) - 5000 / 30
        assert extra.max() == pytest.approx(queue / arrivals, rel=0.02)


def test_the_exact_solution_has_the_two_states_that_carry_the_limit():
    # 0.2 and 0.8 carry 0.16. The shocks move at 1 − 0.5 − 0.8 and at 1 − 0.2 − 0.5.
    found = nd.theory.riemann(0.5, 0.5, [-0.31, -0.29, -0.01, 0.01, 0.29, 0.31], 1, capacity=0.16)
    assert found == pytest.approx([0.5, 0.8, 0.8, 0.2, 0.2, 0.5])
    x = np.linspace(-1, 1, 21)
    assert (
        nd.theory.riemann(0.1, 0.7, x, 1, capacity=0.16) == nd.theory.riemann(0.1, 0.7, x, 1)
    ).all()


@pytest.mark.long(but="-1$")
@pytest.mark.parametrize("degree", range(4))
@pytest.mark.parametrize("diagram", DIAGRAMS, ids=lambda diagram: type(diagram).__name__)
@pytest.mark.parametrize(("left", "right", "limit"), [(0.9, 0.05, 0.1), (0.3, 0.6, 0)])
def test_it_converges_to_the_exact_solution(left, right, limit, diagram, degree):
    ends = {"upstream": nd.Density(left), "downstream": nd.Density(right)}
    jump, narrow = nd.Piecewise([1.003], [left, right]), [nd.Bottleneck(limit, at=1.003)]
    road = nd.Road("a", 2, initial=jump, diagram=diagram, bottlenecks=narrow, **ends)
    errors = []
    for cells in (50, 800):
        ds = nd.solve(nd.Network([road]), 0.7, cells=cells, degree=degree, times=2, positions=4000)
        exact = nd.theory.riemann(left, right, ds.x[0] - 1.003, 0.7, diagram, capacity=limit)
        errors.append(2 * abs(ds.density[-1, 0].values - exact).mean())
    assert errors[1] < errors[0] / 3.5  # The slowest, a triangle's contact at degree 0, goes as √h.


def crossing(**changes):
    roads = [motorway(name, 600, initial=0.2, upstream=nd.Demand(1.6)) for name in "ab"]
    roads += [motorway(name, 600) for name in "cd"]
    return nd.Network(roads, [nd.Junction("J", list("ab"), list("cd"), **changes)])


@pytest.mark.parametrize("degree", range(4))
@pytest.mark.parametrize("flux", FLUXES)
@pytest.mark.parametrize(("road", "at", "count"), [("c", 0, "entered"), ("a", None, "exited")])
def test_a_queued_bottleneck_at_a_junction_carries_its_limit(road, at, count, flux, degree):
    network = crossing(alpha=[[0.4, 0.3], [0.6, 0.7]])
    network = network.with_road(road, bottlenecks=[nd.Bottleneck(0.2, at)])
    ds = nd.solve(network, 900, flux=flux, degree=degree, cells=6, times=[600, 900])
    assert ds[count].sel(road=road).diff("time").item() / 300 == pytest.approx(0.2)


@pytest.mark.parametrize("flux", FLUXES)
def test_a_limit_that_is_not_reached_changes_nothing(flux):
    network = crossing(alpha=[[0.1, 0.1], [0.9, 0.9]])
    loose = network.with_road("c", bottlenecks=[nd.Bottleneck(1 if "lax" in flux else 0.4, 0)])
    first, second = (nd.solve(n, 300, flux=flux, cells=6) for n in (network, loose))
    np.testing.assert_array_equal(first.density, second.density)


@pytest.mark.parametrize("stepper", STEPPERS)
def test_changes_come_at_their_exact_times(stepper):
    fed = motorway("a", 600, initial=0.01, upstream=nd.Demand(0.3))
    shares = nd.Schedule([-5, 33.3, 33.3 + 1e-12, 71.9], [0, 0.8, 0.5, 0.1, 1])
    roads = [fed, motorway("b", 600), motorway("c", 600)]
    network = nd.Network(roads, [nd.Junction("J", ["a"], ["b", "c"], shares)])
    ds = nd.solve(network, 100, stepper=stepper, cells=3, times=2)
    assert ds.entered[-1, 1] == pytest.approx(0.3 * (0.8 * 33.3 + 0.1 * 38.6 + 28.1), rel=1e-12)
    assert abs(ds.cumulative_distribution_error).max() < 1e-12
    ds = nd.solve(
        network.with_closure("a", 12.34, math.inf), 100, stepper=stepper, cells=3, times=2
    )
    assert ds.entered[-1, 0] == pytest.approx(0.3 * 12.34, rel=1e-12)


def test_the_error_is_measured_against_the_shares_in_force():
    roads = [motorway("a", 600, initial=0.055, upstream=nd.Demand(1.65)), motorway("b", 600)]
    roads.append(motorway("c", 600, bottlenecks=[nd.Bottleneck(0, at=0)]))
    junction = nd.Junction("J", ["a"], ["b", "c"], nd.Schedule([45], [0.8, 0.5]))
    ds = nd.solve(nd.Network(roads, [junction]), 100, times=[30, 45, 100]).sel(road="c")
    # Road a always offers its capacity, of which only b's share leaves. c gets none of its own.
    wanted = np.array([0.2 * 0.8, 0.5 * 0.5, 0.5 * 0.5]) * 1.65
    assert ds.distribution_error.values == pytest.approx(-wanted)
    assert ds.cumulative_distribution_error[-1] == pytest.approx(-wanted[:2] @ [45, 55])


@pytest.mark.parametrize("flux", DEMAND_SUPPLY_FLUXES)
def test_a_later_merge_keeps_the_bounds(flux):
    network = crossing(alpha=nd.Schedule([50], [np.eye(2), [[1, 1], [0, 0]]]))
    assert_sound(nd.solve(network.with_road("c", downstream=nd.Closed()), 900, flux=flux, cells=5))


def signalised(green, cycle):
    roads = [motorway("a", 600, initial=0.02, upstream=nd.Demand(0.6)), motorway("b", 600)]
    signal = nd.Signal(cycle, {"a": green}, offset=7)
    return nd.Network(roads, [nd.Junction("J", ["a"], ["b"], [[1]], signal=signal)])


@pytest.mark.parametrize("greens", [[(50, 10), (20, 40)], [(20, 30), (30, 40), (50, 60), (0, 10)]])
def test_two_greens_in_a_cycle_are_one_in_half_the_cycle(greens):
    twice, once = (
        nd.solve(network, 300, cells=40, dt=0.1, times=61)
        for network in (signalised(greens, 60), signalised((20, 10), 30))
    )
    np.testing.assert_allclose(twice.exited, once.exited, atol=1e-9)


def test_unequal_greens_delay_as_queueing_theory_says():
    ds = nd.solve(signalised([(10, 40), (60, 90)], 90), 367, times=[187, 367])
    delay = (ds.vehicle_time - ds.vehicle_distance / 30).sel(road="a").diff("time").item()
    assert delay == pytest.approx(2 * 0.6 * (10**2 + 20**2) / (2 * (1 - 0.6 / 1.65)), rel=0.03)


def test_threads_change_nothing():
    town = nd.gallery.network("grid-town")
    town = town.with_alpha("2,2", nd.Schedule([77], [town.junction("2,2").alpha, np.eye(4)]))
    for k, road in enumerate(town.roads[::3]):
        town = town.with_closure(road.name, 50 + k, 200, capacity=0.03 * (k % 4), at=100 * (k % 3))
    one, three = (nd.solve(town, 300, threads=n, stepper="ab2", times=7) for n in (1, 3))
    assert one.identical(three)


@pytest.mark.filterwarnings("error")
def test_a_jam_behind_a_closure_is_no_gridlock():
    roads = [motorway(name, 300, initial=0.3) for name in "ab"]
    roads.append(motorway("in", 300, upstream=nd.Demand(1)))
    junctions = [
        nd.Junction("1", ["b", "in"], ["a"], [[1, 1]]),
        nd.Junction("2", ["a"], ["b"], [[1]]),
    ]
    with pytest.warns(UserWarning, match="Gridlock"):
        nd.solve(ring := nd.Network(roads, junctions), 900, flux="fifo", cells=4)
    nd.solve(ring.with_closure("b", 800, math.inf), 900, flux="fifo", cells=4)
