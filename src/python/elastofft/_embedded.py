"""Gu and Shen's solver inside a curve."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Floats, coefficient, numbers, shaped, whole
from ._errors import InputError
from ._lattice import at_nodes

PlaneFunction = float | Callable[[float, float], float]


class EmbeddedSolution:
    """One polynomial inside a curve. Call it with x and y, which broadcast: it is NaN outside."""

    def __init__(self, polynomial: _core.Polynomial) -> None:
        self._polynomial = polynomial
        self.boundary_error = polynomial.boundary_error()
        """The greatest misfit along the curve, which is about the greatest error inside."""

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Floats:
        x, y = np.broadcast_arrays(numbers("`x`", x), numbers("`y`", y))
        _core.require_memory("the points", 48.0 * x.size)
        return self._polynomial.values(np.stack([x.ravel(), y.ravel()], axis=1)).reshape(x.shape)

    def __repr__(self) -> str:
        return f"<EmbeddedSolution, within {self.boundary_error:.2g} of its boundary values>"


class Embedded:
    """shift · u − div(diffusion ∇u) = f inside a curve, with u given on it, after Gu and Shen.

    Args:
        curve: A polygon's vertices, indexed [vertex, axis]; or the radius, as a number or a function of the angle.
        degree: That of the solution in x and in y, from 2 to 255.
        method: "Second" suits any coefficients. "First" is meant for −Δu = f, and rounds an even degree up.
        centre: The point from which the radius is measured.
    """

    def __init__(
        self,
        curve: ArrayLike | Callable[[float], float],
        degree: int,
        method: Literal["First", "Second"] = "Second",
        centre: ArrayLike = (0, 0),
    ) -> None:
        if str(method).lower() not in ("first", "second"):
            raise InputError(f"`method` cannot be {method!r}", "use one of: First, Second")
        self._degree, self._is_first = whole("degree", degree), method.lower() == "first"
        vertices: Floats = np.empty(()) if callable(curve) else numbers("`curve`", curve)
        if vertices.ndim == 0:
            self._shape = _core.Shape.polar(shaped("`centre`", centre, (2,)).tolist(), coefficient("`curve`", curve))
        elif vertices.shape[1:] == (2,):
            self._shape = _core.Shape.polygon(vertices.tolist())
        else:
            raise InputError(f"`curve` has the shape {vertices.shape}", "give x and y for each vertex")
        self.nodes: tuple[Floats, ...] = tuple(map(np.array, self._shape.nodes(self._degree, self._is_first)))
        """The x and the y at which the source counts. They span the rectangle round the curve."""

    def solve(
        self,
        values: ArrayLike | PlaneFunction = 0,
        shift: PlaneFunction = 0,
        diffusion: PlaneFunction = 1,
        boundary: PlaneFunction = 0,
    ) -> EmbeddedSolution:
        """u from f at the nodes, indexed [x, y].

        Each argument may be a number, or a function that is called with one x and one y at a time. All but `boundary`
        must be defined on the whole rectangle, and the error falls exponentially with the degree if they are smooth.
        """
        functions = (
            values if callable(values) else self._at_nodes(values),
            coefficient("`boundary`", boundary),
            coefficient("`shift`", shift),
            coefficient("`diffusion`", diffusion),
        )
        return EmbeddedSolution(self._shape.solve(self._degree, self._is_first, functions))

    def _at_nodes(self, values: ArrayLike) -> Callable[[float, float], Any]:
        field = at_nodes("`values`", values, self.nodes)
        across, along = ((nodes[1:] + nodes[:-1]) / 2 for nodes in self.nodes)
        return lambda x, y: field[across.searchsorted(x), along.searchsorted(y)]

    def __repr__(self) -> str:
        return f"<Embedded of degree {len(self.nodes[0]) - 1}>"
