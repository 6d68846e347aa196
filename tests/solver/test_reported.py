"""Flow and speed in the bins, against exact solutions."""

import numpy as np
import pytest
from support import ring, wave

import netdg_explore as nd

LANE = nd.Triangular(20, 0.8, 0.2)
MESHES = [{}, {"cells": 4}, {"cells": 7, "positions": 50}, {"cells": 30, "positions": 4}]


@pytest.mark.parametrize("mesh", MESHES, ids=str)
@pytest.mark.parametrize("degree", range(4))
@pytest.mark.parametrize("diagram", [LANE, nd.Greenshields(20, 0.2)], ids=["triangle", "parabola"])
def test_nothing_moves_in_a_standing_queue(diagram, degree, mesh):
    queue = nd.Piecewise([630], [0, 0.2])
    road = nd.Road("a", 1000, diagram=diagram, initial=queue, downstream=nd.Closed())
    last = nd.solve(nd.Network([road]), 600, degree=degree, times=[600], **mesh)
    assert last.flow.max() < 1e-9
    assert last.speed.where(last.density > 1e-3).max() < 1e-6


@pytest.mark.parametrize("mesh", MESHES, ids=str)
def test_a_steady_queue_carries_one_flow_through_its_tail(mesh):
    ends = {"upstream": nd.Demand(0.3), "downstream": nd.Density(0.14)}
    road = nd.Road("a", 1000, diagram=LANE, initial=nd.Piecewise([630], [0.015, 0.14]), **ends)
    last = nd.solve(nd.Network([road]), 3000, times=[3000], **mesh)
    np.testing.assert_allclose(last.flow, 0.3, rtol=1e-6)


def test_a_moving_tail_shows_no_more_flow_than_arrives():
    ends = {"upstream": nd.Demand(0.3), "downstream": nd.Closed()}
    ds = nd.solve(nd.Network([nd.Road("a", 1000, diagram=LANE, initial=0.015, **ends)]), 300)
    assert ds.flow.max() == pytest.approx(0.3)
    assert ds.speed.max() == pytest.approx(20)


def test_an_overfilled_exit_shows_the_flow_that_it_carries():
    roads = [nd.Road(name, 1000, diagram=LANE, upstream=nd.Demand(0.5)) for name in "ab"]
    roads.append(nd.Road("exit", 1000, diagram=LANE))
    merge = nd.Network(roads, [nd.Junction("J", ["a", "b"], ["exit"], [[1, 1]])])
    last = nd.solve(merge, 500, times=[500]).sel(road="exit")
    assert last.density.max() > 1.5 * LANE.critical_density
    np.testing.assert_allclose(last.flow, 0.8, rtol=1e-6)


@pytest.mark.parametrize("degree", [2, 3])
def test_smooth_traffic_keeps_its_peaks_of_flow(degree):
    ds = nd.solve(ring(wave), 0.2, cells=32, positions=160, degree=degree, limiter="bounds")
    np.testing.assert_allclose(ds.flow, ds.density * (1 - ds.density), atol=1e-16)
    np.testing.assert_allclose(ds.speed, 1 - ds.density, atol=1e-11)
