"""What `what_if` returns."""

from os import PathLike

import pandas as pd
import xarray as xr

from .._model import files
from . import wording
from .findings import Findings


class Study:
    """The answer of `what_if`. It prints as a sentence, and a notebook adds a map.

    cost: the change in all the time spent, on the roads and in waiting to enter them, in
        vehicles times the network's unit of time. A gain is negative.
    low, high: the range that small, harmless changes give it.
    before, after: the two results.
    table: their `compare`.
    notes: the doubts and the assumptions, in words.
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
        """A report as one page with no outside links, which is also written to `path` if given."""
        from . import report

        text = report.page(self._found)
        if path is not None:
            files.write_text(path, text)
        return text
