"""Prints the table `REFERENCE` of src/papers/caforio_imperiale/convergence.rs, by a dense solve.

The problem is -Δu = f on the unit square with Dirichlet walls, and u = g(x) g(y) with g = (1 - x)³ x³ cos 10x.
"""

import numpy as np
import scipy.linalg
from numpy.polynomial import Polynomial, legendre


def factor(x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """g and its first two derivatives."""
    p, wave = Polynomial([0, 1, -1]) ** 3, np.exp(10j * x)
    slope = p.deriv() + 10j * p
    return (p(x) * wave).real, (slope(x) * wave).real, ((slope.deriv() + 10j * slope)(x) * wave).real


def tabulate(nodes: np.ndarray, elements: int, rule: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, ...]:
    """A rule's points and weights in every element, and the inner basis functions' values and slopes there."""
    (points, weights), order = rule, len(nodes) - 1
    basis = np.linalg.inv(legendre.legvander(nodes, order))
    tables = np.zeros((2, elements, len(points), elements * order + 1))
    for e in range(elements):
        tables[0, e, :, e * order : (e + 1) * order + 1] = legendre.legval(points, basis).T
        tables[1, e, :, e * order : (e + 1) * order + 1] = (
            2 * elements * legendre.legval(points, legendre.legder(basis)).T
        )
    x = (np.arange(elements)[:, None] + (points + 1) / 2).ravel() / elements
    return x, np.tile(weights, elements) / (2 * elements), *tables.reshape(2, len(x), -1)[..., 1:-1]


def errors(elements: int, order: int) -> tuple[float, float]:
    """The relative errors in L² and H¹."""
    highest = legendre.Legendre.basis(order)
    nodes = np.r_[-1, np.sort(highest.deriv().roots().real), 1]
    x, w, values, slopes = tabulate(nodes, elements, (nodes, 2 / (order * (order + 1) * highest(nodes) ** 2)))
    g, _, curvature = (values.T @ (w * part) for part in factor(x))
    rates, modes = scipy.linalg.eigh((slopes.T * w) @ slopes, (values.T * w) @ values)
    load = -np.outer(curvature, g) - np.outer(g, curvature)
    u = modes @ (modes.T @ load @ modes / np.add.outer(rates, rates)) @ modes.T

    x, w, values, slopes = tabulate(nodes, elements, legendre.leggauss(order + 4))
    g, slope, _ = factor(x)
    parts = [(values @ u @ values.T, np.outer(g, g)), (slopes @ u @ values.T, np.outer(slope, g))]
    plain, along_x = (np.array([w @ (found - exact) ** 2 @ w, w @ exact**2 @ w]) for found, exact in parts)
    whole = plain + 2 * along_x
    return np.sqrt(plain[0] / plain[1]), np.sqrt(whole[0] / whole[1])


if __name__ == "__main__":
    for order in (1, 2, 4, 6):
        print(order, *("[{:.3e}, {:.3e}]".format(*errors(elements, order)) for elements in (8, 16, 32)))
