"""Real ParaView opens each kind of run through show_run.py. Without ParaView these tests are skipped."""

import re
import shutil
import subprocess

import numpy as np
import pytest
import vtk
from conftest import PROJECT
from vtk.util.numpy_support import vtk_to_numpy

pytestmark = pytest.mark.skipif(
    not (shutil.which("pvbatch") and shutil.which("xvfb-run")), reason="ParaView is not installed"
)

SCRIPT = PROJECT / "docs/examples/show_run.py"
CASE = """(
    domain: (x: (to: "20 mm", elements: 4), y: (to: "10 mm", elements: 2), %s),
    walls: (all: Periodic),
    material: (shear_speed: "2 m/s"),
    initial: (displacement: (y: "1 um * cos(2 * pi * x / 20 mm)")),
    time: (end: "2 ms", courant: 0.3),
    output: (frames: (every: "0.25 ms")),
)"""
# A server that resets between ParaView's two connections may refuse the second.
SCREEN = ["xvfb-run", "-a", "-s", "-noreset -screen 0 1280x1024x24"]
Z = 'z: (to: "10 mm", elements: 2)'
DOMAINS = {"2d": "", "box": Z, "mapped": Z + ', map: (y: "y + 1 mm * sin(2 * pi * x / 20 mm)")'}


def has_red_and_blue(path):
    picture = vtk.vtkPNGReader(file_name=str(path))
    picture.Update()
    red, _, blue = vtk_to_numpy(picture.GetOutput().GetPointData().GetScalars())[:, :3].astype(int).T
    return np.mean(red > blue + 60) > 0.02 and np.mean(blue > red + 60) > 0.02


@pytest.mark.parametrize("kind", DOMAINS)
def test_paraview_shows_a_standing_wave_at_the_right_time(elastofft, tmp_path, kind):
    (tmp_path / "case.ron").write_text(CASE % DOMAINS[kind])
    elastofft("run", "case.ron", "--out", "gelée 1")
    command = [*SCREEN, "pvbatch", SCRIPT, "gelée 1", "--time", "0.0016"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "9 frames from 0 s to 0.002 s; showing 0.0015 s" in printed
    peak = float(re.search(r"peak of (\S+) m", printed)[1])
    assert peak == pytest.approx(1e-6 * np.cos(2 * np.pi * 100 * 0.0015), rel=0.01)
    assert has_red_and_blue(tmp_path / "gelée 1/paraview.png")


def test_paraview_revolves_a_half_plane_round_its_axis(elastofft, tmp_path):
    (tmp_path / "case.ron").write_text("""(
        domain: (symmetry: Axial, x: (to: 2, elements: 4), y: (from: 1, to: 4, elements: 2)),
        walls: (x: Slip, y: Periodic),
        material: (shear_modulus: 1, density: 1),
        initial: (displacement: (y: "cos(pi * x / 2)")),
        time: (end: 0.1),
    )""")
    elastofft("run", "case.ron", "--out", "out")
    (tmp_path / "measure.py").write_text(
        f"import runpy; from paraview import simple; runpy.run_path({str(SCRIPT)!r}, run_name='__main__')\n"
        "print(*simple.FindSource('RotationalExtrusion1').GetDataInformation().GetBounds())"
    )
    command = [*SCREEN, "pvbatch", "measure.py", "out", "--revolve", "270"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert [float(bound) for bound in printed.split()[-6:]] == pytest.approx([-2, 2, 1, 4, -2, 2], abs=1e-3)
    assert has_red_and_blue(tmp_path / "out/paraview.png")
