"""The one reader of what a caller gives as numbers, with any unit, mask, dimensions and coordinates that it carries.

It knows xarray's and pandas' objects, quantities, masked arrays, and the variables of NetCDF and HDF5 files.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._errors import InputError
from ._units import Unit, split, stated

if TYPE_CHECKING:
    from xarray import DataArray

SYNONYMS = {"lateral": "x", "elevation": "y", "axial": "z", "depth": "z", "time": "t", "freq": "frequency"}
COORDINATE_UNITS = {"x": "m", "y": "m", "z": "m", "t": "s", "frequency": "Hz"}
# The attributes by which the CF conventions pack values, and mark missing ones.
PACKING = ("_FillValue", "missing_value", "scale_factor", "add_offset")
PLAIN_TYPES = (float, int, complex, bool, str, np.number, np.bool_)


@dataclass(frozen=True)
class Coordinate:
    """Positions, times or frequencies in SI units, or else names."""

    values: NDArray[Any]
    axes: tuple[int, ...]
    """The array's indices along which it runs."""
    unit: Unit | None
    name: str
    given: NDArray[Any]
    """Its numbers in its own unit."""


@dataclass(frozen=True)
class Labels:
    """All that came with an array's values."""

    unit: Unit | None = None
    is_masked: bool = False
    frame: DataArray | None = None
    """Its dimensions, coordinates and attributes."""
    is_table: bool = False

    def dims(self, wanted: Sequence[str], by_order: Sequence[str] = ()) -> list[str]:
        """Each dimension's name among the `wanted` ones, where it has one. If not all do, they may count `by_order`."""
        if (frame := self.frame) is None:
            return list(by_order)

        def name(dim: str) -> str:
            along = [name for name in wanted if name in frame.coords and frame.coords[name].dims == (dim,)]
            usual = usual_name(dim)
            return usual if usual in wanted else along[0] if len(along) == 1 else str(dim)

        dims = [name(dim) for dim in frame.dims]  # type: ignore[arg-type]
        fits = len(dims) == len(by_order) and all(dim == own or dim not in wanted for dim, own in zip(dims, by_order))
        is_placed_otherwise = any(name in frame.coords and frame.coords[name].ndim for name in {*wanted} - {*dims})
        return list(by_order) if fits and not is_placed_otherwise else dims

    def coordinate(self, label: str, name: str, dims: Sequence[str]) -> Coordinate | None:
        """The one of this name, or that of the dimension which `dims` calls so."""
        if self.frame is None:
            return None
        key = self.frame.dims[dims.index(name)] if name in dims and name not in self.frame.coords else name
        if key not in self.frame.coords:
            return None
        given = self.frame.coords[key].variable
        axes = tuple(self.frame.dims.index(dim) for dim in given.dims)
        if name not in COORDINATE_UNITS:
            return Coordinate(given.values, axes, None, str(key), given.values)
        values, labels = read(f"`{key}` of {label}", given, unit=COORDINATE_UNITS[name])
        return Coordinate(values, axes, labels.unit, str(key), np.asarray(split(label, given.data)[0]))

    def attach(self, values: NDArray[Any], mask: NDArray[np.bool_], *, is_slope: bool = False) -> Any:
        """SI values in the array's shape, as the kind of array that it was. Its own values come in its own unit."""
        unit, data = self.unit, values
        name = None if unit is None else _inverse(unit.si) if is_slope else unit.name
        if unit is not None and unit.native is not None:
            data = (values * unit.factor / unit.native) if is_slope else values / unit.factor * unit.native
            data = data.to(str(name).replace("^", "**")) if is_slope and any(unit.powers) else data
        elif unit is not None and self.frame is not None and not is_slope:
            data = values / unit.factor
        if self.frame is None:
            return np.ma.masked_array(data, mask) if self.is_masked and data is values else data
        array = self.frame.copy(data=data)
        if unit is not None and unit.native is None:
            array.attrs["units"] = name
        if not self.is_table:
            return array
        table = array.to_pandas()
        table.attrs = array.attrs
        return table


def _inverse(unit: str) -> str:
    return f"1/{unit}" if unit.isalnum() else f"1/({unit})"


def usual_name(dim: object) -> str:
    return SYNONYMS.get(str(dim).lower(), str(dim).lower())


