"""The images and parameters of a fit, as numbers of about 1, and what their roughness costs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._arrays import Floats, shaped
from ._case import Case
from ._errors import InputError

# Below this change of the level over the image's side, the total variation is rounded off to a parabola.
GENTLE = 0.3


@dataclass
class Unknown:
    """Its level is the logarithm of its value, or if that may reach zero, the value over the span of its bounds."""

    name: str
    level: Floats
    bounds: tuple[Floats, Floats]
    """Of the value."""
    span: float | None
    spacing: list[float]
    """Along each index of an image, over the image's mean side."""
    stiffness: float = 1.0
    """How much the data change with its level, against the other unknowns'."""
    coverage: Floats | float = 1.0
    """The same for each voxel, against the others."""

    @classmethod
    def of(cls, case: Case, name: str, bounds: Any) -> "Unknown":
        flat, shape, spacing = case._core.values(name)
        values = np.reshape(flat, shape, order="F")
        if not (isinstance(bounds, tuple | list) or np.ndim(bounds) == 1) or len(bounds) != 2:
            raise InputError(f"the bounds of `{name}` are {bounds!r}", 'give two, as in ("1 kPa", "20 kPa")')
        label = f"a bound of `{name}`"
        low, high = (
            shaped(label, _core.quantity(label, bound) if isinstance(bound, str) else bound, values.shape)
            for bound in bounds
        )
        if not (np.isfinite([low, high]).all() and (low <= high).all() and (low < high).any()):
            raise InputError(f"the bounds of `{name}` leave it no room", "give a finite lower one, then a higher one")
        if not ((low <= values) & (values <= high)).all():
            cause = f"`{name}` starts outside its bounds: it is from {values.min():g} to {values.max():g}"
            raise InputError(cause, "widen them, or start from other values with `case.set`")
        sides = [step * size for step, size in zip(spacing, shape) if size > 1]
        side = np.exp(np.mean(np.log(sides))) if sides else 1.0
        span = None if (low > 0).all() else float((high - low).max())
        unknown = cls(name, values, (low, high), span, [step / side for step in spacing])
        unknown.level = unknown.level_of(values)
        return unknown

    def level_of(self, values: Floats) -> Floats:
        return np.asarray(np.log(values) if self.span is None else values / self.span)

    def value_at(self, level: Floats) -> Floats:
        return np.asarray(np.clip(np.exp(level) if self.span is None else level * self.span, *self.bounds))

    def slope_by_level(self, level: Floats, slope: Floats) -> Floats:
        return slope * (self.value_at(level) if self.span is None else self.span)

    def roughness(self, level: Floats, smoothing: float, variation: float) -> tuple[float, Floats]:
        """The mean of `smoothing` |∇ level|² / 2 + `variation` |∇ level|, and its slopes."""
        steps = [np.diff(level, axis=a, append=level.take([-1], a)) / step for a, step in enumerate(self.spacing)]
        squares = sum((step**2 for step in steps), np.zeros_like(level))
        lengths = np.sqrt(squares + GENTLE**2)
        slopes = np.zeros_like(level)
        for a, (step, spacing) in enumerate(zip(steps, self.spacing)):
            slopes -= np.diff((smoothing + variation / lengths) * step, axis=a, prepend=0) / spacing
        return float(np.mean(smoothing * squares / 2 + variation * (lengths - GENTLE))), slopes / level.size


class Vector:
    """The changes of all the levels, as the optimiser sees them: a unit step of any changes the data about as much."""

    def __init__(self, unknowns: list[Unknown], *, is_uniform: bool) -> None:
        """If it `is_uniform`, each image moves as a whole."""
        self.origins = [unknown.level for unknown in unknowns]
        self.shapes = [() if is_uniform else level.shape for level in self.origins]
        self.sizes = [int(np.prod(shape)) for shape in self.shapes]
        weights = [unknown.stiffness * (1.0 if is_uniform else unknown.coverage) for unknown in unknowns]
        self.units = [np.sqrt(size / weight) for size, weight in zip(self.sizes, weights)]
        rooms = [[unknown.level_of(bound) - unknown.level for bound in unknown.bounds] for unknown in unknowns]
        if is_uniform:
            rooms = [[low.max(), high.min()] for low, high in rooms]
        self.bounds = np.transpose(
            [np.concatenate([np.ravel(room[end] / unit) for room, unit in zip(rooms, self.units)]) for end in (0, 1)]
        )

    def levels(self, vector: Floats) -> list[Floats]:
        parts = zip(self.origins, np.split(vector, np.cumsum(self.sizes)[:-1]), self.shapes, self.units)
        return [np.asarray(origin + unit * part.reshape(shape)) for origin, part, shape, unit in parts]

    def slopes(self, by_levels: list[Floats]) -> Floats:
        parts = zip(by_levels, self.shapes, self.units)
        return np.concatenate([np.ravel(unit * (slopes if shape else slopes.sum())) for slopes, shape, unit in parts])

    def greatest_change(self, vector: Floats) -> float:
        return max(float(abs(level - origin).max()) for level, origin in zip(self.levels(vector), self.origins))
