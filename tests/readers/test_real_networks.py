"""Public networks, which are not part of the repository. They lie in ../shared/data."""

import itertools
import json
import re
from collections import Counter

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import DATA, assert_sound, need

import netdg_explore as nd

UNITS = {
    "tntp/Anaheim": {"length_unit": "ft", "time_unit": "min"},
    "tntp/Braess": {"length_unit": "km", "time_unit": "min"},
    "tntp/SiouxFalls": {"length_unit": "km", "time_unit": "0.01 h"},
    "gmns/Arlington_Signals": {},
    "gmns/Freeway_Interchange": {"length_unit": "ft"},
    "gmns/Lima": {"length_unit": "ft"},
    "gmns/osm2gmns_Tempe": {},
    "osmnx/Nootdorp": {},
    "osmnx/Piedmont": {},
}
# Links for cars and their kilometres, counted in the files, of those that facts.json lacks.
OTHERS = {
    "tntp/Barcelona": ({"length_unit": "km", "time_unit": "min"}, 2522, 1627.6),
    "tntp/Hessen": ({"length_unit": "km", "time_unit": "min"}, 6674, 24114.5),
    "gmns/Path4GMNS_ASU": ({"length_unit": "mi"}, 1751, 140.13),
    "gmns/Path4GMNS_Sioux_Falls": ({"length_unit": "mi"}, 76, 505.3),
    "tables/UXsim_Sioux_Falls": ({}, 76, 314),
}
UNITS |= {name: options for name, (options, *_) in OTHERS.items()}
KILOMETRES = {"foot": 0.0003048, "mile": 1.609344, "metre": 0.001}


@pytest.fixture(autouse=True)
def data():
    need(DATA.is_dir(), "the real networks")


def read(name, **options):
    kind, path = name.split("/")[0], DATA / name
    if kind == "tables":
        links, nodes, trips = (next(path.glob(f"*_{n}.csv")) for n in ("links", "nodes", "demand"))
        return nd.read_tables(links, nodes, trips=trips, **options)
    source = next(path.glob("*.graphml")) if kind == "osmnx" else path
    return getattr(nd, f"read_{kind}")(source, **options)


def count_and_kilometres(name):
    if name in OTHERS:
        return OTHERS[name][1:]
    facts = json.loads((DATA / "facts.json").read_text())["networks"][name]
    motor, unit = facts.get("motor_links", {}), facts["length_unit_observed"].split()[0]
    length = motor.get("total_length", facts["total_length"]) * KILOMETRES.get(unit, 1)
    return motor.get("count", facts["links"]), length


def is_connector(name):
    return name.startswith(("origin", "destination"))


@pytest.mark.long(but="Anaheim|Arlington|Piedmont|UXsim")
@pytest.mark.parametrize("name", UNITS)
def test_it_loads_believably_runs_and_conserves(name):
    network, (count, kilometres) = read(name, **UNITS[name]), count_and_kilometres(name)
    designs = [road.diagram for road in network.roads if not is_connector(road.name)]
    assert len(designs) == count
    assert 0.9999 <= sum(road.length for road in network.roads) / kilometres < 1.02
    for design in designs:
        assert 4 < design.v_max < 170
        assert 300 < design.capacity < 26_000
        assert design.rho_max < 15 * 150
    ds = nd.solve(network, 0.02 if "ASU" in name else 0.1, times=3)
    assert_sound(ds)
    assert ds.vehicle_distance[-1].sum() > 0
    assert (ds.density.units, ds.time.units) == ("veh/km", "h")
    assert nd.Network.from_json(network.to_json()) == network


@pytest.mark.long(but="Anaheim-fifo")
@pytest.mark.parametrize("flux", ["alpha-inside", "fifo"])
@pytest.mark.parametrize("name", ["tntp/SiouxFalls", "tntp/Anaheim"])
def test_it_settles_to_the_published_flows(name, flux):
    ds = nd.solve(read(name, **UNITS[name], demand_scale=0.2), 2, flux=flux, times=2)
    tail, head, volume, _ = np.loadtxt(next((DATA / name).glob("*_flow.tntp")), skiprows=1).T
    settled = ds.outflow[-1].sel(road=[f"{a:.0f}-{b:.0f}" for a, b in zip(tail, head, strict=True)])
    assert abs(settled - 0.2 * volume).sum() < 0.01 * 0.2 * volume.sum()


@pytest.mark.long(but="fifo")
@pytest.mark.parametrize("flux", ["alpha-inside", "fifo"])
def test_anaheim_at_the_defaults_agrees_with_a_fine_first_order_run(flux):
    network = read("tntp/Anaheim", **UNITS["tntp/Anaheim"])
    usual, fine = (
        nd.summary(nd.solve(network, 1, flux=flux, times=2, **options)).loc["network"]
        for options in ({}, {"dx": 0.02, "degree": 0})
    )
    assert fine.delay > 0.1 * fine.travel_time
    np.testing.assert_allclose(usual, fine, rtol=0.01)


