"""Routes, travel times and comparisons."""

import numpy as np
import pandas as pd
import pytest

import netdg_explore as nd

STREET = nd.Triangular(v_max=10, capacity=0.5, rho_max=0.15)
WAY = ["in", "long", "out"]


def diamond(flow=0.2, **junction):
    """The long way is the quicker one."""
    roads = [
        nd.Road("in", 200, diagram=STREET, upstream=nd.Demand(flow)),
        nd.Road("short", 300, diagram=STREET),
        nd.Road("long", 500, diagram=nd.Triangular(25, 0.5, 0.15)),
        nd.Road("out", 100, diagram=STREET),
    ]
    junctions = [
        nd.Junction("fork", ["in"], ["short", "long"], junction.pop("alpha", 0), **junction),
        nd.Junction("join", ["short", "long"], ["out"], [[1, 1]]),
    ]
    return nd.Network(roads, junctions, units=("m", "s"))


def test_the_route_is_the_quickest_that_is_allowed():
    assert nd.route(diamond(alpha=1), "in", "out") == WAY
    assert nd.route(diamond(alpha=1, forbidden=[("in", "long")]), "in", "out")[1] == "short"
    assert nd.route(diamond(), "in", "in") == ["in"]
    with pytest.raises(ValueError, match="No route leads from road 'out' to road 'in'"):
        nd.route(diamond(), "out", "in")


@pytest.mark.parametrize("order", [1, -1])
def test_of_equally_quick_routes_the_first_by_name_wins(order):
    tied = diamond().with_road("long", length=300, diagram=STREET)
    assert nd.route(nd.Network(tied.roads[::order], tied.junctions), "in", "out") == WAY


def test_a_route_does_not_circle_on_roads_of_next_to_no_length():
    roads = [nd.Road(name, 1) for name in ("in", "main")] + [nd.Road(name, 1e-20) for name in "ab"]
    junctions = [
        nd.Junction("start", ["in"], ["main"], [[1]]),
        nd.Junction("join", ["main", "b"], ["a"], [[1, 1]]),
        nd.Junction("turn", ["a"], ["b"], [[1]]),
    ]
    assert nd.route(nd.Network(roads, junctions), "in", "b") == ["in", "main", "a", "b"]


def test_a_readers_movements_bind_the_route():
    links = pd.DataFrame({"from": list("abbcxd"), "to": list("bcddbe"), "length": 1})
    allowed = pd.DataFrame({"from_road": ["a-b", "x-b"], "to_road": ["b-c", "b-d"]})
    assert nd.route(nd.read_tables(links), "a-b", "d-e") == ["a-b", "b-d", "d-e"]
    assert "b-c" in nd.route(nd.read_tables(links, movements=allowed), "a-b", "d-e")


@pytest.mark.parametrize("options", [{}, {"cells": 4}, {"cells": 1, "degree": 0}])
def test_free_traffic_takes_the_free_time_and_so_does_an_empty_road(options):
    ds = nd.solve(diamond(nd.Piecewise([300], [0.2, 0])), 800, **options)
    found = nd.travel_time(ds, WAY)
    assert (found.dims, found.units) == (("time",), "s")
    np.testing.assert_allclose(found.sel(time=[200, 400, 600]), 50, rtol=0.02)
    assert (found.isnull() == (found.time > 750)).all()
    np.testing.assert_allclose(nd.travel_time(ds, "short").dropna("time"), 30)


def test_a_dense_road_takes_its_length_over_its_speed():
    ends = {"upstream": nd.Density(0.75), "downstream": nd.Density(0.75)}
    ds = nd.solve(nd.Network([nd.Road("a", 1, initial=0.75, **ends)]), 10)
    for part in (ds, ds.sel(time=slice(3, None))):
        np.testing.assert_allclose(nd.travel_time(part, "a").dropna("time"), 4)


@pytest.mark.parametrize("flow", [0, 0.1])
def test_a_closure_holds_up_traffic_and_a_lone_vehicle_too(flow):
    ds = nd.solve(diamond(flow).with_closure("long", 200, 300), 600, times=601)
    found = nd.travel_time(ds, WAY).sel(time=[150, 200, 250, 400])
    # Each waits for the opening, and for those ahead of it, who leave every 2 s.
    waits = [0, 80 + 2 * flow * 20, 30 + 2 * flow * 70, 0]
    np.testing.assert_allclose(found, np.add(50, waits), rtol=0.01)


