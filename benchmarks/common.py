"""Timing and reporting for the benchmarks."""

import time

import numpy as np

import netdg_explore as nd

CITIES = {
    "Lima": "nd.read_gmns(data + '/gmns/Lima', length_unit='ft', quiet=True)",
    "Nootdorp": "nd.read_osmnx(data + '/osmnx/Nootdorp/Nootdorp.graphml', quiet=True)",
    "Anaheim": "nd.read_tntp(data + '/tntp/Anaheim', length_unit='ft', time_unit='min', "
    "quiet=True)",
}


def best_times(*jobs, rounds=7, seconds=3.0):
    """The least time of each job. They take turns, so that all meet the same machine load."""
    for job in jobs:
        job()
    times, began = [], time.perf_counter()
    while len(times) < rounds or time.perf_counter() - began < seconds:
        times.append([timed(job) for job in jobs])
    return np.min(times, axis=0)


def timed(job):
    began = time.perf_counter()
    job()
    return time.perf_counter() - began


def report(work, value, unit, detail=""):
    print(f"{work:58} {value:7.2f} {unit:9} {detail}", flush=True)


def ms(*seconds):
    return " / ".join(f"{1000 * value:,.1f} ms" for value in seconds)


def wave(x):
    return 0.4 + 0.25 * np.sin(2 * np.pi * x)


def ring():
    road = nd.Road("ring", 1, initial=wave)
    return nd.Network([road], [nd.Junction("J", ["ring"], ["ring"], [[1]])])
