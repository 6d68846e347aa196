"""Headers, cells and files: each is read rightly, named as unused, or refused."""

import datetime

import pandas as pd
import pytest
from tables import demand, doubts, folder, links, tntp, trips, workbook

import netdg_explore as nd


def read(tmp_path, text, **options):
    return nd.read_tables(folder(tmp_path, links_csv=text) / "links.csv", **options)


@pytest.mark.parametrize(
    ("header", "values", "options"),
    [
        ("length_m,Speed (km/h)", "1609.344,96.56064", {}),
        ("length（mi）,Speed（mph）", "１,60", {}),
        ("Length [ft],speed_mph", "5280,60", {}),
        ("length_in_miles,FreeSpeed", "1,60", {}),
        ("length,speed_m_s", "1609.344,26.8224", {"length_unit": "m"}),
        ("length,speed", "1,60", {"length_unit": "miles"}),
        ("length,speed", "1,96.56064", {"length_unit": "mi", "speed_unit": "km/h"}),
        ("length (mi),travel_time (s)", "1,60", {}),
        ("Länge,Tempo", "1,60", {"columns": {"Länge": "length (mi)", "Tempo": "speed"}}),
        (
            "dist_mi,Limit (km/h)",
            "1,96.56064",
            {"columns": {"dist_mi": "length", "Limit (km/h)": "speed"}},
        ),
        ("length_mi,maxspeed", "1,60", {}),
        ("length,highway,maxspeed_mph", "1.609344,primary,60", {}),
        (
            "length_m,fftt",
            "1,1",
            {"columns": {"length_m": "length (mi)", "fftt": "free_flow_time (min)"}},
        ),
        ("L,V", "1,60", {"columns": {"length": "L", "speed": "V"}, "length_unit": "mi"}),
    ],
)
def test_a_mile_at_sixty(tmp_path, header, values, options):
    (road,) = read(tmp_path, f"from,to,{header}\na,b,{values}\n", **options).roads
    assert (road.length, road.diagram.v_max) == pytest.approx((1.609344, 96.56064))


def test_capacity_for_a_lane_or_a_second(tmp_path):
    for header, value in (("capacity_per_lane", 900), ("Capacity (veh/s)", 0.5)):
        network = read(tmp_path, f"from,to,length,lanes,{header}\na,b,1,2,{value}\n")
        assert network.roads[0].diagram == nd.Triangular(50, 1800, 300)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("from,to,length_m\na,b,800", {"length_unit": "km"}, "'length_m' is in m, but"),
        ("start,to_node,length,u\na,b,1,14", {}, r"no column 'from_node'.*columns="),
        ("from,to,length,length\na,b,1,2", {}, "two different columns named 'length'"),
        ("from,to,length\na,b,1", {"columns": {"Tempo": "speed"}}, "maps 'Tempo' to 'speed'"),
        ("from,to,length,AADT\na,b,1,9000", {"columns": {"AADT": "flow"}}, "'AADT' is for a day"),
        ("from,to,Dist\na,b,1", {}, r"no length.*'Dist'"),
        ("from;to;length\na;b;1.410", {}, r"row 2: length is '1.410'.*decimal="),
        ("from\tto\tlength\tflow\na\tb\t1\t1.410\nb\tc\t1\t90", {}, "row 2: flow is '1.410'"),
        ('from,to,length,lanes\na,b,1,"2,4"', {}, "row 2: lanes is '2,4', which may be a list"),
        ('from,to,length,speed\na,b,1.5,"30,50"', {}, "row 2: speed is '30,50'.*list"),
        ("from,to,length\nMill,b,1\nb,mill,1", {}, "row 3: the nodes 'mill' and 'Mill'"),
        ("from,to,length\n1,02,1\n2,3,1", {}, "the nodes '02' and '2'"),
        ("from,to,length\na,b,1", {"encoding": "klingon"}, "encoding 'klingon'"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, options, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, text, **options)


