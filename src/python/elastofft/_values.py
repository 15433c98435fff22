"""What the keys of a case may hold."""

import inspect
import os
from collections.abc import Sequence
from typing import Any, ClassVar, Protocol

from numpy.typing import NDArray
from typing_extensions import TypedDict, dataclass_transform

from ._errors import InputError


class Quantity(Protocol):
    """A number with a unit, as pint, astropy, unyt and xarray have them."""

    def __float__(self) -> float: ...


Value = float | str | Quantity
"""A number in SI units, a quantity, or a formula such as "2 kPa" or "G * (1 + x / 30 mm)"."""
Values = Sequence[Value] | NDArray[Any]
Text = str | os.PathLike[str]


class PointKeys(TypedDict, total=False):
    """A point or a vector. A component that is left out is zero."""

    x: Value
    y: Value
    z: Value


Point = PointKeys | Values


@dataclass_transform()
class Kind:
    """A choice with arguments, such as `Sphere(centre=…, radius=…)`. They are checked when the case is made."""

    _has_keys: ClassVar[bool]

    def __init_subclass__(cls, has_keys: bool = True) -> None:
        cls._has_keys = has_keys
        # For `help`, and for completion in a notebook.
        kind, empty = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.empty
        keys = [inspect.Parameter(key, kind, default=getattr(cls, key, empty)) for key in inspect.get_annotations(cls)]
        cls.__signature__ = inspect.Signature(keys)  # type: ignore[attr-defined]

    def __init__(self, *values: object, **keys: object) -> None:
        names = list(inspect.get_annotations(type(self)))
        if len(values) > len(names) or keys.keys() & names[: len(values)]:
            raise InputError(f"`{type(self).__name__}` has too many values", f"name each: {', '.join(names)}")
        vars(self).update(zip(names, values), **keys)

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and vars(self) == vars(other)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in vars(self).items())})"