def read(
    label: str, given: Any, *, may_be_complex: bool = False, unit: str | None = None, has_any_unit: bool = False
) -> tuple[NDArray[Any], Labels]:
    """Doubles in SI units, with NaN where they are masked, and copied only if they must be.

    What has a unit must have one of the kind of `unit`. If it `has_any_unit`, an attribute's is not looked at.
    """
    wanted = "real or complex numbers" if may_be_complex else "real numbers"
    frame = frame_of(label, given)
    attrs = attributes(given) if frame is None else frame.attrs
    data, own = split(label, given if frame is None else frame.data)
    # A comparison keeps the attributes of what was compared.
    if own is None and not has_any_unit and getattr(data, "dtype", None) != np.dtype(bool):
        own = stated(label, attrs.get("units", attrs.get("unit", "")))
    if isinstance(data, list | tuple) and not _is_plain(data):
        data = [_entry(label, entry, may_be_complex, unit) for entry in data]
    mask: Any = getattr(data, "mask", None)
    try:
        array = np.asarray(getattr(data, "unmasked", data))
    except (ValueError, TypeError) as cause:
        raise InputError(f"{label} is not an array: {cause}", f"give an array of {wanted}") from None
    if array.dtype.kind == "m":
        array, own = array / np.timedelta64(1, "s"), stated(label, "s")
    if array.dtype.kind not in "biuf" + "c" * may_be_complex:
        raise InputError(f"{label} holds values of type {array.dtype}", f"give an array of {wanted}")
    # A broadcast array may be far larger than what it holds.
    _core.require_memory(label, 16.0 * array.size)
    is_masked = isinstance(mask, np.ndarray | np.bool_)
    for key in (key for key in PACKING[:2] if key in attrs):
        mask = np.isin(array, np.asarray(attrs[key]).astype(array.dtype)) | (mask if is_masked else False)
        is_masked = True
    values = np.require(array, complex if array.dtype.kind == "c" else float, "A")
    if any(key in attrs for key in PACKING[2:]):
        values = values * np.ravel(attrs.get("scale_factor", 1))[0] + np.ravel(attrs.get("add_offset", 0))[0]
    if is_masked:
        values = np.where(np.asarray(mask), np.nan, values)
    if own is not None and unit is not None:
        own.require(label, unit)
    if frame is not None:
        frame = frame.copy(deep=False, data=np.broadcast_to(False, frame.shape))
        frame.attrs = {key: value for key, value in attrs.items() if key not in (*PACKING, "units", "unit")}
        frame.encoding = {}
    labels = Labels(own, is_masked, frame, hasattr(given, "iloc"))
    return np.asarray(values if own is None else own.to_si(values)), labels


def is_labelled(given: object) -> TypeGuard[Any]:
    """Whether it may carry more than its numbers."""
    is_duration = isinstance(given, np.timedelta64) or hasattr(given, "total_seconds")
    return is_duration or (hasattr(given, "__array__") and type(given) is not np.ndarray and not np.isscalar(given))


def _is_plain(entries: Sequence[Any]) -> bool:
    return all(isinstance(entry, PLAIN_TYPES) or type(entry) is np.ndarray for entry in entries)


def _entry(label: str, entry: Any, may_be_complex: bool, unit: str | None) -> NDArray[Any]:
    values, labels = read(label, entry, may_be_complex=may_be_complex, unit=unit)
    if labels.frame is not None and any(coordinate.ndim for coordinate in labels.frame.coords.values()):
        raise InputError(f"{label} is a list of arrays with coordinates", "join them with `xarray.concat`")
    return values


def attributes(given: Any) -> dict[Any, Any]:
    """Those of an array or of a file."""
    if hasattr(given, "ncattrs"):
        return {key: given.getncattr(key) for key in given.ncattrs()}
    attrs = getattr(given, "attrs", getattr(given, "_attributes", None))
    return dict(attrs) if isinstance(attrs, Mapping) else {}


