"""Draws src/case/read/images/head.nrrd, the labels of the case `brain`: 0 outside, 1 grey matter and 2 white. Needs NumPy.

It is a cartoon of a brain's size, and no one's anatomy. x runs across, y to the back, and z down, as in the pictures.
"""

import gzip
from pathlib import Path

import numpy as np

VOXEL = 2  # mm
x, y, z = np.meshgrid(*(np.arange(-reach, reach + 1, VOXEL) for reach in (69, 85, 63)), indexing="ij")


def ellipsoid(centre, half_axes):
    """1 on its surface, and less within. It is mirrored at x = 0."""
    return np.sqrt(sum(((at - middle) / half) ** 2 for at, middle, half in zip((abs(x), y, z), centre, half_axes)))


hemisphere = ellipsoid((12, 0, -11), (54, 82, 50))
temporal_lobe = ellipsoid((36, 2, 19), (26, 48, 24))
cerebellum = ellipsoid((14, 42, 34), (34, 30, 26))
folds = np.cos(x / 5) * np.cos(y / 6) + np.cos(y / 6) * np.cos(z / 5) + np.cos(z / 5) * np.cos(x / 5)

labels = (np.minimum.reduce([hemisphere, temporal_lobe, cerebellum]) < 1.0001).astype(np.uint8)
labels[(hemisphere < 0.76 + 0.05 * folds) & ((abs(x) > 4) | (abs(z + 11) < 7))] = 2
labels[(temporal_lobe < 0.61) | (cerebellum < 0.51)] = 2
labels[ellipsoid((15, 4, 5), (11, 19, 11)) < 1.0001] = 1  # the deep nuclei

header = f"""NRRD0004
type: uint8
dimension: 3
space dimension: 3
sizes: {" ".join(map(str, labels.shape))}
space directions: ({VOXEL},0,0) (0,{VOXEL},0) (0,0,{VOXEL})
space origin: ({x.min()},{y.min()},{z.min()})
encoding: gzip

"""
Path("head.nrrd").write_bytes(header.encode() + gzip.compress(labels.tobytes(order="F"), mtime=0))
