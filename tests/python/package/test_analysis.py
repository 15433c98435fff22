"""`analyse` on data sets."""

import json

import numpy as np
import pytest
import scipy.io
import xarray as xr
from exact_waves import ball

import elastofft as ef

AXES = {"t": np.arange(150) * 1e-4, "x": np.arange(80) * 2.5e-4, "y": np.arange(30) * 5e-4}
T, X, Y = (xr.DataArray(values, {name: values}) for name, values in AXES.items())
# A plane pulse at 2 m/s.
PUSH = xr.Dataset({"uy": 1e-5 * np.exp(-(((T - 2e-3 - X / 2) / 6e-4) ** 2) - X / 0.03 - ((Y - 7e-3) / 0.02) ** 2)})


def test_a_pulse_has_its_speed_and_the_commands_numbers(elastofft, tmp_path):
    found = ef.analyse(PUSH.transpose("y", "t", "x"), depth="7 mm", from_=4e-3, to="14 mm", density=1100)
    assert found["group_speed"] == pytest.approx(2, rel=0.005) and "group speed" in repr(found)
    assert found.maps.shear_modulus.median() == pytest.approx(4400, rel=0.02) and found.maps.speed.dims == ("x", "y")

    scipy.io.savemat(tmp_path / "push.mat", {**AXES, "z": 0.0, "uy": PUSH.uy.values})
    elastofft("analyse", "push.mat", "--depth=7mm", "--from=4mm", "--to=14mm", "--density=1100", "--out", "command")
    printed = json.loads((tmp_path / "command/analysis.json").read_text())
    assert found.keys() == printed.keys() and found["group_speed"] == pytest.approx(printed["group_speed"], rel=1e-9)
    options = {"depth": 7e-3, "from": 4e-3, "to": 14e-3, "density": 1100, "out": tmp_path / "package"}
    assert ef.analyse(tmp_path / "push.mat", **options) == found
    assert (tmp_path / "package/wave.png").exists()


def test_harmonic_amplitudes_give_the_complex_modulus():
    modulus, omega = 3000 + 600j, 2 * np.pi * 200
    wave = 1e-5 * np.exp(-1j * omega * np.sqrt(1000 / modulus) * X) + 0 * Y
    grid = xr.Dataset({"ux_harmonic": 0 * wave, "uy_harmonic": wave}, {"t": T, "frequency": 200.0})
    maps = ef.analyse(grid, frequency="200 Hz").maps
    assert maps.storage_modulus.median() == pytest.approx(3000, rel=0.01)
    assert maps.loss_modulus.median() == pytest.approx(600, rel=0.02)


def test_wave_images_as_arrays_with_a_mask():
    moduli, spacing = {40: 2200 + 900j, 60: 2600 + 1100j}, (3e-3, 2.5e-3, 3.5e-3)
    balls = [ball(modulus, f, radius=0.04, spacing=spacing, noise=0.01) for f, modulus in moduli.items()]
    waves, mask = np.stack([wave for wave, _ in balls], -1), balls[0][1]
    found = ef.analyse(waves.astype(np.complex64), spacing=spacing, frequency=list(moduli), mask=mask)
    assert found.maps.storage_modulus.median() == pytest.approx(2400, rel=0.02)
    assert found.maps.loss_modulus.median() == pytest.approx(1000, rel=0.05)
    assert found.maps.loss_modulus.isnull().values[~mask].all() and found["inversion"]["coverage"] > 0.9

    named = xr.DataArray(waves.astype(np.complex64), dims=("x", "y", "z", "component", "frequency")).T
    labels = xr.DataArray(3 * mask, dims=("x", "y", "z")).T
    assert ef.analyse(named, spacing=np.array(spacing), frequency=["40 Hz", 60], mask=labels) == found


def test_a_steady_run_of_two_frequencies_returns_its_springpot():
    pulse = ef.Formula("(sin(2 * pi * 40 * t) + sin(2 * pi * 60 * t)) * min(1, t / 25 ms)")
    axis = {"to": "60 mm", "step": "2 mm"}
    case = ef.Case(
        domain={"x": {"to": "60 mm", "elements": 8}, "y": {"to": "60 mm", "elements": 8}},
        walls={"y_min": ef.Driven(displacement={"x": "10 um * sin(pi * x / 60 mm)^2"}, pulse=pulse)},
        material={"springpot": {"modulus": "8 kPa", "power": 0.3, "from": 30, "to": 80}},
        time={"end": "5 s", "steady": 1e-3},
        output={"grids": {"g": {"x": axis, "y": axis, "harmonic": [40, 60], "arrays": ["ux_harmonic", "uy_harmonic"]}}},
    )
    result = ef.run(case)
    assert result.summary["steady_change"] < 1e-3 and result.summary["steps_done"] < result.summary["steps"] / 4
    for found in ef.analyse(result.grids["g"], frequency=[40, 60])["inversion"]["frequencies"]:
        modulus = complex(found["storage_modulus"]["median"], found["loss_modulus"]["median"])
        assert modulus == pytest.approx(8000**0.7 * (2j * np.pi * found["frequency"]) ** 0.3, rel=0.02)


def test_a_wave_is_followed_along_the_depth():
    down = PUSH.rename(x="y", y="x")
    assert ef.analyse(down, along="depth", from_="4 mm", to="16 mm")["group_speed"] == pytest.approx(2, rel=0.005)


@pytest.mark.parametrize(
    ("grid", "options", "message"),
    [
        (PUSH, {"depth": 1}, "outside the grid(.|\n)*depth="),
        (PUSH, {"depth": "2 kPa"}, "depth.*not a length"),
        (PUSH, {"dept": 1}, "dept(.|\n)*similar.*depth"),
        (PUSH.isel(x=[0, 1, 5]), {}, "`x` is not equally spaced"),
        (PUSH.isel(x=[]), {}, "`x` is empty"),
        (PUSH.drop_vars("t"), {}, "no `t`"),
        (PUSH.expand_dims(phantom=2), {}, "select one"),
        (PUSH.uy.values, {}, "result.grids"),
        (PUSH, {"mask": np.ones((80, 30))}, "no frequency"),
        (PUSH, {"along": "down"}, "along"),
        (PUSH, {"depth": [0.01, 0.02]}, "depth.*only one value"),
        (PUSH, {"depth": True}, "depth.*needs a value"),
        (PUSH, {"mask_variable": "m"}, "no frequency(.|\n)*frequency="),
        (np.full((9, 9, 9), 1j), {"frequency": 50}, "voxels(.|\n)*spacing="),
        (np.full((9, 0, 9), 1j), {"frequency": 50, "spacing": 1}, "is empty"),
        (np.full((9, 9, 9), 1j), {"frequency": 50, "spacing": 1, "mask": np.ones((9, 9))}, "the mask has 9 × 9 voxels"),
    ],
)
def test_what_cannot_be_analysed_is_refused(grid, options, message):
    with pytest.raises(ef.InputError, match=message):
        ef.analyse(grid, **options)
