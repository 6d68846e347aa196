"""The building that all readers share."""

import numpy as np
import pandas as pd
import pytest
from support import assert_sound
from tables import links, trips

import netdg_explore as nd


def steady(network):
    ds = nd.solve(network, 3, dx=0.25, times=2)
    assert_sound(ds)
    return ds.outflow[-1].to_series().round(3).to_dict()


DIAMOND = links(("a", "b", 1), ("b", "c", 1), ("c", "d", 1), ("b", "d", 3), ("d", "e", 1))


def test_trips_take_the_quickest_route_and_may_start_and_end_anywhere(capsys):
    wanted = trips(("a", "e", 300), ("c", "d", 50), ("a", "c", 20), ("b", "b", 7), ("e", "a", 9))
    flows = steady(nd.read_tables(DIAMOND, trips=wanted))
    assert flows == {
        **{"a-b": 320, "b-c": 320, "c-d": 350, "b-d": 0, "d-e": 300},
        **{"origin c": 50, "destination c": 20, "destination d": 50},
    }
    summary = capsys.readouterr().out
    assert "7 trips within one zone" in summary
    assert "9 trips with no route" in summary


@pytest.mark.parametrize(
    "rule",
    [
        {"nodes": pd.DataFrame({"node": list("abcde"), "through": [1, 1, 0, 1, 1]})},
        {"movements": pd.DataFrame({"from_road": ["a-b"], "to_road": ["b-d"]})},
    ],
)
def test_routes_respect_zones_and_movements(rule):
    flows = steady(nd.read_tables(DIAMOND, trips=trips(("a", "e", 300)), **rule))
    assert (flows["b-d"], flows["b-c"]) == (300, 0)


def test_link_flows_are_reproduced():
    measured = DIAMOND.assign(flow=[500, 100, 160, 300, 460])
    flows = steady(nd.read_tables(measured, demand_scale=0.5))
    assert list(flows.values())[:5] == [250, 50, 80, 150, 230]


def test_turning_counts_override_the_shares():
    counts = pd.DataFrame({"from_road": "a-b", "to_road": ["b-c", "b-d"], "count": [10, 30]})
    for options in ({}, {"trips": trips(("a", "e", 300))}):
        network = nd.read_tables(DIAMOND, turn_counts=counts, **options)
        assert network.junction("b").alpha == ((0.25,), (0.75,))
    with pytest.raises(ValueError, match=r"row 0.*no turn to 'd-e'.*'b-c', 'b-d'"):
        nd.read_tables(DIAMOND, turn_counts=counts.assign(to_road="d-e"))


@pytest.mark.parametrize(
    "rows",
    [
        ["ab"],
        ["aa"],
        ["ab", "bc", "ca"],
        ["ab", "ba"],
        ["xa", "ab", "bc", "ca"],
        ["ab", "ab", "bc", "cb", "xy"],
    ],
    ids=str,
)
def test_invented_traffic_moves_on_any_shape(rows):
    network = nd.read_tables(links(*((*row, 0.3) for row in rows)))
    flows = steady(network)
    used = [flows[road.name] / road.diagram.capacity for road in network.roads[: len(rows)]]
    assert max(used) == pytest.approx(0.7, abs=1e-3)
    if network.trips:
        trips = nd.trip_summary(nd.solve(network, 1, routing="reactive", flux="fifo", dx=0.1))
        assert trips.arrived["network"] > 0.95 * trips.started["network"] > 0


@pytest.mark.filterwarnings("error::UserWarning")
def test_invented_trips_are_light_and_join_a_few_zones():
    nodes = [(x, y) for x in range(7) for y in range(7)]
    pairs = [(a, b) for a in nodes for b in nodes if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]
    table = links(*((str(a), str(b), 0.3) for a, b in pairs))
    town, backwards = (nd.read_tables(rows, duration=0.5) for rows in (table, table[::-1]))
    assert len(town.zones) == len(backwards.zones) == 24
    nd.solve(town, 0.1, dx=0.3)  # The Demands cover the trips, so it does not warn.
    totals = nd.summary(nd.solve(town, 1, routing="reactive", flux="fifo", dx=0.1)).loc["network"]
    assert totals.throughput == pytest.approx(0.5 * sum(trip.flow(0) for trip in town.trips))
    assert totals.delay < 0.02 * totals.travel_time
    halved = nd.read_tables(table, duration=0.5, demand_scale=0.5)
    assert halved.trips[0].flow(0) == pytest.approx(town.trips[0].flow(0) / 2)


def test_units_and_defaults():
    table = links(
        ("a", "b", 5280, 30, 2, None, "x"),
        ("b", "c", 2640, None, None, 900, "residential"),
        ("c", "d", 2640, None, None, None, "motorway"),
        columns=["From Node", "to_node", "length", "speed", "lanes", "capacity", "kind"],
    )
    options = {"speed": {"motorway": 90}, "jam_density": 120}
    first, second, third = nd.read_tables(
        table, length_unit="feet", speed_unit="mph", **options
    ).roads
    assert first.length == pytest.approx(1.609344)
    assert first.diagram == nd.Triangular(48.28032, 3600, 240)
    assert second.diagram == nd.Triangular(30, 900, 108)
    assert third.diagram == nd.Triangular(90, 4000, 240)


def test_tiny_links_do_not_set_the_time_step():
    rows = [(k, k + 1, 0.2) for k in range(30)]
    usual = nd.solve(nd.read_tables(links(*rows)), 0.1, dx=0.05)
    network = nd.read_tables(links(*rows, (30, 31, 0), (31, 32, 7e-5)))
    ds = nd.solve(network, 0.2, dx=0.05)
    assert_sound(ds)
    assert ds.attrs["dt"] > usual.attrs["dt"] / 2
    assert ds.exited[-1, -1] > 0
    assert any("Lengthened 2 short links" in note for note in network.notes)


def test_coordinates_give_lengths_and_check_them():
    nodes = pd.DataFrame({"node": [1, 2], "x": [14.4, 14.4], "y": [50.08, 50.09]}).set_index("node")
    road = nd.read_tables(links((1.0, 2.0, None)), nodes).road("1-2")
    assert road.length == pytest.approx(1.112, abs=1e-3)
    np.testing.assert_allclose(np.diff(road.geometry, axis=0), [[0, 1.112]], atol=1e-3)
    with pytest.raises(ValueError, match="length_unit='m'"):
        nd.read_tables(links((1, 2, 1150)), nodes)
    assert nd.read_tables(links((1, 2, 1150)), nodes, check_lengths=False).roads[0].length == 1150


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (links(("a", "b", -1)), {}, "row 0: length is -1"),
        (links(("a", "b", "far")), {}, "row 0: length is 'far'"),
        (links(("a", None, 1)), {}, "row 0: to_node is missing"),
        (links(("a", "b", None)), {}, "'a-b' has no length"),
        (DIAMOND[["length"]], {}, "no column 'from_node'"),
        (DIAMOND, {"length_unit": "furlong"}, "'m', 'km', 'ft', 'mi'"),
        (DIAMOND, {"trips": trips(("a", "z", 1))}, "row 0: 'z' is not a zone"),
        (DIAMOND, {"nodes": pd.DataFrame({"node": ["a"]})}, "'b' is not in"),
        (DIAMOND, {"sped": 3}, "'sped' is unknown.*'speed'"),
    ],
)
def test_bad_tables(table, options, message):
    with pytest.raises(ValueError, match=message):
        nd.read_tables(table, **options)
