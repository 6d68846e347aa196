"""Work against precision on a ring road, beside PyClaw."""

import contextlib
import importlib.util
import logging
import tempfile
from functools import cache, partial

import numpy as np
from common import best_times, ms, report, ring, timed

import netdg_explore as nd

# The shock stands at x = 0.2 when t = 1. Every method's error is several times larger when that
# is a face between cells, as on 5k cells, than when it is well inside one, as on 5k + 2.
MESHES = sorted({5 * round(2 ** (k / 4)) for k in range(4, 56)})
CASES = {  # name: end time, error to reach, cells added to each mesh
    "smooth, to t = 0.25": (0.25, 1e-9, 0),
    "shock on a face, to t = 1": (1.0, 5e-5, 0),
    "shock in a cell, to t = 1": (1.0, 5e-5, 2),
}
LIMITERS = {"minmod": {}, "minmod, tvb=50": {"tvb": 50}, "bounds": {"limiter": "bounds"}}
PATIENCE = 1  # Seconds that one run may take before its method is given up.
COLOURS = ["#e69f00", "#d55e00", "#9a8f3c", "#cc79a7", "#8e6bd8", "#009e73", "#2f7fd0", "#555555"]


@cache
def exact_means(t, cells):
    """By the Hopf–Lax formula for Burgers' equation, which v = 1 − 2ρ obeys."""
    x = np.linspace(0, 1, cells + 1, dtype=np.longdouble)[:, None]
    k = 2 * np.arccos(np.longdouble(-1))

    def action(y):
        return 0.2 * y + 0.5 / k * np.cos(k * y) + (x - y) ** 2 / (2 * t)

    if t == 0:
        return (0.4 - 0.25 / k * np.diff(np.cos(k * x[:, 0])) * cells).astype(float)
    y = x - t * np.linspace(-0.3, 0.7, 9)  # Newton's method from here finds every minimum.
    for _ in range(30):
        slope, curvature = 0.2 - 0.5 * np.sin(k * y) - (x - y) / t, 1 / t - 0.5 * k * np.cos(k * y)
        y -= np.clip(slope / np.maximum(curvature, 0.1), -0.05, 0.05)
    return ((1 - np.diff(action(y).min(axis=1)) * cells) / 2).astype(float)


def ours(degree, limiter, t, cells):
    network = ring()
    options = {"cells": cells, "degree": degree, "times": [t], "threads": 1, **LIMITERS[limiter]}
    return lambda: nd.solve(network, t, progress=False, **options).density.values[0, 0]


def pyclaw_run(kind, t, cells):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):  # It opens a log file.
        from clawpack import pyclaw, riemann
    logging.disable(logging.INFO)
    start = exact_means(0, cells)

    def run():
        if kind == "Classic":
            solver = pyclaw.ClawSolver1D(riemann.traffic_1D)
            solver.limiters = pyclaw.limiters.tvd.MC
        else:
            solver = pyclaw.SharpClawSolver1D(riemann.traffic_1D)
        solver.bc_lower[0] = solver.bc_upper[0] = pyclaw.BC.periodic
        solver.max_steps, solver.dt_initial, solver.dt = 10**7, 1 / cells, 1 / cells
        domain = pyclaw.Domain(pyclaw.Dimension(0.0, 1.0, cells, name="x"))
        state = pyclaw.State(domain, 1)
        state.q[0], state.problem_data = start, {"efix": True, "umax": 1.0}
        solution = pyclaw.Solution(state, domain)
        solver.evolve_to_time(solution, t)
        return solution.state.q[0]

    return run


def ladder(method, t, goal, added):
    """(seconds, error) on finer and finer meshes, and the first run that reaches the goal."""
    points = []
    for cells in (mesh + added for mesh in MESHES):
        run = method(t, cells)
        error = abs(run() - exact_means(t, cells)).mean()
        seconds = timed(run)
        points.append(
            (min(seconds, *(timed(run) for _ in range(4))) if seconds < 0.1 else seconds, error)
        )
        if error <= goal:
            return points, (run, cells)
        if seconds > PATIENCE:
            break
    return points, None


def against_pyclaw(plot=None):
    if not importlib.util.find_spec("clawpack"):
        print("PyClaw is not installed: pip install clawpack (it needs gfortran).")
        return
    curves = {}
    for case, (t, goal, added) in CASES.items():
        methods = {"degree 0": partial(ours, 0, "minmod")}
        for degree, limiter in [(1, name) for name in LIMITERS] + [(2, "bounds"), (3, "bounds")]:
            methods[f"degree {degree}, {limiter}"] = partial(ours, degree, limiter)
        methods |= {
            f"PyClaw {kind}": partial(pyclaw_run, kind) for kind in ("Classic", "SharpClaw")
        }
        ladders = {name: ladder(method, t, goal, added) for name, method in methods.items()}
        curves[case] = {name: points for name, (points, _) in ladders.items()}
        reached = {name: end for name, (_, end) in ladders.items() if end}
        seconds = dict(
            zip(reached, best_times(*(run for run, _ in reached.values()), rounds=3), strict=True)
        )
        peer, own = (
            min((n for n in seconds if n.startswith(s)), key=seconds.get)
            for s in ("PyClaw", "degree")
        )
        detail = f"{own} against {peer}: {ms(seconds[own], seconds[peer])}"
        report(
            f"Ring, {case}, error {goal:g}",
            seconds[peer] / seconds[own],
            "× faster",
            detail=detail,
        )
        for name, (_, cells) in reached.items():
            gain = seconds[peer] / seconds[name]
            print(f"    {name}: {cells:,} cells, {ms(seconds[name])}, {gain:.2g} × faster")
    if plot:
        draw(curves, plot)
    at_the_defaults()


def at_the_defaults():
    """The shock on 5k to 5k + 4 cells, so that it ends at each fifth of its cell."""
    methods = partial(ours, 1, "minmod"), partial(pyclaw_run, "Classic")
    for added in range(5):
        runs, cells = zip(*(ladder(method, 1.0, 5e-5, added)[1] for method in methods), strict=True)
        own, peer = best_times(*runs)
        detail = f"{cells[0]:,} / {cells[1]:,} cells; {ms(own, peer)}"
        work = f"Ring, defaults, shock {added}/5 into its cell"
        report(work, peer / own, "× faster", detail=detail)


def draw(curves, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 4), layout="constrained")
    for ax, (case, methods) in zip(figure.subplots(1, 3, sharex=True), curves.items(), strict=True):
        for colour, (name, points) in zip(COLOURS, methods.items(), strict=True):
            style = "--" if name.startswith("PyClaw") else "-"
            ax.loglog(
                *np.transpose(points), style, color=colour, marker=".", markersize=4, label=name
            )
        ax.axhline(CASES[case][1], color="0.6", linewidth=0.8)
        ax.set(title=case, xlabel="seconds", ylabel="L1 error of the cell means")
        ax.spines[["top", "right"]].set_visible(False)
    figure.legend(
        *ax.get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )
    figure.savefig(path, dpi=110)
