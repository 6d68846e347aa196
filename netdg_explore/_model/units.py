"""The names in `Network.units` whose meaning is known."""

SECONDS = {"s": 1, "min": 60, "h": 3600}
