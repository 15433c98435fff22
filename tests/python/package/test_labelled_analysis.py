"""`analyse` reads coordinates, units, masks and headers, and whatever a run leaves."""

import nibabel
import numpy as np
import pint
import pytest
import xarray as xr

import elastofft as ef

UNITS = pint.UnitRegistry()
AXES = {"x": np.arange(20) * 2e-3, "y": np.arange(24) * 2e-3 - 0.01, "z": np.arange(16) * 3e-3}
X, Y, Z = (xr.DataArray(values, {name: values}) for name, values in AXES.items())
F = xr.DataArray([80, 60, 40], {"frequency": [80, 60, 40]})
G = 3000 + 377j


def wave(frequency, distance, modulus=G):
    return np.exp(-2j * np.pi * frequency * np.sqrt(1000 / modulus) * distance)


def in_mm(array):
    return array.assign_coords({a: (a, 1e3 * array[a].values, {"units": "mm"}) for a in "xyz" if a in array.dims})


def modulus(*arguments, **options):
    maps = ef.analyse(*arguments, **options).maps
    return complex(maps.storage_modulus.median(), maps.loss_modulus.median())


WAVES = wave(F, 0.6 * X + 0.8 * Y)
ONE = WAVES.sel(frequency=60)
SLICE = wave(60, 0.6 * X + 0.8 * Z)


@pytest.mark.parametrize(
    ("waves", "options"),
    [
        (WAVES, {}),
        (WAVES, {"spacing": [2e-3] * 2, "frequency": [40, 60, 80]}),
        (WAVES, {"spacing": "2 mm", "frequency": 0.06 * UNITS.kHz}),
        (WAVES.assign_coords(frequency=("frequency", F.values / 1e3, {"units": "kHz"})), {"frequency": "40Hz,60Hz"}),
        (in_mm(ONE).T[::-1], {}),
        (ONE.drop_vars(["x", "y"]), {"spacing": {"x": 2 * UNITS.mm, "y": "2 mm"}}),
        (ONE.real, {"imaginary": in_mm(ONE.imag).T[::-1]}),
        (ONE.to_dataset(name="scan"), {}),
        (xr.Dataset({"re": ONE.real, "im": ONE.imag}), {"variable": "re", "imaginary": "im"}),
        (
            np.ma.masked_array(np.where(X < 0.01, 1e3, ONE.T).T, (X < 0.01) & (Y < 1)),
            {"spacing": [2, 2] * UNITS.mm, "frequency": 60},
        ),
        (SLICE, {"spacing": [2e-3, 2e-3, 3e-3], "frequency": 60}),
        (SLICE.drop_vars(["x", "z"]), {"spacing": [2e-3, 3e-3], "frequency": 60}),
    ],
)
def test_wave_images_are_read_by_their_labels(waves, options):
    assert modulus(waves, **options) == pytest.approx(G, rel=0.005)


def test_components_are_read_by_their_names():
    # The curl removes the gradient only if each component is taken along its own axis.
    gradient = 3 * np.exp(40j * (X - 2 * Z))
    ux, uz = 0.8 * SLICE + gradient, -0.6 * SLICE - 2 * gradient
    named = xr.concat([uz, ux], "component").assign_coords(component=["z", "x"])
    for waves in (named, xr.concat([ux, uz], "component"), xr.Dataset({"uz": uz, "ux": ux})):
        assert modulus(waves, frequency=60) == pytest.approx(G, rel=0.02)
    with pytest.raises(ef.InputError, match="leave it out"):
        ef.analyse(named, frequency=60, components="x,z")


def test_a_mask_is_read_by_its_coordinates_and_the_maps_have_the_waves():
    two, soft = xr.where(Y < 0.014, wave(60, X), wave(60, X, 9000 + 377j)), (X >= 0) & (Y < 0.014)
    grid = xr.Dataset({"ux_harmonic": 0 * two, "uy_harmonic": two}, {"frequency": 60.0})
    for waves in (two, in_mm(two[::-1]), grid, in_mm(grid.isel(y=slice(None, None, -1)))):
        for mask in (soft[:, ::-1], in_mm(soft.T), Y[::-1] < 0.014):
            maps = ef.analyse(waves, frequency=60, mask=mask).maps
            assert maps.storage_modulus.median() == pytest.approx(3000, rel=0.005)
            assert maps.y.variable.equals(waves.y.variable)
            assert maps.storage_modulus.notnull().any(["x", "z"]).values[np.argsort(waves.y.values)][12:].sum() == 0
    assert modulus(two.transpose("x", "y").values, spacing=[2e-3] * 2, frequency=60, mask=soft) == pytest.approx(
        G, rel=0.005
    )
    assert ef.analyse(two.rename(x="lateral"), frequency=60).maps.loss_modulus.dims == ("lateral", "y", "z")
    assert modulus(grid, frequency=60, mask=soft[::2, :12]) == pytest.approx(G, rel=0.005)


@pytest.mark.parametrize(
    ("waves", "options", "words"),
    [
        (WAVES, {"frequency": 50}, "choose from 80 Hz"),
        (ONE, {"frequency": 40}, "choose from 60 Hz"),
        (WAVES.drop_vars("frequency"), {"frequency": 60}, "images at 3 frequencies"),
        (ONE, {"spacing": "3 mm"}, "0.002 m apart"),
        (ONE[[0, 1, 2, 4]], {}, "not evenly spaced"),
        (ONE, {"mask": (ONE != 0).assign_coords(x=X.values + 4e-3)}, "along x, the mask has its voxels elsewhere"),
        (ONE.real, {"imaginary": ONE.imag.assign_coords(x=X.values + 2e-3)}, "the same coordinates"),
    ],
)
def test_labels_that_disagree_are_refused(waves, options, words):
    with pytest.raises(ef.InputError, match=words):
        ef.analyse(waves, **options)


