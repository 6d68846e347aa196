"""`what_if`, against queueing theory and against runs that it never saw."""

import math
import re
import threading
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from support import DATA, ROOT, lane, need, ring, rush, two_ways

import netdg_explore as nd

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
STREET = nd.Network(
    [nd.Road("street", 2000, diagram=lane(), upstream=nd.Demand(rush(0.2, 3600)))], units=("m", "s")
)
TOWN = two_ways(8000, rush(0.32, 3600), limit=0.3)


@pytest.fixture(scope="module")
def detour():
    return nd.what_if(TOWN, TOWN.with_closure("A", 0, math.inf))


def test_a_detour(detour):
    right = 1152 * 300 - 138_240  # The longer way, less a point queue.
    assert detour.cost == pytest.approx(right, rel=0.01)
    assert 0.8 * right < detour.low < right < detour.high < 1.2 * right
    assert detour.cost == pytest.approx(detour.table.total_time.change["network"])
    assert (detour.after.flux, detour.after.routing) == ("fifo", "reactive")
    assert re.fullmatch(
        r"The change costs 5[78] vehicle-hours \(\d\d to \d\d\), or 3 minutes for each of 1,150 "
        r"trips. That range is a sensitivity, and not an error bar. "
        r"Traffic moves from road A \(1,200 fewer vehicles\) to road B \(1,200 more\)\.",
        str(detour),
    )


@pytest.mark.long
def test_the_reverse_saves_as_much(detour):
    study = nd.what_if(TOWN.with_closure("A", 0, math.inf), TOWN)
    assert (study.cost, study.low) == pytest.approx((-detour.cost, -detour.high))
    assert str(study).startswith("The change saves 5")


def test_it_waits_out_a_long_red_and_a_closure_of_a_week():
    roads = [
        replace(STREET.roads[0], length=500, upstream=nd.Demand(rush(0.2, 120))),
        nd.Road("b", 500, diagram=lane()),
    ]
    street = nd.Network(roads, [nd.Junction("j", ["street"], ["b"], [[1]])], units=("m", "s"))

    def right(opening):  # 24 vehicles reach the end of the first road, and leave it at capacity.
        return 24 * (opening + 24 / 0.5 / 2 - (25 + 120 / 2))

    lifted = street.with_junction("j", signal=nd.Signal(3600, {"street": (900, 3600)}))
    with pytest.warns(UserWarning, match="too soon for the signal"):  # For a whole cycle of it.
        study = nd.what_if(street, lifted, dx=100)
    assert study.cost == pytest.approx(right(900), rel=0.01)
    assert "factor of 2 of SUMO's" in str(study)
    week = 7 * 24 * 3600
    study = nd.what_if(street, street.with_closure("b", 0, week), dx=250, degree=0)
    assert study.cost == pytest.approx(right(week), rel=1e-4)
    assert "never" not in str(study)


def test_the_range_takes_in_drivers_who_are_half_and_twice_as_ready():
    narrowed = TOWN.with_closure("A", 600, 1800, capacity=0.1, at=None)
    study, options = nd.what_if(TOWN, narrowed, dx=100), {"flux": "fifo", "routing": "reactive"}
    for readiness in (0.3, 1.2):
        before, after = (
            nd.solve(each, study.after.t_end, dx=100, readiness=readiness, **options)
            for each in (TOWN, narrowed)
        )
        assert study.low < (after - before).trip_time[-1].sum() < study.high


@pytest.mark.long(but="1200")
@pytest.mark.parametrize("end", [1200, 30_000])
def test_it_runs_until_the_queue_has_gone(end):
    study = nd.what_if(STREET, STREET.with_closure("street", 600, end))
    time = np.arange(60_000)
    came = 0.2 * np.minimum(time, 3600)
    right = (came - np.minimum(came, 120 + 0.5 * (time - end).clip(min=0))).sum()
    assert study.cost == pytest.approx(right, rel=0.003)
    assert study.after.exited[-1].item() == pytest.approx(720)
    assert "No traffic moves" in str(study)


def test_a_long_chain_is_not_taken_for_locked():
    names, light = [str(k) for k in range(120)], nd.Triangular(1, 0.25, 1)
    roads = [nd.Road(name, 1, initial=0.1 * (name == "0"), diagram=light) for name in names]
    chain = nd.Network(roads, [nd.Junction(a, [a], [str(int(a) + 1)], [[1]]) for a in names[:-1]])
    study = nd.what_if(chain, chain.with_road("119", length=3), dx=0.25)
    assert study.cost == pytest.approx(0.1 * 2, rel=0.03)


def test_traffic_that_only_circles_ends_the_run_too():
    assert nd.what_if(ring(0.2), ring(0.2), cells=4).after.t_end < 20


