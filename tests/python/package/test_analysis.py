"""`analyse` on data sets."""

import json

import numpy as np
import pytest
import scipy.io
import xarray as xr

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
    ],
)
def test_what_cannot_be_analysed_is_refused(grid, options, message):
    with pytest.raises(ef.InputError, match=message):
        ef.analyse(grid, **options)
