"""Each format's quirks, and files as people save them."""

import re

import networkx as nx
import pytest
from tables import tntp

import netdg_explore as nd
from netdg_explore._readers.parsing.files import MAX_BYTES

GMNS = {
    "config.csv": "long_length,speed\nkm,mph\n",
    "node.csv": "node_id,x_coord,y_coord\n1,0,0\n2,0.5,0\n3,1.75,0\n4,0.5,0.25\n5,0.5,-1\n",
    "link.csv": """link_id,from_node_id,to_node_id,directed,dir_flag,length,lanes,capacity,\
free_speed,allowed_uses,geometry
Straße,1,2,true,1,0.5,2,1500,25,motor,
b,2,3,,-1,1.25,NaN,,,,"LINESTRING (1.75 0, 1 0.1, 0.5 0)"
c,2,4,0,1,0.25,1,900,12.5,ALL,
d,2,5,1,1,1,1,,,"walk, bike",
""",
    "use_group.csv": 'use_group,uses\nmotor,"private, bus"\nprivate,car\n',
    "movement.csv": "node_id,ib_link_id,ob_link_id\n\
2,Straße,b\n2,Straße,b\n2,c,b\n2,Straße,d\n2,b,c\n",
}
TNTP = {
    "Tiny_net.tntp": """<NUMBER OF ZONES> 2
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 5
<END OF METADATA>
~ \tInit node\tTerm node\tLength (km)\tCapacity\tFree Flow Time\tB\t;
\t1\t3\t0.5\t99999\t0\t0.15\t;
\t3\t4\t2.5\t1800\t3\t0.15\t;
\t3\t4\t2.5\t900\t2.5\t0.15;
~ A comment.
\t4\t2\t1\t1800\t1.5\t0.15\t;
\t2\t3\t1\t1800\t1.5\t0.15\t;
""",
    "Tiny_trips.tntp": "<END OF METADATA>\nOrigin 1\n 1 : 5.0; 2 : 120.5;\n",
    "Tiny_node.tntp": "Node\tX\tY\t;\n1\t0\t0\t;\n2\t4\t1\t;\n3\t0.5\t0\t;\n4\t3\t0\t;\n",
}


def write(folder, files, change=str, encoding="utf-8", rename=str):
    folder.mkdir()
    for name, content in files.items():
        (folder / rename(name)).write_bytes(change(content).encode(encoding))
    return folder


def read(folder):
    if any(folder.glob("*.[cC][sS][vV]")):
        return nd.read_gmns(folder)
    return nd.read_tntp(folder, length_unit="km", time_unit="min")


def test_gmns(tmp_path):
    network = read(write(tmp_path / "clean", GMNS))
    assert [road.name for road in network.roads] == ["Straße", "b", "c", "c back"]
    assert network.road("Straße").diagram == nd.Triangular(40.2336, 3000, 300)
    start, bend, end = network.road("b").geometry
    assert start[0] < bend[0] < end[0]
    junction = network.junction("2")
    assert (junction.incoming, junction.outgoing) == (("Straße", "c back"), ("b",))
    assert "1 movement whose links do not meet, the first in row 6" in repr(network)


def test_tntp(tmp_path):
    network = read(write(tmp_path / "clean", TNTP))
    assert [road.name for road in network.roads] == ["1-3", "3-4", "3-4 (2)", "4-2", "2-3"]
    assert [road.diagram.v_max for road in network.roads] == [60, 50, 60, 40, 40]
    assert network.road("3-4").diagram.capacity == 1800
    assert network.road("1-3").upstream == nd.Demand(120.5)
    assert [junction.name for junction in network.junctions] == ["3", "4"]
    assert [row[0] for row in network.junction("3").alpha] == [0, 1]


def decimal_commas(content):
    parts = content.split('"')
    parts[::2] = [re.sub(r"(\d)\.(\d)", r"\1,\2", p.replace(",", ";")) for p in parts[::2]]
    return '"'.join(parts)


SAVED_AS = {
    "byte-order mark": {"encoding": "utf-8-sig"},
    "UTF-16": {"encoding": "utf-16"},
    "UTF-16 without a mark": {"encoding": "utf-16-be"},
    "Windows-1252": {"encoding": "cp1252"},
    "CRLF": {"change": lambda s: s.replace("\n", "\r\n")},
    "decimal commas": {"change": decimal_commas},
    "capitals": {"change": lambda s: re.sub("^.*", lambda m: m[0].upper(), s), "rename": str.upper},
    "spaces": {"change": lambda s: s.replace(",", " , ").replace("\n", " \n")},
    "a title and empty rows": {"change": lambda s: "Our town, 2026\n\n" + s.replace("\n", "\n\n")},
}