def test_those_who_never_arrive_get_no_trip_time():
    study = nd.what_if(STREET, STREET.with_closure("street", 1800, math.inf))
    assert "After the change, 360 vehicles never arrive" in str(study)
    assert "up to t = 7,200 s" in str(study)
    assert "each" not in str(study)


def test_no_change_has_no_clear_effect():
    study = nd.what_if(TOWN, TOWN, dx=100)
    assert study.low < study.cost == 0 < study.high
    assert str(study).startswith("There is no clear effect")


def test_endless_demand_needs_an_end():
    steady = two_ways(3000, 0.1)
    closed = steady.with_closure("A", 0, math.inf)
    with pytest.raises(ValueError, match=r"demand from 'in' never ends.*Give t_end"):
        nd.what_if(steady, closed)
    # Each of the 360 trips takes 50 s more, but for those who are still under way.
    assert nd.what_if(steady, closed, 3600).cost == pytest.approx(5 * (3600 - 175), rel=0.01)


def test_both_runs_share_a_mesh():
    study = nd.what_if(TOWN, TOWN.with_closure("A", 600, 630))
    assert study.before.total_cells == study.after.total_cells > nd.solve(TOWN, 1).total_cells


@pytest.mark.long(but="options1")
@pytest.mark.parametrize(
    "options", [{"cells": 8}, {"cells": {"B": 9}, "dx": 200}, {"dt": 0.5, "dx": 10.5}]
)
def test_options_of_solve_are_kept(options):
    study = nd.what_if(TOWN.without_road("B"), TOWN, degree=0, **options)
    alone = nd.solve(TOWN, study.after.t_end, flux="fifo", routing="reactive", degree=0, **options)
    np.testing.assert_array_equal(study.after.exited, alone.exited)


def test_an_equilibriums_range_covers_its_gap():
    both = [nd.gallery.network("braess", shortcut=each) for each in (False, True)]
    both = [replace(n, trips=[replace(n.trips[0], flow=rush(0.42, 3000))]) for n in both]
    study = nd.what_if(*both, routing="equilibrium", gap=0.03, cells=6)
    unknown = study.after.gap * study.table.total_time.after["network"]
    assert study.low <= study.cost - unknown < study.cost < study.cost + unknown <= study.high
    assert any("equilibrium's gap" in note for note in study.notes)


def test_an_edit_that_does_nothing_is_warned_of():
    with pytest.warns(UserWarning, match="too soon for the closure of road 'street'") as told:
        study = nd.what_if(STREET, STREET.with_closure("street", 90_000, 99_000))
    assert [warning.filename for warning in told] == [__file__]
    assert "too soon" in str(study)


def test_gridlock_other_demand_and_the_readers_doubts_are_named():
    roads = [nd.Road(name, 200, diagram=lane()) for name in ("north", "south", "out")]
    roads.append(nd.Road("in", 200, diagram=lane(), upstream=nd.Demand(rush(0.05, 900))))
    junctions = [
        nd.Junction("on", ["south", "in"], ["north"], [[1, 1]], priority=[1, 9]),
        nd.Junction("off", ["north"], ["south", "out"], 0.5),
    ]
    loop = nd.Network(roads, junctions, notes=["Check: the lengths.", "Left out a path."])
    study = nd.what_if(loop, loop.with_demand_scale(9), cells=4)
    for part in ("After the change, the network ends in gridlock", "demand differs", "the lengths"):
        assert part in str(study)
    assert "Left out a path." in study.notes