def test_sioux_falls_says_that_it_locks_at_half_its_demand():
    network = read("tntp/SiouxFalls", **UNITS["tntp/SiouxFalls"], demand_scale=0.5)
    with pytest.warns(UserWarning, match=r"Gridlock by t=0\.\d+ h.*'6-8', '8-6'"):
        ds = nd.solve(network, 3, flux="fifo")
    assert ds.outflow[-1].sum() < 0.05 * ds.outflow.sum("road").max()


@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        ("gmns/Lima", "length_unit='ft'"),
        ("gmns/Freeway_Interchange", "length_unit='ft'"),
        ("gmns/Path4GMNS_ASU", "length_unit='mi'"),
        ("gmns/Path4GMNS_Sioux_Falls", "length_unit, which may be 'km', 'mi'"),
    ],
)
def test_a_wrong_or_missing_config_names_the_likely_unit(name, remedy):
    with pytest.raises(ValueError, match=remedy):
        read(name)


def test_a_graph_with_no_edges_is_explained():
    with pytest.raises(ValueError, match=r"short\.graphml has no links"):
        read("osmnx/osmnx_test_input")


@pytest.mark.parametrize(
    "name", ["tntp/SiouxFalls", "tables/UXsim_Sioux_Falls", "gmns/Path4GMNS_Sioux_Falls"]
)
def test_connectors_add_under_two_percent(name):
    network = read(name, **UNITS[name], demand_scale=0.3, duration=0.1)
    totals = nd.summary(nd.solve(network, 0.5, flux="fifo", times=2))[["distance", "travel_time"]]
    added = totals[totals.index.map(is_connector)].sum() / totals.loc["network"]
    assert added.between(0.001, 0.02).all()


@pytest.mark.long
def test_a_connector_that_five_roads_feed_does_not_shorten_limas_step():
    lima = read("gmns/Lima", **UNITS["gmns/Lima"])
    briefest = min(road.length / road.diagram.v_max for road in lima.roads)
    assert nd.solve(lima, 1e-6, times=2).attrs["dt"] >= 0.3 * briefest * (1 - 1e-9)


@pytest.mark.long
def test_barcelona_carries_its_own_flows():
    ds = nd.solve(read("tntp/Barcelona", **UNITS["tntp/Barcelona"]), 0.5, flux="fifo", times=2)
    totals = nd.summary(ds).loc["network"]
    assert totals.delay + totals.queue_time < 1e-3 * totals.travel_time


def test_uxsims_trips_all_start_and_then_stop():
    name = "tables/UXsim_Sioux_Falls"
    table = pd.read_csv(DATA / name / "siouxfalls_demand.csv")
    ds = nd.solve(read(name), 1.5, times=2).isel(time=-1)
    started = (ds.entered + ds.queue)[ds.road.str.startswith("origin")].sum()
    assert started == pytest.approx((table.q * (table.end_t - table.start_t)).sum())


def source_points(name):
    """Each node's place as the files give it, and a function that gives a road's first node."""
    path = DATA / name
    if name.startswith("gmns"):
        nodes = pd.read_csv(path / "node.csv", index_col="node_id")
        crs = int(pd.read_csv(path / "config.csv").crs[0])
        links = pd.read_csv(path / "link.csv", dtype={"link_id": str}, index_col="link_id")
        points = geopandas.GeoSeries.from_xy(nodes.x_coord, nodes.y_coord, crs=crs)
        return points, lambda road: links.from_node_id[road]
    if name.startswith("tntp"):
        points = geopandas.read_file(next(path.glob("*.geojson"))).set_index("id").geometry
        return points, lambda road: int(road.split("-")[0])
    nodes = pd.DataFrame(dict(nx.read_graphml(next(path.glob("*.graphml"))).nodes(data=True))).T
    points = geopandas.GeoSeries.from_xy(nodes.x.astype(float), nodes.y.astype(float), crs=4326)
    return points, lambda road: road.split("-")[0]


@pytest.mark.long(but="Anaheim|Piedmont")
@pytest.mark.parametrize("name", ["gmns/Lima", "tntp/Anaheim", "osmnx/Nootdorp", "osmnx/Piedmont"])
def test_the_layer_lies_within_a_metre_of_the_source(name, tmp_path):
    nd.to_geojson(read(name, **UNITS[name]), tmp_path / "layer.geojson")
    layer = geopandas.read_file(tmp_path / "layer.geojson")
    layer = layer[~layer["name"].map(is_connector)].to_crs(layer.estimate_utm_crs())
    points, tail_of = source_points(name)
    tails = points.to_crs(layer.crs)[list(map(tail_of, layer["name"]))]
    assert layer.interpolate(0).distance(tails, align=False).max() < 1
    assert layer.label.any() == (name != "tntp/Anaheim")