def test_a_lone_vehicle_waits_at_red():
    ds = nd.solve(diamond(0, signal=nd.Signal(60, {"in": [(0, 10), (30, 40)]})), 200, times=201)
    assert nd.travel_time(ds, "in").sel(time=[0, 15, 25]).values == pytest.approx([30, 20, 35])


def test_a_gap_in_a_route_is_named():
    with pytest.raises(ValueError, match="Road 'in' does not lead to 'out'"):
        nd.travel_time(nd.solve(diamond(), 10), ["in", "out"])


def test_shutting_traffic_out_is_a_loss():
    before, after = (nd.solve(n, 500) for n in (diamond(), diamond().with_closure("in", 0, 600)))
    with pytest.warns(UserWarning, match="different queues"):
        table = nd.compare(before, after)
    assert table.index[:2].tolist() == ["network", "in"]
    assert table.columns[0] == ("total_time", "before")
    assert table.loc["network", ("time_lost", "change")] == pytest.approx(
        0.2 * 500**2 / 2, rel=1e-3
    )
    assert (
        table.xs("before", axis=1, level=1)
        .iloc[:, 2:]
        .loc["long"]
        .equals(nd.summary(before).loc["long"])
    )
    assert table.attrs["units"]["time_lost"] == "veh s"
    assert "veh s, veh m" in str(table)


def test_what_a_comparison_cannot_tell():
    network = diamond().with_road("in", upstream=nd.Density(0.02))
    before = nd.solve(network, 500)
    with pytest.warns(UserWarning, match="Road 'in' let in 20 fewer vehicles"):
        nd.compare(before, nd.solve(network.with_closure("in", 100, 200), 500))
    with pytest.raises(ValueError, match="end at different times, 500 and 400"):
        nd.compare(before, nd.solve(network, 400))


def test_a_road_that_only_one_network_has_counts_as_unused_in_the_other():
    alone = nd.Network([diamond().road("in")], units=("m", "s"))
    table = nd.compare(nd.solve(alone, 100), nd.solve(diamond(), 100))
    assert table.loc["long", "throughput"].values == pytest.approx([0, 12, 12], abs=0.01)


def test_a_sweep_varies_closures_limits_signals_and_schedules():
    def lost(ds):
        return nd.summary(ds).loc["network", ["delay", "queue_time"]].sum()

    def triangle(limit, spell):
        queue = (0.2 - limit) * spell
        return pytest.approx(queue / 2 * (spell + queue / 0.3), rel=0.01, abs=5)

    found = nd.sweep(
        diamond(), 900, {"closure:out": [None, (200, 300), (200, 400, 0.1)]}, reduce=lost
    )
    assert found.value.values.tolist() == [triangle(0, 0), triangle(0, 100), triangle(0.1, 200)]
    closed = diamond().with_closure("out", 200, 400)
    found = nd.sweep(closed, 900, {"bottleneck:out": [0.05, 0.3]}, reduce=lost)
    assert found.value.values.tolist() == [triangle(0.05, 200), triangle(0.2, 200)]
    over = {
        "alpha:fork": [0, nd.Schedule([400], [0, 1])],
        "signal:fork": [None, nd.Signal(900, {"in": [(0, 100), (400, 900)]})],
    }
    entered = nd.sweep(diamond(), 900, over).entered.sel(road="short", time=900)
    np.testing.assert_allclose(entered, [[0, 0], [100, 160]], rtol=1e-6)


def test_a_route_between_zones_and_out_of_a_dead_end():
    links = pd.DataFrame({"from": list("abbc"), "to": list("bacb"), "length_km": 1})
    trips = pd.DataFrame({"origin": ["a"], "destination": ["c"], "trips": [10]})
    town = nd.read_tables(links, trips=trips, quiet=True)
    assert nd.route(town, "a", "c") == ["origin a", "a-b", "b-c", "destination c"]
    assert nd.route(town, town.zones["a"], ["b-c", "c-b"])[-1] == "b-c"
    assert nd.route(town, "b-c", "b-a") == ["b-c", "c-b", "b-a"]
    with pytest.raises(ValueError, match="No route leads from zone 'c' to zone 'a'"):
        nd.route(town, "c", "a")