def frame_of(label: str, given: Any) -> DataArray | None:
    """Anything that names its dimensions or has coordinates, with its values as they are."""
    if type(given) is np.ndarray or isinstance(given, (*PLAIN_TYPES, list, tuple)):
        return None
    if hasattr(given, "GetSpacing") or hasattr(given, "dataobj"):
        raise InputError(f"{label} is an image with a header of its own", "save it, and give the file's path")
    if hasattr(given, "data_vars"):
        raise InputError(f"{label} is a whole data set", "give one of its arrays")
    if not any(hasattr(given, name) for name in ("dims", "dimensions", "iloc", "total_seconds")):
        return None
    from xarray import DataArray, Variable

    if isinstance(given, DataArray | Variable):
        return DataArray(given) if isinstance(given, Variable) else given
    if hasattr(given, "iloc"):
        return _table(label, given)
    if hasattr(given, "total_seconds"):
        return DataArray(given.total_seconds(), attrs={"units": "s"})
    attrs = attributes(given)
    if hasattr(given, "dimensions"):
        dims = list(given.dimensions)
        group = given.group() if hasattr(given, "group") else getattr(given, "_parent", None)
        found = {name: _in_group(group, name) for name in dims + str(attrs.get("coordinates", "")).split()}
    elif hasattr(given, "is_scale"):
        scales = [dim[0] if len(dim) else None for dim in given.dims]
        dims = [dim.label or (scale.name.rpartition("/")[2] if scale else "") for dim, scale in zip(given.dims, scales)]
        found = dict(zip(dims, scales))
        if not all(dims):
            if any(dims):
                raise InputError(f"{label} names only some of its dimensions", "give each a label or a scale")
            return None
    else:
        return None
    coordinates = {}
    for name, variable in found.items():
        if variable is not None and "not a netCDF variable" not in str(attributes(variable)):
            own = getattr(variable, "dimensions", [name])
            coordinates[name] = (own, *_stored(variable))
    values, attrs = _stored(given)
    return DataArray(values, coordinates, dims, attrs=attrs)


def _in_group(group: Any, name: str) -> Any:
    """A NetCDF variable, which may be in a group further up."""
    while group is not None and name not in group.variables:
        group = group.parent
    return None if group is None else group.variables[name]


def _stored(variable: Any) -> tuple[Any, dict[Any, Any]]:
    """The values of a file's variable, and the attributes that are yet to be applied to them."""
    attrs = {key: value for key, value in attributes(variable).items() if not key.endswith("_LIST")}
    if not hasattr(variable, "set_auto_maskandscale"):
        values = np.asarray(variable.data if hasattr(variable, "maskandscale") else variable[...])
        return values.astype(str) if values.dtype.kind in "OS" else values, attrs
    mask, scale = variable.mask, variable.scale
    variable.set_auto_maskandscale(True)
    try:
        return variable[...], {key: value for key, value in attrs.items() if key not in PACKING}
    finally:
        variable.set_auto_mask(mask)
        variable.set_auto_scale(scale)


def _table(label: str, table: Any) -> DataArray:
    """A pandas series or frame. An index that only counts the rows from 0 is no coordinate."""
    from xarray import DataArray

    types = list(table.dtypes) if table.ndim == 2 else [table.dtype]
    if any(hasattr(dtype, "units") for dtype in types):
        raise InputError(f"{label} has units in its columns", "give its numbers in SI units")
    if table.ndim == 1 and table.index.nlevels > 1:
        return DataArray.from_series(table).assign_attrs(table.attrs)
    if any(axis.nlevels > 1 for axis in table.axes):
        raise InputError(f"{label} has an index of several levels", "give one column, or an xarray array")
    is_real = all(dtype.kind in "biuf" for dtype in types)
    values = table.to_numpy(float, na_value=np.nan) if is_real else table.to_numpy()
    dims = [str(axis.name or usual) for axis, usual in zip(table.axes, ("index", "columns"))]
    axes = {dim: axis.to_numpy() for dim, axis in zip(dims, table.axes) if axis.tolist() != list(range(len(axis)))}
    return DataArray(values, axes, dims, attrs=table.attrs)


def places(
    label: str, name: str, wanted: NDArray[Any], known: NDArray[Any], share: float, remedy: str, other: str = "the case"
) -> NDArray[np.intp]:
    """The index among the `known` coordinates of each `wanted` one, which may miss it by this `share` of their spacing."""
    if known.dtype.kind not in "iuf" or wanted.dtype.kind not in "iuf":
        matches = wanted.astype(str)[..., None] == known.astype(str)
        found, is_there = matches.argmax(axis=-1), matches.any(axis=-1)
    else:
        order = np.argsort(known)
        rising = known[order]
        found = order[np.searchsorted((rising[1:] + rising[:-1]) / 2, wanted)]
        # The second part is what single precision rounds off.
        reach = share * (np.diff(rising).min() if len(known) > 1 else abs(known[0])) + 2e-7 * abs(wanted)
        is_there = abs(known[found] - wanted) <= reach
    if not is_there.all():
        raise InputError(f"{label} has {name} = {wanted[~is_there].flat[0]}, which {other} does not", remedy)
    return np.asarray(found, np.intp)
