"""`analyse` on files that SciPy writes in each layout: with noise, with too little in them, misleading, and malformed."""

import json
from pathlib import Path

import numpy as np
import pytest
import scipy.io

ELASTIC = [1, 2, 5, 10]
# The long-time modulus, the relaxing one and the rate of each medium.
VISCOELASTIC = {1: (2e3, 8e3, 6666.7), 2: (4e3, 11e3, 5500), 3: (4e3, 16e3, 4000)}


@pytest.fixture
def analyse(elastofft, tmp_path):
    def run(variables, *flags):
        scipy.io.savemat(tmp_path / "res_sim.mat", variables, do_compression=False)
        elastofft("analyse", "res_sim.mat", "--out", "found", *flags)
        return json.loads((tmp_path / "found/analysis.json").read_text())

    return run


@pytest.fixture
def noisy_phantom(elastofft, tmp_path):
    """A phantom's plane, with white noise of 1% of the peak at the push."""

    def run(name, setting):
        (tmp_path / "case.ron").write_text(elastofft("example", name).stdout)
        elastofft("run", "case.ron", "--out", "out", "--no-frames", "--set", setting)
        plane = scipy.io.loadmat(tmp_path / "out/plane.mat", variable_names=["arfidata", "axial", "lat", "t"])
        clean = plane["arfidata"]
        plane["arfidata"] = clean + 0.01 * np.abs(clean).max() * np.random.default_rng(1).standard_normal(clean.shape)
        return {name: values for name, values in plane.items() if not name.startswith("_")}

    return run


def pulse(samples=120):
    """A pulse that goes at 1.5 m/s, in single precision and with the depths falling."""
    axial, lat, t = np.linspace(20, 10, 21), np.linspace(0, 15, 76), np.linspace(0, 0.012, samples)
    wave = np.exp(-(((1500 * t - lat[:, None] - 1) / 1.2) ** 2)) / np.sqrt(1 + lat[:, None])
    beam = np.exp(-(((axial - 13) / 3) ** 2))
    variables = {"arfidata": beam[:, None, None] * wave, "axial": axial, "lat": lat, "t": t}
    return {name: values.astype(np.float32) for name, values in variables.items()}


@pytest.mark.parametrize("modulus", ELASTIC)
def test_noisy_elastic_phantoms(analyse, noisy_phantom, modulus):
    found = analyse(noisy_phantom("qiba-elastic", f"G={modulus}kPa"))
    assert found["group_speed"] == pytest.approx(np.sqrt(modulus), rel=0.02)


@pytest.mark.parametrize("medium", VISCOELASTIC)
def test_noisy_viscoelastic_phantoms(analyse, noisy_phantom, medium):
    found = analyse(noisy_phantom("qiba-viscoelastic", f"medium={medium}"))
    (lasting, relaxing, rate), i_omega = VISCOELASTIC[medium], 2j * np.pi * 200
    speed = 1 / np.sqrt(1000 / (lasting + relaxing * i_omega / (rate + i_omega))).real
    speeds = {mode["frequency"]: mode["phase_speed"] for mode in found["dispersion"]}
    assert speeds[200] == pytest.approx(speed, rel=0.05)


def test_the_inclusion_phantom(elastofft, tmp_path):
    elastofft("run", Path(__file__).parents[2] / "cases/mre-inclusion.ron", "--out", "out", "--no-frames")
    elastofft("analyse", "out/mre.mat", "--frequency", "60Hz", "--out", "found")
    x, y, _, storage, loss = np.loadtxt(tmp_path / "found/stiffness.csv", delimiter=",", skiprows=1).T
    in_disc, relaxing = np.hypot(x - 0.05, y - 0.04) < 0.01, 2j * np.pi * 60 * 0.25e-3
    added = 4e3 * relaxing / (1 + relaxing)
    assert in_disc.sum() > 50
    assert np.median(storage[~in_disc]) == pytest.approx(3e3 + added.real, rel=0.05)
    assert np.median(storage[in_disc]) == pytest.approx(10e3 + added.real, rel=0.15)
    assert np.median(loss) == pytest.approx(added.imag, rel=0.05)

    grid = scipy.io.loadmat(tmp_path / "out/mre.mat", variable_names=["t", "x", "y", "z", "ux", "uy"])
    noise = np.random.default_rng(1).normal(0, 0.01 * abs(grid["ux"]).max(), (2, *grid["ux"].shape))
    noisy = {name: grid[name] for name in "txyz"} | {"ux": grid["ux"] + noise[0], "uy": grid["uy"] + noise[1]}
    scipy.io.savemat(tmp_path / "noisy.mat", noisy)
    elastofft("analyse", "noisy.mat", "--frequency", "60Hz", "--out", "found")
    x, y, _, storage, _ = np.loadtxt(tmp_path / "found/stiffness.csv", delimiter=",", skiprows=1).T
    assert np.median(storage[np.hypot(x - 0.05, y - 0.04) < 0.01]) == pytest.approx(10e3, rel=0.15)


