"""Results in NetCDF files."""

from __future__ import annotations

import re
from os import PathLike
from pathlib import Path
from urllib.parse import quote

import xarray as xr

from .._model import files
from .._simulation.result import FORMAT_VERSION

MAX_BYTES = 8_000_000_000
_COMPRESSION = ("zlib", "complevel", "shuffle", "compression", "compression_opts", "fletcher32")
# A sweep names a dimension after a road or a junction, and NetCDF does not allow every name.
_FORBIDDEN = re.compile(r"[/\x00-\x1f\x7f]|\s$")
_TRUE_NAME = "netdg_explore_name"


def save_result(dataset: xr.Dataset, path: str | PathLike[str]) -> None:
    """Write a result or a sweep as NetCDF.

    Parameters
    ----------
    dataset : xarray.Dataset
        From `solve` or `sweep`, with its attributes.
    path : str or path-like
        The file. If the writing fails, an earlier file is left as it was.

    Examples
    --------
    >>> nd.save_result(nd.solve(nd.gallery.network("on-ramp"), 60), "on-ramp.nc")
    """
    if not isinstance(dataset, xr.Dataset) or "format_version" not in dataset.attrs:
        raise ValueError(
            "save_result needs a Dataset from solve or sweep, with its attributes. "
            "Write anything else with its own to_netcdf."
        )
    with files.replacing(path) as draft:
        _savable(dataset).to_netcdf(draft, engine="h5netcdf")


def load_result(path: str | PathLike[str]) -> xr.Dataset:
    """Read a saved result or sweep into memory, and close its file.

    Parameters
    ----------
    path : str or path-like
        A NetCDF file from `save_result`, with up to 8 GB of data.

    Returns
    -------
    xarray.Dataset

    Examples
    --------
    >>> nd.save_result(nd.solve(nd.gallery.network("on-ramp"), 60), "on-ramp.nc")
    >>> nd.Network.from_dataset(nd.load_result("on-ramp.nc"))
    Network of 3 roads and 1 junction, in m and s
    """
    file = Path(path).expanduser()
    if not file.is_file():
        raise FileNotFoundError(f"There is no file {file}. Check the path.")
    try:
        dataset = xr.open_dataset(file, decode_times=False, decode_timedelta=False)
    except (OSError, ValueError, KeyError, IndexError, TypeError) as error:
        raise ValueError(
            f"{file} is not a readable NetCDF file. Write it again with save_result."
        ) from error
    with dataset:
        files.check_version(dataset.attrs.get("format_version"), FORMAT_VERSION, str(file))
        if dataset.nbytes > MAX_BYTES:
            raise ValueError(
                f"{file} holds more than the limit of {MAX_BYTES // 10**9} GB. "
                "Read it in parts with xarray.open_dataset."
            )
        dataset = dataset.load().drop_encoding()
    return dataset.rename(
        {
            name: v.attrs.pop(_TRUE_NAME)
            for name, v in dataset.variables.items()
            if _TRUE_NAME in v.attrs
        }
    )


def _savable(dataset: xr.Dataset) -> xr.Dataset:
    """A copy that NetCDF holds without loss."""
    copy, stand_ins = dataset.copy(), {}
    for name, variable in copy.variables.items():
        # A type that an earlier file chose would cut longer labels, and round numbers.
        variable.encoding = {k: v for k, v in variable.encoding.items() if k in _COMPRESSION}
        if (stand_in := _FORBIDDEN.sub(lambda found: quote(found[0], safe=""), str(name))) != name:
            variable.attrs[_TRUE_NAME], stand_ins[name] = name, stand_in
    return copy.rename(stand_ins)
