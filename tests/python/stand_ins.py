"""Small files in place of those that the docs expect their reader to have."""

import nibabel
import numpy as np
import scipy.io


def write_stand_ins(folder):
    x, y, z = np.mgrid[0:3e-3:13j, -4e-3:0:9j, 1e-3:41e-3:41j].reshape(3, -1)
    intensity = np.exp(-((x / 0.6e-3) ** 2) - (y / 1.5e-3) ** 2 - ((z - 20e-3) / 6e-3) ** 2)
    parameters = {"measurementPoints": np.column_stack([x, y, z]), "alpha": 0.7, "Frequency": 4, "soundSpeed": 1540}
    scipy.io.savemat(folder / "beam.mat", {"intensity": intensity, "FIELD_PARAMS": parameters})
    (folder / "nodes.dyn").write_text("*NODE\n1,0,0,-1\n*END\n")
    (folder / "PointLoads.dyn").write_text("*LOAD_NODE_POINT\n1,3,1,-100,0\n*END\n")
    (folder / "pulse.csv").write_text("0,1\n1e-4,1\n")
    labels = np.indices((20, 20, 20), dtype="u1")[2] % 4
    nibabel.save(nibabel.Nifti1Image(labels, np.diag([-6, -6, 6, 1])), folder / "liver.nii.gz")
    np.save(folder / "stiffness.npy", np.full((12, 12, 6), 4.0))
