"""Arrays that belong to a run's outputs: data that were observed, and the slopes of a loss."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import numbers
from ._errors import InputError
from ._result import Result

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

Outputs = Result | Mapping[str, Any]
"""A `Result`, or data sets or dictionaries of arrays, by the name of their grid or by "probes"."""
Loss = Callable[[Result], tuple[float, Outputs]]

PROBES = "probes"
# Coordinates agree within this share of their spacing.
TOLERANCE = 1e-4


def least_squares(observed: Outputs) -> Loss:
    """The loss ½ Σ |computed − observed|², for `gradient`. NaN is skipped.

    Args:
        observed: A `Result`, whose motion counts. Or a dictionary of grids, and of "probes": each is a data set, or a
            dictionary of arrays. A labelled array may cover only some of the case's points and times.
    """

    def loss(result: Result) -> tuple[float, Outputs]:
        value = 0.0
        slopes: dict[str, dict[str, NDArray[Any]]] = {}
        for output, name, computed, given in matched(result, observed, np.nan):
            slopes.setdefault(output, {})[name] = misfit = without_nan(computed.values - given)
            value += squared(misfit) / 2
        return value, slopes

    return loss


def without_nan(values: NDArray[Any]) -> NDArray[Any]:
    return np.where(np.isnan(values), 0, values)


def squared(values: NDArray[Any]) -> float:
    # BLAS would leave its threads spinning beside the next run's.
    return float(np.sum(np.abs(values) ** 2))


def matched(result: Result, outputs: Outputs, fill: float) -> Iterator[tuple[str, str, DataArray, NDArray[Any]]]:
    """For each of the given arrays: its output, its name, the run's array, and its values in that array's shape.

    They have `fill` where they do not reach. Among data, whose `fill` is NaN, `shear_modulus` is only a label.
    """
    for output, arrays in _by_output(outputs).items():
        own = _data_set(result, output)
        if not isinstance(arrays, Mapping):
            raise InputError(f"`{output}` is of type {type(arrays).__name__}", 'give its arrays, as in {"uy": values}')
        for name, given in arrays.items():
            label = f"`{name}` of `{output}`"
            if name == "shear_modulus" and np.isnan(fill):
                continue
            if name in ("p", "shear_modulus"):
                what = "the pressure `p`" if name == "p" else label
                raise InputError(f"a loss on {what} has no gradient", "use the displacement or the velocity")
            if name not in own.data_vars:
                raise InputError(f"the run has no {label}", f"it has {', '.join(map(str, own)) or 'none'}")
            yield output, name, own[name], _placed(label, own[name], given, fill)


def _by_output(outputs: Outputs) -> Mapping[str, Any]:
    if isinstance(outputs, Result):
        probes = {PROBES: outputs.probes.drop_vars("p")} if outputs.probes else {}
        return probes | outputs.grids
    if not isinstance(outputs, Mapping) or hasattr(outputs, "data_vars"):
        remedy = 'give a `Result`, or a dictionary by the names of the grids and by "probes", as in {"plane": data}'
        raise InputError(f"the data or the slopes are of type {type(outputs).__name__}", remedy)
    return outputs


def _data_set(result: Result, output: str) -> Dataset:
    if output in result.grids:
        return result.grids[output]
    if output == PROBES:
        return result.probes
    remedy = f"choose from {', '.join([*result.grids, PROBES])}"
    if output in ("energy", "spectrum"):
        raise InputError(f"a loss on the {output} has no gradient", remedy)
    raise InputError(f"the case has no grid `{output}`", remedy)


def _placed(label: str, own: DataArray, given: Any, fill: float) -> NDArray[Any]:
    values = numbers(label, given, may_be_complex=np.iscomplexobj(own))
    if not hasattr(given, "dims"):
        if values.shape not in (own.shape, own.squeeze().shape):
            cause = f"{label} has the shape {values.shape}, but the run's has {own.shape}"
            raise InputError(cause, f"index it by {', '.join(map(str, own.dims))}, or label it with xarray")
        return values.reshape(own.shape)
    if not set(given.dims) <= set(own.dims):
        raise InputError(f"{label} has the dimensions {given.dims}", f"those of the run's are {own.dims}")
    places = [_places(label, own, given, str(dim)) for dim in own.dims]
    values = values.transpose([given.dims.index(dim) for dim in own.dims if dim in given.dims])
    values = values.reshape([len(indices) for indices in places])
    if all(np.array_equal(indices, range(size)) for indices, size in zip(places, own.shape)):
        return values
    whole = np.full(own.shape, fill, values.dtype)
    whole[np.ix_(*places)] = values
    return whole


def _places(label: str, own: DataArray, given: DataArray, dim: str) -> NDArray[np.intp]:
    """The index along one of the run's dimensions of each of the given values."""
    known = own[dim].values
    if dim not in given.coords:
        if given.sizes.get(dim, 1) == len(known):
            return np.arange(len(known))
        raise InputError(f"nothing says where along `{dim}` {label} lies", "give it that coordinate")
    wanted = np.atleast_1d(given[dim].values)
    if dim == "probe":
        places = (wanted[:, None] == known).argmax(axis=1)
        missing = wanted[known[places] != wanted]
    else:
        order = np.argsort(known)
        reach = TOLERANCE * (np.diff(known[order]).min() if len(known) > 1 else abs(known[0]))
        places = order[np.searchsorted(known[order], wanted - reach).clip(max=len(known) - 1)]
        missing = wanted[~(abs(known[places] - wanted) <= reach)]
    if len(missing):
        remedy = "give the case's output the same points and `every`, or interpolate the data with `interp_like`"
        raise InputError(f"{label} has {dim} = {missing[0]}, which the run's does not", remedy)
    return np.asarray(places, np.intp)
