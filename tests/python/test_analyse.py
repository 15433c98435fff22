"""`analyse` on files that SciPy writes in Duke's layout: with noise, with too little in them, and malformed."""

import json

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