def test_a_list_in_a_data_frame_is_not_a_number():
    with pytest.raises(ValueError, match=r"lanes is '\[2, 4\]'"):
        nd.read_tables(links(("a", "b", 1)).assign(lanes=[[2, 4]]))


def test_nodes_that_differ_in_case_are_two_if_both_are_listed():
    network = nd.read_tables(links(("A", "a", 1)), pd.DataFrame({"node": ["A", "a"]}))
    assert network.roads[0].name == "A-a"


@pytest.mark.parametrize(
    ("text", "options", "length", "capacity"),
    [
        ("a;b;2;1.800", {}, 2, 1800),
        ("a;b;1,250;1.800,5", {}, 1.25, 1800.5),
        ("a;b;1.250;1.800", {"decimal": ",", "length_unit": "m"}, 1.25, 1800),
        ("a;b;1.250;1,800", {"decimal": "."}, 1.25, 1800),
        ("a;b;0.5;1 800", {}, 0.5, 1800),
    ],
)
def test_thousands_separators(tmp_path, text, options, length, capacity):
    (road,) = read(tmp_path, f"from;to;length;capacity\n{text}\n", **options).roads
    assert (road.length, road.diagram.capacity) == (length, capacity)


def test_a_guessed_encoding_is_named_and_can_be_given(tmp_path):
    (path := tmp_path / "links.csv").write_text("name,from,to,length\nТверская,a,b,1\n", "cp1251")
    assert "Windows-1252" in doubts(nd.read_tables(path))
    network = nd.read_tables(path, encoding="cp1251")
    assert (network.roads[0].name, doubts(network)) == ("Тверская", "")


def test_one_bad_byte_does_not_garble_a_file(tmp_path):
    text = "name,from,to,length\nKřižíkova,a,b,1\n".encode() + b"caf\xe9,b,c,1\n"
    (path := tmp_path / "links.csv").write_bytes(text)
    with pytest.raises(ValueError, match="row 3: it has a byte that is not UTF-8"):
        nd.read_tables(path)


def test_a_column_can_show_its_own_separator(tmp_path):
    network = read(tmp_path, 'from,to,length_m\na,b,"1,100"\nb,c,"1,250.5"\n')
    assert [road.length for road in network.roads] == pytest.approx([1.1, 1.2505])


def test_what_went_unused_is_named(tmp_path):
    network = read(tmp_path, "from,to,length,vmax_kph,Belag,empty\na,b,1,80,Teer,\n")
    assert network.notes[0].startswith("Check: Had no speed")
    assert "columns={'vmax_kph': 'speed'}" in doubts(network)
    assert network.notes[-1] == "Not used: in links.csv, 'vmax_kph', 'Belag'."


def test_files_with_other_names_are_read_or_named(tmp_path):
    morning = "Origin 1\n2 , 100;\n"
    assert demand(tntp(tmp_path, [(1, 2, 1800, 1, 1)], x_trips_am_tntp=morning)) == 100
    network = tntp(tmp_path, [(1, 2, 1800, 1, 1)], x_trips_pm_tntp="Origin 1\n2 : 70;\n")
    assert "did not use x_trips_pm.tntp" in doubts(network)
    (tmp_path / "x_net.tntp").rename(tmp_path / "Town_network_2020_03.tntp")
    evening = tmp_path / "x_trips_pm.tntp"
    assert demand(nd.read_tntp(tmp_path, length_unit="km", time_unit="min", trips=evening)) == 70


def test_street_names_become_labels():
    table = links(("a", "b", 1), ("b", "c", 1), ("c", "d", 1)).assign(name=["High", "High", None])
    roads = nd.read_tables(table).roads
    assert [(r.name, r.label) for r in roads] == [("a-b", "High"), ("b-c", "High"), ("c-d", None)]
    assert [r.name for r in nd.read_tables(table.assign(id=[7, 8, 9])).roads] == ["7", "8", "9"]


