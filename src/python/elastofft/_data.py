"""A grid's or the probes' arrays, in whatever holds them: a data set, a dictionary, a file, or a file that is open."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

from ._arrays import numbers
from ._errors import InputError
from ._folder import read_grid
from ._labels import COORDINATE_UNITS, attributes, frame_of
from ._result import AXES, grid_set


def arrays_of(label: str, given: Any) -> Any:
    """A data set, wherever the arrays come with their coordinates. Anything else is left as it is."""
    if isinstance(given, str | os.PathLike):
        try:
            return grid_set(read_grid(Path(given)))
        except (OSError, ValueError, KeyError, TypeError, EOFError, BadZipFile) as cause:
            raise InputError(f"cannot read {label} from {given}: {cause}", "give a grid's .npz or .mat file") from cause
    if hasattr(given, "to_dataset") and hasattr(given, "name") and given.name is not None:
        return given.to_dataset()
    variables = getattr(given, "variables", given)
    if hasattr(given, "data_vars") or not isinstance(variables, Mapping):
        return given
    if not isinstance(given, dict):
        frames = {name: frame_of(f"`{name}` of {label}", variable) for name, variable in variables.items()}
        coordinates = {name for frame in frames.values() if frame is not None for name in frame.coords}
        if coordinates:
            from xarray import Dataset

            arrays = {name: frame for name, frame in frames.items() if frame is not None and name not in coordinates}
            return Dataset(arrays, attrs=attributes(given))
    if not {"t", *AXES} <= variables.keys():
        return variables
    content = {
        name: numbers(f"`{name}` of {label}", variable, may_be_complex=True, unit=COORDINATE_UNITS.get(name))
        for name, variable in variables.items()
    }
    return grid_set(content)
