"""Wave speeds and stiffness from the motion on a grid."""

from __future__ import annotations

import json
import os
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._arrays import numbers, thread_count
from ._errors import InputError
from ._result import AXES, data_set
from ._values import Text, Value

if TYPE_CHECKING:
    from xarray import Dataset


class Analysis(dict[str, Any]):
    """The content of `analysis.json`. What the data do not support is `None`, and `notes` says why."""

    maps: Dataset
    """A push's `speed` and `shear_modulus`, or a vibration's `storage_modulus` and `loss_modulus`. NaN marks a gap."""
    _text: str

    def __repr__(self) -> str:
        return self._text.rstrip()


def analyse(
    grid: Dataset | Text,
    *,
    depth: Value | None = None,
    thickness: Value | None = None,
    from_: Value | None = None,
    to: Value | None = None,
    frequency: Value | None = None,
    density: Value | None = None,
    plane_wave: bool = False,
    out: Text | None = None,
    threads: int | None = None,
    **flags: Value | bool,
) -> Analysis:
    """Measures a push's wave speed, dispersion and stiffness, or inverts a steady vibration, as the command does.

    Args:
        grid: One of a result's `grids`, or the path of a `.mat` file: a grid's, Duke's or QIBA's.
        depth: Where the wave is followed. By default, at the push's depth.
        thickness: That of the slab of depths that is averaged.
        from_: Where the lateral window starts.
        to: Where it ends.
        frequency: Inverts the vibration at this frequency to storage and loss moduli.
        density: The tissue's, if it is not the grid's.
        plane_wave: Whether a wave in 3D is taken as plane, and not as spreading from the push.
        out: A folder for the command's tables and pictures. Without it, nothing is written.
        threads: By default one a core.
        flags: Any other flag of `elastofft analyse`.
    """
    given = {"depth": depth, "thickness": thickness, "from": from_, "to": to, "frequency": frequency}
    given |= {"density": density, "plane_wave": plane_wave, **flags}
    words = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in given.items()
        if value is not None and value is not False
    ]
    path, arrays = (os.fspath(grid), None) if isinstance(grid, str | os.PathLike) else ("grid", _arrays(grid))
    content, text, axes, maps = _core.analyse([*words, "--", path], arrays, out, thread_count(threads))
    analysis = Analysis(json.loads(content))
    dims = [name for name, _ in axes]
    analysis.maps = data_set({name: (dims, values) for name, values in maps}, {a: ([a], values) for a, values in axes})
    analysis._text = text
    return analysis


def _arrays(grid: Dataset) -> _core.Flat:
    """The arrays of the grid's file. Its axes may be in any order, and a selection may have dropped some."""
    if not hasattr(grid, "data_vars"):
        raise InputError(f"the grid is of type {type(grid).__name__}", "give `result.grids[name]`, or a file's path")
    arrays = {axis: grid[axis].values for axis in ("t", *AXES) if axis in grid.coords}
    arrays = {"y": np.zeros(1), "z": np.zeros(1)} | arrays
    if "frequency" in grid.coords:
        arrays["harmonic_frequency"] = grid["frequency"].values
    if "density" in grid.attrs:
        arrays["density"] = grid.attrs["density"]
    for name, array in grid.data_vars.items():
        order = [dim for dim in ("t", "frequency", *AXES) if dim in array.dims]
        if len(order) < array.ndim:
            raise InputError(f"`{name}` has the dimensions {array.dims}", "select one grid, over t, x, y and z")
        arrays[str(name)] = array.transpose(*order).values
    flat: _core.Flat = {}
    for key, given in arrays.items():
        values = numbers(f"`{key}`", given, may_be_complex=True)
        imaginary = values.imag.ravel("F") if np.iscomplexobj(values) else None
        flat[key] = (list(values.shape), values.real.ravel("F"), imaginary)
    return flat