@pytest.mark.long(but="Anaheim")
@pytest.mark.parametrize(
    ("name", "scale", "flux"),
    [("Anaheim", 1, "fifo"), ("SiouxFalls", 0.5, "alpha-inside")]
    + [("SiouxFalls", scale, "fifo") for scale in (0.3, 0.5)],
)
def test_an_hours_trips_arrive_at_their_own_zones(name, scale, flux):
    network = read(f"tntp/{name}", **UNITS[f"tntp/{name}"], demand_scale=scale, duration=1)
    arrived = nd.solve(network, 6, routing="reactive", flux=flux, times=2).arrived[-1]
    wanted = Counter()
    for block in next((DATA / "tntp" / name).glob("*_trips.tntp")).read_text().split("Origin")[1:]:
        for zone, flow in re.findall(r"(\d+) *: *([\d.]+)", block):
            wanted[zone] += scale * float(flow) * (zone != block.split()[0])
    assert arrived.to_series().to_dict() == pytest.approx(dict(wanted), rel=1e-9)


def test_the_mean_trip_time_is_near_uxsims():
    """UXsim gives 1,740 s over two hours: see `against_uxsim` in benchmarks/routing.py."""
    ds = nd.solve(read("tables/UXsim_Sioux_Falls"), 2, routing="reactive", flux="fifo")
    assert nd.trip_summary(ds).mean_trip_time["network"] * 3600 == pytest.approx(1740, rel=0.2)


def hour_of(name, scale):
    return read(f"tntp/{name}", **UNITS[f"tntp/{name}"], demand_scale=scale, duration=1)


def total_time(network, t_end):
    ds = nd.solve(network, t_end, routing="reactive", flux="fifo", degree=0, times=2)
    assert nd.trip_summary(ds).under_way["network"] < 1e-3
    return ds.trip_time[-1].sum().item()


@pytest.mark.long(but="0.5")
@pytest.mark.parametrize("scale", [0.3, 0.4, 0.5])
def test_a_closures_cost_is_stable(scale):
    costs = []
    for network in (hour_of("SiouxFalls", scale), hour_of("SiouxFalls", 1.001 * scale)):
        usual = total_time(network, 3.5)
        costs.append(total_time(network.with_closure("10-15", 0.25, 0.75), 3.5) - usual)
    assert costs[0] > 0
    assert abs(costs[1] - costs[0]) < 0.015 * usual


@pytest.mark.long(but="SiouxFalls")
@pytest.mark.parametrize(("name", "closed"), [("SiouxFalls", "10-15"), ("Anaheim", "223-222")])
def test_in_light_traffic_a_closure_costs_the_extra_time_of_the_shortest_paths(name, closed):
    network = hour_of(name, 0.02)

    def by_networkx(without):
        graph, times = nx.DiGraph(), {r.name: r.length / r.diagram.v_max for r in network.roads}
        for junction in network.junctions:
            for turn in itertools.product(junction.incoming, junction.outgoing):
                if turn not in junction.forbidden and turn[1] != without:
                    graph.add_edge(*turn, weight=times[turn[1]])
        for zone, roads in network.zones.items():
            graph.add_weighted_edges_from(
                (("from", zone), r, times[r]) for r in roads if r != without
            )
            graph.add_weighted_edges_from((r, ("to", zone), 0) for r in roads)
        found = {
            z: nx.single_source_dijkstra_path_length(graph, ("from", z)) for z in network.zones
        }
        return sum(t.flow.values[0] * found[t.origin]["to", t.destination] for t in network.trips)

    cost = total_time(network.with_closure(closed, 0, np.inf), 2) - total_time(network, 2)
    assert cost == pytest.approx(by_networkx(closed) - by_networkx(None), rel=0.05)


@pytest.mark.long
@pytest.mark.parametrize(("name", "scale"), [("SiouxFalls", 0.5), ("Anaheim", 1)])
def test_the_equilibrium_reaches_a_gap_of_three_per_cent(name, scale):
    options = {"routing": "equilibrium", "gap": 0.03, "flux": "fifo", "degree": 0, "times": 2}
    ds = nd.solve(hour_of(name, scale), 2.5, dx=0.4 if name == "SiouxFalls" else None, **options)
    assert ds.gap <= 0.03
    assert nd.trip_summary(ds).under_way["network"] < 1e-3 * ds.started[-1].sum()
