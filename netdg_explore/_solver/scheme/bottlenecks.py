"""Bottlenecks, which the paper does not have: the flux constraint of Colombo and Goatin (2007)."""

import numpy as np

from ..._jit.compiler import helper, kernel
from ..records import Run
from .cells import larger, smaller
from .junctions import add_up_turns


@helper
def cap_faces(run: Run) -> None:
    """H ← min(H, capacity) at each bottleneck's face.

    At a road's end that caps a demand or a supply, so the junction then sees a narrower road.
    """
    for b in range(len(run.bottlenecks)):
        bottleneck = run.bottlenecks[b]
        if bottleneck.caps_face:
            run.face_flux[bottleneck.face] = smaller(
                run.face_flux[bottleneck.face], bottleneck.capacity
            )


@kernel
def cap_turns(run: Run) -> None:
    """Scale down the turns through a bottleneck, where a junction has overfilled it."""
    for b in range(len(run.bottlenecks)):
        bottleneck = run.bottlenecks[b]
        if bottleneck.junction < 0 or bottleneck.capacity == np.inf:
            continue
        turns = range(bottleneck.first_turn, bottleneck.last_turn + 1, bottleneck.stride)
        forwards = backwards = 0.0  # Lax–Friedrichs can do both.
        for k in turns:
            forwards += larger(0.0, run.turn_flows[k])
            backwards += larger(0.0, -run.turn_flows[k])
        if larger(forwards, backwards) > bottleneck.capacity:
            for k in turns:
                run.turn_flows[k] *= bottleneck.capacity / larger(forwards, backwards)
            add_up_turns(run, run.junctions[bottleneck.junction])
