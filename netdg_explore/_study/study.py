"""What `what_if` returns."""

from __future__ import annotations

from os import PathLike

import pandas as pd
import xarray as xr

from .._model import files
from . import wording
from .findings import Findings


class Study:
    """The answer of `what_if`. It prints as a sentence, and a notebook adds a map.

    Attributes
    ----------
    cost : float
        The change in all the time spent, on the roads and in waiting to enter them, in vehicles
        times the network's unit of time. A gain is negative.
    low, high : float
        Its sensitivity: the range that it takes with a little more or less demand, on other
        meshes, and with drivers who are half and twice as ready to switch. It is no error bar.
    before, after : xarray.Dataset
        The two results.
    table : pandas.DataFrame
        Their `compare`.
    notes : tuple of str
        The doubts and the assumptions, in words.

    Examples
    --------
    >>> crash = nd.gallery.network("incident")
    >>> study = nd.what_if(crash, crash.with_road("motorway", bottlenecks=[]), 1500)
    >>> round(study.cost / 3600)  # In vehicle hours.
    -24
    """

    cost: float
    low: float
    high: float
    before: xr.Dataset
    after: xr.Dataset
    table: pd.DataFrame
    notes: tuple[str, ...]

    def __init__(self, _found: Findings) -> None:
        self._found, self.table = _found, _found.table
        self.cost, self.low, self.high = _found.cost, _found.low, _found.high
        self.before, self.after = _found.runs
        self.notes = (*wording.doubts(_found), *wording.assumptions(_found))

    def __repr__(self) -> str:
        return "\n- ".join([wording.answer(self._found), *wording.doubts(self._found)])

    def _repr_html_(self) -> str:
        from . import report  # Matplotlib is slow to import.

        return report.fragment(self._found)

    def to_html(self, path: str | PathLike[str] | None = None) -> str:
        """Write a report as one page with no outside links.

        Parameters
        ----------
        path : str or path-like, optional
            A file to write the text to as well.

        Returns
        -------
        str
        """
        from . import report

        text = report.page(self._found)
        if path is not None:
            files.write_text(path, text)
        return text