def test_nifti_files_are_joined_by_their_headers(tmp_path):
    waves = (ONE + 0 * Z[:10]).values
    soft = np.broadcast_to(X.values[:, None, None] < 0.025, waves.shape)
    parts = {"real": waves.real * np.where(soft, 1, 0.3), "imaginary": waves.imag, "mask": soft.astype("u1")}
    for name, values in parts.items():
        image = nibabel.Nifti1Image(values, np.diag([2.0, 2, 3, 1]))
        (image if name == "real" else image.as_reoriented([[1, -1], [0, 1], [2, -1]])).to_filename(
            tmp_path / f"{name}.nii"
        )
    real, imaginary, mask = (tmp_path / f"{name}.nii" for name in parts)
    assert modulus(real, imaginary=imaginary, mask=mask, frequency=60) == pytest.approx(G, rel=0.005)
    nibabel.Nifti1Image(waves.imag, np.diag([2.0, 2, 2, 1])).to_filename(imaginary)
    with pytest.raises(ef.InputError, match="lie elsewhere"):
        ef.analyse(real, imaginary=imaginary, frequency=60)


@pytest.mark.parametrize("order", "CF")
def test_wave_images_may_be_in_a_compressed_npz(tmp_path, order):
    np.savez_compressed(tmp_path / "scan.npz", waves=ONE.values.astype("c8", order), mask=ONE.values != 0)
    assert modulus(tmp_path / "scan.npz", spacing="2 mm", frequency=60, mask_variable="mask") == pytest.approx(
        G, rel=0.005
    )
    (tmp_path / "scan.npz").write_bytes((tmp_path / "scan.npz").read_bytes()[:-30])
    with pytest.raises(ef.InputError, match="damaged"):
        ef.analyse(tmp_path / "scan.npz", spacing="2 mm", frequency=60)


@pytest.mark.filterwarnings("ignore::elastofft.CaseWarning")
def test_a_run_that_kept_only_its_npz_is_analysed(tmp_path):
    axis = {"to": "20 mm", "step": "1 mm"}
    case = ef.Case(
        domain={"x": {"to": "20 mm", "elements": 8}, "y": {"to": "20 mm", "elements": 1}},
        walls={"x_min": "Slip", "x_max": "Absorbing", "y": "Periodic"},
        material={"storage_modulus": "3 kPa", "loss_modulus": "0.3 kPa", "frequency": "200 Hz"},
        sources=[
            ef.Gaussian(centre={"x": 0}, width={"x": 1e-3}, force=(0, 1e4), pulse=ef.Sine(frequency=200, ramp=0.01))
        ],
        time={"end": "60 ms"},
        output={"grids": {"g": {"x": axis, "y": axis, "harmonic": 200, "files": ["Npz"]}}},
    )
    result = ef.run(case, out=tmp_path, frames=False)
    for grid in (tmp_path, tmp_path / "g.npz", np.load(tmp_path / "g.npz"), result):
        assert modulus(grid, frequency=200) == pytest.approx(3000 + 300j, rel=0.01)


@pytest.mark.filterwarnings("ignore::elastofft.CaseWarning")
def test_a_push_gives_the_same_numbers_wherever_it_is(tmp_path):
    plane = {
        "x": {"from": "x0 + near", "to": "x0 + 16 mm", "step": 2.5e-4},
        "y": 0,
        "z": 0,
        "every": 1e-4,
        "velocity": True,
    }
    case = ef.Case(
        parameters={"x0": 0, "near": 0},
        domain={
            "x": {"from": "x0", "to": "x0 + 20 mm", "elements": 10},
            "y": {"to": "16 mm", "elements": 6},
            "z": {"to": "16 mm", "elements": 1},
        },
        walls={"all": "Slip", "z": "Periodic"},
        material={"shear_modulus": "2 kPa", "relaxation": [{"modulus": "8 kPa", "time": "0.15 ms"}]},
        sources=[ef.Gaussian(centre=("x0", 0), width=(1.5e-3, 1.5e-3), force={"z": 1e6}, pulse=ef.Rect(duration=2e-4))],
        time={"end": "12 ms"},
        output={"grids": {"plane": plane}},
    )

    def attenuations(grid, **options):
        return [tone["attenuation"] for tone in ef.analyse(grid, **options)["dispersion"]]

    for near in (2e-3, 0):
        expected = attenuations(ef.run(case.set(near=near)))
        grid = ef.run(case.set(near=near, x0=0.02), out=tmp_path, frames=False).grids["plane"]
        bare = grid.drop_attrs(deep=False)
        assert len(expected) > 3 and attenuations(grid) == pytest.approx(expected, rel=1e-6)
        assert attenuations(tmp_path) == pytest.approx(expected, rel=1e-3)
        turned = in_mm(bare.assign_coords(t=("t", 1e3 * grid.t.values, {"units": "ms"}))).isel(t=slice(None, None, -1))
        assert attenuations(turned, push=2 * UNITS.cm) == pytest.approx(expected, rel=1e-6)
        assert any("taken to be at 0" in note for note in ef.analyse(bare)["notes"])
    assert ef.analyse(grid.vz, push=0.02)["group_speed"] == pytest.approx(ef.analyse(grid)["group_speed"], rel=0.02)
