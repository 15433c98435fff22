"""Wave speeds and stiffness from the motion on a grid."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import numbers, thread_count
from ._errors import InputError
from ._result import AXES, GRID_SCALARS, data_set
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
    grid: Dataset | NDArray[Any] | Text | Sequence[Text],
    *,
    along: Literal["lateral", "depth"] = "lateral",
    depth: Value | None = None,
    thickness: Value | None = None,
    from_: Value | None = None,
    to: Value | None = None,
    frequency: Value | Sequence[Value] | None = None,
    mask: ArrayLike | Text | None = None,
    spacing: Value | Sequence[Value] | None = None,
    density: Value | None = None,
    plane_wave: bool = False,
    out: Text | None = None,
    threads: int | None = None,
    **flags: Value | bool | Text | Sequence[Text],
) -> Analysis:
    """Measures a push's wave speed, dispersion and stiffness, or inverts a steady vibration, as the command does.

    Args:
        grid: One of a result's `grids`, or the path of a `.mat` file: a grid's, Duke's or QIBA's. Or complex wave
            images: an array indexed [x, y, z, component, frequency], a `.mat` file, or NIfTI files.
        along: "depth" follows a piston's wave down.
        depth: Where the wave is followed. By default, at the push's depth.
        thickness: That of the slab that is averaged across the path.
        from_: Where the window along the path starts.
        to: Where it ends.
        frequency: Inverts the vibration at this frequency, or at these together, to storage and loss moduli.
        mask: An array or a file that is not 0 where the tissue is to be inverted.
        spacing: The size of a wave image's voxels, or that along each axis. Two sizes make a plane.
        density: The tissue's, if it is not the grid's.
        plane_wave: Whether a wave in 3D is taken as plane, and not as spreading from the push.
        out: A folder for the command's tables and pictures. Without it, nothing is written.
        threads: By default one a core.
        flags: Any other flag of `elastofft analyse`.
    """
    given: dict[str, Any] = {"depth": depth, "thickness": thickness, "from": from_, "to": to, "frequency": frequency}
    given |= {"along": along, "spacing": spacing, "density": density, "plane_wave": plane_wave, **flags}
    masks = None
    if isinstance(mask, str | os.PathLike):
        given["mask"] = mask
    elif mask is not None and frequency is None:
        raise InputError("a mask chooses what is inverted, but there is no frequency", "give `frequency`")
    elif mask is not None:
        masks = _flat({"mask": _in_order("the mask", mask, AXES)})
    keywords = [(name, _texts(value)) for name, value in given.items() if value is True or _texts(value)]
    paths, arrays = _source(grid)
    content, text, axes, maps = _core.analyse(paths, keywords, arrays, masks, out, thread_count(threads))
    analysis = Analysis(json.loads(content))
    dims = [name for name, _ in axes]
    analysis.maps = data_set({name: (dims, values) for name, values in maps}, {a: ([a], values) for a, values in axes})
    analysis._text = text
    return analysis


def _texts(value: Any) -> list[str]:
    """Each entry of a list, or the one value. A switch has none."""
    if value is None or isinstance(value, bool):
        return []
    return [str(entry) for entry in np.ravel(np.asarray(value, dtype=object))]


def _source(grid: Any) -> tuple[list[str], _core.Flat | None]:
    """The paths of files, or a name for arrays and the arrays."""
    files = grid if isinstance(grid, list | tuple) else [grid]
    if files and all(isinstance(file, str | os.PathLike) for file in files):
        return [os.fspath(file) for file in files], None
    if hasattr(grid, "data_vars"):
        return ["the grid"], _flat(_arrays(grid))
    if not hasattr(grid, "dtype") or not np.iscomplexobj(grid):
        remedy = "give `result.grids[name]`, a file's path, or one complex array of wave images"
        raise InputError(f"the grid is of type {type(grid).__name__}, and holds no complex amplitudes", remedy)
    return ["the array"], _flat({"waves": _in_order("the array", grid, (*AXES, "component", "frequency"))})


def _in_order(name: str, array: Any, dims: Sequence[str]) -> Any:
    """The values of an array. If it names its dimensions, they come in this order."""
    if not hasattr(array, "dims"):
        return array
    order = [dim for dim in dims if dim in array.dims]
    if len(order) < array.ndim:
        raise InputError(f"{name} has the dimensions {array.dims}", f"select one grid, over {', '.join(dims)}")
    return array.transpose(*order).values


def _arrays(grid: Dataset) -> dict[str, Any]:
    """The arrays of the grid's file. Its axes may be in any order, and a selection may have dropped some."""
    arrays = {axis: grid[axis].values for axis in ("t", *AXES) if axis in grid.coords}
    arrays = {"y": np.zeros(1), "z": np.zeros(1)} | arrays
    if "frequency" in grid.coords:
        arrays["harmonic_frequency"] = grid["frequency"].values
    arrays |= {name: grid.attrs[name] for name in GRID_SCALARS if name in grid.attrs}
    for name, array in grid.data_vars.items():
        arrays[str(name)] = _in_order(f"`{name}`", array, ("t", "frequency", *AXES))
    return arrays


def _flat(arrays: dict[str, Any]) -> _core.Flat:
    flat: _core.Flat = {}
    for key, given in arrays.items():
        values = numbers(f"`{key}`", given, may_be_complex=True)
        imaginary = values.imag.ravel("F") if np.iscomplexobj(values) else None
        flat[key] = (list(values.shape), values.real.ravel("F"), imaginary)
    return flat
