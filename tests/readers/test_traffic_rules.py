"""Where traffic may go, and who goes first."""

import ast
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from tables import doubts, folder, trips

import netdg_explore as nd

FORK = pd.DataFrame({"from": list("AXX"), "to": list("XBC"), "length_m": 300})


def entered(network, t_end=0.2):
    ds = nd.solve(network, t_end, flux="fifo", dx=0.05, times=2)
    return ds.entered[-1].to_pandas()


def designs(network):
    streets = (r for r in network.roads if not r.name.startswith(("origin ", "destination ")))
    return {road.name: (road.diagram.v_max, road.diagram.capacity) for road in streets}


def gmns(place, zones, pairs):
    nodes = "".join(f"{node},{node if node in zones else ''}\n" for node in range(1, 6))
    links = "".join(f"{a}_{b},{a},{b},{m},50\n" for x, y, m in pairs for a, b in ((x, y), (y, x)))
    files = {
        "node_csv": f"node_id,zone_id\n{nodes}",
        "link_csv": f"link_id,from_node_id,to_node_id,length,free_speed\n{links}",
        "demand_csv": "o_zone_id,d_zone_id,volume\n1,2,600\n",
    }
    return nd.read_gmns(folder(place, **files), duration=1)


def test_a_node_whose_id_is_its_zones_is_a_centroid(tmp_path):
    pairs = [(1, 4, 500), (2, 5, 500), (3, 4, 500), (3, 5, 500), (4, 5, 3000)]
    passed = entered(gmns(tmp_path, [1, 2, 3], pairs), 1.3)
    assert (passed["4_3"], passed["4_5"]) == pytest.approx((0, 600))


def test_a_zone_on_a_real_junction_stays_open(tmp_path):
    network = gmns(tmp_path, [1, 2, 3], [(1, 4, 500), (4, 3, 500), (3, 5, 500), (5, 2, 500)])
    assert entered(network, 1.3)["5_2"] == pytest.approx(600)
    assert "centroids" in doubts(network)


@pytest.mark.parametrize(
    "names",
    [
        ("direction", "speed_ab", "speed_ba", "capacity_ab", "capacity_ba"),
        ("Dir", "AB_SPEED", "BA_SPEED", "ABCapacity", "BACapacity"),
        ("dir", "Speed AB (km/h)", "Speed BA (km/h)", "AB_CAP", "BA_CAP"),
    ],
)
def test_directions_and_figures_for_each(names):
    rows = [(0, 50, 30, 1000, 800), (1, 60, None, 900, None), (-1, None, 70, None, 700)]
    table = pd.DataFrame(rows, columns=names).assign(a_node=[1, 2, 1], b_node=[2, 3, 3], length=1)
    assert designs(nd.read_tables(table)) == {
        "1-2": (50, 1000),
        "1-2 back": (30, 800),
        "2-3": (60, 900),
        "1-3 back": (70, 700),
    }


def test_odd_codes_and_a_row_of_totals():
    table = FORK.assign(direction=["1", "0", "−1"])
    totals = pd.DataFrame([["Total", 3, 900, 0]], columns=table.columns)
    network = nd.read_tables(pd.concat([table, totals]))
    assert list(designs(network)) == ["A-X", "X-B", "X-B back", "X-C back"]
    with pytest.raises(ValueError, match="row 2: direction is 2"):
        nd.read_tables(FORK.assign(direction=[1, 0, 2]))
    with pytest.raises(ValueError, match="has no links"):
        nd.read_tables(table[:0])


def test_a_compass_direction_is_no_code():
    network = nd.read_tables(FORK.assign(direction=["N", "E", "S"]))
    assert len(network.roads) == 3
    assert "'direction'" in doubts(network)


def test_an_aequilibrae_project():
    links = pd.DataFrame(
        [(1, 10, "c"), (10, 11, "tc"), (11, 2, "c"), (10, 3, "c"), (3, 11, "c"), (10, 11, "wb")],
        columns=["a_node", "b_node", "modes"],
    ).assign(link_id=range(1, 7), direction=0, distance=[50, 900, 50, 50, 50, 100], link_type="")
    nodes = pd.DataFrame({"node_id": [1, 2, 3, 10, 11], "is_centroid": [1, 1, 1, 0, 0]})
    network = nd.read_tables(links, nodes, trips=trips((1, 2, 100)))
    assert nd.route(network, network.zones["1"], network.zones["2"]) == ["1", "2", "3"]
    assert (network.road("2").length, len(network.roads)) == (0.9, 10)


