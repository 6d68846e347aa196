"""Matrices, lists of trips, GIS layers, and what the libraries do by their own rules."""

import ast
import http.server
import json
import os
import re
import subprocess
import sys
import threading

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pyproj
import pytest
from shapely import LineString, Point
from tables import doubts, tntp, trips, workbook

import netdg_explore as nd

CHAIN = pd.DataFrame({"from": [1, 2], "to": [2, 3], "length_km": 1})
PAIRS = {("1", "2"): 300, ("1", "3"): 50, ("2", "3"): 200}
MATRIX = [[0, 300, 50], [0, 0, 200], [0, 0, 0]]


def flows(network):
    return {(trip.origin, trip.destination): trip.flow for trip in network.trips}


@pytest.mark.parametrize(
    "text",
    [
        "Zone,1,2,3\n1,0,300,50\n2,0,0,200\n3,0,0,0\n",
        'Zone,1,2,3\n1,0,"300,0",50\n2,0,0,200\n3,0,0,0\n',
        ",1,2,3\n1,-,300,50\n2,,-,200\n3,,,-\n",
        "Morning peak\n\norigin;3;2;1\n1;50,0;300;0\n2;200;0;0\n",
        "From\\To,1,2,3,Total\n1,0,300,50,350\n2,0,0,200,200\n3,0,0,0,0\nTotal,0,300,250,550\n",
        "To\\From\t1\t2\t3\n1\t0\t0\t0\n2\t300\t0\t0\n3\t50\t200\t0\n",
    ],
)
def test_a_matrix_in_a_file(text, tmp_path):
    (path := tmp_path / "od.csv").write_text(text)
    assert flows(nd.read_tables(CHAIN, trips=path)) == PAIRS


def test_a_matrix_in_a_frame_or_a_sheet(tmp_path):
    frame = pd.DataFrame(MATRIX, [1, 2, 3], [1, 2, 3])
    for table in (frame, frame.rename_axis("origin"), frame.rename_axis("Zone").reset_index()):
        assert flows(nd.read_tables(CHAIN, trips=table)) == PAIRS
    links = [list(CHAIN), *CHAIN.to_numpy().tolist()]
    rows = [["Trips"], [None, 1, 2, 3], *([k, *row] for k, row in enumerate(MATRIX, 1))]
    path = workbook(tmp_path / "town.xlsx", links=links, Peak=rows)
    assert "the sheet Peak" in doubts(nd.read_tables(path))
    assert flows(nd.read_tables(path, trips=path)) == PAIRS
    assert flows(nd.read_tables(workbook(path, links=links, trips=rows))) == PAIRS


def test_a_faulty_matrix_names_its_row(tmp_path):
    for row, problem in (("2,0,x,200", "not a number"), ("1,0,0,200", "one row for each zone")):
        (path := tmp_path / "od.csv").write_text(f"Zone,1,2,3\n1,0,300,50\n{row}\n3,0,0,0\n")
        with pytest.raises(ValueError, match=f"od.csv, row 3: .*{problem}"):
            nd.read_tables(CHAIN, trips=path)


def test_a_longer_period_is_spread(tmp_path):
    daily = trips((1, 3, 24_000), columns=("origin", "destination", "volume"))
    network = nd.read_tables(CHAIN, trips=daily, period=24)
    assert network.trips[0].flow == nd.Piecewise([24], [1000, 0]) == network.roads[0].upstream.flow
    assert "pass their number as period" in doubts(nd.read_tables(CHAIN, trips=daily))
    assert doubts(network) == ""
    rows, flow = [(1, 2, 900, 1, 1)], "from to volume\n1 2 1500\n"
    network = tntp(tmp_path, rows, options={"period": 3, "duration": 1}, x_flow_tntp=flow)
    assert network.roads[0].upstream.flow == nd.Piecewise([1], [500, 0])
    with pytest.raises(ValueError, match="its own times, so it needs no period"):
        nd.read_tables(CHAIN, trips=daily.assign(time_period="0700_0800"), period=3)


def test_a_list_with_a_row_for_each_trip():
    table = pd.DataFrame({"agent_id": [7, 8, 9], "origin": [1, 1, 2], "destination": 3})
    network = nd.read_tables(CHAIN, trips=table)
    assert flows(network) == {("1", "3"): 2, ("2", "3"): 1}
    assert "agent_id" not in doubts(network)
    timed = table.assign(departure_time=["07:00:10", "07:30:50", "07:02"], end_time="09:00")
    started = nd.solve(nd.read_tables(CHAIN, trips=timed), 1, routing="free-flow", times=61).started
    np.testing.assert_allclose(started[[1, 2, 3, 30, 31], 0], [1, 1, 2, 2, 3])


