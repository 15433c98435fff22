"""What the two Devito programs share: finite differences on a staggered grid, whose last axis is the vectorised one."""

from functools import cache
from typing import Any

import devito
import numpy as np
import sympy
from reference import Floats

# The single-precision numbers in a cache line.
LINE = 16

devito.configuration["log-level"] = "ERROR"
devito.configuration["language"] = "C"
devito.configuration["compiler"].cflags.append("-fopenmp-simd")


@cache
def stencil(order: int) -> list[float]:
    """The weights of f(k + 1/2) - f(-k - 1/2) in a first derivative."""
    points = [sympy.Rational(2 * k + 1, 2) for k in range(-order // 2, order // 2)]
    return [float(weight) for weight in sympy.finite_diff_weights(1, points, 0)[1][-1][order // 2 :]]


def new_field(name: str, grid: Any, order: int, spare_rows: int = 0) -> Any:
    """Its rows start on cache lines."""
    halo = ((order // 2 + spare_rows, order // 2 + 1),) * (grid.dim - 1) + ((LINE, LINE + -grid.shape[-1] % LINE),)
    return devito.Function(name=name, grid=grid, space_order=(order, halo))


def update(target: Any, value: Any) -> Any:
    """An assignment in every time step."""
    return devito.Eq(target, value, implicit_dims=target.function.grid.time_dim)


def shifted(field: Any, along: Any, index: Any) -> Any:
    return field[tuple(index if dimension is along else dimension for dimension in field.dimensions)]


def difference(field: Any, along: Any, on_faces: bool, scale: float = 1.0) -> Any:
    """The derivative by the index, times `scale`: at the cells' centres for a field on the faces, and the reverse."""
    at, weights = along + int(on_faces), enumerate(stencil(field.space_order))
    return sum(scale * w * (shifted(field, along, at + k) - shifted(field, along, at - k - 1)) for k, w in weights)


def mirror(field: Any, along: Any, on_faces: bool, odd: bool, far_wall: int | None = None) -> list[Any]:
    """Fills the halo with the field's image in the first face, and in the face `far_wall`."""
    reach, gap = field.space_order // 2, int(not on_faces)
    pairs = []
    for k in range(int(on_faces), reach):
        pairs.append((-gap - k, k))
        if far_wall is not None:
            pairs.append((far_wall + k, far_wall - gap - k))
    return [update(shifted(field, along, to), (-1 if odd else 1) * shifted(field, along, of)) for to, of in pairs]


def compiled(equations: list[Any]) -> Any:
    """The grids fit in the cache, so the loops are not blocked."""
    return devito.Operator(equations, opt=("advanced", {"blocklevels": 0}))


def impulses(duration: float, step: float, count: int) -> Floats:
    """The part of a rectangular pulse that falls into each step of the velocity."""
    return np.diff(np.clip(step * (np.arange(count + 1) - 0.5), 0, duration))


def loop_seconds(operator: Any, **bounds: int) -> float:
    """Runs the operator, and gives the time within its compiled loops."""
    return float(sum(entry.time for entry in operator.apply(time_m=0, **bounds).values()))
