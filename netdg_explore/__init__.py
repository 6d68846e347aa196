"""Explore traffic on road networks: a DG solver for the LWR model, with Jupyter widgets."""

import lazy_loader

# Numba, xarray and the plotting libraries are slow to import, so each name in __init__.pyi is
# loaded on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
