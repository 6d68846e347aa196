"""The two saved formats. The files in saved/ are from released versions: never rewrite them."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from support import ring, wave

import netdg_explore as nd
from netdg_explore._model.georeference import Georeference

SAVED = Path(__file__).parent / "saved"
TABLE = nd.Tabulated([0, 0.3, 0.5, 1], [0, 0.2, 0.25, 0])
EVERYTHING = nd.Network(
    [
        nd.Road("type", 1, initial=[0.1, 0.2], upstream=nd.Demand(nd.Piecewise([0.5], [0.3, 0]))),
        nd.Road("Žitná", 2, initial=0.3, diagram=TABLE, upstream=nd.Density(0.4)),
        nd.Road("c", 1, initial=nd.Piecewise([0.5], [1, 0]), downstream=nd.Closed()),
        nd.Road("d", 1, diagram=nd.Triangular(1, 0.2, 1), downstream=nd.Free()),
        nd.Road("e", 1, upstream=nd.Extrapolate(), geometry=[(0, 0), (0.5, 0.1), (1, 0)]),
    ],
    [
        nd.Junction(
            "J",
            ["type", "Žitná"],
            ["c", "d"],
            [[1 / 3, 0.5], [2 / 3, 0.5]],
            priority=[2, 1],
            flux="fifo",
            signal=nd.Signal(0.5, {"type": (0, 0.2), "Žitná": (0.3, 0.1)}, offset=0.05),
        )
    ],
    units=("km", "h"),
    notes=["One of everything."],
)
WHAT_IF = (
    replace(
        EVERYTHING,
        georeference=Georeference("EPSG:32633", (458e3, 5548e3), (1e3, 1e3)),
        trips=[nd.Trip("type", "d", nd.Piecewise([0.5], [0.1, 0])), nd.Trip("Žitná", "type", 0.2)],
        zones={"type": ["type", "c"]},
    )
    .with_road("e", label="Národní", bottlenecks=[nd.Bottleneck(0.1), nd.Bottleneck(math.inf, 0)])
    .with_closure("d", 0.2, 0.6, at=0.5)
    .with_junction(
        "J",
        alpha=nd.Schedule([0.4], [[[1, 0.5], [0, 0.5]], [[1, 0], [0, 1]]]),
        signal=nd.Signal(0.5, {"type": [(0, 0.1), (0.2, 0.3)], "Žitná": (0.3, 0.1)}),
        forbidden=[("type", "d")],
    )
)
OPTIONS = {"cells": 4, "times": 3, "dt": 0.01}


def test_a_network_goes_there_and_back(tmp_path):
    text = EVERYTHING.to_json(path := tmp_path / "network.json")
    assert json.loads(text)["format_version"] == 4
    assert {nd.Network.from_json(source) for source in (text, path, str(path))} == {EVERYTHING}
    path.write_text(text, "utf-16")
    assert nd.Network.from_json(path) == EVERYTHING


@pytest.mark.long(but="1")
@pytest.mark.parametrize(
    "network", [EVERYTHING, WHAT_IF, nd.Network([nd.Road("a", 1)]), ring(wave)], ids=range(4)
)
def test_a_result_goes_there_and_back(network, tmp_path):
    ds = nd.solve(network, 1, flux=np.str_("fifo"), **OPTIONS)
    nd.save_result(ds, tmp_path / "safe.nc")
    ds.to_netcdf(tmp_path / "plain.nc")
    for loaded in (nd.load_result(tmp_path / "safe.nc"), xr.load_dataset(tmp_path / "plain.nc")):
        xr.testing.assert_identical(loaded, ds)
        assert nd.plots.network_map(loaded).axes


def test_files_of_format_1_open():
    assert nd.Network.from_json(SAVED / "network-1.json") == EVERYTHING
    old = nd.load_result(SAVED / "result-1.nc")
    assert nd.Network.from_dataset(old) == EVERYTHING
    new = nd.solve(EVERYTHING, 1, **OPTIONS)
    # That release reported f of the density even in a cell with a shock, and the file keeps it.
    for road in EVERYTHING.roads:
        saved = old.sel(road=road.name)
        np.testing.assert_allclose(saved.flow, road.diagram.flow(saved.density), atol=1e-9)
        np.testing.assert_allclose(saved.speed, road.diagram.speed(saved.density), atol=1e-9)
    for name in set(old.data_vars) - {"flow", "speed"}:
        np.testing.assert_allclose(old[name], new[name], atol=1e-9, err_msg=name)
    nd.explore(old).close()


def test_files_of_format_2_open():
    assert nd.Network.from_json(SAVED / "network-2.json") == WHAT_IF
    old, new = nd.load_result(SAVED / "result-2.nc"), nd.solve(WHAT_IF, 1, **OPTIONS)
    assert nd.Network.from_dataset(old) == WHAT_IF
    for name in old.data_vars:
        np.testing.assert_allclose(old[name], new[name], atol=1e-9, err_msg=name)


def test_files_of_format_3_open():
    street = nd.Network.from_json(SAVED / "network-3.json")
    assert json.loads(replace(street, town=False, notes=()).to_json())["format_version"] == 3
    assert street.road("east1_0").lane_of == "east1"
    assert '<phase duration="37" state="rrrGGgrrrGGg" />' in nd.to_sumo_signals(street)
    assert nd.Network.from_dataset(nd.solve(street, 0.05, flux="fifo", cells=1)) == street


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_saved_town_is_still_one(version):
    """Before format 4, km and h with any note meant a town."""
    assert nd.Network.from_json(SAVED / f"network-{version}.json").town


@pytest.mark.parametrize(
    ("fields", "version"),
    [
        ({}, 2),
        ({"notes": ["Mine."]}, 2),
        ({"notes": ["Mine."], "units": ("km", "h")}, 4),
        ({"town": True}, 4),
    ],
)
def test_the_town_mark_is_saved_in_the_lowest_format_that_holds_it(fields, version):
    network = nd.Network([nd.Road("a", 1)], **fields)
    assert json.loads(text := network.to_json())["format_version"] == version
    assert nd.Network.from_json(text).town == network.town


def test_a_routed_result_goes_there_and_back(tmp_path):
    ds = nd.solve(nd.gallery.network("braess"), 600, routing="reactive", cells=4)
    nd.save_result(ds, tmp_path / "routed.nc")
    xr.testing.assert_identical(loaded := nd.load_result(tmp_path / "routed.nc"), ds)
    assert nd.trip_summary(loaded).started["network"] == pytest.approx(0.42 * 600)


def test_no_limit_is_saved_as_valid_json():
    json.loads(text := WHAT_IF.to_json(), parse_constant=pytest.fail)
    assert nd.Network.from_json(text) == WHAT_IF


def test_a_newer_format_is_explained(tmp_path):
    with pytest.raises(ValueError, match=r"version 99.*Upgrade"):
        nd.Network.from_json(
            EVERYTHING.to_json().replace('"format_version":4', '"format_version":99')
        )
    nd.solve(EVERYTHING, 1, **OPTIONS).assign_attrs(format_version=99).to_netcdf(
        tmp_path / "new.nc"
    )
    with pytest.raises(ValueError, match=r"new\.nc has format version 99.*Upgrade"):
        nd.load_result(tmp_path / "new.nc")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("]}", "", "not valid JSON"),
        ('"length":2.0,', "", "Road 'Žitná'.*length"),
        ('"Free"', '"eval"', "'eval' is unknown"),
    ],
)
def test_damaged_json_is_explained(old, new, message):
    with pytest.raises(ValueError, match=message):
        nd.Network.from_json(EVERYTHING.to_json().replace(old, new))


def test_a_failed_write_leaves_the_earlier_file(tmp_path):
    (path := tmp_path / "kept").write_text("earlier")
    with pytest.raises(ValueError, match=r"'ring'.*function.*Piecewise"):
        ring(wave).to_json(path)
    unwritable = nd.solve(EVERYTHING, 1, **OPTIONS).assign_attrs(odd={})
    with pytest.raises(TypeError, match="odd"):
        nd.save_result(unwritable, path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("kept", "earlier")]


def test_a_result_says_that_it_sampled_a_function():
    network = nd.Network.from_dataset(nd.solve(ring(wave), 0.1))
    assert "began from a function" in network.notes[0]


@pytest.mark.long(but="flux-parts0-load_result")
@pytest.mark.parametrize("load", [nd.load_result, xr.load_dataset])
@pytest.mark.parametrize(
    ("name", "parts"),
    [("flux", [["fifo"], ["alpha-inside", "alpha-outside"]]), ("tvb", [[1, 2], [0.5]])],
)
def test_joined_results_keep_their_labels(name, parts, load, tmp_path):
    def there_and_back(dataset):
        nd.save_result(dataset, tmp_path / "result.nc")
        return load(tmp_path / "result.nc")

    runs = [there_and_back(nd.sweep(ring(0.3), 1, {name: part}, **OPTIONS)) for part in parts]
    joined = xr.concat(runs, name)
    assert there_and_back(joined)[name].values.tolist() == parts[0] + parts[1]


@pytest.mark.long(but="A1")
@pytest.mark.parametrize("road", ["A1/E30", "end ", "two\nlines", "50%2F"])
def test_a_sweep_is_saved_whatever_its_roads_are_called(road, tmp_path):
    result = nd.sweep(nd.Network([nd.Road(road, 1)]), 1, {f"initial:{road}": [0.2, 0.5]}, **OPTIONS)
    before = result.copy(deep=True)
    nd.save_result(result, tmp_path / "sweep.nc")
    xr.testing.assert_identical(nd.load_result(tmp_path / "sweep.nc"), before)
    xr.testing.assert_identical(result, before)
