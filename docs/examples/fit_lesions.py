"""The stiffness of a phantom with two lesions, from the axial motion after three pushes. It writes fit_lesions.png.

An argument, such as 0.5, scales the mesh, the sampling and the iterations.
"""

import sys
import time

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import elastofft as ef

SIZE = float(sys.argv[1]) if len(sys.argv) > 1 else 1.0
VOXEL = 0.5e-3 / SIZE
PUSHES = (2e-3 / SIZE, 16e-3, 32e-3 - 2e-3 / SIZE)
# The centre along x and y, and the modulus. Both have a radius of 4 mm.
LESIONS = {"stiff lesion": (9e-3, 11e-3, 12e3), "soft lesion": (23e-3, 13e-3, 1.5e3)}

plane: ef.schema.GridKeys = {"x": {"to": "32 mm", "step": VOXEL}, "y": {"to": "24 mm", "step": VOXEL}}
gel = ef.Case(
    parameters={"push": 0, "refine": SIZE},
    domain={"x": {"to": "32 mm", "elements": "16 * refine"}, "y": {"to": "24 mm", "elements": "12 * refine"}},
    walls={"all": "Absorbing"},
    material={"shear_modulus": "3 kPa"},
    sources=[
        ef.Gaussian(
            centre=("push", "12 mm"), width=(1.2e-3 / SIZE, "7 mm"), force={"y": 1e6}, pulse=ef.Rect(duration="200 us")
        )
    ],
    time={"end": "14 ms"},
    precision="Single",
    output={"grids": {"plane": {**plane, "every": "0.2 ms", "arrays": ["uy", "shear_modulus"]}}},
)

# The measurement: the true phantom on a mesh twice as fine, with noise of 2% of the motion's root mean square.
phantom = gel.set(refine=2 * SIZE).replace(
    regions=[
        {"shape": ef.Sphere(centre=(x, y), radius="4 mm"), "material": {"shear_modulus": modulus}}
        for x, y, modulus in LESIONS.values()
    ]
)
random = np.random.default_rng(0)
scans = [ef.run(phantom.set(push=x)).grids["plane"] for x in PUSHES]
for scan in scans:
    scan["uy"] += random.normal(0, 0.02 * np.sqrt((scan.uy**2).mean()), scan.uy.shape)
truth = scans[0].shear_modulus.squeeze(drop=True)

# The fit knows the pushes, and starts from a uniform guess that is a third too stiff.
start = gel.replace(images={"mu": ef.Image(np.full(truth.shape, 4e3), spacing=VOXEL)}, material={"shear_modulus": "mu"})
started = time.perf_counter()
found = ef.fit(
    [start.set(push=x) for x in PUSHES],
    [{"plane": scan} for scan in scans],
    {"mu": ("0.5 kPa", "20 kPa")},
    iterations=round(20 + 20 * SIZE),
)
print(f"seconds: {time.perf_counter() - started:.0f}")
print(f"misfit: {found.history[-1]:.5f}")
fitted = truth.copy(data=found.values["mu"])
for name, modulus in {"background": 3e3, **{name: lesion[2] for name, lesion in LESIONS.items()}}.items():
    print(f"{name}, of {modulus:.0f} Pa: {fitted.where(truth == modulus).mean():.0f}")

# What the waves' local speed gives, as a scanner would combine it.
maps = [
    ef.analyse(scan[["uy"]]).maps.shear_modulus.reindex_like(truth, method="nearest", tolerance=VOXEL / 2)
    for scan in scans
]
panels = {"truth": truth, "from the waves' speed": xr.concat(maps, "push").median("push"), "fit": fitted}
figure, axes = plt.subplots(1, 3, figsize=(11, 3.1), sharey=True, layout="constrained")
for ax, (title, values) in zip(axes, panels.items()):
    mesh = ax.pcolormesh(1e3 * truth.x, 1e3 * truth.y, values.transpose("y", "x") / 1e3, norm="log", vmin=1, vmax=16)
    ax.set(title=title, xlabel="x (mm)", ylabel="depth (mm)", aspect="equal", ylim=(24, 0))
    ax.label_outer()
figure.colorbar(mesh, label="shear modulus (kPa)", ticks=[1.5, 3, 6, 12], format="%g").minorticks_off()
figure.savefig("fit_lesions.png", dpi=90)
