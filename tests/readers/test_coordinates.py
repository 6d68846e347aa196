"""Coordinates in, and map layers out."""

import json

import geopandas
import numpy as np
import pandas as pd
import pytest
from shapely import LineString, Point
from tables import doubts, folder, links, trips

import netdg_explore as nd

ONE_LINK = links(("a", "b"), columns=["from_node", "to_node"])
UTM_LINE = [(560_000, 4_186_000), (560_400, 4_186_300), (560_800, 4_186_000)]


def nodes(first, second, columns=("x", "y")):
    return pd.DataFrame([("a", *first), ("b", *second)], columns=["node", *columns])


def coordinates_in(target, network, tmp_path, **options):
    nd.to_geojson(network, tmp_path / "layer.geojson", **options)
    return geopandas.read_file(tmp_path / "layer.geojson").to_crs(target).get_coordinates().values


@pytest.mark.parametrize(
    ("crs", "first", "second", "kilometres"),
    [
        ("EPSG:4283", (151.2, -33.87), (151.2, -33.86), 1.109),
        ("NAD83", (-71.1, 42.36), (-71.1, 42.37), 1.111),
        ("+init=epsg:4326", (179.995, 0), (-179.995, 0), 1.113),
        ("26919", (322_000, 4_698_000), (323_000, 4_698_000), 1),
        ("EPSG:2227", (6_060_000, 2_120_000), (6_065_280, 2_120_000), 1.609),
        ("EPSG:3857", (1_196_000, 8_400_000), (1_198_000, 8_400_000), 1.002),  # At 60° north.
        ("+proj=lcc +lat_1=40 +lat_2=38.7 +units=us-ft", (1e6, 1e6), (1_005_280, 1e6), 1.609),
    ],
)
def test_the_crs_decides_a_length(tmp_path, crs, first, second, kilometres):
    place = folder(
        tmp_path,
        link_csv="link_id,from_node_id,to_node_id\n1,a,b\n",
        node_csv=nodes(first, second).rename(columns={"node": "node_id"}).to_csv(index=False),
        config_csv=f"short_length,long_length,crs\nfoot,km,{crs}\n",
    )
    (road,) = nd.read_gmns(place).roads
    assert road.length == pytest.approx(kilometres, abs=1e-3)
    if "lcc" not in crs:
        assert np.hypot(*np.diff(road.geometry, axis=0)[0]) == pytest.approx(kilometres, abs=2e-3)


def test_columns_named_lon_and_lat_are_degrees():
    paris_and_berlin = nodes((2.35, 48.86), (13.4, 52.52), ["Longitude", "LAT"])
    assert nd.read_tables(ONE_LINK, paris_and_berlin).roads[0].length == pytest.approx(879, abs=1)


def test_headers_of_coordinates_can_have_units():
    both = nodes((14.4, 50), (14.4, 50.01), ["Lon (deg)", "Lat (deg)"]).assign(x=[0, 1], y=0)
    assert nd.read_tables(ONE_LINK, both).roads[0].length == pytest.approx(1.112, abs=1e-3)
    assert (
        nd.read_tables(ONE_LINK, nodes((0, 0), (300, 400), ["x_m", "y_m"])).roads[0].length == 0.5
    )


def test_a_length_of_0_between_distant_nodes_is_measured():
    places = pd.DataFrame({"node": list("abc"), "lon": 14.4, "lat": [50, 50.01, 50.02]})
    network = nd.read_tables(links(("a", "b", 1.2), ("b", "c", 0)), places)
    assert network.road("b-c").length == pytest.approx(1.112, abs=1e-3)


def test_a_geodataframe_keeps_its_place(tmp_path):
    lines = geopandas.GeoDataFrame(ONE_LINK, geometry=[LineString(UTM_LINE)], crs=32610)
    ends = geopandas.GeoSeries(map(Point, UTM_LINE[::2]), crs=32610).to_crs(4326)
    places = geopandas.GeoDataFrame({"node": ["a", "b"], "x": 0, "y": 0}, geometry=ends)
    for network in (nd.read_tables(lines), nd.read_tables(lines, places)):
        assert network.roads[0].length == pytest.approx(1, abs=1e-3)
        np.testing.assert_allclose(coordinates_in(32610, network, tmp_path), UTM_LINE, atol=0.05)
    assert nd.read_tables(ONE_LINK, places).roads[0].length == pytest.approx(0.8, abs=1e-3)


def test_a_crs_that_was_not_known_is_asked_for(tmp_path):
    network = nd.read_tables(ONE_LINK.assign(length=0.9), nodes(*UTM_LINE[::2]))
    assert "No CRS is known" in repr(network)
    with pytest.raises(ValueError, match=r"not known.*crs="):
        nd.to_geojson(network)
    with pytest.raises(ValueError, match="not on the earth"):
        nd.to_geojson(network, crs=4326)
    saved = nd.Network.from_json(network.to_json())
    found = coordinates_in(32610, saved, tmp_path, crs="EPSG:32610")
    np.testing.assert_allclose(found, UTM_LINE[::2], atol=0.05)


