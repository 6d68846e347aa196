"""Vehicles that keep their destinations, and find their way."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import DEMAND_SUPPLY_FLUXES, assert_sound

import netdg_explore as nd
from netdg_explore._model import junction_after
from netdg_explore._routing import router
from netdg_explore._solver import registry

STREET = nd.Triangular(v_max=20, capacity=0.8, rho_max=0.2)
ROUTINGS = ["free-flow", "reactive"]


def road(name, length, **more):
    return nd.Road(name, length, **{"diagram": STREET} | more)


def fork(*trips, **more):
    roads = [road("in", 500), road("trunk", 2000), road("left", 400), road("right", 400)]
    junctions = [
        nd.Junction("on", ["in"], ["trunk"], [[1]]),
        nd.Junction("fork", ["trunk"], ["left", "right"], 1),
    ]
    return nd.Network(roads, junctions, trips=trips, **more)


def two_routes(flow, limit=np.inf, direct=2000, detour=4000, pieces=1):
    """The direct route is in pieces, and ends in a bottleneck."""
    names = [f"direct {k}" for k in range(pieces)]
    roads = [road(name, direct / pieces) for name in names]
    roads[-1] = replace(roads[-1], bottlenecks=[nd.Bottleneck(limit)])
    junctions = [nd.Junction(a, [a], [b], [[1]]) for a, b in itertools.pairwise(names)]
    junctions += [
        nd.Junction("split", ["in"], [names[0], "detour"], 1),
        nd.Junction("join", [names[-1], "detour"], ["out"], [[1, 1]]),
    ]
    roads += [road("in", 500), road("detour", detour), road("out", 500)]
    return nd.Network(roads, junctions, trips=[nd.Trip("in", "out", flow)])


def random_town(rng):
    """A ring, so that all can be reached, with random chords, zones, signals and closures."""
    nodes = int(rng.integers(2, 6))
    ends = [(k, (k + 1) % nodes) for k in range(nodes)]
    ends += [tuple(rng.integers(nodes, size=2)) for _ in range(rng.integers(6))]
    ends += [(None, node) for node in rng.integers(nodes, size=3)]
    ends += [(node, None) for node in rng.integers(nodes, size=4)]
    roads = []
    for k in range(len(ends)):
        speed = rng.uniform(0.7, 1.5)
        diagram = rng.choice([nd.Greenshields(speed, 1), nd.Triangular(speed, 0.3 * speed, 1)])
        closure = nd.Piecewise([1, rng.uniform(1.1, 4)], [np.inf, rng.choice([0, 0.02]), np.inf])
        limits = [nd.Bottleneck(closure, rng.choice([0, None]))] * (rng.random() < 0.2)
        roads.append(nd.Road(str(k), rng.uniform(0.15, 1), diagram=diagram, bottlenecks=limits))
    junctions = []
    for node in range(nodes):
        incoming, outgoing = ([str(k) for k, e in enumerate(ends) if e[s] == node] for s in (1, 0))
        shares = np.full((len(outgoing), len(incoming)), 1 / len(outgoing))
        signal = nd.Signal(0.6, dict.fromkeys(incoming, (0, 0.4))) if rng.random() < 0.2 else None
        junctions.append(nd.Junction(f"J{node}", incoming, outgoing, shares, signal=signal))
    *_, a, b, c, x, y, z, w = (road.name for road in roads)
    trips = [
        nd.Trip(origin, destination, nd.Piecewise(np.sort(rng.uniform(0, 3, 2)), [0, flow, 0]))
        for origin, destination in itertools.product(["zone", c], ["zone", z, w])
        for flow in rng.uniform(0, 0.05, rng.integers(1, 3))
    ]
    return nd.Network(roads, junctions, trips=trips, zones={"zone": [a, b, x, y]})


def wanted(network):
    totals = {}
    for trip in network.trips:
        vehicles = trip.flow.values[1] * np.ptp(trip.flow.breaks)
        totals[trip.destination] = totals.get(trip.destination, 0) + vehicles
    return totals


@pytest.mark.filterwarnings("ignore:The equilibrium stopped")
@pytest.mark.parametrize("part", range(4))
def test_every_vehicle_arrives_at_its_own_destination(part, request):
    for seed in range(part, request.config.getoption("networks") // 3, 4):
        rng = np.random.default_rng(seed)
        network = random_town(rng)
        options = {
            "routing": rng.choice([*ROUTINGS * 3, "equilibrium"]),
            "iterations": 3,
            "flux": rng.choice(DEMAND_SUPPLY_FLUXES),
            "degree": rng.integers(4),
            "cells": rng.integers(1, 9),
            "stepper": rng.choice(["auto", "auto", "ssprk3", "ssprk4"]),
        }
        ds = nd.solve(network, 80, times=[*np.linspace(0, 8, 30), 80], **options)
        assert_sound(ds)
        assert (ds.arrived <= ds.started + 1e-12).all(), seed
        assert np.diff(ds.arrived, axis=0).min() >= 0, seed
        under_way = (ds.started - ds.arrived).sum("destination")
        np.testing.assert_allclose(under_way, (ds.vehicles + ds.queue).sum("road"), atol=1e-12)
        assert ds.arrived[-1].to_series().to_dict() == pytest.approx(wanted(network), abs=1e-12), (
            seed
        )


@pytest.mark.parametrize("flux", DEMAND_SUPPLY_FLUXES)
@pytest.mark.parametrize("flow", [0.05, 0.7])
def test_platoons_split_at_the_right_time(flow, flux):
    first = nd.Trip("in", "left", nd.Piecewise([300], [flow, 0]))
    second = nd.Trip("in", "right", nd.Piecewise([300, 600], [0, flow, 0]))
    ds = nd.solve(fork(first, second), 900, routing="free-flow", flux=flux, times=1801)
    share = (ds.inflow.sel(road="right") / ds.outflow.sel(road="trunk")).sel(time=slice(200, 650))
    early, middle, late = (
        share.time[(share > level).argmax("time")] for level in (0.05, 0.5, 0.95)
    )
    assert middle == pytest.approx(300 + 2500 / 20, abs=2)
    assert late - early < 8 * (2000 / 150) / 20  # The time to cross eight cells.
    table = nd.trip_summary(ds)
    np.testing.assert_allclose(table.arrived, np.multiply([300, 300, 600], flow), rtol=1e-12)
    np.testing.assert_allclose(table.mean_trip_time, 2900 / 20, rtol=0.005)
    assert abs(ds.cumulative_distribution_error).max() < (1e-9 if flux != "alpha-outside" else 1)


def test_the_mean_trip_time_counts_the_wait_and_only_those_that_arrived():
    steady = nd.solve(fork(nd.Trip("in", "left", 0.4)), 400, routing="free-flow")
    totals = nd.trip_summary(steady).loc["left"]
    assert totals.values == pytest.approx([160, 0.4 * 255, 0.4 * 145, 145], rel=1e-3)
    rush = fork(nd.Trip("in", "left", nd.Piecewise([200], [1.6, 0])))
    totals = nd.trip_summary(nd.solve(rush, 700, routing="free-flow")).loc["network"]
    assert totals.mean_trip_time == pytest.approx(145 + 100, rel=1e-3)


@pytest.mark.parametrize("routing", ROUTINGS)
def test_equal_routes_share_the_trips(routing):
    ds = nd.solve(two_routes(0.7, detour=2000, pieces=3), 600, routing=routing)
    assert ds.inflow[-1].sel(road=["direct 0", "detour"]).values == pytest.approx([0.35, 0.35])


@pytest.mark.parametrize(
    "case",
    [
        {"flow": 0.6, "limit": 0.3},
        {"flow": 0.6, "limit": 0.3, "pieces": 5},
        {"flow": 0.6, "limit": 0.3, "detour": 2200},
        {"flow": 0.35, "limit": 0.3, "detour": 7000},
        {"flow": 0.6, "limit": 0.3, "direct": 10_000, "detour": 12_000, "pieces": 10},
    ],
    ids=str,
)
@pytest.mark.parametrize("flux", ["alpha-inside", "fifo"])
def test_two_routes_settle_to_equal_times_and_do_not_flap(case, flux):
    network, detour = two_routes(**case), case.get("detour", 4000) / 20
    ds = nd.solve(network, 30 * detour, routing="reactive", flux=flux, dx=100, times=301)
    late = ds.sel(time=slice(20 * detour, None))
    direct = [road.name for road in network.roads if "direct" in road.name]
    np.testing.assert_allclose(nd.travel_time(late, direct).dropna("time"), detour, rtol=0.05)
    np.testing.assert_allclose(late.inflow.sel(road="direct 0"), case["limit"], rtol=0.06)


@pytest.mark.parametrize("flux", DEMAND_SUPPLY_FLUXES)
@pytest.mark.parametrize("closed", ["direct 0", "direct 2"])
def test_traffic_goes_round_a_closure_and_comes_back(closed, flux):
    network = two_routes(0.4, pieces=3).with_closure(closed, 605, 1505)
    ds = nd.solve(network, 2400, routing="reactive", flux=flux, times=[600, 610, 1500, 1900, 2400])
    np.testing.assert_allclose(ds.inflow.sel(road="detour"), [0, 0.4, 0.4, 0, 0], atol=1e-6)
    blind = nd.solve(network, 2400, routing="free-flow", flux=flux)
    assert blind.entered[-1].sel(road="detour") == 0


def test_drivers_see_a_signal():
    signal = nd.Signal(120, {"direct 0": (0, 30), "detour": (0, 120)})
    network = two_routes(0.1, detour=2400).with_junction("join", signal=signal)
    ds = nd.solve(network, 1500, routing="reactive")
    assert ds.entered[-1].sel(road="direct 0") == 0  # It saves 20 s, and red costs 34 s.


def test_forbidden_turns_and_zones_are_respected():
    network = two_routes(0.2).with_junction("split", forbidden=[("in", "direct 0")])
    assert nd.solve(network, 600, routing="reactive").entered[-1].sel(road="direct 0") == 0
    roads = [road("a", 300), road("into", 100), road("from", 100), road("b", 3000), road("c", 300)]
    junctions = [
        nd.Junction("1", ["a"], ["into", "b"], 1),
        nd.Junction("2", ["from", "b"], ["c"], [[1, 1]]),
    ]
    zones, trips = {"estate": ["into", "from"]}, [nd.Trip("a", "c", 0.2), nd.Trip("estate", "c", 0)]
    ds = nd.solve(nd.Network(roads, junctions, trips=trips, zones=zones), 600, routing="reactive")
    assert ds.entered[-1].sel(road=["into", "b"]).values == pytest.approx([0, 0.2 * 585])


def busy_grid():
    town = nd.gallery.network("grid-town", size=3)
    starts = [road.name for road in town.roads if road.upstream]
    ends = [road.name for road in town.roads if not junction_after(town, road.name)]
    flow = nd.Piecewise([400], [0.03, 0])
    trips = [nd.Trip(a, b, flow) for a, b in itertools.product(starts[::2], ends)]
    roads = [replace(road, upstream=None) for road in town.roads]
    return replace(town, roads=roads, trips=trips).with_closure("1,2 east", 100, 300)


def test_frames_threads_and_the_listing_change_nothing():
    def solve(network, times=7, threads=1):
        options = {"routing": "reactive", "flux": "fifo", "cells": 4}
        return nd.solve(network, 600, times=times, threads=threads, **options)

    town = busy_grid()
    usual = solve(town)
    assert usual.identical(solve(town, threads=3))
    assert usual.equals(solve(town, times=601).sel(time=usual.time))
    mirrored = [
        replace(j, incoming=j.incoming[::-1], outgoing=j.outgoing[::-1], alpha=np.flip(j.alpha))
        for j in town.junctions[::-1]
    ]
    other = solve(nd.Network(town.roads[::-1], mirrored, trips=town.trips[::-1]))
    for name in ("density", "arrived"):
        np.testing.assert_allclose(other.sel(road=usual.road)[name], usual[name], atol=1e-8)


def test_nobody_circles_in_a_busy_town():
    free, reactive = (
        nd.solve(busy_grid(), 1500, routing=routing, flux="fifo", cells=4) for routing in ROUTINGS
    )
    assert nd.trip_summary(reactive).under_way["network"] < 1e-6
    change = nd.compare(free, reactive).loc["network"]
    assert change["time_lost", "change"] < 0
    assert change["distance", "after"] < 1.1 * change["distance", "before"]


def test_readiness_and_the_interval_can_be_set():
    def on_the_detour(**options):
        ds = nd.solve(two_routes(0.6, 0.3), 500, routing="reactive", dx=100, **options)
        return ds.entered[-1].sel(road="detour").item()

    assert on_the_detour(readiness=0) == on_the_detour(reroute_every=600) == 0
    assert 0 < on_the_detour(readiness=0.03) < on_the_detour() / 2


def test_braess_paradox():
    def settled(shortcut):
        ds = nd.solve(
            nd.gallery.network("braess", shortcut=shortcut), 3e4, routing="reactive", dx=50
        )
        return (ds.vehicles + ds.queue)[-1].sum().item() / 0.42  # Little's law.

    # Without it, each street carries 0.21 of 0.4. With it, both fill until a bypass is as quick.
    street, bypass, ends = 100 * 2 / (1 + np.sqrt(1 - 0.21 / 0.4)), 2800 / 15, 800 / 15
    assert settled(False) == pytest.approx(ends + street + bypass, rel=0.01)
    assert settled(True) == pytest.approx(ends + 2 * bypass - 200 / 30, rel=0.03)


GOOD = fork(nd.Trip("in", "left", 0.1))


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (GOOD, {"flux": "lax-friedrichs"}, "'lax-friedrichs' cannot carry destinations"),
        (GOOD, {"stepper": "ab2"}, "'ab2' extrapolates"),
        (GOOD, {"routing": "psychic"}, "routing 'psychic' is unknown"),
        (GOOD, {"reroute_every": 0}, "reroute_every must be greater than 0"),
        (fork(), {}, "Routing needs trips"),
        (GOOD.with_road("trunk", initial=0.1), {}, "Road 'trunk' has an initial density"),
        (fork(nd.Trip("trunk", "left", 1)), {}, "cannot start at 'trunk'.*Add a short road"),
        (fork(nd.Trip("in", "trunk", 1)), {}, "cannot end at 'trunk'.*Add a short road"),
        (
            GOOD.with_junction("fork", forbidden=[("trunk", "left")]),
            {},
            "No way leads from 'in' to 'left'",
        ),
        (
            fork(nd.Trip("in", "left", 1), nd.Trip("in", "Z", 1), zones={"Z": ["left"]}),
            {},
            "Road 'left' ends the trips to both 'Z' and 'left'",
        ),
    ],
)
def test_what_cannot_be_routed_is_refused(network, options, message):
    with pytest.raises(ValueError, match=message):
        nd.solve(network, 10, **{"routing": "reactive"} | options)


def test_too_many_destinations_are_refused_at_once():
    names = [str(k) for k in range(9000)]
    roads = [road(name, 100) for name in names]
    network = nd.Network(roads, trips=[nd.Trip(name, name, 0.1) for name in names])
    with pytest.raises(ValueError, match=r"9,000 destinations.*Join the zones"):
        nd.solve(network, 10, routing="reactive")


def test_a_users_flux_must_keep_within_the_shares(monkeypatch):
    monkeypatch.setattr(registry, "_FLUXES", dict(registry._FLUXES))

    @nd.register_flux("even")
    def even(demand, supply, alpha, priority, flows):
        for j in range(len(supply)):
            for i in range(len(demand)):
                flows[j, i] = min(demand[i] / len(supply), supply[j])

    with pytest.raises(ValueError, match="'even' cannot carry destinations"):
        nd.solve(GOOD, 10, flux="even", routing="free-flow")


def test_traffic_that_a_routing_ignores_is_named():
    with pytest.warns(UserWarning, match="trips have no effect"):
        nd.solve(GOOD, 10)
    stray = nd.Network([*GOOD.roads, road("lane", 100, upstream=nd.Demand(1))], GOOD.junctions)
    with pytest.warns(UserWarning, match="Demand of road 'lane' is not used"):
        nd.solve(replace(stray, trips=GOOD.trips), 10, routing="free-flow")


def test_trips_are_scaled_and_swept():
    braess = nd.gallery.network("braess")
    over = {"routing": ["shares", "reactive"], "demand": [0.5, 1]}
    started = nd.sweep(braess, 100, over, cells=4).started.sel(time=100, destination="out")
    np.testing.assert_allclose(started, [[np.nan, np.nan], [21, 42]])
    over = {"trips": [[nd.Trip("in", "out", flow)] for flow in (0.1, 0.2)]}
    table = nd.sweep(braess, 100, over, reduce=nd.trip_summary, routing="free-flow")
    assert table.started.sel(destination="network").values == pytest.approx([10, 20])


@pytest.mark.parametrize("closed", ["out", "direct 0", "detour"])
def test_a_closure_of_a_second_leaves_the_routes_as_they_were(closed):
    network = two_routes(0.5, limit=0.3, detour=3000).with_closure(closed, 1803, 1804)
    ds = nd.solve(network, 2100, routing="reactive", dx=100, times=[1800, 1806, 1900, 2100])
    np.testing.assert_allclose(ds.inflow.sel(road="detour"), 0.2, atol=0.03)


def test_a_closure_moves_only_those_whose_way_it_spoils():
    roads = [road("side in", 100), road("side", 500), road("side detour", 900)]
    twin = two_routes(0.5, limit=0.3)
    network = nd.Network(
        [*twin.roads, *roads],
        [*twin.junctions, nd.Junction("side", ["side in"], ["side", "side detour"], 1)],
        trips=[*twin.trips, nd.Trip("side in", "far", 0.1)],
        zones={"far": ["side", "side detour"]},
    )
    # Both runs have a change at the same times, and so take the same steps.
    runs = [network.with_closure("side", 300, 500, capacity=limit) for limit in (0.8, 0)]
    usual, closed = (nd.solve(n, 900, routing="reactive", dx=100).entered for n in runs)
    assert closed[-1].sel(road="side detour") == pytest.approx(0.1 * 200)
    np.testing.assert_allclose(closed.sel(road="detour"), usual.sel(road="detour"), atol=0.02)


@pytest.mark.long(but="fifo")
@pytest.mark.parametrize("routing", ["reactive", "equilibrium"])
@pytest.mark.parametrize("flux", ["alpha-inside", "fifo"])
@pytest.mark.parametrize("capacity", [1e-6, 0.1])
@pytest.mark.filterwarnings("ignore:The equilibrium stopped", "ignore:.*unfinished")
def test_the_wait_to_enter_a_narrowed_road_counts(capacity, flux, routing):
    """The narrowed road looks empty. Drivers who took it for quick would all queue for it."""
    network = two_routes(nd.Piecewise([3600], [0.3, 0]), detour=3000)
    narrowed = network.with_closure("direct 0", 600, 3000, capacity=capacity)
    ds = nd.solve(narrowed, 4200, flux=flux, routing=routing, dx=100, times=[1800, 2900])
    flows = ds.entered.diff("time").sel(road=["direct 0", "detour"]).values[0] / 1100
    np.testing.assert_allclose(flows, [capacity, 0.3 - capacity], atol=0.02)


def two_way_town():
    """A main street a-b-c, a cul-de-sac b-e, and a long way round from a to c."""
    ends = [("a", "b", 1), ("b", "c", 1), ("b", "e", 0.1), ("a", "d", 3), ("d", "c", 3)]
    links = pd.DataFrame([*ends, *((b, a, km) for a, b, km in ends)], columns=["from", "to", "km"])
    trips = pd.DataFrame({"origin": ["a"], "destination": ["c"], "trips": [300]})
    links = links.rename(columns={"km": "length_km"}).assign(speed=60)
    return nd.read_tables(links, trips=trips, duration=0.2, quiet=True)


@pytest.mark.parametrize("routing", [*ROUTINGS, "equilibrium"])
def test_nobody_turns_round_while_there_is_another_way(routing):
    town = two_way_town()
    town = town.with_junction("b", forbidden=[("a-b", "b-c")])  # Up the cul-de-sac would do.
    ds = nd.solve(town, 0.5, routing=routing, dx=0.1)
    assert ds.entered[-1].sel(road=["b-e", "a-d"]).values == pytest.approx([0, 60])
    assert nd.route(town, "a", "c")[1:-1] == ["a-d", "d-c"]


def test_drivers_turn_round_where_a_closure_leaves_no_other_way():
    ds = nd.solve(two_way_town().with_closure("b-c", 0.1, np.inf), 0.5, routing="reactive", dx=0.1)
    assert nd.trip_summary(ds).arrived["network"] == pytest.approx(60)
    # The minute's traffic that was on a-b, give or take a step's, turns at its end.
    assert ds.entered[-1].sel(road=["b-a", "b-e"]).values == pytest.approx([5, 0], abs=0.1)


def zone_with_two_streets():
    links = {"from": ["home", "home", "north"], "to": ["east", "west", "home"]}
    links |= {"length_km": 1, "speed": 50, "capacity": [600, 1800, 1800]}
    trips = {"origin": "home", "destination": ["east", "west"], "trips": [1500, 600]}
    return nd.read_tables(pd.DataFrame(links), trips=pd.DataFrame(trips), duration=0.5, quiet=True)


@pytest.mark.long(but="fifo")
@pytest.mark.parametrize("flux", DEMAND_SUPPLY_FLUXES)
def test_a_zones_full_street_does_not_hold_up_its_other(flux):
    town = zone_with_two_streets()
    ds = nd.solve(town, 2, flux=flux, routing="reactive", dx=0.05, coefficients=True)
    assert_sound(ds)
    assert ds.road.values.tolist() == [road.name for road in town.roads]
    lead_in = town.road("origin home").length / 50
    # The queue for the east grows by 900 an hour for half an hour, and drains at 600.
    waits = nd.trip_summary(ds).mean_trip_time[["west", "east"]] - 1 / 50 - lead_in
    np.testing.assert_allclose(waits, [0, 0.375], atol=0.002)
    leaving = ds.turn_flow.isel(turn=ds.from_road == "origin home").sum("turn")
    np.testing.assert_allclose(leaving, ds.outflow.sel(road="origin home"), atol=1e-9)
    means = ds.coefficients.isel(cell=ds.cell_road == "origin home", legendre=0).mean("cell")
    np.testing.assert_allclose(
        means, ds.density.sel(road="origin home").mean("position"), atol=1e-9
    )


def test_a_zones_road_keeps_its_signal_and_its_limit():
    town = zone_with_two_streets()
    incoming = town.junction("home").incoming
    red = town.with_junction("home", signal=nd.Signal(1, dict.fromkeys(incoming, (0.2, 1))))
    limited = town.with_road("origin home", bottlenecks=[nd.Bottleneck(400)])
    for network, flow in ((red, 0), (limited, 400)):
        ds = nd.solve(network, 0.1, flux="fifo", routing="reactive", dx=0.05)
        assert ds.outflow[-1].sel(road="origin home") == pytest.approx(flow)


def two_origins():
    roads = [road("near", 400), road("far", 3000), road("trunk", 1000)]
    roads += [road("left", 400), road("right", 2000), road("alone", 600)]
    junctions = [
        nd.Junction("merge", ["near", "far"], ["trunk"], [[1, 1]]),
        nd.Junction("fork", ["trunk"], ["left", "right"], 1),
    ]
    pairs = [*itertools.product(["far", "near"], ["left", "right"]), ("alone", "alone")]
    trips = [nd.Trip(*pair, nd.Piecewise([300], [0.02 * k, 0])) for k, pair in enumerate(pairs, 1)]
    return nd.Network(roads, junctions, trips=trips)


@pytest.mark.parametrize("routing", [*ROUTINGS, "equilibrium"])
def test_times_by_origin_and_destination(routing):
    table = nd.trip_summary(nd.solve(two_origins(), 800, routing=routing), by="pair")
    assert table.index[:2].tolist() == [("alone", "alone"), ("far", "left")]
    np.testing.assert_allclose(table.arrived, [30, 6, 12, 18, 24], rtol=1e-6)
    np.testing.assert_allclose(table.mean_trip_time, [30, 220, 300, 90, 170], rtol=0.01)


def test_times_by_pair_add_up_to_those_by_destination(monkeypatch):
    ds = nd.solve(busy_grid(), 1500, routing="reactive", flux="fifo", cells=4)
    whole, pairs = nd.trip_summary(ds), nd.trip_summary(ds, by="pair")
    spent = (pairs.arrived * pairs.mean_trip_time).groupby("destination").sum()
    np.testing.assert_allclose(spent, (whole.arrived * whole.mean_trip_time)[:-1], rtol=1e-6)
    monkeypatch.setattr(router, "MAX_BYTES", 400_000)  # Too little for all pairs at once.
    pd.testing.assert_frame_equal(nd.trip_summary(ds, by="pair"), pairs, atol=1e-6)
    with pytest.raises(ValueError, match="Solve it anew"):
        nd.trip_summary(ds.assign(trip_time=2 * ds.trip_time), by="pair")
    with pytest.raises(ValueError, match="by 'origin' is unknown"):
        nd.trip_summary(ds, by="origin")


@pytest.mark.parametrize("cells", [2, 20])
def test_a_run_that_ends_with_queues_is_followed_step_for_step(cells):
    signal = nd.Signal(60, {"direct 0": (0, 27), "detour": (30, 57)})
    network = two_routes(0.8, direct=1000, detour=1400).with_junction("join", signal=signal)
    ds = nd.solve(network, 400, flux="fifo", routing="reactive", cells=cells, degree=0)
    (pair,) = nd.trip_summary(ds, by="pair").itertuples()
    assert pair.arrived == pytest.approx(ds.arrived[-1].item(), rel=1e-6)
    assert pair.mean_trip_time == pytest.approx(nd.trip_summary(ds).mean_trip_time["network"])
