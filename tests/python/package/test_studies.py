"""The estimators for plates, muscle, reverberant fields and lesions, on simulations whose truth is known."""

import json

import numpy as np
import pytest
import scipy.io
import studies
import xarray as xr
from studies import noisy

import elastofft as ef


def grid_of(case):
    (grid,) = ef.run(case).grids.values()
    return grid


def assert_covered(found, key, truth, share):
    """Within this share, and within the stated uncertainty, which is not idly large."""
    error, uncertainty = abs(found[key] - truth), found[f"{key}_uncertainty"]
    assert error < share * truth and error < uncertainty < 2.5 * share * truth, found


@pytest.mark.parametrize("setting", ["air", "fluid", "immersed"])
@pytest.mark.parametrize("modulus", [20e3, 200e3])
def test_a_plate_gives_its_modulus_and_looks_guided_otherwise(tmp_path, modulus, setting):
    line = noisy(grid_of(studies.plate(modulus, setting)))
    found = ef.analyse(line, plate="0.8 mm", plate_on=setting, out=tmp_path)
    assert_covered(found["plate"], "shear_modulus", modulus, 0.05)
    assert (tmp_path / "k-space.png").exists() and not found["notes"]
    plain = ef.analyse(line)
    assert plain["looks_guided"] and plain["shear_modulus_uncertainty"] is None and "looks guided" in repr(plain)


def test_a_plate_gives_its_viscosity_and_a_wrong_setting_is_noticed():
    line = noisy(grid_of(studies.plate(60e3, "fluid", viscosity=2)))
    found = ef.analyse(line, plate="0.8 mm", plate_on="fluid")["plate"]
    assert_covered(found, "shear_modulus", 60e3, 0.05)
    assert_covered(found, "viscosity", 2, 0.2)
    assert "thickness" in repr(ef.analyse(line, plate="8 mm", plate_on="air"))


def test_a_grid_follows_the_surface_of_an_anisotropic_cornea():
    surface = {"coordinates": "Box", "x": {"to": "6 mm", "step": "0.04 mm"}, "y": 0, "every": "10 us"}
    grid = grid_of(ef.Case.example("cornea-niti").replace(output={"grids": {"surface": surface}}))
    assert np.hypot(grid.x_physical, grid.y_physical + 7.8e-3).values == pytest.approx(7.8e-3)
    found = ef.analyse(noisy(grid), plate="0.55 mm", plate_on="fluid", plate_line="outer", plate_anisotropy=100)
    assert found["density"] == 1050 and found["plate"]["radius"] == pytest.approx(7.525e-3, rel=1e-3)
    assert_covered(found["plate"], "shear_modulus", 20e3, 0.1)


@pytest.mark.parametrize(("viscosity", "share"), [(0, 0.05), (0.8, 0.15)])
def test_a_muscle_gives_its_fibres(tmp_path, viscosity, share):
    found = ef.analyse(noisy(grid_of(studies.muscle(viscosity, refine=0.75))), angles=True, out=tmp_path)["fibres"]
    assert abs(found["angle"] - np.radians(30)) < min(np.radians(3), found["angle_uncertainty"])
    assert_covered(found, "along", 5.77e3, share)
    assert_covered(found, "across", 1.93e3, share)
    assert (tmp_path / "angles.png").exists()


def test_one_component_of_a_reverberant_field_gives_both_halves():
    grid = noisy(grid_of(ef.Case.example("reverberant")))
    found = ef.analyse(grid, frequency=400, reverberant=True, labels=grid.shear_modulus.round(-3) / 1e3)
    for label in (3, 8):
        assert found["labels"][str(label)]["shear_modulus"]["median"] == pytest.approx(1e3 * label, rel=0.1)
    assert_covered(
        ef.analyse(grid, frequency=400, reverberant=True, from_="3 mm")["reverberant"], "shear_modulus", 8e3, 0.1
    )


