"""Headlines that must not mislead. Any other warning of ours fails a test here."""

import math

import numpy as np
import pytest
from support import lane, rush, two_ways

import netdg_explore as nd

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
STREET = nd.Network([nd.Road("r", 2000, diagram=lane(), upstream=nd.Demand(rush(0.2, 600)))])
FORK = nd.Network(
    [
        nd.Road("in", 2000, diagram=lane(1), upstream=nd.Demand(rush(0.4, 1800))),
        *(nd.Road(name, 1000, diagram=lane()) for name in "AB"),
    ],
    [nd.Junction("fork", ["in"], ["A", "B"], 0.5)],
)


def compare(before, after, t_end, **options):
    return nd.compare(*(nd.solve(network, t_end, **options) for network in (before, after)))


def test_a_detour_is_a_cost_though_it_has_less_delay():
    town = two_ways(8000, rush(0.32, 3600), limit=0.3)
    table = compare(town, town.with_closure("A", 0, math.inf), 6000, routing="reactive")
    # 1,152 trips take 450 s, in place of 150 s and a point queue of 0.02 × 3600 × 3840 / 2.
    assert table.iloc[0, 2] == pytest.approx(1152 * 300 - 138_240, rel=0.01)
    assert table.columns[2] == ("total_time", "change")
    assert table.time_lost.change["network"] < 0


def test_queues_that_differ_at_the_end():
    for at in (0, 1000):  # They wait to enter, or stand on the road.
        closed = STREET.with_closure("r", 300 + at / 20, 3000, at=at)
        with pytest.warns(UserWarning, match="different queues, of 0 and (59|60) .*Raise t_end"):
            compare(STREET, closed, 800)
    assert compare(STREET, closed, 3600).iloc[0, 2] == pytest.approx(153_600, rel=0.01)


def test_different_models():
    before, after = nd.solve(STREET, 800), nd.solve(STREET, 800, flux="fifo", degree=0)
    with pytest.warns(UserWarning, match="flux 'alpha-inside' and 'fifo'; degree 1 and 0"):
        nd.compare(before, after)
    nd.compare(before, nd.solve(STREET, 800, times=7, positions=3))


def test_a_closure_that_sends_drivers_to_another_exit():
    closed = FORK.with_closure("A", 0, 1800)
    with pytest.warns(UserWarning, match="about 340 drivers .* other exits.*flux='fifo'"):
        compare(FORK, closed, 5000)
    assert compare(FORK, closed, 5000, flux="fifo").iloc[0, 2] > 417_600


@pytest.mark.parametrize("at", [0, 300, 600])
@pytest.mark.parametrize("far", [20_000, 100_000])
def test_the_default_mesh_sees_a_brief_closure(far, at):
    design = {"diagram": lane(speed=14)}
    roads = [nd.Road("a", 600, upstream=nd.Demand(rush(0.05, 600)), **design)]
    roads += [nd.Road("b", 600, **design), nd.Road("far", far, diagram=lane(1, 30))]
    network = nd.Network(roads, [nd.Junction("J", ["a"], ["b"], [[1]])])
    delay = nd.summary(nd.solve(network.with_closure("b", 200, 230, at=at), 1000)).delay
    assert delay["b" if at else "a"] == pytest.approx(0.05 * 30**2 / (2 * 0.9), rel=0.05)


def test_a_tiny_change_between_two_default_meshes():
    town = two_ways(30_000, rush(0.05, 3600))
    with pytest.warns(UserWarning, match="default meshes differ"):
        compare(town, town.with_closure("A", 600, 615, at=1000), 6000, flux="fifo")


@pytest.mark.long(but="600$")
@pytest.mark.parametrize("t_end", [600, 1800, 3600, 7200])
def test_a_green_wave_at_the_default_frames(t_end):
    network = nd.gallery.network("signalised-corridor", signals=5)
    taken = nd.travel_time(nd.solve(network, t_end), [road.name for road in network.roads])
    # Six blocks of 20 s, and Webster's uniform delay at the first signal.
    assert taken[1:].mean() == pytest.approx(120 + 30**2 / (120 * 0.6), rel=0.02)


def test_a_change_of_flow_between_frames_is_no_delay():
    steps = nd.Demand(nd.Piecewise([600, 1200], [0.05, 0.45, 0.05]))
    names = [str(k) for k in range(20)]
    roads = [nd.Road(name, 300, diagram=lane(speed=15)) for name in names]
    junctions = [nd.Junction(a, [a], [str(int(a) + 1)], [[1]]) for a in names[:-1]]
    chain = nd.Network(roads, junctions).with_road("0", upstream=steps)
    taken = nd.travel_time(nd.solve(chain, 10_800, cells=6), names)
    np.testing.assert_allclose(taken.dropna("time"), 400, rtol=0.01)


@pytest.mark.parametrize(
    ("network", "over"),
    [
        (STREET, {"closure:r": [None, (100, 200)], "bottleneck:r": [0.15]}),
        (two_ways(3000, 0.1), {"demand": [1, 2], "trips": [[nd.Trip("in", "out", 0.2)]]}),
        (
            nd.gallery.network("signalised-corridor"),
            {"offset:signal 2": [0, 20], "signal:signal 2": [nd.Signal(60, {"block 2": (0, 30)})]},
        ),
    ],
)
def test_a_sweep_does_not_depend_on_the_order_of_its_names(network, over):
    options = {"routing": "reactive"} if network.trips else {}
    one, other = (
        nd.sweep(network, 400, each, **options).vehicle_time.isel(time=-1).sum("road")
        for each in (over, dict(reversed(over.items())))
    )
    assert one.values.tolist() == other.values.T.tolist()
    assert one.max() > 1.02 * one.min()


def test_a_sweep_refuses_two_names_for_one_thing_and_keeps_one_set_of_bins():
    with pytest.raises(ValueError, match="'initial' and 'initial:r' are the same"):
        nd.sweep(STREET, 100, {"initial": [0.01], "initial:r": [0.02]})
    two = nd.Network([*STREET.roads, *(nd.Road(str(k), 900, diagram=lane()) for k in range(200))])
    swept = nd.sweep(two, 100, {"closure:0": [None, (10, 30)]}, times=2)
    assert swept.density.notnull().all()


@pytest.mark.parametrize("by", ["destination", "pair"])
@pytest.mark.parametrize("times", [2, 101])
def test_the_mean_trip_leaves_out_those_who_are_stuck(by, times):
    # Those on A when its end closes stay for ever, and the later ones pass them by way of B.
    town = two_ways(3000, rush(0.2, 2000)).with_closure("A", 500, math.inf, at=2000)
    ds = nd.solve(town, 4000, flux="fifo", routing="reactive", times=times)
    trips = nd.trip_summary(ds, by=by).iloc[0]
    by_a, by_b = (float(ds.exited.sel(road=road)[-1]) for road in "AB")
    assert trips.under_way == pytest.approx(20, rel=0.05)
    assert trips.mean_trip_time == pytest.approx((150 * by_a + 200 * by_b) / 380, rel=0.01)
    with pytest.warns(UserWarning, match="ends with queues, whose time may be part"):
        nd.trip_summary(ds.assign_attrs(routing="free-flow"))
