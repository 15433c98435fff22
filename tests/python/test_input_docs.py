"""Runs the cases and commands of the pages on input files, with small files in place of the reader's own."""

import json
import re
from pathlib import Path

import nibabel
import numpy as np
import pytest
import scipy.io

DOCS = Path(__file__).resolve().parents[2] / "docs"


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def files(tmp_path):
    x, y, z = np.mgrid[0:3e-3:13j, -4e-3:0:9j, 1e-3:41e-3:41j].reshape(3, -1)
    intensity = np.exp(-((x / 0.6e-3) ** 2) - (y / 1.5e-3) ** 2 - ((z - 20e-3) / 6e-3) ** 2)
    parameters = {"measurementPoints": np.column_stack([x, y, z]), "alpha": 0.7, "Frequency": 4, "soundSpeed": 1540}
    scipy.io.savemat(tmp_path / "beam.mat", {"intensity": intensity, "FIELD_PARAMS": parameters})
    (tmp_path / "nodes.dyn").write_text("*NODE\n1,0,0,-1\n*END\n")
    (tmp_path / "PointLoads.dyn").write_text("*LOAD_NODE_POINT\n1,3,1,-100,0\n*END\n")
    (tmp_path / "pulse.csv").write_text(blocks("input-files.md", "csv")[0])
    labels = np.arange(8, dtype="u1").reshape(2, 2, 2)
    nibabel.save(nibabel.Nifti1Image(labels, np.diag([-8, -8, 8, 1])), tmp_path / "liver.nii.gz")
    np.save(tmp_path / "stiffness.npy", np.full((12, 12, 6), 4.0))


@pytest.mark.parametrize("keys", blocks("input-files.md", "ron") + blocks("tutorials/from-duke-fem.md", "ron")[1:])
def test_each_fragment_pushes_into_the_tissue(elastofft, tmp_path, keys):
    domain = ", ".join(f'{axis}: (to: "30 mm", elements: 4)' for axis in "xyz")
    case = f'(domain: ({domain}), material: (shear_modulus: "2 kPa"), time: (end: "9 ms"), {keys})'
    (tmp_path / "case.ron").write_text(case)
    x, y, z = json.loads(elastofft("check", "case.ron", "--json").stdout)["total_force"]
    assert x == y == 0 < z


def test_the_tutorial_finds_the_gels_speed(elastofft, tmp_path):
    (tmp_path / "push.ron").write_text(blocks("tutorials/from-duke-fem.md", "ron")[0])
    for command in "".join(blocks("tutorials/from-duke-fem.md", "sh")).splitlines():
        elastofft(*command.split()[1:])
    analysis = json.loads((tmp_path / "output/res_sim/analysis.json").read_text())
    assert analysis["group_speed"] == pytest.approx(np.sqrt(2), rel=0.02)
