"""Public networks, which are not part of the repository. They lie in ../shared/data."""

import json

import numpy as np
import pytest
from support import ROOT, assert_sound, need

import netdg_explore as nd

DATA = ROOT.parent / "shared" / "data"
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
KILOMETRES = {"foot": 0.0003048, "mile": 1.609344, "metre": 0.001}


@pytest.fixture(autouse=True)
def data():
    need(DATA.is_dir(), "the real networks")


def read(name, **options):
    kind, path = name.split("/")[0], DATA / name
    source = next(path.glob("*.graphml")) if kind == "osmnx" else path
    return getattr(nd, f"read_{kind}")(source, **options)


@pytest.mark.parametrize("name", UNITS)
def test_it_loads_runs_and_conserves(name):
    facts = json.loads((DATA / "facts.json").read_text())["networks"][name]
    network, motor = read(name, **UNITS[name]), facts.get("motor_links", {})
    links = [r for r in network.roads if not r.name.startswith(("origin", "destination"))]
    assert len(links) == motor.get("count", facts["links"])
    stated = motor.get("total_length", facts["total_length"])
    stated *= KILOMETRES.get(facts["length_unit_observed"].split()[0], 1)
    assert 0.9999 <= sum(road.length for road in links) / stated < 1.03
    ds = nd.solve(network, 0.1, times=3)
    assert_sound(ds)
    assert ds.vehicle_distance[-1].sum() > 0
    assert (ds.density.units, ds.time.units) == ("veh/km", "h")
    assert nd.Network.from_json(network.to_json()) == network


@pytest.mark.parametrize("flux", ["alpha-inside", "fifo"])
@pytest.mark.parametrize("name", ["tntp/SiouxFalls", "tntp/Anaheim"])
def test_it_settles_to_the_published_flows(name, flux):
    ds = nd.solve(read(name, **UNITS[name], demand_scale=0.2), 2, flux=flux, times=2)
    tail, head, volume, _ = np.loadtxt(next((DATA / name).glob("*_flow.tntp")), skiprows=1).T
    settled = ds.outflow[-1].sel(road=[f"{a:.0f}-{b:.0f}" for a, b in zip(tail, head, strict=True)])
    assert abs(settled - 0.2 * volume).sum() < 0.01 * 0.2 * volume.sum()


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


@pytest.mark.parametrize("name", ["gmns/Lima", "gmns/Freeway_Interchange"])
def test_a_wrong_config_names_the_likely_unit(name):
    with pytest.raises(ValueError, match="length_unit='ft'"):
        read(name)


def test_a_graph_with_no_edges_is_explained():
    with pytest.raises(ValueError, match=r"short\.graphml has no links"):
        read("osmnx/osmnx_test_input")