def test_osms_ways_in_a_table():
    ways = pd.DataFrame(
        {
            "u": [1, 2, 3, 4, 5],
            "v": [2, 3, 4, 5, 6],
            "highway": ["secondary"] * 4 + ["motorway"],
            "oneway": [None, "-1", "no", None, None],
            "junction": [None, None, None, "roundabout", None],
            "lanes": [2, 3, 3, 1, 2],
            "lanes:forward": [None, 1, 1, None, None],
            "lanes:backward": [None, 2, None, None, None],
            "maxspeed:forward": [None, 70, 70, None, None],
            "maxspeed:backward": [None, 30, 40, None, None],
        }
    )
    assert designs(nd.read_tables(ways.assign(length_m=300))) == {
        **{"1-2": (50, 1600), "1-2 back": (50, 1600), "2-3 back": (30, 3200)},
        **{"3-4": (70, 1600), "3-4 back": (40, 3200), "4-5": (50, 1600), "5-6": (110, 4000)},
    }


def test_a_roundabout_does_not_lock():
    graph = nx.MultiDiGraph()
    ring = {"junction": "roundabout", "oneway": True, "maxspeed": "30"}
    for k in range(4):
        graph.add_edge(f"r{k}", f"r{(k + 1) % 4}", length=31, highway="tertiary", **ring)
        for ends in ((f"r{k}", f"o{k}"), (f"o{k}", f"r{k}")):
            graph.add_edge(*ends, length=400, highway="primary", lanes="2", oneway=False)
    demand = trips(*((f"o{a}", f"o{b}", 300) for a in range(4) for b in range(4) if a != b))
    network = nd.read_osmnx(graph, trips=demand, duration=0.5)
    options = {"flux": "fifo", "routing": "reactive", "dx": 0.03}
    assert nd.solve(network, 2, **options).arrived[-1].sum() == pytest.approx(1800, rel=1e-3)
    for junction in network.junctions:
        network = network.with_junction(junction.name, priority=None)
    with pytest.warns(UserWarning, match="Gridlock.*priority"):
        nd.solve(network, 2, **options)


@pytest.mark.parametrize(("control", "major"), [("", 1200), ("signal", 1400 * 1600 / 2600)])
def test_a_major_road_goes_first_unless_there_is_a_signal(control, major, tmp_path):
    files = {
        "node_csv": f"node_id,ctrl_type,ctrl_type\na,,\nb,,\nx,{control},none\ny,,\n",
        "link_csv": "link_id,from_node_id,to_node_id,length,facility_type\n"
        "major,a,x,500,secondary\nminor,b,x,500,residential\non,x,y,500,tertiary\n",
        "demand_csv": "origin,destination,volume\na,y,1200\nb,y,900\n",
    }
    ds = nd.solve(nd.read_gmns(folder(tmp_path, **files)), 1, flux="fifo", dx=0.05)
    assert ds.outflow[-1].values == pytest.approx([major, 1400 - major, 1400], rel=1e-3)


@pytest.mark.parametrize(
    ("option", "more"),
    [
        ("banned_turns", {}),
        ("banned_turns", {"restriction": "no_left_turn"}),
        ("banned_turns", {"to_road": "X-C", "restriction": "only_straight_on"}),
        ("movements", {"type": "prohibited"}),
        ("movements", {"allowed": "no"}),
        ("movements", {"Prohibited": 1}),
    ],
)
def test_a_ban_is_never_a_permission(option, more):
    table = pd.DataFrame([{"from_road": "A-X", "to_road": "X-B"} | more])
    network = nd.read_tables(FORK, **{option: table})
    passed = entered(network)
    assert passed["X-B"] == 0 < passed["X-C"]
    assert network.junction("X").forbidden == (("A-X", "X-B"),)


def test_movements_that_may_be_bans(tmp_path):
    table = pd.DataFrame({"from_road": ["A-X"], "to_road": "X-B"})
    assert "'Verbot'" in doubts(nd.read_tables(FORK, movements=table.assign(Verbot="ja")))
    table.to_csv(path := tmp_path / "turn_restrictions.csv", index=False)
    with pytest.raises(ValueError, match="Pass it as banned_turns"):
        nd.read_tables(FORK, movements=path)
    assert entered(nd.read_tables(FORK, banned_turns=path))["X-B"] == 0
    with pytest.raises(ValueError, match=r"row 0.*It leads to 'X-B', 'X-C'"):
        nd.read_tables(FORK, banned_turns=table.assign(to_road="X-D"))


