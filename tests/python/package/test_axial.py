"""A body of revolution, from a dictionary to its result and to VTK's view of its frames."""

from math import factorial

import numpy as np
import pytest
import xarray as xr
from scipy.special import j0, j1, jn_zeros
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLRectilinearGridReader

import elastofft as ef

K = jn_zeros(1, 1)[0]
OMEGA = np.hypot(K, np.pi)


def bessel(order):
    """The power series of J(K x), as a formula."""
    terms = [(order + 2 * n, (-1) ** n / (factorial(n) * factorial(n + order))) for n in range(12)]
    return " + ".join(f"({factor * (K / 2) ** power:.17g}) * x^{power}" for power, factor in terms)


def mode(r, z, t):
    """A standing wave without divergence in a cylinder of radius 1 and length 1, whose walls slip."""
    radial, axial = np.pi * j1(K * r) * np.cos(np.pi * z), -K * j0(K * r) * np.sin(np.pi * z)
    return radial * np.cos(OMEGA * t) / 1000, axial * np.cos(OMEGA * t) / 1000


def test_a_cylinder_vibrates_in_its_bessel_mode_and_its_frames_are_the_half_plane(tmp_path):
    side, points = {"to": 1, "elements": 4}, {"to": 1, "step": 0.125}
    shape = {"x": f"pi * ({bessel(1)}) * cos(pi * y) / 1000", "y": f"-{K} * ({bessel(0)}) * sin(pi * y) / 1000"}
    case = ef.Case(
        domain={"symmetry": "Axial", "x": side, "y": side},
        walls={"all": "Slip"},
        material={"shear_speed": 1},
        initial={"displacement": shape},
        time={"end": 0.5, "courant": 0.3},
        output={"frames": {"every": 0.5}, "grids": {"half": {"x": points, "y": points, "every": 0.1}}},
    )
    result = ef.run(case)
    grid = result.grids["half"]
    for found, exact in zip((grid.ux, grid.uy), mode(grid.x, grid.y, grid.t)):
        assert abs(found - exact).max() < 2e-3 * abs(exact).max()
    assert result.summary["symmetry"] == "axial" and grid.attrs["axial_symmetry"] == 1
    # ½ ρ ω² ∫ |u|² over the whole cylinder.
    assert result.energy.total.units == "J"
    assert result.energy.total.values == pytest.approx(1e-3 * np.pi * (OMEGA**2 * j0(K)) ** 2 / 4, rel=2e-3)

    ef.run(case, out=tmp_path, frames=True)
    xr.testing.assert_identical(ef.load(tmp_path).grids["half"], grid)
    reader = vtkXMLRectilinearGridReader(file_name=str(tmp_path / "frames/frame_00001.vtr"))
    reader.Update()
    frame = reader.GetOutput()
    assert frame.GetDimensions() == (17, 17, 1) and frame.GetBounds() == (0, 1, 0, 1, 0, 0)
    r, z, _ = np.array([frame.GetPoint(i) for i in range(frame.GetNumberOfPoints())]).T
    exact = np.column_stack([*mode(r, z, 0.5), 0 * r])
    assert vtk_to_numpy(frame.GetPointData().GetArray("displacement")) == pytest.approx(exact, abs=2e-3 * exact.max())
