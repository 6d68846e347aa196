"""Print every figure of the docs. Leave the machine otherwise idle."""

import argparse
import platform
from importlib.metadata import version
from pathlib import Path

import changes
import explorer
import networks
import precision
import releases
import roads
import routing
import signals
import start_up
import towns
from llvmlite.binding import get_host_cpu_name

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="*", help="the parts to run (default: all but past releases)")
parser.add_argument("--plot", type=Path, help="where to save the work–precision plot")
parser.add_argument(
    "--data",
    type=Path,
    default=Path(__file__).resolve().parents[2] / "shared/data",
    help="a folder with tntp/Anaheim, gmns/Lima, osmnx/Nootdorp, tables/ and sumo/",
)
arguments = parser.parse_args()
past = {  # These check out earlier releases, and run only when named.
    "release": lambda: releases.side_by_side(releases.RUNS, arguments.data),
    "routed-release": lambda: releases.routed(arguments.data),
    "towns-release": lambda: towns.against_the_last_release(arguments.data),
    "first-explorer": releases.first_explorer,
}
parts = {
    "towns": lambda: towns.against_sumo(arguments.data),
    "mesh": lambda: towns.against_a_refined_run(arguments.data),
    "changes": lambda: changes.against_sumo(arguments.data),
    "bare": roads.against_a_bare_loop,
    "pyclaw": lambda: precision.against_pyclaw(arguments.plot),
    "uxsim": lambda: routing.against_uxsim(arguments.data),
    "equilibrium": lambda: routing.equilibrium_against_uxsim(arguments.data),
    "sumo": lambda: signals.against_sumo(arguments.data),
    "fluxes": networks.under_each_flux,
    "growth": networks.as_grids_grow,
    "cores": roads.on_two_cores,
    "cities": lambda: networks.cities(arguments.data),
    "closures": lambda: networks.with_closures(arguments.data),
    "start-up": start_up.waits,
    "first-tour": explorer.first_tour,
    "explorer": lambda: explorer.in_jupyterlab(arguments.data),
}
if unknown := set(arguments.parts) - set(known := parts | past):
    parser.error(f"unknown part {unknown.pop()!r}; choose from {', '.join(known)}")
print(f"{get_host_cpu_name()}, Python {platform.python_version()}, Numba {version('numba')}")
for name in arguments.parts or parts:
    known[name]()
