"""The papers' solvers on arrays, against exact solutions."""

import pickle

import numpy as np
import pytest

import elastofft as ef

AXES = [(0, 1, 4), (0, 2, 5), (-1, 1, 6)]
WALLS = ["Dirichlet", ("Neumann", "Dirichlet"), "Periodic"]
EIGENVALUE = (1 + 1 / 16 + 1) * np.pi**2


def mode(x, y, z):
    return np.sin(np.pi * x) * np.cos(np.pi * y / 4) * np.sin(np.pi * z + 1)


@pytest.mark.parametrize("kind", [ef.Hofft, ef.ZlotnikA, ef.ZlotnikB])
def test_a_mode_is_found_from_arrays_of_any_layout(kind):
    solver = pickle.loads(pickle.dumps(kind(AXES, 7, WALLS)))
    exact = mode(*np.ix_(*solver.nodes))
    source = (3 + EIGENVALUE) * exact
    for values in (source.copy(), np.asfortranarray(source), np.repeat(source, 2, axis=1)[:, ::2]):
        assert abs(solver.solve(values, shift=3) - exact).max() < 1e-8
        assert (values == source).all()
    assert abs(solver.solve(source.astype("f4"), shift=3) - exact).max() < 1e-6
    assert abs(solver.solve(1j * EIGENVALUE * exact) - 1j * exact).max() < 1e-8
    inside, outside = solver.interpolate(exact, [[0.3, 0.7, 0.1], [2, 0, 0]])
    assert inside == pytest.approx(mode(0.3, 0.7, 0.1), abs=1e-7) and np.isnan(outside)


@pytest.mark.parametrize("kind", [ef.Hofft, ef.ZlotnikA])
def test_a_complex_shift(kind):
    assert kind([(0, 1, 4)], 3, "Neumann").solve(1, shift=2j) == pytest.approx(np.full(13, -0.5j))


def test_zlotniks_mass_is_consistent():
    # With linear elements, cos πx at the nodes is an eigenvector of both matrices.
    solver, h = ef.ZlotnikA([(0, 1, 5)], 1, "Neumann"), 0.2
    wave, cosine = np.cos(np.pi * solver.nodes[0]), np.cos(np.pi * h)
    assert solver.solve(wave) == pytest.approx(wave * h**2 * (2 + cosine) / (6 - 6 * cosine))


def test_coefficients_and_elements_vary_along_x():
    solver = ef.ZlotnikB([{"edges": [0, 0.1, 1]}, (0, 1, 8)], 6, "Dirichlet")
    x, y = np.ix_(*solver.nodes)
    source = (1 + 4 * x + np.pi**2 * x * (1 - x * x) + x * x * (1 - x)) * np.sin(np.pi * y)
    found = solver.solve(source, shift=lambda x: x, diffusion=lambda x: 1 + x)
    assert abs(found - x * (1 - x) * np.sin(np.pi * y)).max() < 1e-9


def test_a_wave_leaves_through_absorbing_walls():
    solver, k = ef.Helmholtz([(0, 1, 4), (-1, 1, 400)], ["Neumann", "Absorbing"], 5), 5
    assert abs(solver.solve(k * k) - (np.exp(1j * k) * np.cos(k * solver.nodes[1]) - 1)).max() < 1e-3


@pytest.mark.parametrize("curve", [lambda angle: 0.65 + 0.25 * np.sin(3 * angle), 0.8, [(-1, -1), (1, -1), (0, 0.9)]])
@pytest.mark.parametrize("method", ["First", "Second"])
def test_a_solution_inside_a_curve(curve, method):
    def exact(x, y):
        return np.sin(x + 2 * y)

    solver = ef.Embedded(curve, 20, method)
    for source in (5 * exact(*np.ix_(*solver.nodes)), lambda x, y: 5 * exact(x, y)):
        solution = solver.solve(source, boundary=exact)
        *inside, outside = solution([0.1, -0.2, 5], 0.1)
        assert inside == pytest.approx(exact(np.array([0.1, -0.2]), 0.1), abs=1e-8) and np.isnan(outside)
        assert solution.boundary_error < 1e-8


def test_fourier_coefficients_are_exact_beyond_what_the_nodes_sample():
    # The sawtooth u = x has the coefficients i (−1)ᵏ / k.
    ks = np.array([1, 2, 101])
    expected, waves = 1j * (-1.0) ** ks / ks, np.column_stack([ks, 0 * ks])
    grid = ef.Fourier([{"edges": [-np.pi, 1, np.pi]}, (0, 1, 2)], 2)
    assert grid.coefficients(grid.nodes[0][:, None], waves) == pytest.approx(expected)
    cells = ef.FourierCells([[-np.pi / 2, 0], [np.pi / 2, 0]], [[[0, 1], [np.pi / 2, 0]]] * 2, 12)
    assert cells.coefficients(cells.nodes[0], waves) == pytest.approx(expected)


def test_what_a_callers_function_raises_comes_through():
    for call in (
        lambda: ef.Embedded(lambda angle: 1 / 0, 8),
        lambda: ef.Embedded(1, 8).solve(lambda x, y: 1 / 0),
        lambda: ef.ZlotnikB(AXES, 2, WALLS).solve(1, shift=lambda x: 1 / 0),
    ):
        with pytest.raises(ZeroDivisionError):
            call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ef.Hofft([(0, 1, 5000)] * 3, 4, "Neumann"), "memory"),
        (lambda: ef.Hofft([(0, 1, 2**24)] * 1000, 4, "Neumann"), "1000 axes"),
        (lambda: ef.Hofft([(0, 1, 10**30)], 4, "Neumann"), "`elements`"),
        (lambda: ef.Hofft((0, 1, 4), 4, "Neumann"), "`axes`"),
        (lambda: ef.Hofft([(0, np.nan, 4)], 4, "Neumann"), "length"),
        (lambda: ef.Hofft(AXES, 10, WALLS), "order 10"),
        (lambda: ef.Hofft(AXES, 2, "Slip"), "`Slip`(.|\n)*Dirichlet"),
        (lambda: ef.Hofft(AXES, 2, WALLS[:2]), "walls for 2"),
        (lambda: ef.Hofft(AXES, 2, WALLS).solve(np.ones(13)), r"shape \(9, 11, 13\)"),
        (lambda: ef.Hofft(AXES, 2, WALLS).solve(np.nan), "not finite"),
        (lambda: ef.Hofft(AXES, 2, WALLS).solve(1, shift=-EIGENVALUE), "eigenvalue"),
        (lambda: ef.ZlotnikB(AXES, 2, WALLS).solve(1, shift=1j), "`shift`"),
        (lambda: ef.Helmholtz(AXES, "Absorbing", 1e3), "wavelength"),
        (lambda: ef.Embedded(1, 10**6), "degree"),
        (lambda: ef.Embedded([(0, 0), (1, 1), (1, 0), (0, 1)], 8), "crosses itself"),
        (lambda: ef.Fourier(AXES, 2).coefficients(1, [1, 2]), "3 components"),
        (lambda: ef.FourierCells([[0]], [[[0]]], 2), "no volume"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ef.InputError, match=message):
        call()