def test_counts_under_an_unknown_name_are_not_taken_for_single_trips():
    table = pd.DataFrame({"origin": [1, 2], "destination": 3, "Anzahl": [40, 60]})
    with pytest.raises(ValueError, match="'Anzahl' counts them") as refusal:
        nd.read_tables(CHAIN, trips=table)
    columns = ast.literal_eval(re.search(r"columns=(\{.*?\})", str(refusal.value))[1])
    assert sum(flows(nd.read_tables(CHAIN, trips=table, columns=columns)).values()) == 100
    assert sum(flows(nd.read_tables(CHAIN, trips=table.assign(trips=1))).values()) == 2


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("24.05.2026 07:00", "24.05.2026 07:30"),
        ("5/24/2026 7:00", "5/24/2026 7:30"),
        ("4/5/26 11:45 AM", "4/5/26 12:15 PM"),
        ("31/05/2026 23:45:00", "01/06/2026 00:15:00"),
        ("1.2.2026 23:45", "2.2.2026 0:15"),
        ("24-May-26 07:00", "24-May-26 07:30"),
        ("24 May 2026 07:00", "24 May 2026 07:30"),
        ("2026/05/04 07:00", "2026/05/04 07:30"),
    ],
)
def test_dates_as_spreadsheets_write_them(start, end):
    table = pd.DataFrame([{"o": 1, "d": 3, "trips": 100, "start_time": start, "end_time": end}])
    assert nd.read_tables(CHAIN, trips=table).trips[0].flow == nd.Piecewise([0.5], [200, 0])


def test_dates_that_can_be_read_in_two_ways_are_refused():
    table = trips((1, 3, 100)).assign(start_time="1/2/2026 23:45", end_time="2/2/2026 00:15")
    with pytest.raises(ValueError, match=r"day or the month first. Write them like 2026-05-04"):
        nd.read_tables(CHAIN, trips=table)


def layer(*lines, **columns):
    shapes = [LineString([(500_000 + x, 5_540_000 + y) for x, y in line]) for line in lines]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=32633)


STREETS = [(0, 0), (300, 0)], [(300.01, 0), (300, 200), (300, 400)], [(300, 0), (800, 0)]


@pytest.mark.parametrize("kind", ["gpkg", "shp", "geojson"])
@pytest.mark.parametrize("ids", [{}, {"u": [1, 2, 2], "v": [2, 3, 4]}])
def test_a_layer_by_its_path(kind, ids, tmp_path):
    streets = layer(*STREETS, name=["Žitná", "b", "c"], speed_limit=[30, 50, None], **ids)
    streets.rename(columns={"speed_limit": "speed_limi"}).to_file(path := tmp_path / f"a.{kind}")
    network = nd.read_tables(path, speed=70)
    assert [(j.incoming, j.outgoing) for j in network.junctions] == [(("Žitná",), ("b", "c"))]
    assert [road.length for road in network.roads] == pytest.approx([0.3, 0.4, 0.5], rel=1e-3)
    assert [road.diagram.v_max for road in network.roads] == [30, 50, 70]
    assert ("joined where their ends meet" in repr(network)) == (not ids)
    first = json.loads(nd.to_geojson(network))["features"][0]["geometry"]["coordinates"][0]
    assert first == pytest.approx(streets.to_crs(4326).geometry[0].coords[0], abs=1e-6)


