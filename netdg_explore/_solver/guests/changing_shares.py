"""Junctions whose shares follow a Schedule.

`Run.phases` holds each value of each schedule: its matrix A, and then the vehicles that had
left each incoming road when it came into force. Those counts make the cumulative distribution
error exact, wherever the frames fall.
"""

import numpy as np

from ..._model.checks import Floats
from .. import records
from ..compiling.compiler import inline
from ..records import ENTERED, ERROR_SO_FAR, EXITED, Record, Run
from ..setup.timetable import Timetable, in_turn
from ..setup.topology import Topology


def lay_out(topology: Topology, timetable: Timetable) -> Floats:
    parts, size = [np.empty(0)], 0
    for index, schedule in topology.share_schedules.items():
        shares = np.array(schedule.values)
        counts = np.full((len(shares), shares.shape[2]), np.nan)
        phases = np.hstack([shares.reshape(len(shares), -1), counts])
        places = size + phases.shape[1] * np.arange(len(phases))
        timetable.add(records.SHARES, index, in_turn(schedule.breaks, places))
        parts.append(phases.ravel())
        size += phases.size
    return np.concatenate(parts)


@inline
def switch(run: Run, schedule: Record, row: int) -> None:
    """Put the phase in this row of the switches in force, unless it is already."""
    junction = run.junctions[schedule.index]
    size = junction.n * junction.m
    for k in range(size):
        run.alpha[junction.first_turn + k] = run.phases[int(run.switches[row, 1]) + k]
    # Earlier phases may have been too short for a step of their own.
    while row >= schedule.start and np.isnan(run.phases[int(run.switches[row, 1]) + size]):
        for i in range(junction.n):
            exited = run.tallies[0, EXITED, run.incoming[junction.first_in + i]]
            run.phases[int(run.switches[row, 1]) + size + i] = exited
        row -= 1


def correct_errors(topology: Topology, phases: Floats, totals: Floats, times: Floats) -> None:
    """Add up each phase's distribution error against its own shares."""
    first = 0
    for index, schedule in topology.share_schedules.items():
        junction, shares = topology.junctions[index], np.array(schedule.values)
        count, m, n = shares.shape
        incoming = topology.incoming[junction["first_in"] :][:n]
        outgoing = topology.outgoing[junction["first_out"] :][:m]
        counts = phases[first:][: count * (m + 1) * n].reshape(count, m + 1, n)[:, m]
        first += count * (m + 1) * n
        phase = np.searchsorted(schedule.breaks, times, "right")
        whole_phases = np.einsum("pji,pi->pj", shares[:-1], np.diff(counts, axis=0))
        earlier = np.vstack([np.zeros(m), whole_phases.cumsum(axis=0)])[phase]
        since = totals[EXITED][:, incoming] - counts[phase]
        wanted = earlier + np.einsum("tji,ti->tj", shares[phase], since)
        totals[ERROR_SO_FAR][:, outgoing] = totals[ENTERED][:, outgoing] - wanted
