"""A run from start to end: `advance` takes steps by the `clock`, and records `frames`."""