@pytest.mark.parametrize("files", [GMNS, TNTP], ids=["gmns", "tntp"])
@pytest.mark.parametrize("form", SAVED_AS)
def test_files_as_people_save_them(tmp_path, files, form):
    clean, saved = (
        read(write(tmp_path / "a", files)),
        read(write(tmp_path / "b", files, **SAVED_AS[form])),
    )
    assert (saved.roads, saved.junctions) == (clean.roads, clean.junctions)


@pytest.mark.parametrize(
    ("files", "old", "new", "message"),
    [
        (GMNS, ",0.5,2,", ',"1,500",2,', r"link\.csv, row 2: length is '1,500'.*thousands"),
        (GMNS, "c,2,4,0", "c,2,9,0", r"link\.csv, row 4: to_node_id '9' is not in"),
        (GMNS, "c,2,4,0", "b,2,4,0", r"row 4: link_id 'b' repeats row 3"),
        (GMNS, "c,2,4,0", "c,2,4,maybe", r"row 4: directed is 'maybe'"),
        (GMNS, "4,0.5,0.25", "4,0,5,0,25", r"node\.csv, row 5: it has 5 values"),
        (GMNS, "1 0.1,", "1 north,", r"row 3: the geometry"),
        (GMNS, ",motor,", ',"motor,', r"link\.csv, row 2: a quotation mark"),
        (GMNS, "km,mph", "km,fast", r"config\.csv: speed 'fast'"),
        (TNTP, "Init node", "Start", "no column 'init_node'"),
        (TNTP, "LINKS> 5", "LINKS> 6", "has 5 links, but"),
        (TNTP, "\t900\t", "\t", r"net\.tntp, row 8: it has 5 values"),
        (TNTP, "\t99999\t", "\t", r"net\.tntp, row 6: it has 5 values"),
        (TNTP, "2 : 120.5", "2 120.5", r"trips\.tntp, row 3"),
        (TNTP, "2 : 120.5", "7 : 120.5", r"trips\.tntp, row 3: '7' is not a zone"),
    ],
)
def test_a_fault_is_named_by_file_and_row(tmp_path, files, old, new, message):
    with pytest.raises(ValueError, match=message):
        read(write(tmp_path / "bad", files, lambda content: content.replace(old, new)))


def test_a_huge_file_is_refused_unread(tmp_path):
    folder = write(tmp_path / "huge", GMNS)
    with (folder / "link.csv").open("ab") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit is 200 MB"):
        read(folder)


def streets(**first):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for node in range(4):
        graph.add_node(node, x=4.39, y=52.04 + node / 1000)
    street = {"highway": "residential", "length": 111.2, "oneway": False}
    graph.add_edge(0, 1, **street | {"maxspeed": "25 mph", "lanes": "4"} | first)
    graph.add_edge(1, 2, **street | {"maxspeed": ["30", "50"], "lanes": ["3", "2"], "oneway": True})
    graph.add_edge(1, 2, **street | {"maxspeed": "walk"})
    graph.add_edge(2, 2, **street | {"highway": ["living_street", "residential"]})
    graph.add_edge(2, 3, **street | {"highway": "footway"})
    graph.add_edge(3, 2, **street | {"access": "no"})
    return graph


def save(graph, path):
    for *_, tags in graph.edges(data=True):
        tags.update({key: str(value) for key, value in tags.items()})
    nx.write_graphml(graph, path)
    return path


def test_osmnx_in_memory_and_saved(tmp_path):
    network = nd.read_osmnx(streets())
    designs = {r.name: (r.diagram.v_max, r.diagram.rho_max / 150) for r in network.roads[:4]}
    assert designs == {"0-1": (40.2336, 2), "1-2": (40, 2), "1-2 (2)": (30, 1), "2-2": (30, 1)}
    assert "Left out 2 edges" in repr(network)
    assert nd.read_osmnx(save(streets(), tmp_path / "town.graphml")) == network


def test_graphml_is_never_evaluated(tmp_path):
    marker = tmp_path / "ran"
    nd.read_osmnx(
        path := save(streets(lanes=f"[open({str(marker)!r}, 'w')]"), tmp_path / "a.graphml")
    )
    assert not marker.exists()
    path.write_text('<!DOCTYPE a [<!ENTITY b "c">]><graphml/>')
    with pytest.raises(ValueError, match="entities"):
        nd.read_osmnx(path)


def test_tntp_placeholders_and_closed_links(tmp_path):
    def change(content):
        return content.replace("\t900\t", "\t0\t").replace("2.5\t1800", "2.5\t1")

    network = read(write(tmp_path / "odd", TNTP, change))
    assert [road.name for road in network.roads] == ["1-3", "3-4", "4-2", "2-3"]
    assert network.road("3-4").diagram.capacity == 1800
    assert "no capacity" in repr(network)
    assert "capacity of 1 or less" in repr(network)


