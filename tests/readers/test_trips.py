"""Demand in time, and the zones of trips."""

from datetime import timedelta

import pytest
from tables import demand, doubts, folder, links, trips

import netdg_explore as nd

ROAD = links(("a", "b", 1))
ENDS = ["origin", "destination"]


def hours(count):
    return timedelta(hours=count)


def entered(network, *times):
    return nd.solve(network, times[-1], cells=4, times=times).entered[:, 0].values


@pytest.mark.parametrize(
    ("columns", "first", "second"),
    [
        ("start_t end_t flow", (0, 1800, 400), (1800, 7200, 100)),
        ("start end volume", (0, 0.5, 200), (0.5, 2, 150)),
        ("start_time_min end_time_min trips", (0, 30, 200), (30, 120, 150)),
        ("start_time end_time demand_vph", ("7:00", "07:30", 400), ("07:30:00", "09:00", 100)),
        ("start_time end_time flow", ("22:00", "22:30", 400), ("22:30", "00:00", 100)),
        ("start_min end_min volume_veh", (0, 30, 200), (30, 120, 150)),
        ("start end trips", ("0700", "0730", 200), ("0730", "0900", 150)),
        ("start end trips", ("23:30", "00:00", 200), ("00:00", "01:30", 150)),
        ("start end trips", ("11:30 AM", "12:00 PM", 200), ("12:00 pm", "1:30 pm", 150)),
        ("start end trips", (hours(23.5), hours(24), 200), (hours(24), hours(25.5), 150)),
        ("period volume", ("7:00-7:30", 200), ("7:30-9:00", 150)),
        ("time_period volume", ("0700_0730", 200), ("0730_0900", 150)),
        (
            "start end trips",
            ("2026-05-04 23:30", "2026-05-05 00:00", 200),
            ("2026-05-05 00:00", "2026-05-05 01:30", 150),
        ),
    ],
)
def test_slices_become_demand_that_changes(columns, first, second):
    table = trips(("a", "b", *second), ("a", "b", *first), columns=ENDS + columns.split())
    assert entered(nd.read_tables(ROAD, trips=table), 0.5, 2, 3) == pytest.approx([200, 350, 350])
    cut = nd.read_tables(ROAD, trips=table, duration=1, demand_scale=2)
    assert entered(cut, 0.5, 1, 3) == pytest.approx([400, 500, 500])


def test_slices_overlap_and_leave_gaps_at_a_junction():
    table = trips(
        ("b", "c", 1, 3, 0.1),
        ("b", "d", 2, 4, 0.2),
        ("b", "c", 5, 6, 0.2),
        columns=[*ENDS, "start", "end", "flow"],
    )
    network = nd.read_tables(links(("a", "b", 1), ("b", "c", 1), ("b", "d", 1)), trips=table)
    flow = network.road("origin b").upstream.flow
    assert flow.breaks == (1, 2, 3, 4, 5, 6)
    assert flow.values == pytest.approx([0, 0.1, 0.3, 0.2, 0, 0.2, 0], abs=0, rel=1e-12)
    assert [row[1] for row in network.junction("b").alpha] == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize(
    ("table", "options"),
    [(ROAD, {"trips": trips(("a", "b", 1260))}), (ROAD.assign(flow=1260), {}), (ROAD, {})],
)
def test_duration_ends_every_kind_of_demand(table, options):
    assert entered(nd.read_tables(table, duration=0.5, **options), 1) == pytest.approx([630])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ((0, 60), r"no unit.*start_time \(min\)"),
        ((1630, 1700), "no unit"),
        ((46085.29, 46085.31), "no unit"),
        ((2, 1), "row 0: the period must end after it starts"),
        ((0, None), "row 0: end is missing"),
        (("07:00", "8 am"), "row 0: end is '8 am'"),
    ],
)
def test_bad_times(row, message):
    table = trips(("a", "b", 100, *row), columns=[*ENDS, "flow", "start", "end"])
    with pytest.raises(ValueError, match=message):
        nd.read_tables(ROAD, trips=table)


