"""Vehicles that keep their destinations. The scheme sees none of this, but only a matrix α.

Beside the densities, `ledger` lists each road's vehicles by destination, in order of arrival.
`choice` holds the share of each destination's vehicles that takes each turn. Between steps,
`hooks` moves the vehicles that have crossed a junction, and sets its α from those who are next.
docs/routing.md has the method.
"""
