"""The numerical scheme, in the order in which it is best read.

`cells`       The DG method on a road.
`fluxes`      The junction fluxes. Max-flow's linear programme is in `throughput`.
`couplings`   The flows through a road's two ends.
`limiters`    What keeps the polynomials from overshooting.
`steppers`    The time steppers, as sequences of the above.
`time_step`   How long a step may be.
"""