def test_a_geopackage_with_lines_and_named_points(tmp_path):
    streets, path = layer(*STREETS).assign(dir=0), tmp_path / "town.gpkg"
    streets.to_file(path, layer="streets")
    points = [Point(streets.geometry[k].coords[-k // 2]) for k in (0, 2)]
    places = geopandas.GeoDataFrame({"id": ["west", "east"]}, geometry=points, crs=32633)
    places.to_file(path, layer="nodes")
    network = nd.read_tables(path, trips=trips(("east", "west", 100)))
    lengths = [network.road(name).length for name in nd.route(network, "east", "west")[1:-1]]
    assert lengths == pytest.approx([0.5, 0.3], rel=1e-3)
    streets.to_file(path, layer="paths")
    with pytest.raises(ValueError, match=r"'streets', 'paths'.*Name the right one 'links'"):
        nd.read_tables(path)
    streets.to_file(path, layer="links")
    assert "the layer paths" in doubts(nd.read_tables(path))


def test_what_is_doubted_of_bare_lines():
    streets = layer(*STREETS, [(300, 200), (700, 200)])
    assert "ends on the middle of another" in doubts(nd.read_tables(streets))
    assert "add a column oneway" in doubts(nd.read_tables(streets))
    assert "oneway" not in doubts(two_way := nd.read_tables(streets.assign(oneway="no")))
    assert len(two_way.roads) == 8


def test_a_layer_that_cannot_be_read(tmp_path, monkeypatch):
    layer(*STREETS).to_file(path := tmp_path / "roads.shp")
    (tmp_path / "roads.shx").unlink()
    (tmp_path / "other.gpkg").write_text("<OGRVRTDataSource/>")
    (tmp_path / "list.geojson").write_text("[1]")
    for name, told in (
        ("roads.shp", "Keep all of a shapefile's parts"),
        ("other.gpkg", "not what its ending"),
        ("list.geojson", "not a GeoJSON FeatureCollection"),
    ):
        with pytest.raises(ValueError, match=f"{name}.*{told}"):
            nd.read_tables(tmp_path / name)
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(ValueError, match="pip install pyogrio"):
        nd.read_tables(path)


def test_merged_cells_count_for_every_row(tmp_path):
    rows = [["Our roads"], ["from", "to", "length_m", "speed", "lanes"], ["a", "b", 800, 100, 3]]
    rows += [["b", "c", 800], ["c", "d", 800], ["d", "e", 800]]
    path = workbook(tmp_path / "a.xlsx", ["A1:E1", "D3:D5", "E3:E4"], other=[[1]], links=rows)
    found = [(road.diagram.v_max, road.diagram.capacity) for road in nd.read_tables(path).roads]
    assert found == [(100, 5400), (100, 5400), (100, 1800), (50, 1800)]


def test_a_spreadsheets_errors_are_no_values(tmp_path):
    def read(*row):
        rows = [["from", "to", "length_m", "speed", "street"], list(row)]
        return nd.read_tables(workbook(tmp_path / "a.xlsx", links=rows))

    with pytest.raises(ValueError, match="row 2: to is the error #N/A"):
        read("a", "#N/A", 800)
    with pytest.raises(ValueError, match="row 2: speed is the error #DIV/0!"):
        read("a", "b", 800, "#DIV/0!")
    network = read("a", "b", 800, "#N/A", "#REF!")
    assert network.roads[0].label is None
    assert "first #N/A in row 2" in doubts(network)


@pytest.mark.parametrize(
    ("crs", "lon", "lat"), [(5514, 14.4, 50), (2065, 14.4, 50), (2053, 29, -26)]
)
def test_north_is_up_whichever_way_the_axes_point(crs, lon, lat):
    degrees = [lon, lon + 0.01], [lat, lat + 0.005]
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*degrees)
    nodes = pd.DataFrame({"node": [1, 2], "x": x, "y": y})
    network = nd.read_tables(CHAIN[["from", "to"]][:1], nodes, crs=f"EPSG:{crs}")
    step = np.diff(network.roads[0].geometry, axis=0)[0]
    assert step == pytest.approx([1.113 * np.cos(np.radians(lat)), 0.555], abs=0.11)
    line = json.loads(nd.to_geojson(network))["features"][0]["geometry"]["coordinates"]
    np.testing.assert_allclose(line, np.transpose(degrees), atol=1e-6)


def test_a_crs_as_old_osmnx_wrote_it():
    graph = nx.MultiDiGraph(crs="{'proj': 'utm', 'zone': 29, 'datum': 'WGS84', 'units': 'm'}")
    graph.add_nodes_from([(1, {"x": 500_000, "y": 0}), (2, {"x": 500_300, "y": 0})])
    graph.add_edge(1, 2, length=300)
    line = json.loads(nd.to_geojson(nd.read_osmnx(graph)))["features"][0]["geometry"]
    assert line["coordinates"][0] == pytest.approx([-9, 0], abs=1e-6)


def test_swapped_coordinates():
    nodes = pd.DataFrame({"node": [1, 2, 3], "x": [34.05, 34.055, 34.06], "y": -118.25})
    with pytest.raises(ValueError, match=r"look swapped.*Exchange the two columns"):
        nd.read_tables(CHAIN[["from", "to"]], nodes)
    network = nd.read_tables(CHAIN[["from", "to"]], nodes.rename(columns={"x": "y", "y": "x"}))
    assert network.roads[0].length == pytest.approx(0.555, abs=0.001)


def test_a_line_is_cut_at_the_antimeridian():
    nodes = pd.DataFrame({"node": [1, 2], "lon": [179.995, -179.995], "lat": [-16.8, -16.81]})
    network = nd.read_tables(pd.DataFrame({"from": [1, 2], "to": [2, 1]}), nodes)
    there, back = (each["geometry"] for each in json.loads(nd.to_geojson(network))["features"])
    right = [[[179.995, -16.8], [180, -16.805]], [[-180, -16.805], [-179.995, -16.81]]]
    assert there["type"] == back["type"] == "MultiLineString"
    np.testing.assert_allclose(there["coordinates"], right, atol=1e-6)
    np.testing.assert_allclose(back["coordinates"], np.array(right)[::-1, ::-1], atol=1e-6)


BRITISH = """
import pandas as pd, pyproj, netdg_explore as nd
nodes = pd.DataFrame({"node": [1, 2], "x": [530000, 531000], "y": 180000})
network = nd.read_tables(pd.DataFrame({"from": [1], "to": [2]}), nodes, crs="EPSG:27700")
nd.to_geojson(network)
assert abs(network.roads[0].length - 1) < 0.01 and pyproj.network.is_network_enabled()
"""


def test_proj_fetches_no_grid(tmp_path):
    asked = []

    class Down(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

        do_CONNECT = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Down) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        mock = f"http://127.0.0.1:{server.server_port}"
        settings = {"PROJ_NETWORK": "ON", "PROJ_NETWORK_ENDPOINT": mock, "https_proxy": mock}
        settings |= {"no_proxy": "127.0.0.1", "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path)}
        done = subprocess.run([sys.executable, "-c", BRITISH], env=os.environ | settings)
        server.shutdown()
    assert (done.returncode, asked) == (0, [])