def test_trips_go_round_a_ban():
    links = pd.DataFrame({"from": list("ABCBE"), "to": list("BCDEC"), "length_km": 1})
    ban = pd.DataFrame({"from_road": ["A-B"], "to_road": "B-C"})
    network = nd.read_tables(links, trips=trips(("A", "D", 600)), banned_turns=ban, duration=0.1)
    for routing in ("shares", "reactive"):
        passed = nd.solve(network, 0.5, routing=routing, dx=0.1).entered[-1]
        assert passed.sel(road=["B-C", "B-E"]).values == pytest.approx([0, 60])


def counts(*rows, columns=("from_road", "to_road", "count")):
    return pd.DataFrame(rows, columns=list(columns))


@pytest.mark.parametrize("with_ends", [True, False])
def test_counts_by_period_give_the_demand_and_changing_shares(with_ends):
    quarters = [("07:00", "07:15", 90, 10), ("07:15", "07:30", 20, 180)]
    table = counts(
        *(("A-X", to, n, *q[:2]) for q in quarters for to, n in (("X-B", q[2]), ("X-C", q[3]))),
        columns=("from_road", "to_road", "count", "start_time", "end_time"),
    )
    network = nd.read_tables(FORK, turn_counts=table if with_ends else table.iloc[:, :-1])
    assert network.road("A-X").upstream.flow == nd.Piecewise([0.25, 0.5], [400, 800, 0])
    shares = network.junction("X").alpha
    np.testing.assert_allclose([shares(0.1), shares(0.4)], [[[0.9], [0.1]], [[0.1], [0.9]]])
    assert "No demand" not in repr(network)


@pytest.mark.parametrize("second", [150, 300, 600])
def test_counts_at_two_junctions_are_both_met(second):
    links = pd.DataFrame({"from": list("AXXMYY"), "to": list("XMBYCD"), "length_m": 300})
    table = counts(
        ("A-X", "X-M", 300),
        ("A-X", "X-B", 100),
        ("M-Y", "Y-C", second / 3),
        ("M-Y", "Y-D", 2 * second / 3),
    )
    flows = nd.solve(nd.read_tables(links, turn_counts=table), 0.3, dx=0.05).inflow[-1]
    found = flows.sel(road=["X-M", "X-B", "Y-C", "Y-D"])
    np.testing.assert_allclose(found, table["count"], rtol=1e-6)


def test_counts_and_trips_share_a_clock_and_shares_give_no_demand():
    table = counts(
        ("A-X", "X-B", 1, "07:00"),
        ("A-X", "X-C", 1, "07:30"),
        columns=("from", "to", "count", "start_time"),
    )
    demand = trips(("A", "B", 100)).assign(start_time="06:00", end_time="08:00")
    assert nd.read_tables(FORK, trips=demand, turn_counts=table).junction("X").alpha.breaks == (
        1.5,
    )
    table = counts(("A-X", "X-B", 75), ("A-X", "X-C", 25), columns=("from", "to", "share"))
    assert "Invented" in repr(nd.read_tables(FORK, turn_counts=table))


def test_any_unused_column_beside_an_assumption_is_a_doubt():
    whole = FORK.assign(**{"speed (km/h)": 50, "capacity": 900, "Qx7": 30})
    demand = trips(("A", "B", 100))
    assert doubts(nd.read_tables(whole, trips=demand)) == ""
    assert "'Qx7'" in doubts(nd.read_tables(whole))
    for column in ("speed (km/h)", "capacity"):
        assert "'Qx7'" in doubts(nd.read_tables(whole.drop(columns=column), trips=demand))
    network = nd.read_tables(whole.rename(columns={"speed (km/h)": "maxspeed"}), trips=demand)
    assert "unit of speed" in doubts(network)
    assert "No unit of speed is stated, so it is taken as km/h." in network.notes


def test_the_remedy_for_a_time_with_no_unit_works():
    table = FORK.assign(direction=0, fft_ab=0.6, fft_ba=0.3)
    remedy = re.search(r"columns=(\{.*?\})", doubts(nd.read_tables(table)))[1]
    network = nd.read_tables(table, columns=ast.literal_eval(remedy))
    assert network.road("A-X").diagram.v_max == pytest.approx(30)
    assert "fft_ba" in doubts(network)
