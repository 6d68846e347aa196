"""Drivers who know the day's traffic, against equilibria that are known exactly."""

import numpy as np
import pytest
from support import assert_sound

import netdg_explore as nd

WIDE = nd.Triangular(v_max=20, capacity=2, rho_max=2)  # No queue spills back.
pytestmark = pytest.mark.filterwarnings("ignore:The equilibrium stopped")


def road(name, seconds, limit=np.inf):
    return nd.Road(name, 20 * seconds, diagram=WIDE, bottlenecks=[nd.Bottleneck(limit)])


def two_bottlenecks(flow=1.0, limit=0.5):
    trips = [nd.Trip("s", "t", nd.Piecewise([700], [flow, 0]))]
    roads = [road("A", 100, limit), road("B", 200, 0.25)]
    return nd.Network(roads, trips=trips, zones={"s": ["A", "B"], "t": ["A", "B"]})


def braess(shortcut):
    across = ["uv"] * shortcut
    roads = [road("su", 60, 0.5), road("vt", 60, 0.5), road("sv", 180), road("ut", 180)]
    junctions = [
        nd.Junction("u", ["su"], ["ut", *across], 1 if shortcut else [[1]]),
        nd.Junction("v", ["sv", *across], ["vt"], [[1] * (1 + shortcut)]),
    ]
    return nd.Network(
        roads + [road("uv", 20)] * shortcut,
        junctions,
        trips=[nd.Trip("s", "t", nd.Piecewise([1000], [0.75, 0]))],
        zones={"s": ["su", "sv"], "t": ["ut", "vt"]},
    )


def mean_trip(ds):
    return nd.trip_summary(ds).mean_trip_time["network"]


def test_two_bottlenecks():
    """All take A until its queue costs the 100 s that B is longer. Then they split 2:1."""
    ds = nd.solve(two_bottlenecks(), 1500, routing="equilibrium")
    assert_sound(ds)
    np.testing.assert_allclose(ds.exited[-1], [500, 200], rtol=0.02)
    assert mean_trip(ds) == pytest.approx(278.57, rel=0.02)


def test_braess_paradox():
    """With the shortcut, a trip rises from 140 s to 340 s by t = 400 s, and stays there."""
    before, after = (nd.solve(braess(built), 2000, routing="equilibrium") for built in (0, 1))
    assert [mean_trip(before), mean_trip(after)] == pytest.approx([240, 300], rel=0.02)


def test_the_gap_is_the_time_that_a_quicker_way_would_have_saved():
    """In the first round all take A, which takes 100 + t. B would have taken 200 s."""
    ds = nd.solve(two_bottlenecks(), 1600, routing="equilibrium", iterations=1)
    assert ds.iterations == 1
    assert ds.gap == pytest.approx(450 / ((100 * 150 + 600 * 200) / 700) - 1, rel=0.03)


def test_drivers_foresee_a_closure_that_reactive_ones_run_into():
    closed = two_bottlenecks(flow=0.2).with_closure("A", 300, 900, at=None)
    planned, sudden = (nd.solve(closed, 1200, routing=r) for r in ("equilibrium", "reactive"))
    # From t = 200 s, a driver would reach the end of A too late.
    assert planned.entered[-1].sel(road="A") == pytest.approx(0.2 * 200, rel=0.1)
    assert mean_trip(planned) == pytest.approx((200 * 100 + 500 * 200) / 700, rel=0.03)
    assert sudden.entered[-1].sel(road="A") == pytest.approx(0.2 * 300)


def test_it_stops_at_the_gap_and_frames_and_threads_change_nothing():
    def solve(**options):
        return nd.solve(braess(1), 2000, routing="equilibrium", gap=0.1, dx=100, **options)

    usual = solve(times=5)
    assert usual.gap <= 0.1
    assert 1 < usual.iterations < 50
    assert usual.identical(solve(times=5, threads=2))
    assert usual.isel(time=[1]).equals(solve(times=[500, 1000]).isel(time=[0]))


def test_it_warns_of_a_gap_that_is_left_and_of_unfinished_trips():
    with pytest.warns(UserWarning, match=r"stopped at a gap of .* after 2 rounds, short of 1.00%"):
        nd.solve(two_bottlenecks(), 1500, routing="equilibrium", iterations=2, dx=100)
    with pytest.warns(UserWarning, match=r"33.3% of the trips are unfinished.*Raise t_end"):
        nd.solve(two_bottlenecks(flow=0.1), 300, routing="equilibrium", dx=100)


def test_it_reports_progress_and_can_be_stopped():
    seen = []

    def report(fraction):
        seen.append(fraction)
        if fraction > 0.1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        nd.solve(two_bottlenecks(), 1500, routing="equilibrium", progress=report)
    assert seen == sorted(seen)
    assert seen[-1] < 0.11


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gap": -0.1}, "gap must be"),
        ({"gap": 3}, r"gap is a fraction.*0\.03"),
        ({"iterations": 0}, "iterations must be"),
        ({"iterations": 2.5}, "iterations must be a whole number"),
        ({"t_end": 3e7, "reroute_every": 1, "dx": 100}, "Raise reroute_every"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        nd.solve(two_bottlenecks(), **{"t_end": 1500, "routing": "equilibrium"} | options)
