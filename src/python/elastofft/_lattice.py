"""Arrays on evenly spaced voxels: where their coordinates put them, and how they lie on voxels that are known."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats, entries, measure, shaped
from ._errors import InputError
from ._labels import Coordinate, Labels, places, read, usual_name
from ._result import AXES

# The share of a voxel by which a coordinate may be off, as when it was written with few digits.
TOLERANCE = 0.02
# The units that coordinates without one may turn out to be in, when the voxels' size is known.
USUAL_UNITS = (1.0, 1e-2, 1e-3, 1e-6)


@dataclass(frozen=True)
class Arrangement:
    """How an array lies on the indices of an image or of a solver's nodes."""

    labels: Labels
    axes: Sequence[int]
    """The image's index for each of the array's."""
    places: Sequence[NDArray[np.intp] | None]
    """Along each of the array's indices, the voxel of each entry, if it has coordinates."""

    @property
    def has_coordinates(self) -> bool:
        return any(along is not None for along in self.places)

    def to_voxels(self, values: NDArray[Any], indices: int) -> NDArray[Any]:
        """The array's values in the image's order. The image's other `indices` get a length of 1."""
        if self.labels.frame is None:
            return values
        for axis, along in self._moved():
            values = values.take(np.argsort(along), axis)
        return np.expand_dims(values.transpose(np.argsort(self.axes)), self._others(indices))

    def from_voxels(self, values: NDArray[Any]) -> NDArray[Any]:
        if self.labels.frame is None:
            return values
        values = np.expand_dims(values, tuple(index for index in self.axes if index >= values.ndim))
        values = values.transpose(*self.axes, *self._others(values.ndim)).reshape(self.labels.frame.shape)
        for axis, along in self._moved():
            values = values.take(along, axis)
        return values

    def _moved(self) -> list[tuple[int, NDArray[np.intp]]]:
        return [(a, along) for a, along in enumerate(self.places) if along is not None and (np.diff(along) < 0).any()]

    def _others(self, indices: int) -> tuple[int, ...]:
        return tuple(index for index in range(indices) if index not in self.axes)


@dataclass(frozen=True)
class Axis:
    """The voxels along one of an array's indices."""

    origin: float | None
    step: float | None
    places: NDArray[np.intp] | None = None
    scale: float = 1.0
    """The metres in one of its coordinates, if they have no unit."""


def spatial_dims(label: str, labels: Labels, wanted: Sequence[str] = AXES) -> list[str]:
    """The name of each index. Indices without names or coordinates are the `wanted` ones in their order."""
    assert labels.frame is not None
    dims = labels.dims(wanted)
    others = [dim for dim, name in zip(labels.frame.dims, dims) if name not in wanted]
    if all(dim not in labels.frame.coords or counts(labels.frame.coords[dim].values) for dim in others):
        dims = labels.dims(wanted, wanted[: len(dims)])
    if not set(dims) <= set(wanted) or len(set(dims)) < len(dims):
        remedy = f"select one grid, and give its dimensions names among {', '.join(wanted)}"
        raise InputError(f"{label} has the dimensions {labels.frame.dims}", remedy)
    return dims


def along(label: str, labels: Labels, dims: Sequence[str], name: str) -> Coordinate | None:
    """The coordinate of one dimension."""
    coordinate = labels.coordinate(label, name, dims)
    if coordinate is not None and coordinate.axes != (dims.index(name),):
        raise InputError(f"`{name}` of {label} varies along another dimension", "interpolate it to a regular grid")
    return coordinate


def counts(values: NDArray[Any]) -> bool:
    """Whether coordinates are the numbers of their voxels, from 0."""
    return values.dtype.kind in "iuf" and np.array_equal(np.sort(values), np.arange(len(values)))


def lengths(key: str, given: Any, names: Sequence[str], absent: float | None = None) -> list[float | None]:
    """A length for each of these axes, from one for all, a list in their order or that of x, y and z, or a dictionary."""
    listed = entries(given)
    if isinstance(listed, Mapping):
        by_name = {usual_name(name): length for name, length in listed.items()}
        if not by_name.keys() <= set(AXES):
            raise InputError(f"`{key}` has the keys {', '.join(map(str, listed))}", "use x, y and z")
        listed = [by_name.get(name, absent) for name in names]
    elif listed is None:
        listed = [given] * len(names)
    elif len(listed) == 3 and len(names) < 3:
        listed = [listed[AXES.index(name)] for name in names]
    if len(listed) != len(names):
        raise InputError(f"`{key}` has {len(listed)} entries, for {len(names)} axes", "give a length for each")
    return [None if length is None else measure(f"`{key}`", length, "m") for length in listed]


