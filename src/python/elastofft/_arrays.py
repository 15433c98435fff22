"""From what a caller passes to the plain arrays and numbers of the extension module."""

import operator
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._errors import InputError
from ._labels import attributes, frame_of, is_labelled, read
from ._units import NAMED

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]


def numbers(name: str, values: ArrayLike, *, may_be_complex: bool = False, unit: str | None = None) -> NDArray[Any]:
    """An array of doubles in SI units, copied only if it must be. Masked entries become NaN."""
    return read(name, values, may_be_complex=may_be_complex, unit=unit)[0]


def formula(name: str, value: Any, *, has_any_kind: bool = False) -> Any:
    """One value as the case format takes it. A quantity is a string with its SI unit, so that its kind is checked.

    The format has no unit for some kinds. Those are refused, unless the value `has_any_kind`.
    """
    if not is_labelled(value):
        return value
    if np.dtype(getattr(value, "dtype", float)).kind in "USO":
        return np.asarray(value).item()
    number, labels = read(name, value)
    unit = labels.unit
    if unit is None or not unit.is_binding or not any(unit.powers):
        return np.asarray(value).item() if unit is None and np.asarray(value) == number else number.item()
    if unit.si not in NAMED and not has_any_kind:
        raise InputError(f"{name} is in {unit.name}, which no key is", "check the quantity")
    return f"{number.item():.15g} {unit.si}" if unit.si in NAMED and np.isfinite(number) else number.item()


def entries(given: Any) -> Mapping[Any, Any] | list[Any] | None:
    """The single values of a list or a vector, each with any unit, and by name if they have names. `None` for one value."""
    if isinstance(given, Mapping):
        return given
    if not is_labelled(given):
        is_listed = isinstance(given, Sequence) and not isinstance(given, str | bytes)
        return list(given) if is_listed or (isinstance(given, np.ndarray) and given.ndim) else None
    if np.ndim(given) == 0:
        return None
    frame = frame_of("the list", given)
    if frame is None:
        return list(numbers("the list", given) if attributes(given) else given)
    names = frame.coords[frame.dims[0]].values if frame.dims[0] in frame.coords else None
    return dict(zip(map(str, names), frame)) if names is not None and names.dtype.kind in "UO" else list(frame)


def texts(name: str, value: Any) -> list[str]:
    """Each entry of a list, or the one value, as the command would get it. A switch has none."""
    if value is None or isinstance(value, bool):
        return []
    listed = entries(value)
    if listed is None:
        return [str(formula(name, value))]
    if isinstance(listed, Mapping):
        listed = [entry for _, entry in sorted(listed.items())]
    return [text for entry in listed for text in texts(name, entry)]


def measure(name: str, value: Any, unit: str | None = None) -> float:
    """A number, a quantity or a formula such as "2 mm", in SI units."""
    if isinstance(value, str):
        return _core.quantity(name, value, unit)
    if is_labelled(value) and np.ndim(value) == 0:
        value = (
            formula(name, value)
            if np.dtype(getattr(value, "dtype", float)).kind in "UO"
            else numbers(name, value, unit=unit)
        )
        return measure(name, value, unit)
    return real(name, value, 'give a number, or a formula such as "2 mm"')


def shaped(name: str, values: ArrayLike, shape: tuple[int, ...], *, may_be_complex: bool = False) -> NDArray[Any]:
    """Values at nodes. An axis of length 1 is repeated, but none is added: that would mistake y for x."""
    array = numbers(name, values, may_be_complex=may_be_complex)
    if array.shape == shape:
        return array
    if array.ndim not in (0, len(shape)) or any(has not in (1, needs) for has, needs in zip(array.shape, shape)):
        remedy = f"give a value at each node, in the shape {shape}" if shape else "give one number"
        raise InputError(f"{name} has the shape {array.shape}", remedy)
    return np.broadcast_to(array, shape)


def real(name: str, value: Any, remedy: str = "give one real number") -> float:
    try:
        return float(shaped(name, value, ()))
    except InputError:
        raise InputError(f"{name} cannot be {reprlib.repr(value)}", remedy) from None


def points(name: str, values: ArrayLike, dimension: int) -> tuple[list[list[float]], tuple[int, ...]]:
    """Points indexed [..., component] as a list with three components each, and the shape of the other indices."""
    array = numbers(name, values)
    if dimension == 1 and array.ndim < 2:
        array = array[..., None]
    if array.shape[-1:] != (dimension,):
        raise InputError(f"{name} has the shape {array.shape}", f"give {dimension} components in the last index")
    _core.require_memory(name, 256.0 * array.size)
    return np.pad(array.reshape(-1, dimension), [(0, 0), (0, 3 - dimension)]).tolist(), array.shape[:-1]


def whole(name: str, value: SupportsIndex) -> int:
    """A count. The extension module knows each one's own limits."""
    try:
        count = operator.index(value)
    except TypeError:
        count = -1
    if not 0 <= count < 2**63:
        raise InputError(f"`{name}` cannot be {value!r}", "give a positive whole number")
    return count


def thread_count(threads: int | None) -> int | None:
    return None if threads is None else whole("threads", threads)


def coefficient(name: str, value: Any) -> Any:
    """A function, or a real number."""
    return value if callable(value) else real(name, value, "give a real number, or a function")
