"""Towns with no options given: the time of an answer, and how near it is to a refined run's."""

import tempfile
import warnings
from functools import partial

import numpy as np
from common import CITIES, best_times, ms, report
from releases import LAST_RELEASE, ROOT, checkout, python_with
from sumo_runs import Sumo, configuration, is_ready

import netdg_explore as nd

CLOSURES = {"cologne8": "-186623965#16", "ingolstadt7": "104010460#1"}
RIVER = f"nd.read_gmns({str(ROOT / 'notebooks/river-town')!r}, duration=0.5, quiet=True)"
PIEDMONT = "nd.read_osmnx(data + '/osmnx/Piedmont/piedmont.graphml', duration=0.5, quiet=True)"
STUDY = "nd.what_if(town, town.with_closure({!r}, 0.2, 0.5), progress=False)"
ROUTED = "nd.solve(town, 1, flux='fifo', routing='reactive', progress=False)"
WORK = {
    "what_if on the river town": (RIVER, STUDY.format("old bridge")),
    "what_if on Piedmont": (PIEDMONT, STUDY.format("Oakland Avenue")),
    "An hour on Lima, routed": (CITIES["Lima"], ROUTED),
}
TNTP = "nd.read_tntp(data + '/tntp/{}', length_unit={!r}, time_unit={!r}, {}, quiet=True)"
SHORT_OF_GRIDLOCK = {
    "River town": RIVER,
    "Piedmont": PIEDMONT,
    "Nootdorp": CITIES["Nootdorp"].replace("quiet", "duration=0.5, quiet"),
    "Lima": CITIES["Lima"].replace("quiet", "duration=0.5, quiet"),
    "Anaheim": TNTP.format("Anaheim", "ft", "min", "duration=1"),
    "Sioux Falls": TNTP.format("SiouxFalls", "km", "0.01 h", "duration=1, demand_scale=0.3"),
}


def against_sumo(data):
    if not is_ready(data):
        return
    for name, street in CLOSURES.items():
        with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
            sumo = Sumo(configuration(data, name), scratch)
            town = nd.read_sumo(configuration(data, name), quiet=True)
            for work, job in _answers(town, street).items():
                ours, theirs = best_times(job, sumo.run, rounds=3)
                report(f"{name}: {work}", ours / theirs, "SUMO runs", ms(ours, theirs))


def _answers(town, street):
    explorer, starts = nd.explore(town), iter(np.linspace(0.2, 0.3, 1000))
    explorer.setup.pin()

    def close():
        explorer.setup.network = town.with_closure(street, next(starts), 0.75)

    closed = town.with_closure(street, 0.25, 0.75)
    return {
        "what_if": partial(nd.what_if, town, closed, progress=False),
        "the explorer's first result": lambda: nd.explore(town, progress=False).close(),
        "a closure in the explorer": close,
    }


def against_the_last_release(data):
    with checkout(LAST_RELEASE) as old:
        for work, (town, call) in WORK.items():
            with python_with(ROOT, data) as now, python_with(old, data) as then:
                for python in (now, then):
                    python(f"town = {town}")
                    python(ROUTED.replace("town, 1", "town, 1e-4"))  # This loads the kernels.
                ours, theirs = np.min([[now(call), then(call)] for _ in range(3)], axis=0)
            report(f"{work}, against {LAST_RELEASE}", theirs / ours, "× faster", ms(ours, theirs))


def against_a_refined_run(data):
    """That has degree 1, and twice the cells."""
    towns = {
        name: eval(code, {"nd": nd, "data": str(data)}) for name, code in SHORT_OF_GRIDLOCK.items()
    }
    for name in ("cologne1", "cologne8", "ingolstadt7", "acosta"):
        towns[name] = nd.read_sumo(configuration(data, name), quiet=True)
    for name, town in towns.items():
        with warnings.catch_warnings(action="ignore"):
            usual = nd.explore(town, times=2, progress=False).dataset
            run = partial(nd.solve, town, flux="fifo", times=2, progress=False)
            roads, counts = np.unique(run(1e-9, coefficients=True).cell_road, return_counts=True)
            fine = run(
                usual.t_end, routing="reactive", cells=dict(zip(roads, 2 * counts, strict=True))
            )
        totals = [float((ds.vehicle_time + ds.queue_time)[-1].sum()) for ds in (usual, fine)]
        report(f"{name}: total time, against a refined run", 100 * (totals[0] / totals[1] - 1), "%")
