"""`start=`: two halves are the whole run."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from support import FLUXES, ROOT, assert_sound

import netdg_explore as nd

ROADS = [
    nd.Road("a", 1, initial=0.3, upstream=nd.Demand(nd.Piecewise([1.5], [0.4, 0.05]))),
    nd.Road("b", 2, initial=nd.Piecewise([1], [0.9, 0.1]), upstream=nd.Density(0.4)),
    nd.Road("c", 1, initial=0.8, bottlenecks=[nd.Bottleneck(nd.Piecewise([1.25], [0.05, 1]), 0.5)]),
    nd.Road("d", 1),
]
SHARES = nd.Schedule([0.5, 1.5], [[[0.9, 0.5], [0.1, 0.5]], [[1, 0], [0, 1]], [[0.5] * 2] * 2])
SIGNAL = nd.Signal(0.75, {"a": (0, 0.5), "b": (0.25, 0.75)}, offset=0.125)
BUSY = nd.Network(ROADS, [nd.Junction("J", ["a", "b"], ["c", "d"], SHARES, signal=SIGNAL)])
STEPS = {"dt": 1 / 256, "cells": {"a": 8, "b": 10, "c": 6, "d": 5}, "coefficients": True}


def first_half(**options):
    return nd.solve(BUSY, 1, times=5, **STEPS | options)


def assert_same(second, whole):
    xr.testing.assert_allclose(second, whole.sel(time=second.time), rtol=0, atol=1e-12)


@pytest.mark.parametrize("degree", range(4))
@pytest.mark.parametrize("flux", FLUXES)
def test_two_halves_are_the_whole(flux, degree):
    whole = nd.solve(BUSY, 2, times=9, flux=flux, degree=degree, **STEPS)
    first = first_half(flux=flux, degree=degree)
    assert first.queue.max() > 0.1
    second = nd.solve(BUSY, 2, start=first, times=5, dt=STEPS["dt"], coefficients=True)
    assert_same(second, whole)
    assert (second.flux, second.t_start) == (flux, 1)
    np.testing.assert_allclose(nd.summary(second), nd.summary(whole), atol=1e-12)
    assert abs(nd.conservation_residual(second)).max() < 1e-13


def test_a_run_goes_on_from_any_frame_of_a_file_and_of_a_sweep(tmp_path):
    whole = nd.solve(BUSY, 2, times=9, flux="fifo", **STEPS)
    nd.save_result(whole, tmp_path / "whole.nc")
    swept = nd.sweep(BUSY, 1, {"flux": ["alpha-inside", "fifo"], "degree": [1, 2]}, **STEPS)
    for start in (
        nd.load_result(tmp_path / "whole.nc").sel(time=slice(0, 1)),
        swept.sel(flux="fifo", degree=1),
        nd.load_result(ROOT / "tests/saved/result-2-coefficients.nc"),
    ):
        middle = nd.solve(BUSY, 1.5, start=start, times=[1.5], **STEPS)
        assert_same(nd.solve(BUSY, 2, start=middle, times=3, threads=2, **STEPS), whole)


def test_a_changed_network_acts_like_a_change_at_that_time():
    whole = nd.solve(BUSY.with_closure("d", 1, np.inf), 2, times=9, **STEPS)
    closed = BUSY.with_road("d", bottlenecks=[nd.Bottleneck(0, at=0)])
    reordered = replace(closed, roads=closed.roads[::-1])
    second = nd.solve(reordered, 2, start=first_half(), times=5, dt=STEPS["dt"])
    expected = whole.drop_dims(["cell", "legendre"])
    assert_same(second.sel(road=whole.road), expected)
    assert nd.plots.space_time(second).axes[0].get_xlim() == (1, 2)


def test_the_default_mesh_is_kept_when_a_signal_would_change_it():
    town = nd.gallery.network("grid-town", size=2, signal=False)
    first = nd.solve(town, 100, coefficients=True, dx=50)
    second = nd.solve(nd.gallery.network("grid-town", size=2), 200, start=first)
    assert second.total_cells == first.total_cells
    np.testing.assert_allclose(second.density[0], first.density[-1], atol=1e-15)
    assert_sound(xr.concat([first.drop_dims(["cell", "legendre"]), second], "time", "minimal"))


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (BUSY, {"t_end": 1}, "ends at t=1.*later t_end"),
        (BUSY, {"times": [0.5, 2]}, "between 1 and"),
        (BUSY, {"cells": 8}, "Road 'b' has 10 cells"),
        (BUSY, {"degree": 2}, "degree=1"),
        (BUSY, {"stepper": "ab2"}, "earlier steps"),
        (BUSY, {"routing": "reactive"}, "no destinations"),
        (BUSY.with_road("d", length=2), {}, "Road 'd'.*length"),
        (BUSY.with_road("c", initial=0, diagram=nd.Greenshields(1, 0.5)), {}, "Road 'c'.*outside"),
        (BUSY.with_road("a", upstream=nd.Closed()), {}, "Road 'a'.*would be lost"),
        (replace(BUSY, roads=[*ROADS, nd.Road("e", 1)]), {}, "'e' is in the network but not"),
        (replace(BUSY, units=("m", "s")), {}, "Use the same"),
    ],
)
def test_what_does_not_fit_is_refused(network, options, message):
    with pytest.raises(ValueError, match=message):
        nd.solve(network, **{"t_end": 2, "start": first_half(), **options})


def test_what_is_not_whole_is_refused():
    first, braess = first_half(), nd.gallery.network("braess")
    for start, message in [
        (first_half(coefficients=False), "coefficients=True"),
        ("result.nc", "coefficients=True"),
        (first.sel(road=["a", "b", "c"]), "Road 'd'"),
        (first.isel(cell=slice(1, None)), "Road 'a'.*all its coefficients"),
        (first.isel(legendre=[0]), "all its coefficients"),
        (first.isel(time=-1), r"time=\[2\]"),
    ]:
        with pytest.raises(ValueError, match=message):
            nd.solve(BUSY, 2, start=start)
    routed = nd.solve(braess, 10, routing="reactive", cells=4, coefficients=True)
    with pytest.raises(ValueError, match="routed run"):
        nd.solve(braess, 20, start=routed)
    with pytest.raises(ValueError, match="from time 0"):
        nd.explore(BUSY, 2, start=first)
