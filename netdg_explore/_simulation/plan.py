"""All that is settled before a run starts: its mesh, initial density, time step and router."""

from dataclasses import replace
from typing import TYPE_CHECKING

from .._model import Network
from .._solver import runner
from .._solver.setup import mesh, step_size
from .._solver.setup.layout import Scheme
from .._solver.setup.options import RunOptions
from .._solver.setup.projection import project
from .._solver.setup.topology import Topology
from .continuation import Start

if TYPE_CHECKING:
    from .._routing.router import Router


class Plan:
    """It refuses what cannot run, before anything is compiled.

    Its `options` have the time step that was chosen, and the mesh of an `earlier` run.
    """

    def __init__(
        self, network: Network, t_end: float, options: RunOptions, earlier: Start | None = None
    ) -> None:
        self.topology = topology = Topology(network, options.flux, options.routing != "shares")
        if options.cell_flux != "godunov":
            topology.let_all_run_backwards()
        degree, stepper, cells, dx = options.degree, options.stepper, options.cells, options.dx
        if earlier and cells is None and dx is None:
            counts = earlier.counts
            cells, dx = earlier.options.get("cells"), earlier.options.get("dx")
        else:
            counts = mesh.cell_counts(topology, cells, dx)
        if earlier:
            earlier.check_settings(counts, degree, stepper, topology.routed)

        self.t_start = earlier.time if earlier else 0.0
        self.initial = earlier.initial if earlier else project(network, counts, degree)
        short = mesh.short_roads(topology, counts, cells, dx)
        speeds = topology.fastest
        if options.limiter and options.cell_flux == "godunov":
            speeds = step_size.wave_speeds(topology, self.initial)
        dt, flat = step_size.choose(
            topology, counts, short, speeds, degree, stepper, options.dt, t_end - self.t_start
        )
        self.scheme = Scheme(
            counts=counts,
            degree=degree,
            flat=flat,
            limiter=options.limiter,
            tvb=options.tvb,
            end_cells=options.end_cells,
            cell_flux=options.cell_flux,
            stepper=stepper,
            dt=dt,
        )
        self.options = replace(options, cells=cells, dx=dx, dt=dt)

    def compile(self) -> None:
        runner.prepare(self.topology, self.scheme.degree)

    def compiled_router(self) -> "Router":
        # It needs SciPy's graphs, which are slow to import.
        from .._routing.router import ENTRY_POINTS, Router

        router = Router(self.topology, self.scheme, self.options)
        runner.prepare(self.topology, self.scheme.degree, ENTRY_POINTS)
        return router
