"""Random phantoms with their true moduli, on all cores. `python phantoms.py [COUNT]` writes phantoms.nc and .png."""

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
    domain={"x": {"to": "24 mm", "elements": 16}, "y": {"to": "24 mm", "elements": 12}},
    walls={"all": "Absorbing", "x_min": "Slip"},
    images={"mu": ef.Image(np.full((PIXELS, PIXELS), 2e3), spacing="0.5 mm")},
    material={"shear_modulus": "mu"},
    sources=[
        ef.Gaussian(centre={"y": "12 mm"}, width=("1 mm", "6 mm"), force={"y": 1e6}, pulse=ef.Rect(duration="200 us"))
    ],
    time={"end": "12 ms"},
    output={
        "grids": {
            "sample": {
                "x": {"to": "24 mm", "step": "0.5 mm"},
                "y": {"to": "24 mm", "step": "0.5 mm"},
                "every": "0.5 ms",
                "arrays": ["uy", "shear_modulus"],
                "precision": "Single",
            }
        }
    },
)


def phantom(seed: int) -> xr.Dataset:
    """Patches of up to 8 kPa in tissue of 2 kPa."""
    noise = gaussian_filter(np.random.default_rng(seed).normal(size=(PIXELS, PIXELS)), 5, mode="wrap")
    modulus = 5e3 + 3e3 * np.tanh(3 * (noise / noise.std() - 0.7))
    return ef.run(case.set(mu=modulus), threads=1).grids["sample"].squeeze(drop=True)


count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
with ThreadPoolExecutor(os.cpu_count()) as pool:
    data = xr.concat(list(pool.map(phantom, range(count))), "phantom")
data.to_netcdf("phantoms.nc")
print(f"{count} phantoms, {data.nbytes / 1e6:.0f} MB")

figure, axes = plt.subplots(2, 6, figsize=(11, 3.6), layout="constrained", subplot_kw={"xticks": [], "yticks": []})
for (top, bottom), number in zip(axes.T, range(count)):
    label = top.imshow(data.shear_modulus[number].T / 1e3, vmin=0, vmax=8)
    wave = bottom.imshow(1e6 * data.uy[number].sel(t=6e-3, method="nearest").T, vmin=-60, vmax=60, cmap="RdBu_r")
figure.colorbar(label, ax=axes[0], label="modulus (kPa)", pad=0.01)
figure.colorbar(wave, ax=axes[1], label="uy at 6 ms (µm)", pad=0.01)
figure.savefig("phantoms.png", dpi=90)
