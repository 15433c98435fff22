"""Fournier's coefficients on elements that need not meet face to face."""

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Complexes, Floats, numbers, points, shaped, whole
from ._errors import InputError


class FourierCells:
    """As `Fourier`, on any set of intervals, parallelograms or parallelepipeds. A field may jump between them.

    Args:
        centres: Indexed [cell, axis].
        half_legs: The vectors from a centre to the middles of its faces, indexed [cell, leg, axis].
        order: The degree on a cell, from 1 to 64.
    """

    def __init__(self, centres: ArrayLike, half_legs: ArrayLike, order: int) -> None:
        centres, half_legs = numbers("`centres`", centres), numbers("`half_legs`", half_legs)
        if centres.ndim != 2 or centres.shape[1] not in (1, 2, 3):
            raise InputError(f"`centres` has the shape {centres.shape}", "index it [cell, axis], with 1 to 3 axes")
        count, dimension = centres.shape
        if half_legs.shape != (count, dimension, dimension):
            raise InputError(f"`half_legs` has the shape {half_legs.shape}", "index it [cell, leg, axis]")
        legs = [points("`half_legs`", legs, dimension)[0] for legs in half_legs]
        self._cells = list(zip(points("`centres`", centres, dimension)[0], legs))
        self.order = whole("order", order)
        """The polynomial degree on a cell."""
        _core.check_cells(self._cells, self.order)
        _core.require_memory("the nodes", 64.0 * count * (self.order + 1) ** dimension)
        local = np.array(np.meshgrid(*[_core.lobatto(self.order)] * dimension, indexing="ij"))
        positions = np.einsum("cla,l...->ac...", half_legs, local) + centres.T.reshape(
            dimension, count, *[1] * dimension
        )
        self.nodes: tuple[Floats, ...] = tuple(positions)
        """Each coordinate of every node, indexed by the cell and then along each of its legs."""

    def coefficients(self, values: ArrayLike, wave_vectors: ArrayLike) -> Complexes:
        """∫ u exp(−i k · x) dx / volume, for u with these real `values` at `nodes`, and each k of [..., axis]."""
        field = np.moveaxis(shaped("`values`", values, self.nodes[0].shape), 0, -1).ravel("F")
        listed, shape = points("`wave_vectors`", wave_vectors, len(self.nodes))
        return np.reshape(_core.cell_coefficients(self._cells, self.order, field, listed), shape)

    def __repr__(self) -> str:
        return f"<FourierCells of order {self.order} on {len(self._cells):,} cells>"
