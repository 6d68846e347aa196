"""The DG solver. To see a time step, open `scheme/step.py`.

Each part imports only from those below it:

`runner`     Seeing a run through from Python.
`setup`      From a network to the arrays of a run.
`registry`   The junction fluxes by name.
`loop`       Steps, frames and schedules, from the start of a run to its end.
`scheme`     The paper's formulas. A reader of the paper needs nothing else.
`records`    The arrays of a run.

The package `_jit` turns all that into machine code.
"""
