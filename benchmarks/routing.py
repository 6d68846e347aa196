"""Routed runs, beside UXsim's C++ engine and beside fixed shares."""

import contextlib
import importlib.util
import io
import itertools
import time
import warnings
from dataclasses import replace
from functools import partial

import pandas as pd
from common import best_times, ms, report, timed
from networks import HOUR, grid, hour_on

import netdg_explore as nd

TRIPS_OF_A_PAIR = 105  # Whole platoons, of UXsim's 5 vehicles.


def new_world(seconds, logging=False):
    import uxsim

    quiet = {"print_mode": 0, "save_mode": 0, "show_mode": 0}
    quiet["vehicle_logging_timestep_interval"] = 1 if logging else -1
    return uxsim.World(deltan=5, tmax=seconds, random_seed=0, cpp=True, **quiet)


def uxsims_grid():
    """Trips run from each node on an edge to each on the opposite one."""
    world = new_world(HOUR)
    nodes = {(x, y): world.addNode(f"{x},{y}", x, y) for x in range(11) for y in range(11)}
    for a, b in itertools.permutations(nodes, 2):
        if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1:
            design = {"length": 1000, "free_flow_speed": 20, "jam_density": 0.2}
            world.addLink(f"{a}{b}", nodes[a], nodes[b], **design)
    for i, j in itertools.product(range(11), repeat=2):
        for a, b in (((0, i), (10, j)), ((i, 0), (j, 10))):
            for start, end in ((a, b), (b, a)):
                world.adddemand(nodes[start], nodes[end], 0, HOUR, volume=TRIPS_OF_A_PAIR)
    return world


def our_grid():
    """The same trips. Each begins and ends on one of the 88 roads that lead off the grid."""
    pairs = []
    for i, j in itertools.product(range(1, 12), repeat=2):
        pairs += [(f"0,{i} east", f"11,{j} east"), (f"12,{j} west", f"1,{i} west")]
        pairs += [(f"{i},0 north", f"{j},11 north"), (f"{j},12 south", f"{i},1 south")]
    return replace(grid(), trips=[nd.Trip(*pair, TRIPS_OF_A_PAIR / HOUR) for pair in pairs])


def uxsims_sioux_falls(links, nodes, trips, logging=False):
    world = new_world(2 * HOUR, logging)
    for node in pd.read_csv(nodes).itertuples():
        world.addNode(str(node.name), node.x, node.y)
    for link in pd.read_csv(links).itertuples():
        design = {"length": link.length, "free_flow_speed": link.u, "jam_density": link.kappa}
        ends = str(link.start), str(link.end)
        world.addLink(link.name, *ends, merge_priority=link.merge_priority, **design)
    for trip in pd.read_csv(trips).itertuples():
        world.adddemand(str(trip.orig), str(trip.dest), trip.start_t, trip.end_t, trip.q)
    return world


def race(build_world, runs):
    """Our whole call is timed, against UXsim's simulation alone. Returns its mean trip time."""
    theirs, worlds = [], []

    def simulate():
        worlds[:] = [build_world()]
        began = time.perf_counter()
        worlds[0].exec_simulation()
        theirs.append(time.perf_counter() - began)

    *ours, _ = best_times(*runs.values(), simulate)
    for work, seconds in zip(runs, ours, strict=True):
        ratio, detail = min(theirs) / seconds, ms(seconds, min(theirs))
        report(f"{work}, against UXsim", ratio, "× faster", detail=detail)
    worlds[0].analyzer.basic_analysis()
    return worlds[0].analyzer.average_travel_time


def against_uxsim(data):
    if not importlib.util.find_spec("uxsim"):
        print("UXsim is not installed: pip install uxsim")
        return
    routed = {"routing": "reactive", "flux": "fifo", "degree": 0}
    runs = {
        "Grid, reactive, degree 0": hour_on(our_grid(), **routed),
        "Grid, fixed shares, degree 0": hour_on(grid(), degree=0),
        "Grid, fixed shares, degree 1": hour_on(grid(), degree=1),
    }
    race(uxsims_grid, runs)
    folder = data / "tables/UXsim_Sioux_Falls"
    if not folder.is_dir():
        print(f"Sioux Falls needs {folder}. See --data.")
        return
    links, nodes, trips = (folder / f"siouxfalls_{n}.csv" for n in ("links", "nodes", "demand"))
    network = nd.read_tables(links, nodes, trips=trips, quiet=True)
    run = partial(nd.solve, network, 2, threads=1, progress=False, **routed)
    runs = {
        "Sioux Falls, reactive, degree 0": run,
    }
    theirs = race(partial(uxsims_sioux_falls, links, nodes, trips), runs)
    ours = nd.trip_summary(run()).mean_trip_time["network"] * HOUR
    detail = f"{ours:,.0f} s / {theirs:,.0f} s"
    report("Its mean trip time, ours / UXsim's", ours / theirs, "×", detail=detail)


def equilibrium_against_uxsim(data):
    """UXsim's solver takes 50 rounds. Ours then runs until it has that gap, on its default mesh."""
    folder = data / "tables/UXsim_Sioux_Falls"
    if not (importlib.util.find_spec("uxsim") and folder.is_dir()):
        print(f"The equilibrium needs UXsim, and {folder}. See --data.")
        return
    from uxsim.DTAsolvers import SolverDUE

    links, nodes, trips = (folder / f"siouxfalls_{n}.csv" for n in ("links", "nodes", "demand"))
    # Its solver reads the vehicles' logs. Without them it changes no route, and finds no gap.
    solver = SolverDUE(partial(uxsims_sioux_falls, links, nodes, trips, logging=True), cpp=True)
    with contextlib.redirect_stdout(io.StringIO()):
        theirs = timed(partial(solver.solve, max_iter=50, print_progress=False))
    gap = min(solver.t_gaps) / solver.W_sol.analyzer.average_travel_time
    assert gap > 0, "UXsim's solver did nothing."
    network = nd.read_tables(links, nodes, trips=trips, quiet=True)
    options = {"flux": "fifo", "degree": 0, "threads": 1, "progress": False}
    run = partial(nd.solve, network, 2, routing="equilibrium", gap=gap, **options)
    with warnings.catch_warnings(action="ignore"):  # Neither tool's last trips end within 2 h.
        (ours,), reached = best_times(run, rounds=3), run()
    detail = f"{ms(ours, theirs)}; gaps {reached.gap:.2%} / {gap:.2%}; {reached.iterations} rounds"
    report("Sioux Falls in equilibrium, against UXsim", theirs / ours, "× faster", detail)