def test_gmns_demand_by_node_and_movements_for_others(tmp_path):
    files = GMNS | {
        "node.csv": "node_id,zone_id\n1,4\n2,\n3,3\n4,1\n5,\n",
        "movement.csv": "ib_link_id,ob_link_id,allowed_uses\nStraße,b,auto\nStraße,c,bike\nc,b,\n",
    }
    for kind, entry in (("node", "Straße"), ("zone", "origin 4")):
        demand = {"demand.csv": f"o_{kind}_id,d_{kind}_id,volume\n1,3,100\n"}
        network = read(write(tmp_path / kind, files | demand))
        assert [road.name for road in network.roads if road.upstream] == [entry]
        assert network.junction("2").outgoing == ("b",)


PAIR = {
    "link.csv": "link_id,from_node_id,to_node_id,length\n1,1,2,500\n2,2,1,500\n",
    "node.csv": "node_id,zone_id\n1,1\n2,2\n",
    "demand.csv": "o_zone_id,d_zone_id,volume\n1,2,250\n",
}
SHAPE = '"{""type"": ""LineString"", ""coordinates"": [[0, 0], [300, 400]]}"'


@pytest.mark.parametrize(
    "quirk",
    [
        {"demand.csv": PAIR["demand.csv"] + "1,1,\n2,1,\n"},
        {"link.csv": PAIR["link.csv"].replace("2,2,1", "1,2,1")},
        {"link.csv": "from_node_id,to_node_id,length\n1,2,500\n"},
        {"link.csv": "link_id,from_node_,to_node_id,length,lanes,lanes\n1,1,2,500,,1\n"},
        {"link.csv": f"link_id,from_node_id,to_node_id,geometry\n1,1,2,{SHAPE}\n"},
        {"link.csv": "from_node_id,to_node_id,length,lanes\n1,2,500,0\n"},
        {"node.csv": "node_id,ctrl_type,zone_id,ctrl_type\n1,,1,\n2,,2,\n2,,2,\n"},
        {"config.csv": "dataset_name,version_number\ntown,0.96\n"},
        {"config.csv": "long_length,speed\n"},
        {"movement.csv": ""},
    ],
)
def test_harmless_gmns_quirks(tmp_path, quirk):
    road = read(write(tmp_path / "odd", PAIR | quirk)).roads[0]
    assert road.length == pytest.approx(0.5)
    assert [road.upstream.flow for road in read(tmp_path / "odd").roads if road.upstream] == [250]


def test_gmns_lanes_and_movements_for_cars(tmp_path):
    files = {
        "config.csv": "long_length\nmile\n",
        "node.csv": "node_id\n1\n2\n3\n4\n",
        "link.csv": "link_id,name,from_node_id,to_node_id,length,free_speed,lanes,allowed_us\n"
        "a,Main St,1,2,1,60,,\nb,,2,3,1,60,1,auto\nc,,2,4,1,60,0,\nd,,2,4,1,60,1,walk\n",
        "lane.csv": "link_id,lane_num,allowed_uses\na,1,all\na,2,\na,3,bike\n",
        "movement.csv": "node_id,ib_link_id,ob_link_id,allowed_uses\n2,a,b,bus\n",
    }
    network = read(write(tmp_path / "town", files))
    assert [(road.name, road.label) for road in network.roads] == [("a", "Main St"), ("b", None)]
    assert network.road("a").diagram == nd.Triangular(96.56064, 3600, 300)
    assert network.junctions == ()


def test_tntp_cells_that_are_empty_between_tabs(tmp_path):
    net = "~\tfrom\tto\ttotal capacity\tlength (km)\tfftt (min)\tff speed (km/h)\tb\t;\n"
    net += "\t1\t2\t900\t1\t\t24\t4\t;\n\t2\t3\t900\t1\t2\t0\t4\t;\n\t3\t2\t0\t0\t0\t0\t4\t;\n"
    network = read(write(tmp_path / "town", {"x_net.tntp": net}))
    assert {road.name: road.diagram.v_max for road in network.roads} == {"1-2": 24, "2-3": 30}


def test_an_impassable_tntp_link_needs_no_flow(tmp_path):
    rows = [(1, 2, 1800, 1, 1), (2, 3, 1800, 2, 2), (1, 3, 1800, 1, "inf")]
    network = tntp(tmp_path, rows, x_flow_tntp="From To Volume\n1 2 100\n2 3 100\n")
    assert [road.name for road in network.roads] == ["1-2", "2-3"]
