"""The DG solver. `solve.py` is its front door, and each folder has one job.

`scheme`   The paper's formulas. A reader of the paper needs nothing else.
`setup`    From a network to the flat arrays of `records`, and from those to a Dataset.
`engine`   Compiling, threads, and the loop that carries the scheme out.
"""
