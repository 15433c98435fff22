"""VTK's own reader joins the ranks' pieces into the frames of one process."""

import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import PROGRAM
from test_frames import array, read

# Shared memory and the loopback only. A run that hangs is ended.
MPIRUN = """mpirun --mca btl self,vader --mca pml ob1 --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1
    --oversubscribe --allow-run-as-root --timeout 120"""
CASE = """(
    domain: (x: (to: 1, elements: 3), y: (to: 1, elements: 5), {domain}),
    walls: ({walls}),
    material: (shear_modulus: "1 + x + 2 * y", density: 1),
    regions: [(shape: Where("y + z > 0.6"), material: (shear_modulus: 2))],
    sources: [Force(force: (x: "sin(4 * y + 3 * z)", y: "x * (1 + z)"))],
    time: (end: 0.1),
    output: (frames: (every: 0.05, fields: [Displacement, Velocity, Pressure, Curl])),
)"""
DEPTH = "z: (to: 1, elements: 5),"
SHEAR = 'map: (x: "x + 0.2 * y^2")'


def frames(folder):
    entries = ElementTree.parse(folder / "frames.pvd").iter("DataSet")
    return {entry.get("timestep"): read(folder / entry.get("file")) for entry in entries}


def points(frame):
    return np.array([frame.GetPoint(i) for i in range(frame.GetNumberOfPoints())])


@pytest.mark.skipif(not shutil.which("mpirun"), reason="needs Open MPI")
@pytest.mark.parametrize(
    ("domain", "walls", "ranks"),
    [
        # The first and the last rank have only elements of the absorbing layers.
        ("order: 4", "y_min: Absorbing, y_max: Absorbing", 4),
        (SHEAR, "y_max: Free", 2),
        (DEPTH, "z: Periodic", 3),
        (DEPTH + "order: 2," + SHEAR, "all: Slip", 4),
    ],
)
def test_pieces_make_the_whole_frame(elastofft, tmp_path, domain, walls, ranks):
    case = CASE.format(domain=domain, walls=walls)
    (tmp_path / "case.ron").write_text(case if "z" in domain else case.replace(" z", " y"))
    command = [*MPIRUN.split(), "-n", str(ranks), PROGRAM, "run", "case.ron", "--out", "shared"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    if (done.returncode, done.stderr.count("built without MPI")) == (2, 1):
        pytest.skip("needs the feature mpi")
    assert done.returncode == 0, done.stderr
    elastofft("run", "case.ron", "--out", "alone")

    found, wanted = frames(tmp_path / "shared"), frames(tmp_path / "alone")
    assert list(found) == list(wanted) == ["0", "0.05", "0.1"]
    for time in ("0.05", "0.1"):
        assert found[time].GetClassName() == wanted[time].GetClassName()
        assert found[time].GetExtent() == wanted[time].GetExtent()
        np.testing.assert_array_equal(points(found[time]), points(wanted[time]))
        for name in ("displacement", "velocity", "pressure", "curl", "shear_modulus"):
            values = array(wanted[time], name)
            assert abs(values).max() > 0
            np.testing.assert_allclose(array(found[time], name), values, rtol=0, atol=1e-6 * abs(values).max())
