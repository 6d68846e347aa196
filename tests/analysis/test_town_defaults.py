"""With no options, a town gets a cheap mesh that still gives the answer."""

from dataclasses import replace

import numpy as np
import pytest
from support import DATA, ROOT, need

import netdg_explore as nd

RIVER = nd.read_gmns(ROOT / "notebooks/river-town", duration=0.5, quiet=True)
CLOSED = RIVER.with_closure("old bridge", 0.2, 0.5)
STREET = nd.read_sumo(ROOT / "notebooks/high-street/high-street.sumocfg", quiet=True)


def total_time(ds):
    return float((ds.vehicle_time + ds.queue_time)[-1].sum())


@pytest.mark.parametrize(("town", "dx"), [(CLOSED, 0.02), (STREET, 0.005)], ids=["river", "street"])
def test_the_explorers_first_result_is_that_of_a_refined_run(town, dx):
    usual = nd.explore(town).dataset
    fine = nd.solve(town, usual.t_end, flux="fifo", routing="reactive", dx=dx, times=2)
    assert (usual.degree, fine.degree) == (0, 1)
    assert usual.total_cells < fine.total_cells / 2
    assert total_time(usual) == pytest.approx(total_time(fine), rel=0.01)


@pytest.mark.long
@pytest.mark.parametrize("name", ["cologne1", "ingolstadt7"])
def test_so_it_is_on_real_streets(name):
    need(DATA.is_dir(), "SUMO's scenarios")
    town = nd.read_sumo(DATA / f"sumo/{name}/{name}.sumocfg", quiet=True)
    usual, fine = (
        nd.solve(town, 1.25, flux="fifo", routing="reactive", times=2, **options)
        for options in ({"degree": 0}, {"dx": 0.007})
    )
    assert total_time(usual) == pytest.approx(total_time(fine), rel=0.02)


def test_a_users_own_options_win():
    for options, degree in (({}, 0), ({"degree": 2}, 2), ({"dx": 0.2}, 1), ({"cells": 2}, 1)):
        assert nd.what_if(RIVER, CLOSED, 0.3, **options).after.degree == degree
    assert nd.what_if(replace(RIVER, town=False), CLOSED, 0.25).after.degree == 1


def test_no_cell_shortens_the_step_that_the_briefest_road_needs():
    assert 3600 * nd.solve(STREET, 0.01, flux="fifo", degree=0).dt == pytest.approx(0.9)
    assert 3600 * nd.solve(replace(STREET, town=False), 0.01, flux="fifo", degree=0).dt < 0.3


def test_a_run_that_has_emptied_skips_to_its_frames():
    short, long = (
        nd.solve(RIVER, t_end, flux="fifo", routing="reactive", degree=0) for t_end in (1, 50)
    )
    assert long.steps < short.steps + 101
    np.testing.assert_allclose(long.trip_time[-1], short.trip_time[-1], rtol=1e-6)
    np.testing.assert_allclose(long.arrived[-1], long.started[-1], rtol=1e-9)


def test_results_share_nothing():
    first = nd.solve(RIVER, 0.01)
    right = first.copy(deep=True)
    first["x"].values *= 1000
    first.density.attrs["units"] = "mine"
    assert nd.solve(RIVER, 0.01).identical(right)
