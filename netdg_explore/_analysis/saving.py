"""Results in NetCDF files."""

from os import PathLike
from pathlib import Path

import xarray as xr

from .._model import files
from .._solver.setup.result import FORMAT_VERSION

MAX_BYTES = 8_000_000_000


def save_result(dataset: xr.Dataset, path: str | PathLike[str]) -> None:
    """Write a result or a sweep as NetCDF. If that fails, an earlier file is left as it was."""
    if not isinstance(dataset, xr.Dataset) or "format_version" not in dataset.attrs:
        raise ValueError(
            "save_result needs a Dataset from solve or sweep, with its attributes. "
            "Write anything else with its own to_netcdf."
        )
    with files.replacing(path) as draft:
        dataset.to_netcdf(draft, engine="h5netcdf")


def load_result(path: str | PathLike[str]) -> xr.Dataset:
    """Read a saved result or sweep into memory, and close its file."""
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
        return dataset.load()
