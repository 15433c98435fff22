"""VTK's own reader opens the frames, and finds the probes' values at the probes' places."""

from xml.etree import ElementTree

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

CASE = """(
    domain: (x: (to: 2, elements: 10), y: (to: 1, elements: 4), {more}),
    walls: (all: Slip),
    material: (shear_modulus: "1 + x + 2 * y", density: 1),
    sources: [Gaussian(centre: (x: 0.7, y: 0.4), width: (x: 0.3, y: 0.3), force: (x: 1, y: "2 + z"))],
    time: (end: 0.3),
    output: (
        frames: (every: 0.1, fields: [Displacement, Velocity, Pressure]),
        probes: (every: 0.1, velocity: true, at: {{"a": ({probe})}}),
    ),
)"""
DEPTH = "z: (to: 0.9, elements: 3),"
SHEAR = 'map: (x: "x + 0.4 * y^2")'


def read(path):
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def array(frame, name):
    return vtk_to_numpy(frame.GetPointData().GetArray(name))


@pytest.mark.parametrize(
    ("more", "point", "kind"),
    [
        ("", (0.8, 0.25), "vtkRectilinearGrid"),
        (DEPTH, (0.8, 0.25, 0.6), "vtkRectilinearGrid"),
        (SHEAR, (0.825, 0.25), "vtkStructuredGrid"),
        (DEPTH + SHEAR, (0.825, 0.25, 0.6), "vtkStructuredGrid"),
    ],
)
def test_frames_hold_the_probes_values(elastofft, tmp_path, more, point, kind):
    axes = "xyz"[: len(point)]
    case = CASE.format(more=more, probe=", ".join(f"{axis}: {value}" for axis, value in zip(axes, point)))
    (tmp_path / "case.ron").write_text(case if "z" in axes else case.replace("2 + z", "2"))
    elastofft("run", "case.ron", "--out", "out")
    probes = np.genfromtxt(tmp_path / "out/probes.csv", delimiter=",", names=True, deletechars="")
    entries = list(ElementTree.parse(tmp_path / "out/frames.pvd").iter("DataSet"))
    assert [float(entry.get("timestep")) for entry in entries] == pytest.approx([0, 0.1, 0.2, 0.3])
    assert abs(probes["a.uy"][-1]) > 1e-3

    for entry, row in zip(entries, probes):
        frame = read(tmp_path / "out" / entry.get("file"))
        assert frame.GetClassName() == kind
        points = np.array([frame.GetPoint(i) for i in range(frame.GetNumberOfPoints())])
        (node,) = np.flatnonzero(np.linalg.norm(points - (*point, 0)[:3], axis=1) < 1e-9)
        close = {"rel": 1e-5, "abs": 1e-9}
        assert array(frame, "displacement")[node, : len(axes)] == pytest.approx([row[f"a.u{a}"] for a in axes], **close)
        assert array(frame, "velocity")[node, : len(axes)] == pytest.approx([row[f"a.v{a}"] for a in axes], **close)
        assert array(frame, "pressure")[node] == pytest.approx(row["a.p"], **close)
        assert array(frame, "shear_modulus") == pytest.approx(1 + points[:, 0] + 2 * points[:, 1], rel=1e-6)


def test_the_curl_is_that_of_the_displacement(elastofft, tmp_path):
    (tmp_path / "case.ron").write_text("""(
        domain: (x: (to: 1, elements: 4), y: (to: 1, elements: 4), order: 7, map: (x: "x + 0.05 * sin(2 * pi * y)")),
        walls: (all: Periodic),
        material: (shear_speed: 1),
        initial: (displacement: (x: "sin(2 * pi * y)", y: "cos(2 * pi * x)")),
        time: (end: 0.3),
        output: (frames: (every: 0.3, fields: [Curl])),
    )""")
    elastofft("run", "case.ron", "--out", "out")
    frame = read(tmp_path / "out/frames/frame_00000.vts")
    x, y, _ = vtk_to_numpy(frame.GetPoints().GetData()).T
    assert array(frame, "curl")[:, 2] == pytest.approx(
        -2 * np.pi * (np.sin(2 * np.pi * x) + np.cos(2 * np.pi * y)), abs=2e-3
    )


@pytest.mark.parametrize(
    ("elements", "more", "stored_as"),
    [
        (255, "", b'format="binary"'),
        (256, "", b'format="appended"'),
        (256, 'map: (x: "x + 0.02 * sin(2 * pi * y)")', b'format="appended"'),
    ],
)
def test_frames_on_both_sides_of_a_million_points_are_read(elastofft, tmp_path, elements, stored_as, more):
    (tmp_path / "case.ron").write_text(f"""(
        domain: (x: (to: 1, elements: {elements}), y: (to: 1, elements: {elements}), {more}),
        walls: (all: Periodic),
        material: (shear_modulus: 2, density: 1),
        initial: (displacement: (x: "3 * sin(2 * pi * y)", y: "cos(2 * pi * x)")),
        time: (end: 1e-5),
        output: (frames: (every: 1, fields: [Displacement])),
    )""")
    elastofft("run", "case.ron", "--out", "out")
    (path,) = (tmp_path / "out/frames").glob("frame_00000.*")
    assert stored_as in path.read_bytes()[:500]
    frame = read(path)
    x, y, _ = vtk_to_numpy(frame.GetPoints().GetData()).T
    assert len(x) == (4 * elements + 1) ** 2 and x.max() == pytest.approx(1.02 if more else 1)
    assert frame.GetPointData().GetVectors().GetName() == "displacement"
    exact = np.column_stack([3 * np.sin(2 * np.pi * y), np.cos(2 * np.pi * x), 0 * x])
    assert np.allclose(array(frame, "displacement"), exact, atol=1e-5)
    assert np.all(array(frame, "shear_modulus") == 2)
