"""The arguments and the result of solve."""

import _thread
import math
import re
import signal
import threading
import tracemalloc

import numpy as np
import pytest
import xarray as xr
from support import ring, wave

import netdg_explore as nd
from netdg_explore._simulation import progress as progress_module
from netdg_explore._solver import runner

FORK = nd.gallery.network("jammed-branch")


def test_the_dataset_follows_the_design():
    ds = nd.solve(FORK, 3, cells=20, times=6)
    assert dict(ds.sizes) == {"time": 6, "road": 3, "position": 20, "turn": 2}
    assert ds.time.values.tolist() == [0, 0.6, 1.2, 1.8, 2.4, 3]
    assert ds.x.dims == ("road", "position")
    assert (ds.junction.values.tolist(), ds.to_road.values.tolist()) == (["J", "J"], ["2", "3"])
    start = ds.isel(time=0)  # Later, some cells hold a shock, whose flow test_reported.py checks.
    np.testing.assert_allclose(start.flow, start.density * (1 - start.density), atol=1e-16)
    np.testing.assert_allclose(start.speed, 1 - start.density, atol=1e-11)
    assert (ds.flux, ds.stepper, ds.version) == ("alpha-inside", "ssprk2", nd.__version__)
    assert nd.Network.from_dataset(ds) == FORK
    plain = {name: (v.dims, v.values, v.attrs) for name, v in ds.variables.items()}
    rebuilt = xr.Dataset(
        {n: plain[n] for n in ds.data_vars}, {n: plain[n] for n in ds.coords}, ds.attrs
    )
    xr.testing.assert_identical(ds, rebuilt)


@pytest.mark.parametrize("positions", [None, 1, 7, 64])
def test_bins_hold_exact_means_on_unequal_roads(positions):
    roads = [nd.Road("a", 2, initial=lambda x: x**3 / 10), nd.Road("b", 0.7, initial=0.3)]
    ds = nd.solve(
        nd.Network(roads), 1, dx=0.1, degree=3, limiter=None, positions=positions, times=[0]
    )
    edges = np.linspace(0, 2, (positions or 20) + 1)
    np.testing.assert_allclose(
        ds.density[0, 0], np.diff(edges**4 / 40) / np.diff(edges), atol=1e-14
    )
    np.testing.assert_allclose(ds.vehicles[0], [0.4, 0.21])
    assert ds.total_cells == 27


def test_every_form_of_initial_density():
    forms = [nd.Piecewise([0.5], [0.2, 0.6]), [0.2, 0.6], lambda x: 0.2 if x < 0.5 else 0.6]
    for form in forms:
        ds = nd.solve(ring(form), 1, cells=4, times=[0])
        np.testing.assert_allclose(ds.density[0, 0], [0.2, 0.2, 0.6, 0.6])


def test_a_frame_restarts_a_run():
    options = {"degree": 0, "cells": 50, "dt": 0.01}
    whole = nd.solve(ring(wave), 2, times=[1, 2], **options)
    rest = nd.solve(ring(whole.density[0, 0]), 1, **options)
    np.testing.assert_allclose(rest.density[-1], whole.density[-1], atol=1e-14)


def test_a_given_step_is_used_as_given():
    ds = nd.solve(FORK, 4, **nd.paper.SETTINGS)
    assert (ds.attrs["dt"], ds.steps) == (1e-4, 40_000)


