"""`solve`: its arguments, its result, and what it tells the user. The numerics lie below it."""
