"""Grids of streets, and real cities."""

import subprocess
import sys
import time
import tracemalloc
import warnings
from functools import partial

from common import CITIES, best_times, ms, report

import netdg_explore as nd

VEHICLES, HOUR = 50_000, 3600
STREET = nd.Triangular(v_max=20, capacity=0.8, rho_max=0.2)  # UXsim's, at a reaction time of 1 s.


def grid(size=11, load=1):
    """At size 11: 440 roads of 1 km, and 88 more on which traffic enters and leaves."""
    demand = load * VEHICLES / HOUR / 44
    options = {"block": 1000, "diagram": STREET, "demand": demand, "signal": False}
    return nd.gallery.network("grid-town", size=size, **options)


def hour_on(network, **options):
    return partial(nd.solve, network, HOUR, dx=100, threads=1, progress=False, **options)


def under_each_flux():
    fluxes = ["alpha-inside", "max-flow", "fifo"]
    jammed = grid(load=2)
    for road in jammed.roads:
        if road.name not in {name for j in jammed.junctions for name in j.incoming}:
            jammed = jammed.with_road(road.name, downstream=nd.Density(0.15))
    for name, network in (("11×11 grid", grid()), ("That grid, jammed", jammed)):
        inside, *others = best_times(*(hour_on(network, flux=flux) for flux in fluxes))
        for flux, seconds in zip(fluxes[1:], others, strict=True):
            work = f"{name}: {flux} / alpha-inside"
            report(work, seconds / inside, "×", detail=ms(seconds, inside))


def as_grids_grow():
    costs, sizes = [], []
    for size in (11, 36, 114):
        run = hour_on(grid(size), times=11)
        tracemalloc.start()
        ds = run()
        sizes.append(tracemalloc.get_traced_memory()[1] / ds.total_cells)
        tracemalloc.stop()
        seconds = []
        for _ in range(5 if size < 100 else 1):  # A new network has none of its set-up cached.
            run = hour_on(grid(size), times=11)
            began = time.perf_counter()
            run()
            seconds.append(time.perf_counter() - began)
        costs.append(min(seconds) / (2 * ds.steps * ds.total_cells))
        if size > 11:
            work = f"{ds.sizes['road']:,} roads / 528"
            detail = f"{costs[-1] * 1e9:.1f} / {costs[0] * 1e9:.1f} ns"
            report(f"{work}: time for each cell update", costs[-1] / costs[0], "×", detail=detail)
            detail = f"{sizes[-1]:.0f} / {sizes[0]:.0f} bytes"
            report(f"{work}: peak memory for each cell", sizes[-1] / sizes[0], "×", detail=detail)


CITY_RUN = """
import re, sys, time, timeit, netdg_explore as nd
data = sys.argv[1]
nd.solve(nd.gallery.network('on-ramp'), 1), nd.read_tntp, nd.read_gmns, nd.read_osmnx
began = time.perf_counter()
network = {}
read = time.perf_counter()
ds = nd.solve(network, 1, progress=False)
def best(**options):
    run = lambda: nd.solve(network, 1, progress=False, threads=1, **options)
    return min(timeit.repeat(run, number=1, repeat=3))
times = best(), best(flux='fifo'), best(flux='fifo', routing='reactive')
peak = re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1]
print(read - began, int(peak) / 1000, len(network.roads), ds.total_cells, *times)
"""


def cities(data):
    if not (data / "tntp/Anaheim").is_dir() or sys.platform != "linux":
        print(f"The cities need Linux, and their files in {data}. See --data.")
        return
    for name, reader in CITIES.items():
        output = subprocess.check_output([sys.executable, "-c", CITY_RUN.format(reader), data])
        read, peak, roads, cells, solve, fifo, routed = map(float, output.split())
        detail = f"{roads:,.0f} roads, {cells:,.0f} cells; read in {read:.1f} s; peak {peak:.0f} MB"
        report(f"An hour on {name}", solve, "s", detail=detail)
        report("The same under fifo", fifo, "s")
        report("The same with reactive routing", routed, "s")


def with_closures(data):
    if not (data / "tntp/Anaheim").is_dir():
        print(f"The closures need tntp/Anaheim in {data}. See --data.")
        return
    city = closed = nd.read_tntp(
        data / "tntp/Anaheim", length_unit="ft", time_unit="min", quiet=True
    )
    for k, road in enumerate(city.roads[::9][:100]):
        start, at = 0.1 + k / 160, road.length * (k % 3) / 2
        closed = closed.with_closure(road.name, start, start + 1 / 7, at=at)
    runs = [partial(nd.solve, n, 1, flux="fifo", progress=False) for n in (closed, city)]
    with warnings.catch_warnings(action="ignore"):  # Of gridlock.
        after, before = best_times(*runs)
    detail = f"{ms(after)} / {ms(before)}"
    report("An hour on Anaheim: with 100 closures / without", after / before, "×", detail=detail)