def test_a_two_way_row_gets_its_other_direction():
    table = links(("a", "b", 1), ("b", "c", 1), ("c", "b", 1), ("c", "d", 1))
    roads = nd.read_tables(table.assign(oneway=["no", "no", "no", "yes"])).roads
    assert [road.name for road in roads] == ["a-b", "b-c", "c-b", "c-d", "a-b back"]


@pytest.mark.parametrize("codes", ["FT TF B", "yes -1 no", "F T B", "ｙｅｓ －１ ｎｏ"])
def test_the_codes_of_one_way_streets(codes):
    table = links(("a", "b", 1), ("b", "c", 1), ("c", "d", 1)).assign(oneway=codes.split())
    network = nd.read_tables(table)
    assert [road.name for road in network.roads] == ["a-b", "c-d", "b-c back", "c-d back"]


def test_a_highways_number_is_no_class_of_road():
    table = links(("a", "b", 1), ("b", "c", 1))
    for numbers in (["I-80", None], ["yes", "no"], ["primary", None]):
        assert len(nd.read_tables(table.assign(highway=numbers)).roads) == 2


def test_a_closed_direction_is_left_out():
    table = links(("a", "b", 1), ("b", "a", 1)).assign(lanes=[1, 0], capacity=[900, 0])
    assert [road.name for road in nd.read_tables(table).roads] == ["a-b"]


def test_true_numbers_have_no_thousands_separator():
    (road,) = nd.read_tables(links((1.125, 2, 1.125)), decimal=",").roads
    assert (road.name, road.length) == ("1.125-2", 1.125)


def test_a_workbook_can_be_a_whole_network(tmp_path):
    seven, eight = datetime.time(7), datetime.time(8)
    path = workbook(
        tmp_path / "town.xlsx",
        Costs=[["item", "euros"], ["paint", 5]],
        Roads=[["Our town"], [], ["From", "To", "Length (m)"], [1, 2.0, 1125]],
        Nodes=[["node", "x", "y"], [1, 0, 0], [2, 1125, 0]],
        Trips=[["origin", "destination", "start", "end", "trips"], [1, 2, seven, eight, 300]],
    )
    network = nd.read_tables(path)
    (road,) = network.roads
    assert (road.name, road.length, len(road.geometry)) == ("1-2", 1.125, 2)
    assert road.upstream == nd.Demand(nd.Piecewise([1], [300, 0]))
    assert network.notes[-1] == "Not used: 'the sheet Costs'."


def test_bad_workbooks(tmp_path):
    rows = [["from", "to", "length", "speed"], ["a", "b", 1, "=25*2"]]
    with pytest.raises(ValueError, match=r"sheet 'one', row 2: speed is '=25\*2'"):
        nd.read_tables(workbook(tmp_path / "a.xlsx", one=rows))
    with pytest.raises(ValueError, match="'one', 'two' could both hold the links"):
        nd.read_tables(workbook(tmp_path / "b.xlsx", one=rows, two=rows))
    with pytest.raises(ValueError, match=r"old\.xls cannot be read.*CSV"):
        nd.read_tables(folder(tmp_path, old_xls="not a workbook") / "old.xls")


def test_uxsims_tables_have_its_units_and_capacity():
    table = links(("a", "b", 800, 20, 0.2), columns=["start", "end", "length", "u", "kappa"])
    wanted = trips(("a", "b", 0, 900, 0.1), columns=["orig", "dest", "start_t", "end_t", "q"])
    (road,) = nd.read_tables(table, trips=wanted).roads
    design = road.diagram
    assert (road.length, design.v_max, design.rho_max) == pytest.approx((0.8, 72, 200))
    assert design.wave_speeds[1] == pytest.approx(18)  # 5 m/s, which is 1 / (kappa × 1 s).
    assert road.upstream.flow([0.24, 0.26]) == pytest.approx([360, 0])