def test_a_pulse_of_known_speed(analyse):
    found = analyse(pulse())
    assert found["group_speed"] == pytest.approx(1.5, rel=0.002)
    assert found["window"]["depth"] == pytest.approx(0.013)


@pytest.mark.parametrize("kind", ["few times", "still", "noise", "in step", "unknown"])
@pytest.mark.parametrize("flags", [(), ("--frequency", "500Hz")])
def test_no_number_without_a_wave(analyse, kind, flags):
    variables = pulse(3 if kind == "few times" else 120)
    data = variables["arfidata"]
    variables["arfidata"] = {
        "few times": data,
        "still": 0 * data,
        "noise": np.random.default_rng(2).standard_normal(data.shape),
        "in step": data[:, 30:31] * np.linspace(1, 0.5, 76)[:, None],
        "unknown": np.nan * data,
    }[kind]
    found = analyse(variables, *flags)
    assert (found["group_speed"], found["dispersion"], found["inversion"]) == (None, [], None)
    assert found["notes"]


def test_a_noisy_vibration_in_a_volume_with_pressure(analyse):
    modulus, omega = 4000 + 600j, 2 * np.pi * 80
    axis, t = np.arange(24) * 1.5e-3, np.arange(8) / 640
    x, y, z = np.meshgrid(axis, axis, axis, indexing="ij")
    shear = np.exp(-1j * omega * np.sqrt(1000 / modulus) * (2 * x + y + 2 * z) / 3)
    # A wave along (2, 1, 2), and the gradient of a harmonic function that is larger than it.
    amplitudes = {"ux": shear + 100 * x, "uy": -2 * shear + 100 * y, "uz": 3 - 200 * z + 0j}
    random = np.random.default_rng(3)
    variables = {
        name: (values * np.exp(1j * omega * t)[:, None, None, None]).real + random.normal(0, 0.02, (8, 24, 24, 24))
        for name, values in amplitudes.items()
    }
    found = analyse(variables | {"x": axis, "y": axis, "z": axis, "t": t}, "--frequency", "80Hz")["inversion"]
    assert found["storage_modulus"]["median"] == pytest.approx(modulus.real, rel=0.02)
    assert found["loss_modulus"]["median"] == pytest.approx(modulus.imag, rel=0.05)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"t": np.arange(7.0)}, "has the shape"),
        ({"t": np.arange(120.0) ** 2}, "not equally spaced"),
        ({"lat": np.zeros(76)}, "not equally spaced"),
        ({"axial": "deep"}, "is text"),
    ],
)
def test_malformed_files_are_refused(elastofft, tmp_path, change, message):
    scipy.io.savemat(tmp_path / "bad.mat", pulse() | change)
    refusal = elastofft("analyse", "bad.mat", "--out", "found", status=2).stderr
    assert "bad.mat" in refusal
    assert message in refusal
    assert not (tmp_path / "found").exists()


def voigt(frequency):
    return 3000 + 2j * np.pi * frequency


def vibration(sizes, t):
    """Plane waves in a Kelvin-Voigt solid, of these sizes by frequency, and their complex amplitudes."""
    x, y = np.arange(30) * 2e-3, np.arange(24) * 2e-3
    path = (0.6 * x[:, None] + 0.8 * y)[..., None]
    waves = np.array([size * np.exp(-2j * np.pi * f * np.sqrt(1000 / voigt(f)) * path) for f, size in sizes.items()])
    u = np.tensordot(np.exp(2j * np.pi * np.outer(t, list(sizes))), waves, 1).real
    return {"x": x, "y": y, "z": 0.0, "t": t, "ux": 0.8 * u, "uy": -0.6 * u}, waves


def assert_modulus(found, frequency):
    medians = [found["inversion"][part]["median"] for part in ("storage_modulus", "loss_modulus")]
    assert abs(complex(*medians) / voigt(frequency) - 1) < 0.005, found


def assert_not_steady(found):
    assert found["inversion"] is None
    assert "not steady" in found["notes"][0]


@pytest.mark.parametrize(
    "sizes", [{40: 1, 60: 1}, {40: 1, 50: 2}, {40: 0.1, 23.7: 1}, {40: 1, 30: 1, 50: 1, 60: 1, 97: 0.5}], ids=str
)
@pytest.mark.parametrize("noise", [0, 0.001])
def test_frequencies_are_separated(analyse, sizes, noise):
    variables, _ = vibration(sizes, np.arange(201) * 2e-3)
    variables["ux"] += np.random.default_rng(4).normal(0, noise, variables["ux"].shape)
    assert_modulus(analyse(variables, "--frequency", "40Hz"), 40)


