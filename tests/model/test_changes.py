"""Bottlenecks, schedules and several greens, as data."""

import math

import pytest

import netdg_explore as nd

FORK = nd.gallery.network("jammed-branch")


def test_closures_add_up_and_leave_the_original():
    closed = FORK.with_closure("2", 1, 2).with_closure("2", 3, math.inf, capacity=0.1, at=None)
    assert closed.road("2").bottlenecks == (
        nd.Bottleneck(nd.Piecewise([1, 2], [math.inf, 0, math.inf]), at=0),
        nd.Bottleneck(nd.Piecewise([3], [math.inf, 0.1])),
    )
    assert FORK.road("2").bottlenecks == ()


def test_a_schedule_takes_shares_in_every_form():
    shares = nd.Schedule([1, 2], [0.25, [[0.5], [0.5]], {"1": {"3": 1}}])
    alpha = FORK.with_alpha("J", shares).junction("J").alpha
    assert [alpha(time) for time in (0, 1, 5)] == [
        ((0.25,), (0.75,)),
        ((0.5,), (0.5,)),
        ((0,), (1,)),
    ]


def test_one_green_stays_a_pair():
    assert nd.Signal(60, {"a": [(0, 30)]}).green["a"] == (0, 30)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: FORK.with_closure("2", 0, 1, at=1.5), "Road '2'.* 1.5 is off the road.* 0 and 1"),
        (lambda: FORK.with_closure("2", 0, 1, at=-1), "Road '2'.*off the road"),
        (lambda: FORK.with_closure("2", 0, 1, capacity=-1), "Road '2': capacity must be 0 or more"),
        (lambda: FORK.with_closure("2", 2, 1), "Road '2'.*ends at 1.*start at 2"),
        (lambda: FORK.with_closure("2", math.nan, 1), "Road '2': the closure's start"),
        (lambda: FORK.with_closure("9", 0, 1), "Road '9' is unknown"),
        (lambda: FORK.with_road("2", bottlenecks=[0.1]), "Road '2'.*Bottleneck objects"),
        (lambda: FORK.with_road("2", bottlenecks=nd.Bottleneck(1)), "Road '2'.*must be a list"),
        (lambda: nd.Bottleneck(nd.Piecewise([1], [1, -1])), "capacity must be 0 or more"),
        (lambda: nd.Bottleneck(math.sin), "cannot be a function"),
        (lambda: nd.Demand(nd.Piecewise([1], [1, math.inf])), "Demand flow must be a finite"),
        (lambda: FORK.with_road("2", initial=nd.Piecewise([0.5], [0, math.inf])), "Road '2'"),
        (lambda: nd.Schedule([1], [0.5]), "one more value than breaks"),
        (lambda: nd.Schedule([2, 1], [0, 0, 0]), "breaks must increase"),
        (lambda: FORK.with_alpha("J", nd.Schedule([1], [0, 2])), "Junction 'J': in value 1"),
        (lambda: FORK.with_junction("J", forbidden=[("1", "9")]), "Junction 'J'.*'9' is unknown"),
        (lambda: nd.Trip("a", "b", -1), "Trip from 'a' to 'b': flow"),
        (lambda: nd.Network(FORK.roads, trips=[nd.Trip("1", "9", 1)]), "zone or road '9'"),
        (lambda: nd.Network(FORK.roads, zones={"Z": ["9"]}), "Zone 'Z': road '9'"),
        (lambda: nd.Signal(60, {"a": [(0, 30), (20, 40)]}), "road 'a'.*0 and at 20 overlap"),
        (lambda: nd.Signal(60, {"a": [(50, 10), (5, 20)]}), "road 'a'.*overlap"),
        (lambda: nd.Signal(60, {"a": [(0, 30), (0, 30)]}), "road 'a'.*overlap"),
        (lambda: nd.Signal(60, {"a": [(0, 30), (40, 70)]}), "road 'a'.*between 0 and 60"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
