"""Random phantoms as a scanner tracks them, with their true motion, modulus and viscosity, on all cores.

`python phantoms.py [COUNT]` writes phantoms.nc and phantoms.png.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter

import elastofft as ef

PIXELS = 49
case = ef.Case(
    parameters={"seed": 0},
    domain={"x": {"to": "24 mm", "elements": 20}, "y": {"to": "24 mm", "elements": 12}},
    walls={"all": "Absorbing", "x_min": "Slip"},
    images={
        "mu": ef.Image(np.full((PIXELS, PIXELS), 2e3), spacing="0.5 mm"),
        "eta": ef.Image(np.full((PIXELS, PIXELS), 0.5), spacing="0.5 mm"),
    },
    material={"shear_modulus": "mu", "viscosity": "eta", "attenuation": "0.5 dB/cm/MHz"},
    # The probe lies 12 mm above the image. Its beam is computed once for all phantoms.
    sources=[
        ef.Transducer(
            probe="L7-4",
            shift={"y": "-12 mm"},
            frequency="4.09 MHz",
            focus="25 mm",
            f_number=3,
            mechanical_index=1.9,
            pulse=ef.Rect(duration="400 us"),
        )
    ],
    time={"end": "12 ms"},
    output={
        "grids": {
            "sample": {
                "x": {"to": "24 mm", "step": "0.5 mm"},
                "y": {"to": "24 mm", "step": "0.5 mm"},
                "every": "0.5 ms",
                "scanner": {"frequency": "5.2 MHz", "snr": "30 dB", "seed": "seed"},
                "arrays": ["uy", "uy_tracked", "shear_modulus", "viscosity"],
                "precision": "Single",
            }
        }
    },
)


def phantom(seed: int) -> xr.Dataset:
    """Patches of up to 8 kPa in tissue of 2 kPa, and others of up to 1 Pa·s in 0.2 Pa·s. Each has its own speckle."""
    noise = gaussian_filter(np.random.default_rng(seed).normal(size=(2, PIXELS, PIXELS)), (0, 5, 5), mode="wrap")
    stiff, viscous = (1 + np.tanh(3 * (noise / noise.std() - 0.7))) / 2
    tissue = case.set(mu=2e3 + 6e3 * stiff, eta=0.2 + 0.8 * viscous, seed=seed)
    return ef.run(tissue, threads=1).grids["sample"].squeeze(drop=True)


count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
with ThreadPoolExecutor(os.cpu_count()) as pool:
    data = xr.concat(list(pool.map(phantom, range(count))), "phantom")
data.to_netcdf("phantoms.nc")
print(f"{count} phantoms, {data.nbytes / 1e6:.0f} MB")

rows: dict[str, tuple[xr.DataArray, dict[str, float | str]]] = {
    "modulus (kPa)": (data.shear_modulus / 1e3, {"vmin": 0, "vmax": 8}),
    "viscosity (Pa·s)": (data.viscosity, {"vmin": 0, "vmax": 1}),
    "tracked at 8 ms (µm)": (1e6 * data.uy_tracked.sel(t=8e-3), {"vmin": -6, "vmax": 6, "cmap": "RdBu_r"}),
}
figure, axes = plt.subplots(3, 6, figsize=(11, 5.2), layout="constrained", subplot_kw={"xticks": [], "yticks": []})
for row, (label, (values, colours)) in zip(axes, rows.items()):
    images = [panel.imshow(one.T, **colours) for panel, one in zip(row, values)]
    figure.colorbar(images[0], ax=row, label=label, pad=0.01)
figure.savefig("phantoms.png", dpi=90)
