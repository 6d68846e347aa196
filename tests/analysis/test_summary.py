import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import netdg_explore as nd


def test_a_bottleneck_against_the_queueing_triangle():
    wide, narrow = nd.Triangular(1, 0.4, 2), nd.Triangular(1, 0.2, 1)
    rush = nd.Demand(nd.Piecewise([2], [0.3, 0]))
    roads = [nd.Road("a", 2, diagram=wide, upstream=rush), nd.Road("b", 1, diagram=narrow)]
    network = nd.Network(roads, [nd.Junction("J", ["a"], ["b"], [[1]])])
    table = nd.summary(nd.solve(network, 10, dx=0.002, times=2))
    # The queue grows to 0.2 vehicles over 2 time units, and clears in 1 more.
    expected = {
        "travel_time": 2.1,
        "distance": 1.8,
        "delay": 0.3,
        "queue_time": 0,
        "throughput": 0.6,
    }
    assert table.loc["network"].to_dict() == pytest.approx(expected, rel=0.02, abs=1e-12)
    assert table.throughput.tolist() == pytest.approx([0.6] * 3)


def test_the_residual_notices_lost_vehicles():
    ds = nd.solve(nd.gallery.network("on-ramp"), 100, times=3)
    ds["vehicles"][-1, 0] -= 2
    assert nd.conservation_residual(ds).values == pytest.approx([0, 0, -2], abs=1e-9)


def test_a_slow_first_point_in_a_table_hides_no_delay():
    def delay(diagram):
        roads = [nd.Road("a", 1000, diagram=diagram, upstream=nd.Demand(0.3))]
        roads.append(nd.Road("b", 200, diagram=diagram))
        light = nd.Junction("J", ["a"], ["b"], [[1]], signal=nd.Signal(60, {"a": (0, 30)}))
        return nd.summary(nd.solve(nd.Network(roads, [light]), 1200)).delay["a"]

    measured = nd.Tabulated([0, 0.001, 0.04, 0.2], [0, 0.015, 0.8, 0])
    assert delay(measured) == pytest.approx(delay(nd.Triangular(20, 0.8, 0.2)), rel=0.03)


@pytest.mark.parametrize("flow", [0, 0.001, 0.2])
def test_traffic_that_nobody_holds_up_has_no_delay_on_a_table_that_starts_slow(flow):
    table = nd.Tabulated([0, 0.2, 0.4, 1], [0, 0.05, 0.3, 0])
    assert table.v_max == table.speed(0) == 0.25
    ds = nd.solve(nd.Network([nd.Road("r", 1, diagram=table, upstream=nd.Demand(flow))]), 40)
    # A file from an earlier release lacks the delay.
    for result in (ds, ds.drop_vars("vehicle_delay")):
        total = nd.summary(result).loc["network"]
        assert total.delay <= 0.01 * total.travel_time
    assert (ds.speed[0] == 0.25).all()
    assert nd.travel_time(ds, "r")[50] == pytest.approx(1.6 if flow == 0.2 else 4, rel=0.01)


def light_traffic(speed):
    rush = nd.Demand(nd.Piecewise([600], [0.2, 0]))
    return nd.Network([nd.Road("r", 2000, diagram=nd.Triangular(speed, 0.5, 0.15), upstream=rush)])


def test_a_run_picked_from_a_join_is_not_judged_by_the_first_ones_network():
    first, second = light_traffic(20).with_closure("r", 700, 900), light_traffic(10)
    runs = [nd.solve(network, 1200) for network in (first, second)]
    joined = xr.concat(runs, "case")
    picked = joined.isel(case=1)
    pd.testing.assert_frame_equal(nd.summary(picked), nd.summary(runs[1]))
    with pytest.warns(UserWarning, match="its network may be another's"):
        np.testing.assert_allclose(nd.travel_time(picked, "r").dropna("time"), 200, rtol=0.02)
    with pytest.warns(UserWarning, match="its network may be another's"):
        nd.Network.from_dataset(picked)
    with warnings.catch_warnings(action="error"):
        assert nd.Network.from_dataset(joined.isel(case=0)) == first


def test_a_run_that_was_joined_to_one_with_other_junctions_is_refused():
    roads = [nd.Road("a", 1, initial=0.2), nd.Road("b", 1, initial=0.4)]
    both = [nd.Network(roads, [nd.Junction("J", [x], [y], [[1]])]) for x, y in ("ab", "ba")]
    runs = [nd.solve(network, 1) for network in both]
    joined = xr.concat(runs, "case", coords="different", compat="equals")
    with pytest.raises(ValueError, match="make the runs with sweep"):
        nd.summary(joined.isel(case=1))


@pytest.fixture(scope="module")
def crossing():
    return nd.solve(nd.gallery.network("crossing"), 300, cells=10, times=4)


def test_a_selection_of_roads_counts_the_vehicles_that_left_it(crossing):
    def throughput(*roads):
        return nd.summary(crossing.sel(road=list(roads))).throughput["network"]

    entered, exited = (crossing[name][-1].to_series() for name in ("entered", "exited"))
    assert throughput("west") == exited.west
    assert throughput("west", "east", "north") == exited.east + exited.north
    assert throughput("west", "south", "east") == pytest.approx(exited.east + entered.north)
    assert np.isnan(throughput("west", "east"))  # Who came from the south is not recorded.


def test_any_selection_conserves_vehicles(crossing):
    for count in range(1, 5):
        for roads in itertools.combinations(crossing.road.values, count):
            assert abs(nd.conservation_residual(crossing.sel(road=list(roads)))).max() < 1e-10
    assert abs(nd.conservation_residual(crossing.isel(turn=[0], time=[1, 3]))).max() < 1e-10


def test_other_selections_leave_the_totals_as_they_are(crossing):
    for selection in ({"turn": [0]}, {"time": [3, 0]}, {"road": [3, 2, 1, 0]}):
        table = nd.summary(crossing.isel(selection))
        pd.testing.assert_frame_equal(table, nd.summary(crossing), check_like=True)


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        ({"position": slice(0, 5)}, "from end to end"),
        ({"position": slice(None, None, -1)}, "from end to end"),
        ({"time": [2, 1]}, "sortby"),
        ({"road": [0, 1]}, "Select no roads"),
        ({"road": [0, 1, 2, 3, 3]}, "twice"),
        ({"time": []}, "one whole result"),
    ],
)
def test_views_refuse_what_they_would_draw_wrongly(crossing, selection, message):
    for view in (nd.plots.roads, nd.plots.network_map, nd.plots.space_time, nd.explore):
        with pytest.raises(ValueError, match=message):
            view(crossing.isel(selection))


def test_views_take_a_thinned_result(crossing):
    for thinned in (crossing.thin(position=2), crossing.coarsen(position=2).mean(keep_attrs=True)):
        assert nd.plots.roads(thinned).axes


def test_each_run_of_a_sweep_over_networks_has_its_residual():
    def town(size):
        return nd.gallery.network("grid-town", size=size)

    with pytest.warns(UserWarning, match="failed"):
        result = nd.sweep(town, 30, {"size": [1, 2, 0], "degree": [0, 1]}, cells=4, times=3)
    residual = nd.conservation_residual(result)
    assert residual.dims == ("size", "degree", "time")
    assert (abs(residual.sel(size=[1, 2])) < 1e-10).all()
    assert residual.sel(size=0).isnull().all()
