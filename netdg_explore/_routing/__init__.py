"""Dynamic traffic assignment: vehicles that keep their destinations, and choose their routes.

The solver sees none of this, but only a distribution matrix α at each junction.

`router`                          From a routed run's checks to its totals. Start here.
`reactive`, `equilibrium`         When drivers switch, and what they know of the `link_state`.
`route_choice`, `shortest_paths`  How `drivers` switch, and the quickest routes on the `graph`.
`loading`, `time_loop`            Network loading: one run under given shares.
`packets`, `rows`                 Each road's vehicles by destination, in order of arrival.
`trips`, `lanes`                  Where trips start and end.

docs/routing.md has the method.
"""
