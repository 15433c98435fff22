"""Arrays that a case's formulas use by name."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Floats, numbers
from ._errors import InputError
from ._values import Value, Values


class Image:
    """An array indexed [x, y] or [x, y, z], of any real type and order. A case takes a copy of it.

    Args:
        values: In SI units. Outside the image, formulas see zero.
        spacing: The step along each axis, or one for all.
        origin: The centre of the first voxel. By default it is at 0.
        sampling: What lies between the centres: "Linear" by default, or "Nearest" for labels.
        missing: The value that stands for NaN and for masked entries.
    """

    def __init__(
        self,
        values: ArrayLike,
        spacing: Value | Values,
        origin: Value | Values | None = None,
        sampling: Literal["Linear", "Nearest"] | None = None,
        missing: float | None = None,
    ) -> None:
        self.values: Floats = numbers("the image", _x_first(values))
        if missing is not None:
            self.values = np.where(np.isnan(self.values), numbers("`missing`", missing), self.values)
        self.spacing = self._lengths("spacing", spacing)
        self.origin = None if origin is None else self._lengths("origin", origin)
        self.sampling = sampling

    def _lengths(self, key: str, lengths: Value | Values) -> list[float]:
        given = np.asarray(lengths, dtype=object)
        return [_core.length(key, str(length)) for length in (given if given.ndim else [lengths] * self.values.ndim)]

    def __repr__(self) -> str:
        return f"<Image of shape {self.values.shape}, spacing {self.spacing}, origin {self.origin or 0}>"


def _x_first(values: ArrayLike) -> ArrayLike:
    """An array whose dimensions are named x, y and z, in that order."""
    names = getattr(values, "dims", ())
    is_named = len(names) > 1 and set(names) <= {"x", "y", "z"}
    return np.transpose(np.asarray(values), np.argsort(names)) if is_named else values


def image_parts(name: str, image: Image | ArrayLike) -> "_core.ImageParts":
    """An image, or new values for one, as the extension module takes it."""
    if np.isscalar(image) or image is None:
        remedy = "give an array of its shape, such as `np.full(shape, 3e3)`, or an `Image`"
        raise InputError(f"cannot set the image `{name}` to {image!r}", remedy)
    if not isinstance(image, Image):
        values = numbers(f"image `{name}`", _x_first(image))
        return values.ravel("F"), values.shape, None, None, None
    sampling = None if image.sampling is None else str(image.sampling)
    return image.values.ravel("F"), image.values.shape, image.spacing, image.origin, sampling


def nrrd(values: Floats, shape: list[int], origin: list[float], steps: list[list[float]]) -> bytes:
    """A file of flat values with the first index fastest. The format holds an oblique image's directions too."""

    def vector(components: list[float]) -> str:
        return f"({','.join(map(repr, components))})"

    header = [
        "NRRD0004",
        "type: double",
        "dimension: 3",
        "space: left-posterior-superior",
        f"sizes: {' '.join(map(str, [*shape, 1][:3]))}",
        f"space directions: {' '.join(map(vector, steps))}",
        'space units: "m" "m" "m"',
        f"space origin: {vector(origin)}",
        "endian: little",
        "encoding: raw",
    ]
    return "\n".join([*header, "\n"]).encode() + values.astype("<f8", copy=False).tobytes()
