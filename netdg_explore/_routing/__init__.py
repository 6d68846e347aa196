"""Vehicles that keep their destinations. The solver sees none of this, but only a matrix α.

`router`                   From a routed run's checks to its totals. Start here.
`reactive`, `equilibrium`  When drivers switch, and what they know. They look at the `queues`.
`choice`, `ways`           How `drivers` switch, and the quickest ways on the `graph`.
`loading`, `driving`       One run under given shares, and its time loop.
`ledger`, `rows`           Each road's vehicles by destination, in order of arrival.
`trips`, `lanes`           Where trips start and end.

docs/routing.md has the method.
"""
