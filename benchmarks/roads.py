"""The solver against a bare loop, and one core against two."""

import numba
import numpy as np
from common import best_times, ms, report, ring, wave

import netdg_explore as nd


@numba.njit(fastmath=True)
def bare_loop(mean, slope, ratio, steps):
    """Degree 1 with Euler and both limiters, on a ring whose first and last cells are copies."""
    n, g = len(mean), 3**-0.5
    faces = np.zeros(n)
    for _ in range(steps):
        mean[0], slope[0], mean[n - 1], slope[n - 1] = mean[n - 2], slope[n - 2], mean[1], slope[1]
        for i in range(1, n):
            left, right = min(mean[i - 1] + slope[i - 1], 0.5), max(mean[i] - slope[i], 0.5)
            faces[i] = min(left * (1 - left), right * (1 - right))
        for i in range(1, n - 1):
            a, b = mean[i] - g * slope[i], mean[i] + g * slope[i]
            slope[i] += 3 * ratio * (a * (1 - a) + b * (1 - b) - faces[i] - faces[i + 1])
            mean[i] -= ratio * (faces[i + 1] - faces[i])
        mean[0], mean[n - 1] = mean[n - 2], mean[1]
        for i in range(1, n - 1):
            behind, ahead = mean[i] - mean[i - 1], mean[i + 1] - mean[i]
            room = min(mean[i], 1 - mean[i])
            highest = min(max(min(behind, ahead), 0.0), room)
            lowest = max(min(max(behind, ahead), 0.0), -room)
            slope[i] = max(min(slope[i], highest), lowest)


def bare(cells, ratio, steps):
    return lambda: bare_loop(wave(np.arange(cells + 2) / cells), np.zeros(cells + 2), ratio, steps)


def against_a_bare_loop():
    fork = nd.gallery.network("jammed-branch")
    paper, floor, default = best_times(
        lambda: nd.solve(fork, 4, **nd.paper.SETTINGS),
        bare(450, 0.015, 40_000),
        lambda: nd.solve(fork, 4, cells=150),
    )
    each = f"{ms(paper, floor)}; bare {floor / (450 * 40_000) * 1e9:.2f} ns a cell"
    report("Experiment 2, paper's settings / bare loop", paper / floor, "×", detail=each)
    report(
        "Experiment 2, default / paper's settings",
        default / paper,
        "×",
        detail=ms(default, paper),
    )

    network, options = ring(), {"cells": 10_000, "stepper": "euler", "dt": 1e-5, "threads": 1}
    ours, floor = best_times(lambda: nd.solve(network, 0.2, **options), bare(10_000, 0.1, 20_000))
    report("10,000 cells, 20,000 steps / bare loop", ours / floor, "×", detail=ms(ours, floor))


def on_two_cores():
    fork, shares = nd.gallery.network("jammed-branch"), {"alpha": np.linspace(0, 1, 200)}
    for name, options in {"default": {}, "paper's": nd.paper.SETTINGS}.items():

        def sweep(workers, options=options):
            return lambda: nd.sweep(fork, 4, shares, workers=workers, progress=False, **options)

        one, two = best_times(sweep(1), sweep(2), rounds=3)
        work = f"Sweep of 200 runs, {name} settings: two cores"
        report(work, one / two, "× faster", detail=ms(one, two))