def test_no_modulus_from_motion_that_is_not_steady(analyse):
    too_close, _ = vibration({40: 1, 52: 0.6}, np.arange(51) * 2e-3)
    assert_not_steady(analyse(too_close, "--frequency", "40Hz"))
    rising, _ = vibration({40: 1}, np.arange(101) * 2e-3)
    for name in ("ux", "uy"):
        rising[name] *= rising["t"][:, None, None, None] ** 4
    assert_not_steady(analyse(rising, "--frequency", "40Hz"))


def test_stored_amplitudes_of_several_frequencies(analyse):
    variables, waves = vibration({40: 1, 60: 1}, np.arange(7) * 0.05)
    variables |= {"harmonic_frequency": [40.0, 60.0], "ux_harmonic": 0.8 * waves, "uy_harmonic": -0.6 * waves}
    for frequency in (40, 60):
        assert_modulus(analyse(variables, "--frequency", f"{frequency}Hz"), frequency)


@pytest.mark.parametrize("every", [0.05, 0.002])
def test_stored_amplitudes_that_another_frequency_leaked_into(analyse, every):
    variables, _ = vibration({40: 1, 60: 1}, np.arange(0, 0.3001, every))
    period, _ = vibration({40: 1, 60: 1}, 0.3 - np.arange(32) / (32 * 40))
    for name in ("ux", "uy"):
        variables[f"{name}_harmonic"] = np.tensordot(np.exp(-2j * np.pi * 40 * period["t"]), period[name], 1) / 16
    found = analyse(variables | {"harmonic_frequency": 40.0}, "--frequency", "40Hz")
    if every == 0.05:
        assert_not_steady(found)
    else:
        assert_modulus(found, 40)


def test_a_static_offset_does_not_discredit_stored_amplitudes(analyse):
    variables, waves = vibration({40: 1}, np.arange(7) * 0.05)
    variables |= {"harmonic_frequency": 40.0, "ux_harmonic": 0.8 * waves[0], "uy_harmonic": -0.6 * waves[0]}
    assert_modulus(analyse(variables | {"ux": variables["ux"] + 1}, "--frequency", "40Hz"), 40)


def test_a_grid_that_keeps_only_some_arrays(analyse):
    variables, waves = vibration({40: 1}, np.arange(51) * 2e-3)
    bare = {name: variables[name] for name in "txyz"}
    amplitudes = {"harmonic_frequency": 40.0, "ux_harmonic": 0.8 * waves[0], "uy_harmonic": -0.6 * waves[0]}
    for arrays in ({"uy": variables["uy"]}, amplitudes):
        assert_modulus(analyse(bare | arrays, "--frequency", "40Hz"), 40)

    push = pulse()
    plane = {"t": push["t"], "x": push["lat"] / 1e3, "y": 0.0, "z": push["axial"] / 1e3}
    assert analyse(plane | {"uz": push["arfidata"].T})["group_speed"] == pytest.approx(1.5, rel=0.002)
    assert "no axial displacement" in analyse(plane | {"uy": push["arfidata"].T})["notes"][0]


def test_qibas_layout(analyse):
    """A wave of 2 m/s, after five reference frames and two of reverberation. Deep down there is only noise."""
    lat, axial = np.arange(-60, 61) * 0.025, 1.5 + np.arange(31) * 0.05
    times = np.r_[np.arange(-5, 0), np.arange(1, 101)] * 0.1
    wave = np.exp(-(((10 * abs(lat)[:, None] - 2 * times) / 1.5) ** 2)) / np.sqrt(1 + 10 * abs(lat)[:, None])
    data = -10 * np.exp(-(((axial - 2) / 0.5) ** 2))[:, None, None] * wave * (times > 0)
    random = np.random.default_rng(5)
    data[..., 5:7], data[-3:] = random.normal(0, 30, data[..., 5:7].shape), random.normal(0, 30, data[-3:].shape)
    singles = {
        name: values.astype(np.float32) for name, values in {"arfidata": data, "axial": axial, "lat": lat}.items()
    }
    found = analyse(singles | {"T": times[:, None], "numrefs": 5, "push_focus": 0.02})
    assert found["group_speed"] == pytest.approx(2, rel=0.002)
    assert (found["window"]["push"], found["window"]["depth"]) == pytest.approx((0, 0.02))
    assert not any("units" in note for note in found["notes"])