@pytest.mark.parametrize("depths", [1, 30])
def test_a_reverberant_field_in_3d_and_noise_alone(depths):
    random, axis = np.random.default_rng(0), np.arange(70) * 0.5e-3
    axes = {"x": axis, "y": axis[:depths], "z": axis}
    directions = random.normal(size=(300, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    sizes = np.cross(directions, random.normal(size=(300, 3)) + 1j * random.normal(size=(300, 3)))[:, 2]
    waves = [np.exp(-2j * np.pi * 400 / 2 * np.outer(n, x)) for n, x in zip(directions.T, axes.values())]
    field = xr.Dataset({"uz_harmonic": (list(axes), np.einsum("w,wx,wy,wz->xyz", sizes, *waves, optimize=True))}, axes)
    field = field.assign_coords(frequency=400.0)
    assert_covered(ef.analyse(noisy(field), frequency=400, reverberant=True)["reverberant"], "shear_modulus", 4e3, 0.1)
    assert ef.analyse(noisy(field, 1e3), frequency=400, reverberant=True)["reverberant"] is None


@pytest.fixture(scope="module")
def pushes():
    """The lesion is symmetric, so the second push's wave is the mirror image of the first's."""
    left = grid_of(studies.lesion([-14e-3]))
    return left, left.copy(data={"uy": left.uy.values[:, ::-1]}).assign_attrs(push_x=14e-3)


@pytest.mark.parametrize("is_comb", [False, True])
def test_a_lesion_is_compounded_without_a_ring(pushes, is_comb):
    grids = [pushes[0] + pushes[1]] if is_comb else pushes
    rings = (np.hypot(pushes[0].x, pushes[0].y) / 2e-3).astype(int)
    found = ef.analyse([noisy(grid, seed=seed) for seed, grid in enumerate(grids)], labels=rings)
    medians = [found["labels"][str(ring)]["shear_modulus"]["median"] for ring in range(6)]
    assert found["pushes"] == 2 and found["labels"]["0"]["coverage"] > 0.9
    assert medians[0] == pytest.approx(16e3, rel=0.15) and medians[-1] == pytest.approx(4e3, rel=0.1)
    assert medians == sorted(medians, reverse=True)


def test_the_command_compounds_files_and_takes_labels_and_densities(pushes, elastofft, tmp_path):
    is_inside = (np.hypot(pushes[0].x, pushes[0].y) < 3e-3).values
    np.save(tmp_path / "labels.npy", is_inside.astype(np.uint8))
    for name, grid in zip("ab", pushes):
        arrays = {name: values.values for name, values in grid.variables.items()}
        scipy.io.savemat(tmp_path / f"{name}.mat", arrays | {"density_map": np.where(is_inside, 1500.0, 1000.0)})
    elastofft("analyse", "a.mat", "b.mat", "--labels", "labels.npy", "--out", "found")
    inside = json.loads((tmp_path / "found/analysis.json").read_text())["labels"]["1"]
    assert inside["speed"]["mean"] == pytest.approx(4, rel=0.03)
    assert inside["shear_modulus"]["mean"] == pytest.approx(1.5 * 16e3, rel=0.06)


@pytest.mark.parametrize(("modulus", "viscosity"), [(2e3, 0), (2e3, 0.5), (2e3, 1.5), (6e3, 1), (12e3, 2)])
def test_a_kelvin_voigt_fit_covers_its_bias(modulus, viscosity):
    found = ef.analyse(grid_of(studies.liver(modulus, viscosity)))
    fit = found["kelvin_voigt"]
    assert abs(fit["shear_modulus"] - modulus) < fit["shear_modulus_uncertainty"] < 0.6 * modulus
    assert abs(fit["viscosity"] - viscosity) < fit["viscosity_uncertainty"] < 0.2 + 0.45 * viscosity
    assert not found["looks_guided"] and "misfit" in repr(found)
    if not viscosity:
        assert_covered(found, "shear_modulus", modulus, 0.03)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"plate": "1 mm"}, "what touches"),
        ({"plate_on": "air"}, "no thickness"),
        ({"plate": "1 mm", "plate_on": "water"}, "`air`, `fluid` or `immersed`"),
        ({"angles": True, "frequency": 50}, "exclude each other"),
        ({"reverberant": True}, "one frequency"),
        ({"labels": np.full((121, 61), 0.5)}, "whole numbers"),
        ({"labels": np.ones((5, 5))}, "segmentation has 5 × 5"),
    ],
)
def test_choices_that_do_not_go_together_are_refused(pushes, options, message):
    with pytest.raises(ef.InputError, match=message):
        ef.analyse(pushes[0], **options)


