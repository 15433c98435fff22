"""The scripts of docs/examples."""

import os
import re
import subprocess
import sys

import pytest
import xarray as xr
from conftest import PROJECT


def figures(folder, name, *arguments, warnings="error"):
    """The last number of each line that a script prints. It must warn of nothing, and draw its picture."""
    command = [sys.executable, "-W", f"{warnings}::UserWarning", PROJECT / f"docs/examples/{name}.py", *arguments]
    printed = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout
    assert (folder / f"{name}.png").exists()
    return [float(re.findall(r"[\d.]+", line)[-1]) for line in printed.splitlines()]


def test_the_lesion_is_found(tmp_path):
    background, lesion = figures(tmp_path, "lesion")
    assert background == pytest.approx(2000, rel=0.1) and lesion == pytest.approx(8000, rel=0.2)


def test_phantoms_hold_their_waves_and_labels_alone(tmp_path):
    figures(tmp_path, "phantoms", "6")
    data = xr.load_dataset(tmp_path / "phantoms.nc")
    assert dict(data.dtypes) == dict.fromkeys(["shear_modulus", "viscosity", "uy", "uy_tracked"], "float32")
    assert data.uy_tracked.shape == (6, 25, 49, 49) and 0.199 < data.viscosity.min() < data.viscosity.max() < 1.001
    # At t = 0 nothing has moved, so this is the jitter of 30 dB.
    assert data.uy_tracked.isel(t=0).std() == pytest.approx(0.36e-6, rel=0.15)
    assert 2e3 <= data.shear_modulus.min() and data.shear_modulus.max() <= 8e3
    assert data.shear_modulus.std("phantom").mean() > 1e3 and data.uy_tracked.std("phantom").max() > 2e-6


def test_hofft_converges_two_orders_above_its_elements(tmp_path):
    assert figures(tmp_path, "convergence") == pytest.approx([2, 4, 5, 6, 7], abs=0.2)


def test_a_fit_finds_both_lesions_from_three_pushes(tmp_path):
    _, misfit, background, stiff, soft = figures(tmp_path, "fit_lesions", "0.5")
    assert misfit < 2e-3 and background == pytest.approx(3000, rel=0.03)
    assert (stiff, soft) == pytest.approx((12000, 1500), rel=0.2)


def test_a_fit_finds_both_moduli_from_a_vibration(tmp_path):
    _, misfit, *moduli = figures(tmp_path, "fit_vibration", "0.5")
    assert misfit < 2e-3 and moduli[::3] == pytest.approx([3000, 900], rel=0.03)
    # At this size a lesion's radius is three voxels, so its edge counts for much of its mean.
    assert moduli[1:3] == pytest.approx([12000, 1500], rel=0.35)
    assert moduli[4:] == pytest.approx([3000, 500], rel=0.5)


def test_a_fit_turns_a_strain_image_into_a_modulus_image(tmp_path):
    misfit, background, stiff, soft = figures(tmp_path, "fit_strain", "0.5")
    assert misfit < 3e-3 and background == pytest.approx(3000, rel=0.03)
    assert (stiff, soft) == pytest.approx((12000, 1500), rel=0.2)


def test_the_walls_of_a_scans_cube_give_most_of_its_motion_before_any_fit(tmp_path):
    # A guess that far off is warned of.
    assert figures(tmp_path, "fit_scan", "0", warnings="ignore")[0] < 0.2


@pytest.mark.skipif("ELASTOFFT_LONG_TESTS" not in os.environ, reason="it takes a minute; set ELASTOFFT_LONG_TESTS")
def test_a_cube_of_a_scan_is_fitted_from_the_motion_of_its_walls(tmp_path):
    misfit, background, lesion, loss = figures(tmp_path, "fit_scan", "10")
    assert misfit < 5e-3 and (background, loss) == pytest.approx((3000, 600), rel=0.1)
    assert lesion == pytest.approx(6000, rel=0.15)
