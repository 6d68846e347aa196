"""Adding and removing roads."""

from dataclasses import replace

import numpy as np
import pytest
from support import assert_sound, lane, rush, two_ways

import netdg_explore as nd
from netdg_explore._model import junction_after, junction_before

TOWN = two_ways(3000, rush(0.2, 1000))
BYPASS = nd.Road("bypass", 1000, diagram=lane(1))


def test_routed_drivers_take_a_quicker_bypass():
    ds = nd.solve(TOWN.with_new_road(BYPASS, "fork", "merge"), 1500, routing="reactive")
    assert nd.trip_summary(ds).mean_trip_time["network"] == pytest.approx(100, rel=0.005)


@pytest.mark.parametrize(("share", "taken"), [(None, 0.5), (0.2, 0.2), ({"in": 1}, 1)])
def test_with_fixed_shares_the_notes_say_who_takes_it(share, taken):
    network = TOWN.with_new_road(BYPASS, "fork", "merge", share=share)
    assert f"{taken:.0%} from 'in'" in network.notes[-1]
    exited = nd.solve(network, 1500).exited[-1].sel(road=["A", "B", "bypass", "out"])
    rest = 100 * (1 - taken)
    np.testing.assert_allclose(exited, [rest, rest, 200 * taken, 200], atol=1e-6)


def test_a_new_road_fits_signals_priorities_and_schedules_and_goes_again():
    signal = nd.Signal(60, {"A": (0, 30), "B": (30, 60)})
    town = TOWN.with_junction("merge", signal=signal, priority=[3, 1])
    town = town.with_junction("fork", alpha=nd.Schedule([500], [1, 0.25]), forbidden=[])
    added = town.with_new_road(BYPASS, "fork", "merge")
    assert added.junction("merge").priority == (3, 1, 4)
    assert added.junction("fork").alpha(600) == ((0.125,), (0.375,), (0.5,))
    assert "always has green" in added.notes[-1]
    assert replace(added.without_road("bypass"), notes=()) == town
    assert nd.Network.from_json(added.to_json()) == added


def test_a_road_beside_its_opposite_gets_no_u_turns_and_a_place_on_the_map():
    grid = nd.gallery.network("grid-town", size=2)
    first, last = grid.junctions[:2]
    (back,) = {*first.incoming} & {*last.outgoing}
    added = grid.with_new_road(
        replace(grid.road(back), name="new", geometry=None), *(j.name for j in (first, last))
    )
    assert added.junctions[0].alpha[-1][first.incoming.index(back)] == 0
    assert added.junctions[1].alpha[last.outgoing.index(back)][-1] == 0
    np.testing.assert_allclose(added.road("new").geometry, grid.road(back).geometry[::-1])


def test_a_new_entry():
    added = TOWN.with_new_road(replace(BYPASS, upstream=nd.Demand(rush(0.1, 100))), None, "merge")
    assert nd.solve(added, 1500).exited[-1].sel(road="out") == pytest.approx(210)


def test_the_traffic_of_a_removed_road_takes_the_other_exits():
    for alpha in (0.5, 1):
        ds = nd.solve(TOWN.with_alpha("fork", alpha).without_road("A"), 1500)
        assert ds.exited[-1].values == pytest.approx(200)


def test_traffic_with_no_way_on_does_not_vanish():
    for cut in (
        TOWN.without_road("A").without_road("B"),
        TOWN.with_junction("fork", forbidden=[("in", "B")]).without_road("A"),
    ):
        assert "no way on from road 'in'" in cut.notes[-1]
        assert nd.summary(nd.solve(cut, 1500)).throughput["network"] == 0
        with pytest.raises(ValueError, match="No way leads from 'in' to 'out'"):
            nd.solve(cut, 1500, routing="reactive")


def test_nobody_who_has_a_choice_enters_a_dead_end():
    roads = [*TOWN.roads, nd.Road("A2", 500, diagram=lane())]
    junctions = [
        TOWN.junction("fork"),
        nd.Junction("on", ["A"], ["A2"], [[1]]),
        nd.Junction("merge", ["A2", "B"], ["out"], [[1, 1]]),
    ]
    exited = nd.solve(nd.Network(roads, junctions).without_road("A2"), 1500).exited[-1]
    assert exited.sel(road=["A", "out"]).values == pytest.approx([0, 200])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", ["crossing", "roundabout", "signalised-corridor"])
def test_removed_roads_can_be_put_back_in_any_order(name, seed):
    first = network = nd.gallery.network(name)
    rng = np.random.default_rng(seed)
    roads = [first.roads[k] for k in rng.choice(len(first.roads), 3, replace=False)]
    for road in roads:
        network = network.without_road(road.name)
    network = nd.Network.from_json(network.to_json())
    for road in (roads[k] for k in rng.permutation(3)):
        ends = (look(first, road.name) for look in (junction_before, junction_after))
        network = network.with_new_road(road, *(junction and junction.name for junction in ends))
    assert set(network.junctions) == set(first.junctions)
    assert set(network.roads) == set(first.roads)
    assert not network.removals


@pytest.mark.parametrize("forbidden", [[], [("in", "B")]])
def test_another_road_can_take_the_place_of_a_removed_one(forbidden):
    cut = TOWN.with_junction("fork", forbidden=forbidden).without_road("A")
    if not forbidden:
        cut = cut.without_road("B")
    rebuilt = cut.with_new_road(BYPASS, "fork", "merge")
    assert nd.solve(rebuilt, 1500).exited[-1].sel(road="out") == pytest.approx(200)


@pytest.mark.parametrize("name", ["crossing", "roundabout", "grid-town"])
def test_any_road_can_go(name):
    network = nd.gallery.network(name)
    for road in network.roads[:12]:
        assert_sound(nd.solve(network.without_road(road.name), 200, flux="fifo", cells=2, times=3))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda: TOWN.with_new_road("bypass", "fork", "merge"), "needs a Road"),
        (lambda: TOWN.with_new_road(TOWN.road("A"), "fork", "merge"), "'A'.*new name"),
        (lambda: TOWN.with_new_road(BYPASS, "frok", "merge"), "'frok'.*'fork'"),
        (lambda: TOWN.with_new_road(nd.Road("slow", 9), "fork", "merge"), "'slow'.*speed of 1 m/s"),
        (lambda: TOWN.with_new_road(BYPASS, "fork", "merge", share=30), "between 0 and 1"),
        (lambda: TOWN.with_new_road(BYPASS, "fork", "merge", share={"A": 1}), "incoming road 'A'"),
        (lambda: TOWN.without_road("C"), "'C'"),
        (lambda: TOWN.without_road("out"), "Trips start or end on road 'out'"),
    ],
)
def test_bad_edits(edit, message):
    with pytest.raises(ValueError, match=message):
        edit()
