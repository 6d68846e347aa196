import numpy as np
import pytest
import xarray as xr
from distributed import Client, LocalCluster

import netdg_explore as nd
from netdg_explore._simulation import progress
from netdg_explore._solver import registry

FORK, CORRIDOR = map(nd.gallery.network, ["jammed-branch", "signalised-corridor"])


def test_each_run_equals_its_own_solve():
    over = {"alpha": [0.2, 0.6], "flux": ["fifo", "alpha-inside"], "cells": [10, 30]}
    result = nd.sweep(FORK, 2, over, times=5)
    assert result.density.dims == ("alpha", "flux", "cells", "time", "road", "position")
    one = result.sel(alpha=0.6, flux="fifo", cells=30)
    alone = nd.solve(FORK.with_alpha("J", 0.6), 2, flux="fifo", cells=30, positions=10, times=5)
    for name in alone.data_vars:
        np.testing.assert_array_equal(one[name], alone[name])
    assert nd.Network.from_dataset(one) == FORK.with_alpha("J", 0.6)
    assert nd.plots.roads(one).axes[0].get_title() == "FIFO, t = 2"


def test_demand_offsets_and_a_summary_for_each_run():
    over = {"demand": [0.5, 1], "offset:signal 2": [20, 50]}
    result = nd.sweep(CORRIDOR, 300, over, reduce=nd.summary, cells=25).sel(road="network")
    assert (result.delay[:, 0] < result.delay[:, 1] / 2).all()
    assert (result.distance[0] < 0.6 * result.distance[1]).all()


def test_a_function_may_build_the_network():
    def road(size):
        return nd.Network([nd.Road("a", size, downstream=nd.Closed())])

    over = {"size": [1, 2], "initial": [0.1, 0.3], "limiter": ["minmod", "bounds"]}
    result = nd.sweep(road, 1, over, reduce=lambda ds: ds.vehicles[-1].item())
    np.testing.assert_allclose(result.value.sel(limiter="bounds"), [[0.1, 0.3], [0.2, 0.6]])
    assert nd.sweep(road, 1, {"size": [1, 2]}, cells=2).x[1, 0].values.tolist() == [0.5, 1.5]


def test_a_failing_run_is_named_and_the_others_are_kept(tmp_path):
    over = {"alpha": [0.5, 1.5], "limiter": ["minmod", None]}
    with pytest.warns(UserWarning, match=r"3 of 4 runs failed.*alpha=0\.5, limiter=None"):
        result = nd.sweep(FORK, 1, over, cells=10)
    assert result.vehicles.sum("road", skipna=False)[..., -1].fillna(0).round(
        9
    ).values.tolist() == [[1, 0], [0, 0]]
    assert "between 0 and 1" in result.failure.sel(alpha=1.5, limiter="minmod").item()
    nd.save_result(result, tmp_path / "sweep.nc")
    xr.testing.assert_identical(nd.load_result(tmp_path / "sweep.nc"), result)


@pytest.mark.parametrize(
    ("over", "options", "message"),
    [
        ({"alfa": [1]}, {}, "'alfa' is unknown.*'alpha'"),
        ({"offset": [1]}, {}, "offset:<signal's junction>.*'signal 1'"),
        ({"flux": "fifo"}, {}, "must be a list"),
        ({"flux": []}, {}, "0 runs"),
        ({"flux": ["a", "b"]}, {}, "Every run failed.*flux=a"),
        ({"cells": [5]}, {"cells": 5}, "both swept and fixed"),
        ({"demand": np.ones(5000)}, {}, "Pass reduce"),
    ],
)
def test_bad_sweeps(over, options, message):
    with pytest.raises(ValueError, match=message):
        nd.sweep(CORRIDOR, 10, over, **options)


def test_it_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    nd.sweep(FORK, 1, {"alpha": [0.1, 0.2]})
    assert "sweeping" in capsys.readouterr().err


@pytest.mark.long
def test_a_dask_cluster_gives_the_same_result(monkeypatch):
    monkeypatch.setattr(registry, "_FLUXES", dict(registry._FLUXES))

    @nd.register_flux("half")
    def half(demand, supply, alpha, priority, flows):
        for j, i in np.ndindex(alpha.shape):
            flows[j, i] = min(alpha[j, i] * demand[i], supply[j]) / 2

    over = {"alpha": [0.2, 0.5, 0.9], "flux": ["max-flow", "half"]}
    options = {"reduce": lambda ds: ds[["density", "entered"]], "cells": 20}
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        remote = nd.sweep(FORK, 2, over, client=client, **options)
    for workers in (1, 3):
        xr.testing.assert_identical(nd.sweep(FORK, 2, over, workers=workers, **options), remote)


def test_runs_of_different_shapes_can_each_be_used(tmp_path):
    def town(size):
        return nd.gallery.network("grid-town", size=size)

    result = nd.sweep(town, 1, {"size": [1, 2], "t_end": [30, 50]}, cells=4, times=3)
    nd.save_result(result, tmp_path / "sweep.nc")
    one, alone = result.sel(size=1, t_end=30), nd.solve(town(1), 30, cells=4, times=3)
    np.testing.assert_allclose(nd.summary(one).loc["network"], nd.summary(alone).loc["network"])
    assert nd.plots.roads(one).axes[0].get_title().endswith("t = 30 s")


def test_the_default_mesh_may_be_one_of_the_values_of_dx():
    fork = nd.gallery.network("jammed-branch")
    swept = nd.sweep(fork, 1, {"dx": [None, 0.1]}, progress=False)
    for k, dx in enumerate([None, 0.1]):
        np.testing.assert_allclose(swept.vehicles.isel(dx=k), nd.solve(fork, 1, dx=dx).vehicles)
