"""VTK's own readers open what `solve` writes."""

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkFeatureEdges
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
from vtkmodules.vtkIOXML import vtkXMLRectilinearGridReader, vtkXMLUnstructuredGridReader


@pytest.fixture
def solve(elastofft, tmp_path):
    def run(problem, suffix):
        (tmp_path / "problem.ron").write_text(problem)
        elastofft("solve", "problem.ron", "--out", "out")
        reader = vtkXMLRectilinearGridReader() if suffix == "vtr" else vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(tmp_path / "out" / f"solution.{suffix}"))
        reader.Update()
        return reader.GetOutput()

    return run


def points(data):
    return np.array([data.GetPoint(index) for index in range(data.GetNumberOfPoints())])


def array(data, name):
    return vtk_to_numpy(data.GetPointData().GetArray(name))


def outline_length(data):
    """The length of the edges that only one triangle has."""
    surface, edges = vtkGeometryFilter(), vtkFeatureEdges()
    surface.SetInputData(data)
    edges.SetInputConnection(surface.GetOutputPort())
    edges.ExtractAllEdgeTypesOff()
    edges.BoundaryEdgesOn()
    edges.Update()
    ends = points(edges.GetOutput())[vtk_to_numpy(edges.GetOutput().GetLines().GetConnectivityArray())]
    return np.linalg.norm(ends[::2] - ends[1::2], axis=1).sum()


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_box_holds_the_complex_solution_at_its_nodes(solve, dimension):
    axes = list(enumerate("xyz"[:dimension], start=1))
    domain = ", ".join(f"{name}: (to: {length}, elements: {length + 1})" for length, name in axes)
    mode = " * ".join(f"sin(pi * {name} / {length})" for length, name in axes)
    data = solve(f'Poisson(domain: ({domain}, order: 8), shift_im: 7, source: "{mode}", exact: 0)', "vtr")

    waves = np.pi / np.arange(1, dimension + 1)
    exact = np.sin(points(data)[:, :dimension] * waves).prod(axis=1) / (7j + waves @ waves)
    assert data.GetNumberOfPoints() == [17, 17 * 25, 17 * 25 * 33][dimension - 1]
    np.testing.assert_allclose(array(data, "u") + 1j * array(data, "u_im"), exact, atol=1e-9)
    np.testing.assert_allclose(array(data, "error"), abs(exact), atol=1e-9)


def test_a_box_of_over_a_million_nodes_is_appended_raw(solve, tmp_path):
    domain = "x: (to: 1, elements: 256), y: (to: 1, elements: 256), order: 4"
    data = solve(f'Poisson(domain: ({domain}), source: "2 * pi^2 * sin(pi * x) * sin(pi * y)")', "vtr")
    assert b'format="appended"' in (tmp_path / "out/solution.vtr").read_bytes()[:500]
    x, y = (np.sin(np.pi * vtk_to_numpy(axis)) for axis in (data.GetXCoordinates(), data.GetYCoordinates()))
    np.testing.assert_allclose(array(data, "u").reshape(1025, 1025), np.outer(y, x), atol=1e-9)


def polygon(*vertices):
    return f"Polygon([{', '.join(f'(x: {x}, y: {y})' for x, y in vertices)}])"


@pytest.mark.parametrize(
    ("shape", "area", "perimeter"),
    [
        ("Polar(2)", 4 * np.pi, 4 * np.pi),
        # A U, clockwise, with vertices in the middle of its sides: its centre lies outside it.
        (polygon((0, 0), (0, 1), (0, 3), (1, 3), (1, 1), (2, 1), (2, 3), (3, 3), (3, 0), (2, 0), (1, 0)), 7, 16),
    ],
)
def test_triangles_tile_a_shape_and_hold_its_solution(solve, shape, area, perimeter):
    data = solve(f'Embedded(shape: {shape}, degree: 6, source: -2, boundary: "x^2 + x * y")', "vtu")

    x, y, _ = points(data).T
    np.testing.assert_allclose(array(data, "u"), x**2 + x * y, atol=1e-9)
    a, b, c = points(data)[vtk_to_numpy(data.GetCells().GetConnectivityArray()).reshape(-1, 3).T]
    areas = np.cross(b - a, c - a)[:, 2] / 2
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(area, rel=1e-4)
    assert outline_length(data) == pytest.approx(perimeter, rel=1e-4)
