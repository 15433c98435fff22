"""From what a caller passes to the plain arrays and numbers of the extension module."""

import operator
import reprlib
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._errors import InputError

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]


def numbers(name: str, values: ArrayLike, *, may_be_complex: bool = False) -> NDArray[Any]:
    """An array of doubles, copied only if it must be. Masked entries become NaN."""
    wanted = "real or complex numbers" if may_be_complex else "real numbers"
    try:
        array = np.asarray(values)
    except ValueError as cause:
        raise InputError(f"{name} is not an array: {cause}", f"give an array of {wanted}") from None
    if array.dtype.kind not in "biuf" + "c" * may_be_complex:
        raise InputError(f"{name} holds values of type {array.dtype}", f"give an array of {wanted}")
    # A broadcast array may be far larger than what it holds.
    _core.require_memory(name, 16.0 * array.size)
    array = np.require(array, complex if array.dtype.kind == "c" else float, "A")
    return np.where(values.mask, np.nan, array) if isinstance(values, np.ma.MaskedArray) else array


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