def test_a_crs_that_does_not_fit(tmp_path):
    with pytest.raises(ValueError, match="'EPSG:99' is unknown"):
        nd.read_tables(ONE_LINK, nodes(*UTM_LINE[::2]), crs="EPSG:99")
    with pytest.raises(ValueError, match="x is east"):
        nd.read_tables(ONE_LINK, nodes((37.8, -122.3), (37.81, -122.3), ["lon", "lat"]))
    place = folder(
        tmp_path,
        link_csv="link_id,from_node_id,to_node_id,length\n1,a,b,800\n",
        node_csv="node_id,x_coord,y_coord\na,560000,4186000\nb,560800,4186000\n",
        config_csv="crs\n4326\n",
    )
    assert "do not fit the CRS 'WGS 84'" in doubts(nd.read_gmns(place))


def test_a_sketch_is_not_taken_for_degrees():
    sketch = nodes((50.5, 20), (52, 20))
    assert nd.read_tables(ONE_LINK.assign(length=1.5), sketch).georeference.crs is None
    assert nd.read_tables(ONE_LINK, sketch, crs="local").roads[0].length == pytest.approx(1.5)


def test_a_layer_has_each_roads_totals_and_their_units(tmp_path):
    table = links(("a", "b", 1.2), ("b", "c", 1.2)).assign(street='<b>"Žitná"', speed=60)
    places = pd.DataFrame({"node": list("abc"), "lon": 14.4, "lat": [50, 50.01, 50.02]})
    network = nd.read_tables(table, places, trips=trips(("a", "c", 600)), duration=0.5)
    nd.save_result(nd.solve(network, 1, cells=20), tmp_path / "result.nc")
    ds = nd.load_result(tmp_path / "result.nc")
    text = nd.to_geojson(ds, tmp_path / "layer.geojson")
    assert set(json.loads(text)) == {"type", "features"}
    layer = geopandas.read_file(tmp_path / "layer.geojson")
    assert (layer["name"].tolist(), set(layer.label)) == (["a-b", "b-c"], {'<b>"Žitná"'})
    totals = layer[["throughput", "distance", "travel_time"]]
    np.testing.assert_allclose(totals, [[300, 360, 6]] * 2, rtol=0.01)
    units = layer.loc[0, ["length_unit", "distance_unit", "delay_unit", "throughput_unit"]]
    assert units.tolist() == ["km", "veh km", "veh h", "veh"]
    (feature,) = json.loads(nd.to_geojson(ds.sel(road=["b-c"])))["features"]
    assert feature["geometry"]["coordinates"] == [[14.4, 50.01], [14.4, 50.02]]


def test_a_layer_of_a_network_built_by_hand(tmp_path):
    drawn, undrawn = nd.Road("network", 1, geometry=UTM_LINE), nd.Road("b", 1)
    with pytest.warns(UserWarning, match="no line for 1 of the roads, such as 'b'"):
        found = coordinates_in(32610, nd.Network([drawn, undrawn]), tmp_path, crs=32610)
    np.testing.assert_allclose(found, UTM_LINE, atol=0.05)
    with pytest.raises(ValueError, match="No road has a geometry"):
        nd.to_geojson(nd.Network([undrawn]), crs=4326)


def line_read_from(text):
    return nd.read_tables(ONE_LINK.assign(length=1, geometry=text), crs="local").roads[0].geometry


@pytest.mark.parametrize(
    "text",
    [
        "LineString Z (0 0 9, 0.3 0.4 9, 0.6 0 9)",
        "SRID=32610;LINESTRINGM(0 0 9, 0.3 0.4 9, 0.6 0 9)",
        "MULTILINESTRING ((0 0, 0.3 0.4, 0.6 0))",
        "0 0, 0.3 0.4, 0.6 0",
        "[(0, 0), (0.3, 0.4), (0.6, 0)]",
        "{'type': 'LineString', 'coordinates': ((0, 0), (0.3, 0.4), (0.6, 0))}",
        '{"TYPE": "LINESTRING", "COORDINATES": [[0, 0], [0.3, 0.4], [0.6, 0]]}',
    ],
)
def test_a_line_may_be_written_in_many_ways(text):
    plain = line_read_from("LINESTRING (0 0, 0.3 0.4, 0.6 0)")
    assert len(plain) == 3
    assert line_read_from(text) == plain


@pytest.mark.parametrize("text", ["LINESTRING EMPTY", "LINESTRING (1 2)", "[]"])
def test_a_line_of_under_two_points_counts_as_none(text):
    assert line_read_from(text) is None
