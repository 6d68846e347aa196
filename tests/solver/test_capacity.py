"""Queued junctions against queueing theory. A wrong flow also keeps bounds and conservation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DEMAND_SUPPLY_FLUXES

import netdg_explore as nd

LANE = nd.Triangular(20, 0.8, 0.2)
EXAMPLES = settings().max_examples
SEEDS = st.integers(0, 2**32)
SCHEME = {"degree": st.integers(0, 3), "limiter": st.sampled_from(["minmod", "bounds"])}
ANY_RUN = {
    "seed": SEEDS,
    "flux": st.sampled_from(DEMAND_SUPPLY_FLUXES),
    "cells": st.sampled_from([4, 4, 5, 7, 12, 25]),
    **SCHEME,
}


def random_road(rng, name, capacity, queued=False):
    """A road of any kind of diagram. A queued one starts in a jam, and more arrives than fits."""
    jam = capacity * rng.uniform(0.2, 0.35)
    critical = jam * rng.uniform(0.15, 0.6)
    corners = [0, critical / 2, critical, (critical + jam) / 2, jam]
    diagram = [
        nd.Greenshields(4 * capacity / jam, jam),
        nd.Triangular(capacity / critical, capacity, jam),
        nd.Tabulated(corners, capacity * np.array([0, 0.6, 1, rng.uniform(0.5, 1), 0])),
        nd.Tabulated(corners, capacity * np.array([0, 0.4, 1, rng.uniform(0.2, 0.5), 0])),
    ][rng.integers(4)]
    queue = {"initial": jam, "upstream": nd.Demand(1.5 * capacity)} if queued else {}
    return nd.Road(name, rng.uniform(150, 400), diagram=diagram, **queue)


def flow_into(road, roads, junction, **options):
    ds = nd.solve(nd.Network(roads, [junction]), 1200, times=[600, 1200], **options)
    return ds.entered.sel(road=road).diff("time").item() / 600


@settings(max_examples=3 * EXAMPLES // 2)
@given(count=st.integers(1, 5), **ANY_RUN)
def test_a_merge_or_a_lane_drop_passes_the_capacity_of_its_exit(seed, count, **options):
    rng = np.random.default_rng(seed)
    capacities = rng.uniform(0.4, 1.6, count)
    narrow = capacities.sum() * rng.uniform(0.2, 0.9)
    roads = [random_road(rng, str(k), c, queued=True) for k, c in enumerate(capacities)]
    junction = nd.Junction("J", [road.name for road in roads], ["exit"], [[1] * count])
    roads.append(random_road(rng, "exit", narrow))
    assert flow_into("exit", roads, junction, **options) == pytest.approx(narrow, rel=0.01)


@given(**ANY_RUN)
def test_a_crossing_passes_the_capacity_of_its_busy_exit(seed, **options):
    """The shares that lead to it sum to over 1. With less, α-outside offers less by definition."""
    rng = np.random.default_rng(seed)
    capacity, shares = rng.uniform(0.4, 1.6), rng.uniform(0.55, 0.9, 2)
    roads = [random_road(rng, name, capacity, queued=name in "ab") for name in "abcd"]
    junction = nd.Junction("J", ["a", "b"], ["c", "d"], [shares, 1 - shares])
    assert flow_into("c", roads, junction, **options) == pytest.approx(capacity, rel=0.01)


@settings(max_examples=3 * EXAMPLES // 2)
@given(phases=st.integers(1, 3), **ANY_RUN)
def test_a_signal_passes_capacity_times_green(seed, phases, **options):
    rng = np.random.default_rng(seed)
    capacity, greens = rng.uniform(0.4, 1.6), rng.uniform(0.2, 0.9, phases) * 60 / phases
    roads = [random_road(rng, str(k), capacity, queued=True) for k in range(phases)]
    plan = {str(k): (k * 60 / phases, k * 60 / phases + green) for k, green in enumerate(greens)}
    junction = nd.Junction("J", list(plan), ["exit"], [[1] * phases], signal=nd.Signal(60, plan))
    roads.append(random_road(rng, "exit", capacity))
    expected = capacity * greens.sum() / 60
    assert flow_into("exit", roads, junction, **options) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("options", [{}, {"cells": 4}], ids=str)
def test_two_queued_lanes_fill_one_at_the_defaults(options):
    roads = [nd.Road(name, 1000, diagram=LANE, upstream=nd.Demand(0.5)) for name in "ab"]
    roads.append(nd.Road("exit", 1000, diagram=LANE))
    junction = nd.Junction("J", ["a", "b"], ["exit"], [[1, 1]])
    assert flow_into("exit", roads, junction, **options) == pytest.approx(0.8, rel=1e-3)


def delay_over_webster(diagram, cycle, green, arrivals, lengths, **options):
    roads = [
        nd.Road("a", lengths[0], diagram=diagram, upstream=nd.Demand(arrivals)),
        nd.Road("b", lengths[1], diagram=diagram),
    ]
    light = nd.Junction("J", ["a"], ["b"], [[1]], signal=nd.Signal(cycle, {"a": (0, green)}))
    ds = nd.solve(nd.Network(roads, [light]), 12 * cycle, times=[8 * cycle, 12 * cycle], **options)
    early, late = (
        nd.summary(ds.isel(time=[k])).loc["a", ["delay", "queue_time"]].sum() for k in (0, 1)
    )
    uniform_term = (cycle - green) ** 2 / (2 * cycle * (1 - arrivals / diagram.capacity))
    return (late - early) / (arrivals * 4 * cycle) / uniform_term


@settings(max_examples=EXAMPLES // 2)
@given(seed=SEEDS, **SCHEME)
def test_a_signal_delays_as_webster_says_on_the_default_mesh(seed, **options):
    rng = np.random.default_rng(seed)
    diagram = nd.Triangular(rng.uniform(8, 25), rng.uniform(0.4, 0.8), rng.uniform(0.13, 0.2))
    cycle, share, load = rng.uniform(40, 120), rng.uniform(0.2, 0.8), rng.uniform(0.1, 0.97)
    lengths = rng.uniform(200, 800), rng.choice([1000, 5000, 50_000])  # The longest sets the mesh.
    arrivals = load * share * diagram.capacity
    ratio = delay_over_webster(diagram, cycle, share * cycle, arrivals, lengths, **options)
    assert ratio == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("limiter", ["minmod", "bounds"])
@pytest.mark.parametrize("degree", range(4))
@pytest.mark.parametrize("arrivals", [0.2, 0.39])
def test_a_signal_delays_as_webster_says_on_four_cells(arrivals, degree, limiter):
    options = {"cells": 4, "degree": degree, "limiter": limiter}
    ratio = delay_over_webster(LANE, 60, 30, arrivals, (300, 300), **options)
    assert ratio == pytest.approx(1, abs=0.05)
