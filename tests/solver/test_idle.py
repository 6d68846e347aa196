"""An edit that does nothing is warned of. Any other warning of ours fails a test here."""

import math
from dataclasses import replace

import pandas as pd
import pytest

import netdg_explore as nd

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LINKS = pd.DataFrame({"from": list("ADXXE"), "to": list("XXBEB"), "length_km": 1})
TRIPS = pd.DataFrame({"origin": ["A", "D"], "destination": "B", "trips": 300})
TOWN = nd.read_tables(LINKS, trips=TRIPS, quiet=True)
LATER = nd.Piecewise([600, 1200], [0, 100, 0])


def signal(cycle):
    return nd.Signal(cycle, {"A-X": (0, cycle / 2), "D-X": (cycle / 2, cycle)})


def with_trip(flow):
    return replace(TOWN, trips=[*TOWN.trips, nd.Trip("A", "B", flow)])


def solve(network, **options):
    return nd.solve(network, 1, dx=0.2, flux="fifo", **options)


@pytest.mark.parametrize("routing", ["shares", "reactive"])
@pytest.mark.parametrize(
    ("network", "named"),
    [
        (TOWN.with_closure("X-B", 600, 1200), "the closure of road 'X-B'"),
        (TOWN.with_junction("X", signal=signal(90)), "the signal at junction 'X'"),
        (TOWN.with_junction("X", signal=signal(1.5)), "the signal at junction 'X'"),
        (with_trip(LATER), "trips from origin 'A'"),
    ],
)
def test_seconds_on_a_network_in_hours(network, named, routing):
    with pytest.warns(UserWarning, match=f"ends at t=1 h, too soon for {named}.*are in h"):
        solve(network, routing=routing)
    solve(network, routing=routing, coefficients=True)  # It may be continued.


def test_a_late_demand_or_schedule_matters_only_with_fixed_shares():
    shares = TOWN.junction("X").alpha
    late = TOWN.with_junction("X", alpha=nd.Schedule([600], [shares, shares]))
    late = replace(late.with_road("A-X", upstream=nd.Demand(LATER)), trips=TOWN.trips[1:])
    with pytest.warns(UserWarning, match="Demand of road 'A-X'; the Schedule at junction 'X'"):
        solve(late)
    solve(replace(late, trips=TOWN.trips), routing="reactive")


def test_edits_that_act_are_not_warned_of():
    edited = TOWN.with_closure("X-B", 0.5, 600).with_closure("X-E", 0, math.inf, capacity=100)
    solve(edited.with_junction("X", signal=signal(90 / 3600)).with_demand_scale(1.5))


def test_a_forbidden_turn_that_the_shares_still_use():
    banned = TOWN.with_junction("X", forbidden=[("A-X", "X-B")])
    with pytest.warns(UserWarning, match="junction 'X'.*from 'A-X' to 'X-B'. To forbid"):
        solve(banned)
    assert solve(banned, routing="reactive").entered.sel(road="X-E")[-1] > 250


def test_new_trips_that_fixed_shares_ignore():
    with pytest.warns(UserWarning, match="trips from origin 'A' exceed.*Use 'reactive'"):
        solve(with_trip(50))
    fewer = replace(TOWN, trips=TOWN.trips[:1])
    with pytest.warns(UserWarning, match="The trips differ, but have no effect"):
        nd.compare(solve(TOWN), solve(fewer))
    with pytest.warns(UserWarning, match="'trips' has no effect"):
        nd.sweep(TOWN, 1, {"trips": [TOWN.trips, fewer.trips]}, dx=0.2)


def test_demands_and_shares_that_routing_ignores():
    before, turned = solve(TOWN, routing="reactive"), [[0, 0], [1, 1]]
    for edited, told in (
        (TOWN.with_road("A-X", upstream=nd.Demand(900)), "A Demand differs"),
        (TOWN.with_alpha("X", turned), "shares at junction 'X' differ"),
    ):
        with pytest.warns(UserWarning, match=told):
            nd.compare(before, solve(edited, routing="reactive"))
    with pytest.warns(UserWarning, match="'alpha' has no effect"):
        nd.sweep(TOWN, 1, {"alpha:X": [turned]}, dx=0.2, routing="reactive")


def test_a_limit_in_vehicles_an_hour_on_a_network_in_seconds():
    ramp = nd.gallery.network("on-ramp").with_closure("merged", 10, 50, capacity=900)
    with pytest.warns(UserWarning, match="road 'merged' passes more than.*veh/s"):
        nd.solve(ramp, 100)
