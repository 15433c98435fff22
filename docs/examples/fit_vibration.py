"""G′ and G″ of a gel with two lesions, from its steady vibration in 3D. It writes fit_vibration.png.

An argument, such as 0.5, scales the mesh, the frequency, the sampling and the iterations.
"""

import sys
import time

import matplotlib.pyplot as plt
import numpy as np

import elastofft as ef

SIZE = float(sys.argv[1]) if len(sys.argv) > 1 else 1.0
VOXEL, FREQUENCY = 1e-3 / SIZE, 160 * SIZE
# G′ and G″ of each tissue, and the lesions' centres. Both have a radius of 6 mm.
TISSUES = {"background": (3e3, 0.9e3), "stiff lesion": (12e3, 3e3), "soft lesion": (1.5e3, 0.5e3)}
CENTRES = {"stiff lesion": (11e-3, 12e-3, 12e-3), "soft lesion": (29e-3, 12e-3, 12e-3)}

# The gel fills a box, whose floor shakes along x and whose lid along y.
bulge, sine = "20 um * sin(pi * x / 40 mm) * sin(pi * y / 24 mm)", ef.Sine(frequency=FREQUENCY, ramp=2 / FREQUENCY)
floor, lid = ef.Driven(displacement={"x": bulge}, pulse=sine), ef.Driven(displacement={"y": bulge}, pulse=sine)
volume: ef.schema.GridKeys = {
    "x": {"to": "40 mm", "step": 1.6 * VOXEL},
    "y": {"to": "24 mm", "step": 1.6 * VOXEL},
    "z": {"to": "24 mm", "step": 1.6 * VOXEL},
    "harmonic": FREQUENCY,
    "arrays": ["ux_harmonic", "uy_harmonic", "uz_harmonic"],
}
gel = ef.Case(
    parameters={"refine": SIZE},
    domain={
        "x": {"to": "40 mm", "elements": "8 * refine"},
        "y": {"to": "24 mm", "elements": "6 * refine"},
        "z": {"to": "24 mm", "elements": "6 * refine"},
    },
    walls={"z_min": floor, "z_max": lid},
    material={"storage_modulus": "3 kPa", "loss_modulus": "0.9 kPa", "frequency": FREQUENCY},
    time={"end": 30 / FREQUENCY, "steady": 1e-2},
    precision="Single",
    output={"grids": {"volume": volume}},
)

# The measurement: the true phantom on a mesh twice as fine, with noise of 2% of the amplitudes' root mean square.
phantom = gel.set(refine=2 * SIZE).replace(
    regions=[
        {
            "shape": ef.Sphere(centre=centre, radius="6 mm"),
            "material": {"storage_modulus": TISSUES[name][0], "loss_modulus": TISSUES[name][1]},
        }
        for name, centre in CENTRES.items()
    ]
)
scan, random = ef.run(phantom).grids["volume"], np.random.default_rng(0)
for name, amplitudes in scan.items():
    noise = random.normal(size=(*amplitudes.shape, 2)) @ [1, 1j]
    scan[name] += 0.02 * np.sqrt((abs(amplitudes) ** 2).mean().item() / 2) * noise

x, y, z = (np.arange(0, side + VOXEL / 2, VOXEL) for side in (40e-3, 24e-3, 24e-3))
shape = len(x), len(y), len(z)

# The fit knows how the walls move, and starts from a uniform guess.
start = gel.replace(
    images={"storage": ef.Image(np.full(shape, 4e3), VOXEL), "loss": ef.Image(np.full(shape, 1.5e3), VOXEL)},
    material={"storage_modulus": "storage", "loss_modulus": "loss", "frequency": FREQUENCY},
)
started = time.perf_counter()
bounds = {"storage": ("1 kPa", "20 kPa"), "loss": ("0.2 kPa", "6 kPa")}
found = ef.fit(start, {"volume": scan}, bounds, iterations=round(10 + 40 * SIZE))
print(f"seconds: {time.perf_counter() - started:.0f}")
print(f"misfit: {found.history[-1]:.5f}")

points = np.stack(np.meshgrid(x, y, z, indexing="ij"), axis=-1)
labels = sum(n * (np.linalg.norm(points - centre, axis=-1) < 5.999e-3) for n, centre in enumerate(CENTRES.values(), 1))
local = ef.analyse(scan, frequency=FREQUENCY).maps.reindex(x=x, y=y, z=z, method="nearest", tolerance=VOXEL)
figure, axes = plt.subplots(2, 3, figsize=(11, 4.6), sharex=True, sharey=True, layout="constrained")
for part, (name, symbol, ticks) in enumerate(
    [("storage", "G′", [1.5, 3, 6, 12]), ("loss", "G″", [0.4, 0.8, 1.6, 3.2])]
):
    moduli = np.array([tissue[part] for tissue in TISSUES.values()])
    for label, tissue in enumerate(TISSUES):
        print(f"{name} of the {tissue}, of {moduli[label]:.0f} Pa: {found.values[name][labels == label].mean():.0f}")
    panels = {"truth": moduli[labels], "local inversion": local[f"{name}_modulus"].values, "fit": found.values[name]}
    for ax, (title, values) in zip(axes[part], panels.items()):
        section = values[:, shape[1] // 2].T / 1e3
        mesh = ax.pcolormesh(1e3 * x, 1e3 * z, section, norm="log", vmin=ticks[0] / 1.5, vmax=ticks[-1] * 1.3)
        ax.set(title=f"{symbol}: {title}", xlabel="x (mm)", ylabel="z (mm)", aspect="equal")
        ax.label_outer()
    figure.colorbar(mesh, ax=axes[part], label="kPa", ticks=ticks, format="%g").minorticks_off()
figure.savefig("fit_vibration.png", dpi=90)