def test_pushes_on_different_grids_are_refused(pushes):
    with pytest.raises(ef.InputError, match="different points"):
        ef.analyse([pushes[0], pushes[1].isel(x=slice(1, None))])


def test_a_tapped_isotropic_cornea_gives_its_modulus_beside_its_extensional_wave():
    surface = {"coordinates": "Box", "x": {"to": "6 mm", "step": "0.04 mm"}, "y": 0, "every": "10 us"}
    grid = grid_of(ef.Case.example("cornea-niti").set(mu="20 kPa").replace(output={"grids": {"surface": surface}}))
    found = ef.analyse(noisy(grid), plate="0.55 mm", plate_on="fluid", plate_line="outer")
    assert_covered(found["plate"], "shear_modulus", 20e3, 0.05)


def test_an_arterys_wall_gives_its_modulus_and_looks_guided_otherwise():
    wall = {"coordinates": "Box", "x": {"to": "9.4 mm", "step": "0.05 mm"}, "y": "3.3 mm", "every": "20 us"}
    grid = grid_of(ef.Case.example("artery").set(G="100 kPa").replace(output={"grids": {"wall": wall}}))
    found = ef.analyse(noisy(grid), plate="0.6 mm", plate_on="immersed", plate_line="middle")["plate"]
    assert found["shear_modulus"] == pytest.approx(100e3, rel=0.05) and ef.analyse(grid)["looks_guided"]


def test_a_scanner_at_20_db_gives_speeds_within_their_uncertainties():
    case = ef.Case.example("l7-4-phantom")
    plane = {"x": {"to": "10 mm", "step": "0.25 mm"}, "z": {"from": "23 mm", "to": "27 mm", "step": "0.25 mm"}}
    plane |= {"every": "0.1 ms", "arrays": ["uz"]}
    seeds = {f"seed{n}": plane | {"scanner": {"frequency": "5.2 MHz", "snr": 20, "seed": n}} for n in range(10)}
    grids = ef.run(case.replace(output={"grids": seeds})).grids
    window = {"depth": "25 mm", "from_": "3 mm", "to": "8 mm"}
    truth = ef.analyse(grids["seed0"][["uz"]], **window)
    assert not truth["is_tracked"]
    for found in (ef.analyse(grid, **window) for grid in grids.values()):
        error = abs(found["group_speed"] - truth["group_speed"])
        assert found["is_tracked"] and error < 0.05 * truth["group_speed"]
        assert error < found["group_speed_uncertainty"] < 0.1 * truth["group_speed"]


def test_the_uncertainty_covers_the_spread_of_a_weak_wave_in_viscous_liver():
    plane = {"x": {"to": "14 mm", "step": "0.3 mm"}, "z": {"from": "43.2 mm", "to": "46.8 mm", "step": "0.3 mm"}}
    plane |= {"every": "0.15 ms", "arrays": ["uz"]}
    push = {"probe": "C5-2v", "frequency": "2.5 MHz", "focus": "45 mm", "f_number": 2, "mechanical_index": 1.6}
    seeds = {f"seed{n}": plane | {"scanner": {"frequency": "3.5 MHz", "snr": 35, "seed": n}} for n in range(12)}
    case = ef.Case(
        domain={"x": {"to": "16 mm"}, "y": {"to": "6 mm"}, "z": {"from": "27 mm", "to": "63 mm"}},
        walls={"all": "Absorbing", "x_min": "Slip", "y_min": "Slip"},
        material={"shear_modulus": "2.1 kPa", "viscosity": "0.8 Pa.s", "attenuation": "0.5 dB/cm/MHz"},
        sources=[ef.Transducer(**push, pulse=ef.Rect(duration="600 us"))],
        precision="Single",
        time={"end": "14 ms"},
        output={"grids": seeds},
    )
    grids = ef.run(case).grids
    truth = ef.analyse(grids["seed0"][["uz"]])["group_speed"]
    found = [ef.analyse(grid) for grid in grids.values()]
    errors = np.array([one["group_speed"] for one in found]) - truth
    uncertainties = np.array([one["group_speed_uncertainty"] for one in found])
    assert np.sum(abs(errors) > uncertainties) <= 1
    assert np.median(uncertainties) < 4 * np.sqrt(np.mean(errors**2)) < 0.4 * truth