def test_slices_with_an_unknown_column_are_doubted():
    table = trips(("a", "b", 100), ("a", "b", 50)).assign(hour=[7, 8])
    assert "'hour' of the trips table" in doubts(nd.read_tables(ROAD, trips=table[:1]))
    assert "repeat a pair" in doubts(nd.read_tables(ROAD, trips=table))


def gmns(tmp_path, nodes, wanted, **options):
    chain = "".join(f"{k},{k},{k + 1},500,0\n" for k in range(1, 10))
    place = folder(
        tmp_path,
        link_csv=f"link_id,from_node_id,to_node_id,length,directed\n{chain}",
        node_csv="node_id,x_coord,y_coord,zone_id,node_type\n"
        + "".join(f"{k},{500 * k},0,{nodes.get(k, '')}\n" for k in sorted({*range(1, 11), *nodes})),
        demand_csv=f"o_zone_id,d_zone_id,volume\n{wanted}",
    )
    return nd.read_gmns(place, **options)


def origins(network):
    return {road.name: road.upstream.flow for road in network.roads if road.upstream}


def test_a_centroid_that_no_link_touches_leaves_the_trips_to_the_members(tmp_path):
    nodes = {4: "1", 9: "2", 91: "1,centroid", 92: "2,centroid"}
    assert origins(gmns(tmp_path, nodes, "1,2,450\n2,1,\n")) == {"origin 4": 450}


def test_a_zone_is_not_taken_for_a_node(tmp_path):
    network = gmns(tmp_path, {5: "1", 7: "2"}, "1,2,120\n3,2,80\n")
    assert demand(network) == 120
    assert "No node lies in 1 zone: '3'" in doubts(network)
    by_node = gmns(tmp_path, {5: "1", 7: "2"}, "", trips=trips((3, 2, 80)))
    assert origins(by_node) == {"origin 3": 80}


def test_trips_cross_an_area_and_not_just_its_border(tmp_path):
    network = gmns(tmp_path, {k: "7" if k <= 5 else "8" for k in range(1, 11)}, "7,8,100\n")
    assert origins(network) == {"origin 3": 100}


def test_the_network_keeps_its_trips_under_the_files_zone_names(tmp_path):
    network = gmns(tmp_path, {1: "Mill", 6: "Park"}, "Mill,Park,100\nMill,Park,20\n", duration=1)
    assert network.trips == (nd.Trip("Mill", "Park", nd.Piecewise([1], [120, 0])),)
    assert network.zones == {"Mill": ("origin 1",), "Park": ("destination 6",)}
    arrived = nd.solve(network, 1.2, routing="reactive", dx=0.25).arrived
    assert arrived[-1].sel(destination="Park") == pytest.approx(120)


def chain_with_flows(place, zones):
    """Nodes 1 to 4 in a row, with 100 vehicles an hour on each link. Zone 1 has trips for 2."""
    files = {
        "node_csv": "node_id,x_coord,y_coord,zone_id\n"
        + "".join(f"{k},{1000 * k},0,{zone}\n" for k, zone in enumerate(zones, 1)),
        "link_csv": "link_id,from_node_id,to_node_id,length,flow\n"
        + "".join(f"L{k},{k},{k + 1},1,100\n" for k in (1, 2, 3)),
        "demand_csv": "o_zone_id,d_zone_id,volume\n1,2,100\n",
    }
    return nd.read_gmns(folder(place, **files), length_unit="km", quiet=True)


def test_beside_link_flows_a_zone_is_not_taken_for_the_node_of_its_number(tmp_path):
    network = chain_with_flows(tmp_path, ["1", "", "", "2"])
    assert demand(network) == 100
    assert len(network.trips) == 1


def test_trips_from_where_no_link_flow_starts_are_left_out_with_a_doubt(tmp_path):
    network = chain_with_flows(tmp_path, ["", "1", "", "2"])
    assert demand(network) == 100
    assert "No flow starts or ends in '1'" in doubts(network)