def regular(label: str, name: str, coordinate: Coordinate | None, step: float | None, origin: float | None) -> Axis:
    """The voxels that a coordinate describes. A `step` and an `origin` that are given as well must agree with it."""
    if coordinate is None or not len(coordinate.values):
        return Axis(origin, step)
    if step is not None and coordinate.unit is None and counts(coordinate.values):
        return Axis(origin, step, coordinate.values.astype(np.intp), abs(step))
    scale = _scale(coordinate, step)
    positions = scale * coordinate.values
    order = np.arange(len(positions)) if (np.diff(positions) < 0).all() else np.argsort(positions)
    positions, last = positions[order], len(positions) - 1
    own = float(positions[-1] - positions[0]) / last if last else step
    reach = TOLERANCE * abs(own or 1e-3)
    if last and not (own and (abs(positions - positions[0] - own * np.arange(last + 1)) <= reach).all()):
        raise InputError(f"`{name}` of {label} is not evenly spaced", "resample it with `interp`")
    if step is not None and own is not None:
        if abs(abs(step) - abs(own)) * last > reach or step < 0 < own:
            cause = f"the spacing along {name} is {step:g} m, but the coordinates of {label} are {own:g} m apart"
            raise InputError(cause, "leave out `spacing`, or mend the coordinates and their `units`")
        own = float(np.copysign(step, own))
    if origin is not None and min(abs(origin - positions[0]), abs(origin - positions.min())) > reach:
        cause = f"the origin along {name} is {origin:g} m, but the coordinates of {label} start at {positions[0]:g} m"
        raise InputError(cause, "leave out `origin`, or move the coordinates with `assign_coords`")
    return Axis(float(positions[0]), own, np.argsort(order), scale)


def _scale(coordinate: Coordinate, step: float | None) -> float:
    """Coordinates without a unit are in m, unless they are a known `step` apart in another usual unit."""
    if coordinate.unit is not None or step is None or len(coordinate.values) < 2:
        return 1.0
    own = np.ptp(coordinate.values) / (len(coordinate.values) - 1)
    return next((unit for unit in USUAL_UNITS if abs(own * unit - abs(step)) <= TOLERANCE * abs(step)), 1.0)


def at_nodes(label: str, given: Any, nodes: Sequence[Floats], *, may_be_complex: bool = False) -> NDArray[Any]:
    """A solver's field, indexed [x, y, z]."""
    values, labels = read(label, given, may_be_complex=may_be_complex)
    arrangement = arranged(label, labels, dict(zip(AXES, nodes)), "give it the solver's `nodes` as coordinates")
    values = arrangement.to_voxels(values, len(nodes))
    return shaped(label, values, tuple(map(len, nodes)), may_be_complex=may_be_complex)


def arranged(label: str, labels: Labels, known: Mapping[str, Floats | None], remedy: str) -> Arrangement:
    """How an array lies on voxels that are `known` by the name and the coordinates of each index, if it has any."""
    if labels.frame is None:
        return Arrangement(labels, (), ())
    dims, names, depths = spatial_dims(label, labels), list(known), known.get("z")
    found: list[NDArray[np.intp] | None] = []
    # In 2D, y is the axial direction.
    is_plane = "y" not in dims and (depths is None or len(depths) == 1)
    targets = ["y" if dim == "z" and is_plane and len(dims) == 2 else dim for dim in dims]
    for dim, target, size in zip(dims, targets, labels.frame.shape):
        if target not in known:
            raise InputError(f"{label} has the dimension {dim}", f"give it only {', '.join(known)}")
        coordinate, positions = along(label, labels, dims, dim), known[target]
        if coordinate is None or (positions is not None and len(positions) == size == 1):
            found.append(None)
        elif coordinate.unit is None and counts(coordinate.values):
            found.append(coordinate.values.astype(np.intp))
        elif positions is None:
            raise InputError(f"{label} has coordinates, but the voxels do not lie along the axes", remedy)
        else:
            scale = _scale(coordinate, float(np.ptp(positions)) / max(len(positions) - 1, 1))
            found.append(voxels := places(label, dim, scale * coordinate.values, positions, TOLERANCE, remedy))
            if len(voxels) != len(positions) or not counts(voxels):
                raise InputError(f"{label} does not have each of the {len(positions)} values of {dim} once", remedy)
    return Arrangement(labels, [names.index(target) for target in targets], found)
