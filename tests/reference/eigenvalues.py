"""The lowest modes of two incompressible solids with a shear speed of 1, for tests/suite/accuracy.rs.

In 2D the displacement is the curl of a stream function psi, and a mode of frequency w has
Laplacian(Laplacian(psi)) = -w^2 Laplacian(psi). Run this to print both values. Needs NumPy and SciPy.
"""

import numpy as np
from numpy.polynomial import Legendre
from numpy.polynomial.legendre import leggauss
from scipy.linalg import eigh
from scipy.optimize import brentq
from scipy.special import jvp, yvp


def clamped_square(degree: int = 24) -> float:
    """w^2 of the unit square, by Galerkin's method on products of (1 - s^2)^2 P_n(s). The mode is even in both."""
    nodes, weights = leggauss(degree + 5)
    basis = [Legendre.fromroots([-1, -1, 1, 1]) * Legendre.basis(n) for n in range(0, degree + 1, 2)]
    # s = 2x - 1, so each derivative gains a factor 2.
    tables = [np.array([2**order * function.deriv(order)(nodes) for function in basis]) for order in range(3)]
    mass, slope, bend = (table * weights @ table.T for table in tables)
    biharmonic = np.kron(bend, mass) + 2 * np.kron(slope, slope) + np.kron(mass, bend)
    inverses = eigh(np.kron(slope, mass) + np.kron(mass, slope), biharmonic, eigvals_only=True)
    return float(1 / inverses[-1])


def slipping_quarter_ring() -> float:
    """w of the quarter of 1 < r < 2, where psi = f(r) sin(2 theta) and f combines J2(wr), Y2(wr), r^2 and r^-2."""

    def determinant(w: float) -> float:
        rows = []
        for r in (1.0, 2.0):
            # On a slip wall nothing crosses, f = 0, and there is no shear stress, f'' - f'/r = 0.
            rows.append([jvp(2, w * r, 0), yvp(2, w * r, 0), r**2, r**-2])
            rows.append([w**2 * f(2, w * r, 2) - w / r * f(2, w * r, 1) for f in (jvp, yvp)] + [0, 8 * r**-4])
        return float(np.linalg.det(rows))

    return float(brentq(determinant, 2, 5, xtol=1e-12))


if __name__ == "__main__":
    print(f"the clamped square: w^2 = {clamped_square():.9f}")
    print(f"the slipping quarter ring: w = {slipping_quarter_ring():.7f}")