@pytest.mark.parametrize("degree", range(4))
def test_the_largest_allowed_step_is_allowed(degree):
    with pytest.raises(ValueError, match="unstable on road '1'") as refusal:
        nd.solve(FORK, 1, dt=1, degree=degree)
    largest = float(re.search(r"largest allowed is (\S+)", str(refusal.value))[1])
    assert nd.solve(FORK, 1, dt=largest, degree=degree).attrs["dt"] == largest
    with pytest.raises(ValueError, match="unstable"):
        nd.solve(FORK, 1, dt=largest * 1.002, degree=degree)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"flux": "godunov"}, "'godunov' is unknown.*'alpha-inside'.*'fifo'"),
        ({"stepper": "rk45"}, "'ssprk4'"),
        ({"limiter": "weno"}, "'minmod', 'bounds', None"),
        ({"degree": 4}, "0, 1, 2, 3"),
        ({"cells": 2.5}, "cells must be a whole number"),
        ({"cells": 10, "dx": 0.1}, "Keep one"),
        ({"t_end": math.nan}, "t_end"),
        ({"dt": -1}, "dt must be greater than 0"),
        ({"times": [0.5, 0.2]}, "times must increase"),
        ({"times": [2]}, "between 0 and t_end=1"),
        ({"cells": 10**12}, "limit is 10,000,000. Lower cells"),
        ({"dx": 1e-300}, "Raise dx"),
        ({"dt": 1e-12}, "steps.*raise dt"),
        ({"t_end": 1e300}, "steps.*Lower t_end"),
        ({"times": 10**12}, "Lower times"),
        ({"positions": 10**10}, "positions"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        nd.solve(FORK, **{"t_end": 1, **options})


def test_a_signal_that_switches_without_end_is_refused():
    blinking = FORK.with_junction("J", signal=nd.Signal(1e-12, {"1": (0, 5e-13)}))
    with pytest.raises(ValueError, match="cycle of the signals"):
        nd.solve(blinking, 1)


@pytest.mark.parametrize("stepper", ["ssprk2", "ab3"])
def test_results_do_not_depend_on_the_threads(stepper):
    town = nd.gallery.network("grid-town", size=5)
    town = town.with_junction(
        "1,1", signal=nd.Signal(7, dict.fromkeys(town.junctions[0].incoming, (0, 4)))
    )
    options = {"flux": "max-flow", "cells": 60, "stepper": stepper, "times": 7}
    alone = nd.solve(town, 30, threads=1, **options)
    for threads in (2, 3):
        xr.testing.assert_identical(nd.solve(town, 30, threads=threads, **options), alone)


def test_threads_agree_on_junctions_of_mixed_shapes_with_closures():
    town = nd.gallery.network("roundabout")
    for road in town.roads:
        town = town.with_road(road.name, bottlenecks=[nd.Bottleneck(road.diagram.capacity / 9, 0)])
    options = {"flux": "fifo", "cells": 4, "times": 7}
    alone = nd.solve(town, 300, threads=1, **options)
    xr.testing.assert_identical(nd.solve(town, 300, threads=2, **options), alone)


def test_an_error_in_the_loop_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(runner, "advance", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        nd.solve(FORK, 1, threads=2)


def test_an_interrupt_stops_a_long_run(request):
    # A process that a shell started in the background ignores interrupts.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, handler))
    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):  # Left alone, this run would take hours.
        nd.solve(
            ring(0.3), 100, cells=100_000, times=2, progress=lambda _: _thread.interrupt_main()
        )
    for worker in set(threading.enumerate()) - before:
        worker.join(60)
        assert not worker.is_alive()


@pytest.mark.parametrize(
    ("quiet", "progress", "shown"), [(0, True, True), (0, False, False), (1e9, True, False)]
)
def test_a_bar_appears_only_after_a_while(monkeypatch, capsys, quiet, progress, shown):
    monkeypatch.setattr(progress_module, "_QUIET_SECONDS", quiet)
    monkeypatch.setattr(runner, "_POLL_SECONDS", 1e-4)
    nd.solve(FORK, 4, progress=progress, **nd.paper.SETTINGS)
    assert ("solving" in capsys.readouterr().err) == shown


def test_memory_does_not_grow_with_the_steps():
    network = nd.gallery.network("signalised-corridor")

    def peak(t_end):
        tracemalloc.start()
        nd.solve(network, t_end, cells=10, progress=False)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(100)
    assert peak(100_000) < 1.2 * peak(100)