@pytest.mark.parametrize(("name", "factor"), [("t", 1e3), ("lat", 0.1), ("t", 1e-3)])
def test_a_speed_in_the_wrong_units_gets_a_note(analyse, name, factor):
    variables = pulse()
    found = analyse(variables | {name: factor * variables[name]})
    assert found["notes"][0].startswith("check the units")
    assert "`t` in s" in found["notes"][0]


def test_a_modulus_in_the_wrong_units_gets_a_note(analyse):
    variables, _ = vibration({40: 1}, np.arange(51) * 2e-3)
    found = analyse(variables | {axis: 1e3 * variables[axis] for axis in "xy"}, "--frequency", "40Hz")
    assert found["notes"][0].startswith("check the units")


@pytest.mark.parametrize("degrees", [5, 20, 40, -60, 85])
def test_a_wave_that_crosses_the_window_obliquely(analyse, degrees):
    variables, angle = pulse(240), np.radians(degrees)
    lat, depth, t = variables["lat"][:, None], variables["axial"][:, None, None] - 15, variables["t"]
    path = lat * np.cos(angle) + depth * np.sin(angle)
    variables["arfidata"] = np.exp(-(((1500 * t - path - 3) / 1.2) ** 2)) / (1 + lat)
    found = analyse(variables, "--depth", "15mm")
    if abs(degrees) < 25:
        assert found["group_speed"] == pytest.approx(1.5 / np.cos(angle), rel=0.002)
        assert any("at 20°, so its speeds may read 6% high" in note for note in found["notes"]) == (degrees == 20)
    else:
        assert (found["group_speed"], found["shear_modulus"]) == (None, None)
        assert f"travels {'down' if degrees > 0 else 'up'}" in found["notes"][0]
        assert f"at {abs(degrees)}°" in found["notes"][0]


def test_a_wave_that_crosses_the_window_towards_the_push(analyse):
    variables = pulse()
    variables["arfidata"] = variables["arfidata"][..., ::-1]
    found = analyse(variables)
    assert found["shear_modulus"] is None
    assert "towards the push" in found["notes"][0]


def test_a_negative_attenuation_is_explained(analyse):
    variables = pulse()
    variables["arfidata"] = variables["arfidata"] * (1 + variables["lat"][:, None]) ** 0.45
    found = analyse(variables)
    assert all(tone["attenuation"] < 0 for tone in found["dispersion"])
    assert any("negative attenuation" in note and "cylindrical" in note for note in found["notes"])
    assert not any("negative" in note for note in analyse(variables, "--plane-wave")["notes"])


def test_a_broad_pulse_in_shared_noise_is_covered_and_not_called_guided(analyse):
    """As a scanner sees a viscous liver: the peak is broad, and three neighbours share their jitter."""
    lat, t = np.arange(47) * 0.3, np.arange(94) * 0.15e-3
    wave = (1 + np.tanh((t - 2e-3 - lat[:, None] / 1500) / 1.3e-3)) / np.sqrt(1 + lat[:, None])
    found = []
    for seed in range(20):
        white = np.random.default_rng(seed).normal(size=(49, 94))
        jitter = 0.08 * (white[2:] + white[1:-1] + white[:-2]) / np.sqrt(3)
        variables = {"arfidata": (wave + jitter)[None], "axial": 45.0, "lat": lat, "t": t}
        found.append(analyse(variables, "--push", "0", "--plane-wave"))
    speeds, uncertainties = (
        np.array([one[key] for one in found]) for key in ("group_speed", "group_speed_uncertainty")
    )
    assert np.sum(abs(speeds - 1.5) > uncertainties) <= 1
    assert np.median(uncertainties) < 4 * np.std(speeds)
    assert not any(one["looks_guided"] for one in found)


def test_a_recorded_push_stands_against_a_stronger_motion_elsewhere(analyse):
    variables = pulse()
    x, z, uz = 1e-3 * variables["lat"], 1e-3 * variables["axial"], variables["arfidata"].T[:, :, None, :]
    uz[:, 70:, :, :3] -= 5
    grid = {"t": variables["t"], "x": x, "y": 0.0, "z": z, "uz": 1e-6 * uz}
    assert analyse(grid)["window"]["push"] > 0.01
    found = analyse(grid | {"push_x": 0.0, "push_z": 0.013})
    assert (found["window"]["push"], found["window"]["depth"]) == pytest.approx((0, 0.013))
    assert found["group_speed"] == pytest.approx(1.5, rel=0.02)


def test_a_density_in_grams_per_millilitre_is_noted(analyse):
    assert any("1.06 kg/m³ is no tissue's" in note for note in analyse(pulse(), "--density", "1.06")["notes"])
    assert not any("kg/m³" in note for note in analyse(pulse(), "--density", "1.06g/cm3")["notes"])
