"""OpenStreetMap's tags, with OSMnx itself as the peer."""

import json

import networkx as nx
import numpy as np
import osmnx
import pytest
from tables import links

import netdg_explore as nd

WAYS = {
    (1, 2): {
        **{"highway": "primary", "name": "King's Road", "maxspeed": "30 mph"},
        **{"lanes": "3", "lanes:forward": "2"},
    },
    (2, 3): {"highway": "residential", "oneway": "-1", "lanes": "2", "ref": "B 7"},
    (3, 4): {"waterway": "river", "name": "Cam"},
    (4, 5): {"railway": "rail", "maxspeed": "160"},
    (5, 6): {"highway": "residential", "area": "yes"},
    (6, 7): {"highway": "rest_area"},
    (7, 8): {"highway": "service", "service": "emergency_access"},
    (8, 9): {"highway": "residential", "access": "military"},
}


def street(**tags):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(1, {"x": 4.3, "y": 52.01}), (2, {"x": 4.305, "y": 52.01})])
    graph.add_edge(1, 2, **{"length": 342, "highway": "tertiary", "reversed": False} | tags)
    return graph


def design(**tags):
    return nd.read_osmnx(street(**tags), quiet=True).roads[0].diagram


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.setattr(osmnx.settings, "useful_tags_way", {t for w in WAYS.values() for t in w})
    text = "".join(f'<node id="{k}" lat="52.2" lon="{0.1 + k / 300}"/>' for k in range(1, 10))
    for (a, b), tags in WAYS.items():
        text += f'<way id="{a}"><nd ref="{a}"/><nd ref="{b}"/>'
        text += "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()) + "</way>"
    (path := tmp_path / "town.osm").write_text(f'<osm version="0.6">{text}</osm>')
    return osmnx.graph_from_xml(path, simplify=False, retain_all=True)


def test_every_form_of_a_graph_gives_the_same_streets(town, tmp_path):
    projected = osmnx.project_graph(town)
    osmnx.save_graphml(projected, tmp_path / "town.graphml")
    tables = osmnx.graph_to_gdfs(projected)[::-1]
    networks = [nd.read_osmnx(given) for given in (town, projected, tmp_path / "town.graphml")]
    for network in [*networks, nd.read_tables(*tables, length_unit="m")]:
        found = {r.name: (r.label, r.diagram.v_max, r.diagram.rho_max / 150) for r in network.roads}
        assert found == {
            "1-2": ("King's Road", 48.28032, 2),
            "2-1": ("King's Road", 48.28032, 1),
            "3-2": ("B 7", 30, 2),
        }
        line = json.loads(nd.to_geojson(network))["features"][0]["geometry"]
        np.testing.assert_allclose(
            line["coordinates"], [[0.1 + k / 300, 52.2] for k in (1, 2)], atol=2e-7
        )


# OSMnx's table lacks these, or has another figure. They are those of OSRM's profile for cars.
BY_LAW = {"DE:rural": 100, "DE:living_street": 7, "FR:motorway": 130, "NL:trunk": 100}
BY_LAW |= {"NO:motorway": 110, "PL:motorway": 140, "PL:expressway": 120, "ZA:urban": 60}


def test_implicit_limits_follow_the_law():
    assert {code: design(maxspeed=code).v_max for code in BY_LAW} == BY_LAW


def test_limits_agree_with_osmnx(long):
    written = ["50", "7,5", "25|35 mph", "60 km/h", ["30", "25 mph"], ["DE:urban", "30"]]
    implicit = sorted(osmnx.routing._IMPLICIT_MAXSPEEDS.keys() - BY_LAW.keys())
    for limit in [*written, *implicit[:: 1 if long else 10]]:
        right = osmnx.add_edge_speeds(street(maxspeed=limit)).edges[1, 2, 0]["speed_kph"]
        # OSMnx rounds the mean of a list, and a mile.
        np.testing.assert_allclose(design(maxspeed=limit).v_max, right, atol=0.2, err_msg=limit)


def test_which_speed_counts():
    assert design(maxspeed="50", speed_kph=30.0).v_max == 30
    both = {"maxspeed": "50", "maxspeed:backward": "70"}
    assert (design(**both).v_max, design(**both, reversed=True).v_max) == (50, 70)
    assert design(**{"maxspeed:type": "DE:zone:20"}).v_max == 20
    assert "no speed in the limits 'signals'" in repr(nd.read_osmnx(street(maxspeed="signals")))


def test_the_names_of_joined_ways_are_all_kept():
    network = nd.read_osmnx(street(name=["St John's, North", 'The "Strand"']))
    assert network.roads[0].label == 'St John\'s, North / The "Strand"'


def test_kmph_is_not_mph():
    assert design(maxspeed="50 kmph").v_max == 50


@pytest.mark.parametrize("mark", ["yes", "FT", "F", "-1.0", "reversible"])
def test_a_one_way_street_keeps_all_its_lanes(mark):
    columns = ["from_node", "to_node", "length", "highway", "lanes", "oneway"]
    both = "B" if mark == "F" else "no"
    rows = ("a", "b", 1, "primary", 2, mark), ("b", "c", 1, "primary", 2, both)
    network = nd.read_tables(links(*rows, columns=columns), quiet=True)
    one_way, two_way = network.road("a-b back" if "-" in mark else "a-b"), network.road("b-c")
    assert one_way.diagram.rho_max == 2 * two_way.diagram.rho_max
