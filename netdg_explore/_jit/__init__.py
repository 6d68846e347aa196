"""How Python becomes machine code. Nothing here knows of traffic.

`compiler`    The decorators.
`signatures`  The arrays and records that compiled functions take.
`cache`       Keeping the results, and saying when there is a wait.
`machine`     The few operations that Numba has no spelling for.
"""