def test_it_reports_progress_and_can_be_interrupted():
    seen, threads = [], threading.active_count()
    nd.what_if(STREET, STREET, progress=seen.append)
    assert seen[-1] == 1

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        nd.what_if(STREET, STREET, 1e7, progress=interrupt)
    assert threading.active_count() <= threads


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((STREET, "street"), {}, "needs two Networks"),
        ((STREET, replace(STREET, units=("km", "h"))), {}, "different units"),
        ((STREET, STREET, -1), {}, "t_end"),
        ((STREET, STREET), {"fluxx": "fifo"}, "fluxx"),
        ((STREET, STREET), {"cells": {"stret": 3}}, "stret"),
        ((STREET, STREET), {"times": [1, 2]}, "times as a number"),
        ((replace(STREET, units=("km", "h")),) * 2, {}, "lasts for 3600 h. Check its unit"),
    ],
)
def test_bad_input(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        nd.what_if(*arguments, **options)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.text, self.tags, self.addresses = "", set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_report_is_one_file_in_which_names_stay_text(tmp_path):
    name = '<script>alert("$x$")</script> & Žitná'
    bypass = nd.Road(name, 1000, diagram=lane())
    after = TOWN.with_new_road(bypass, "fork", "merge").without_road("B").with_closure("A", 60, 600)
    study = nd.what_if(TOWN, after, dx=100)
    study.to_html(tmp_path / "study.html")
    for html in ((tmp_path / "study.html").read_text("utf-8"), study._repr_html_()):
        page = Page(html)
        assert "script" not in page.tags
        assert [address[:22] for address in page.addresses] == ["data:image/png;base64,"]
        assert not re.search(r"url\(|https?:", html)
        expected = [str(study), *study.notes, f"Road {name} is new", "Road B is removed"]
        expected += ["Road A is closed from 60 s to 600 s, at its start", "Gains most traffic"]
        assert [text for text in expected if text not in page.text] == []


def half_of(name, **units):
    need(DATA.is_dir(), "the real networks")
    return nd.read_tntp(DATA / "tntp" / name, demand_scale=0.5, duration=1, quiet=True, **units)


def test_the_range_is_narrow_and_holds_other_small_changes_in_a_small_town():
    town = nd.read_gmns(ROOT / "notebooks/river-town", duration=0.5, quiet=True)
    closed = town.with_closure("old bridge", 0.2, 0.5)
    study = nd.what_if(town, closed, dx=0.1)
    assert 0 < study.high - study.low < study.cost / 4
    for demand, more in [(1.001, {"dx": 0.09}), (0.996, {"dx": 0.11, "readiness": 0.57})]:
        first, second = (
            nd.solve(n.with_demand_scale(demand), 1.5, flux="fifo", routing="reactive", **more)
            for n in (town, closed)
        )
        assert study.low < (second - first).trip_time[-1].sum() < study.high


@pytest.mark.long
def test_other_small_changes_mostly_fall_inside_the_range_on_sioux_falls():
    town = half_of("SiouxFalls", length_unit="km", time_unit="0.01 h")
    closed, options = town.with_closure("10-15", 0.25, 0.75), {"flux": "fifo", "times": 2}
    study = nd.what_if(town, closed)
    others = [
        (1.001, {"dx": 0.1}),
        (0.996, {"dx": 0.08, "readiness": 0.5}),
        (1.007, {"dx": 0.15, "reroute_every": 0.01}),
        (1, {"degree": 0, "readiness": 0.7}),
        (0.999, {"dx": 0.2}),
    ]
    inside = 0
    for demand, more in others:
        runs = [
            nd.solve(n.with_demand_scale(demand), 4, routing="reactive", **options, **more)
            for n in (town, closed)
        ]
        first, second = (float(run.trip_time[-1].sum()) for run in runs)
        inside += study.low < second - first < study.high
    assert inside >= 4
    assert study.low > study.cost / 2


@pytest.mark.long
def test_the_range_is_narrow_on_anaheim():
    city = half_of("Anaheim", length_unit="ft", time_unit="min")
    study = nd.what_if(city, city.with_closure("63-62", 0.25, 0.75))
    assert 0 < study.high - study.low < study.cost / 5


@pytest.mark.long
def test_an_invented_trip_keeps_its_ends():
    need(DATA.is_dir(), "the real networks")
    town = nd.read_osmnx(DATA / "osmnx/Piedmont/piedmont.graphml", duration=0.25, quiet=True)
    ends = [road for roads in town.zones.values() for road in roads]
    study = nd.what_if(town, town.with_closure(town.zones["zone 3"][-1], 0, 0.3), degree=0)
    before, after = (run.exited[-1].sel(road=ends) for run in (study.before, study.after))
    np.testing.assert_allclose(after, before, atol=0.01)
    assert study.low > 0


@pytest.mark.long
def test_a_closure_on_a_bare_map_costs_a_detour():
    need(DATA.is_dir(), "the real networks")
    town = closed = nd.read_osmnx(
        DATA / "osmnx/Piedmont/piedmont.graphml", duration=0.5, quiet=True
    )
    for road in town.roads:
        if road.label == "Oakland Avenue":
            closed = closed.with_closure(road.name, 0, math.inf)
    study = nd.what_if(town, closed, degree=0)

    def free_times(network):  # Of all trips, by their quickest routes.
        routes = (nd.route(network, t.origin, t.destination) for t in town.trips)
        times = [
            sum(town.road(r).length / town.road(r).diagram.v_max for r in way) for way in routes
        ]
        return 0.5 * np.dot(times, [trip.flow(0) for trip in town.trips])

    far = [replace(r, length=1e3) if r.bottlenecks else r for r in closed.roads]
    assert study.cost == pytest.approx(free_times(replace(town, roads=far)) - free_times(town), 0.1)
    assert study.low > 0
    assert "moves from Oakland Avenue" in str(study)
    assert "The demand is invented, so this is no forecast." in str(study)
