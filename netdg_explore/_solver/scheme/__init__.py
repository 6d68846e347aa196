"""The numerical scheme, in the order in which it is best read.

`step`         A stage and a step. Each of the next six is one call away from there.
`cells`        The DG method on a road.
`junctions`    The flows through a junction, by one of the `fluxes`.
`boundaries`   The boundary conditions, at the ends of roads that meet no junction.
`bottlenecks`  Limits on the flow at a point.
`totals`       What is counted along the way.
`limiters`     What keeps the polynomials from overshooting.
`steppers`     The time steppers, as tables. `admissibility` checks those that can overshoot.
`time_step`    How long a step may be.

Section numbers are those of Vacek and Kučera, arXiv:2301.03454.
"""
