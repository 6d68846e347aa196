"""Placeholders are not taken as real, and the whole must be believable."""

import pytest
from tables import demand, doubts, folder, links, tntp, trips

import netdg_explore as nd

ZONES = "<FIRST THRU NODE> 3"


def speeds(network):
    return [road.diagram.v_max for road in network.roads]


def test_times_all_alike_give_way_to_the_speed_column(tmp_path):
    rows = [(1, 2, 900, 0.1, 0.5, 50), (2, 3, 900, 30, 0.5, 100)]
    assert speeds(tntp(tmp_path, rows, "speed")) == [50, 100]
    assert speeds(tntp(tmp_path, rows, "speed", options={"speed_unit": "mph"}))[0] == 80.4672
    assert speeds(tntp(tmp_path, [row[:5] for row in rows])) == [50, 50]
    assert speeds(tntp(tmp_path, [(1, 2, 900, 1, 1), (2, 3, 900, 2, 1)])) == [60, 120]


def test_times_that_contradict_the_speeds_give_way_too(tmp_path):
    rows = [(1, 2, 900, 0.5, 90, 45), (2, 3, 900, 0.1, 650, 65), (3, 4, 900, 2, 15, 30)]
    assert speeds(tntp(tmp_path, rows, "speed")) == [45, 65, 30]


def test_an_assumed_capacity_holds_the_files_flow(tmp_path):
    flows = "From To Volume\n1 2 4200\n2 3 4200\n"
    network = tntp(tmp_path, [(1, 2, 1, 1, 1), (2, 3, 1, 1, 1)], x_flow_tntp=flows)
    assert network.roads[0].diagram == nd.Triangular(60, 5400, 450)
    assert nd.solve(network, 0.5, cells=10).outflow[-1, -1] == pytest.approx(4200)
    lane = nd.read_tables(links(("a", "b", 1)).assign(lanes=1, flow=1980))
    assert lane.roads[0].diagram == nd.Triangular(50, 2200, 150)


@pytest.mark.parametrize(("capacity", "length"), [(999_999, 0), (9999, 0.05), (49_500, 0.1)])
def test_a_dummy_connector_hides_no_queue(tmp_path, capacity, length):
    rows = [(1, 3, capacity, length, 0), (3, 4, 900, 0.3, 0.36), (4, 2, capacity, length, 0)]
    network = tntp(tmp_path, rows, head=ZONES, x_trips_tntp="Origin 1\n2 : 1500;\n")
    queue = nd.solve(network, 1, flux="fifo", cells=4).queue[-1].sum()
    assert queue == pytest.approx(1500 - 900, abs=6)


def test_a_dummy_capacity_sets_no_invented_demand(tmp_path):
    rows = [(1, 3, 99_999, 0.2, 0), (3, 4, 900, 1, 1), (4, 2, 99_999, 0.2, 0), (5, 6, 99_999, 1, 1)]
    assert demand(tntp(tmp_path, rows, head=ZONES)) == pytest.approx(0.7 * (900 + 1800))


def test_a_gmns_connector_may_have_any_lanes(tmp_path):
    for lanes in (0, 9):
        link = "from_node_id,to_node_id,length,lanes,capacity,capacity_per_lane\n"
        link += f"1,2,500,{lanes},99999,\n2,3,500,2,1800,900\n"
        network = nd.read_gmns(folder(tmp_path, link_csv=link, node_csv="node_id\n1\n2\n3\n"))
        assert [road.diagram.capacity for road in network.roads] == [1800, 1800]


def test_connectors_add_little_to_the_totals(tmp_path):
    rows = [(1, 3, 0.5, 0), (3, 4, 5, 6), (4, 5, 5, 6), (5, 2, 0.5, 0), (4, 6, 40, 5)]
    rows = [(a, b, 2000, *rest) for x, y, *rest in rows for a, b in ((x, y), (y, x))]
    network = tntp(tmp_path, rows, options={"duration": 1}, x_trips_tntp="Origin 1\n2 : 600;\n")
    totals = nd.summary(nd.solve(network, 2, flux="fifo")).loc["network"]
    assert totals.distance == pytest.approx(600 * 11, rel=0.02)
    assert totals.travel_time == pytest.approx(600 * 11 / 50, rel=0.02)
    assert "480 km/h" in doubts(network)


def test_a_queue_at_a_junction_shows_as_queue():
    table = links(("a", "b", 1), ("b", "c", 1)).assign(capacity=900)
    ds = nd.solve(nd.read_tables(table, trips=trips(("b", "c", 1500))), 1, cells=4)
    assert ds.queue[-1].sel(road="origin b") == pytest.approx(600, abs=2)


def test_tntp_lanes_and_capacity_for_one(tmp_path):
    rows = [(1, 2, 700, 0.4, 0.48, 35, 3)]
    whole = tntp(tmp_path, rows, "critical_speed lanes")
    assert whole.roads[0].diagram == nd.Triangular(50, 700, 450)
    head = "<ORIGINAL HEADER>~\tfrom\tto\tcapacity (veh/h/lane)\tlength (ft)\tfftt (min)"
    each = tntp(tmp_path, rows, "critical_speed lanes", head)
    assert each.roads[0].diagram == nd.Triangular(50, 2100, 450)
    assert "'length (ft)', but length_unit='km'" in doubts(each)


@pytest.mark.parametrize(
    ("lanes", "capacity", "right"), [(3, 1800, 5400), (3, 5400, 5400), (1, 5400, 5400)]
)
def test_no_gmns_lane_carries_the_impossible(tmp_path, lanes, capacity, right):
    link = f"link_id,from_node_id,to_node_id,length,lanes,capacity\na,1,2,500,{lanes},{capacity}\n"
    network = nd.read_gmns(folder(tmp_path, link_csv=link, node_csv="node_id\n1\n2\n"))
    assert network.roads[0].diagram == nd.Triangular(50, right, 450)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (links(("a", "b", 800), ("b", "c", 600)), {}, "700 km long.*length_unit.*'m'"),
        (links(("a", "b", 4), ("b", "c", 9)), {"length_unit": "m"}, "length_unit.*'km', 'mi'"),
        (links(("a", "b", 1)).assign(speed=4842), {}, "speed_unit"),
        (links(("a", "b", 1)).assign(travel_time_h=60), {}, "0.0167 km/h.*time_unit"),
        (links(("a", "b", 1)), {"trips": trips(("b", "a", 9))}, "9 trips with no route"),
    ],
)
def test_the_unbelievable_is_refused_unless_the_user_insists(table, options, message):
    with pytest.raises(ValueError, match=f"{message}.*strict=False"):
        nd.read_tables(table, **options)
    assert nd.read_tables(table, strict=False, **options).notes[0].startswith("Check: ")


def test_doubts_come_first():
    table = links(("a", "b", 1), ("x", "y", 1), ("y", "z", 1))
    first, second, third, *_ = nd.read_tables(table, trips=trips(("a", "b", 3600))).notes
    assert first.startswith("Check: The network is in 2 separate parts")
    assert "exceed capacity on 1 link" in second
    assert "demand_scale of about 0.5" in second
    assert not third.startswith("Check: ")
    assert doubts(nd.read_tables(table[1:], trips=trips(("x", "z", 900)))) == ""
