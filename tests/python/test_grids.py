"""NumPy and SciPy read a grid's files, and find the same numbers in both and in Duke's layout."""

import numpy as np
import pytest
import scipy.io

PUSH = """(
    domain: (x: (to: "12 mm", elements: 4), y: (to: "6 mm", elements: 2), z: (to: "16 mm", elements: 3)),
    walls: (all: Slip),
    material: (shear_modulus: "2 kPa"),
    sources: [Gaussian(centre: (z: "7 mm"), width: (x: "3 mm", y: "3 mm", z: "5 mm"), force: (z: 1e6),
                       pulse: Rect(duration: "0.5 ms"))],
    time: (end: "4 ms"),
    output: (
        probes: (every: "0.5 ms", at: {"p": (x: "3 mm", y: "1 mm", z: "6 mm")}),
        grids: {"g": (x: (to: "12 mm", step: "1.5 mm"), y: %s, z: (from: "2 mm", to: "14 mm", step: "2 mm"),
                      every: "0.5 ms", velocity: true, harmonic: "500 Hz")},
    ),
)"""


def run(elastofft, folder, case):
    (folder / "case.ron").write_text(case)
    elastofft("run", "case.ron", "--out", "out", "--no-frames")
    npz, mat = np.load(folder / "out/g.npz"), scipy.io.loadmat(folder / "out/g.mat")
    for name, values in npz.items():
        np.testing.assert_array_equal(mat[name], values if values.ndim > 1 else values.reshape(1, -1), strict=True)
    return npz, mat


@pytest.mark.parametrize(("y", "count"), [('"1 mm"', 1), ('(from: "1 mm", to: "5 mm", step: "2 mm")', 3)])
def test_planes_and_volumes(elastofft, tmp_path, y, count):
    npz, mat = run(elastofft, tmp_path, PUSH % y)
    assert npz["vx"].shape == (9, 9, count, 7)
    assert npz["uz_harmonic"].shape == (9, count, 7)
    assert npz["uz_harmonic"].dtype == np.complex128
    assert (npz["density"], npz["harmonic_frequency"]) == (1000, 500)
    probe = np.loadtxt(tmp_path / "out/probes.csv", delimiter=",", skiprows=1)
    np.testing.assert_array_equal(npz["t"], probe[:, 0])
    np.testing.assert_allclose(npz["uz"][:, 2, 0, 2], probe[:, 3], rtol=1e-10, atol=1e-20)
    assert ("arfidata" in mat) == (count == 1)


def test_dukes_layout(elastofft, tmp_path):
    npz, mat = run(elastofft, tmp_path, PUSH % "0")
    np.testing.assert_array_equal(mat["arfidata"], (1e6 * npz["uz"][:, :, 0, :].T).astype(np.float32), strict=True)
    np.testing.assert_allclose(mat["axial"], [np.arange(2, 15, 2)])
    np.testing.assert_allclose(mat["lat"], [np.arange(9) * 1.5])
    assert mat["arfidata"][2, 0, 1] > 10, "the push is away from the probe, and in µm"


def test_a_long_2d_record_is_turned_in_several_blocks(elastofft, tmp_path):
    npz, mat = run(
        elastofft,
        tmp_path,
        """(
            domain: (x: (to: 2, elements: 6), y: (to: 2, elements: 6)),
            walls: (all: Periodic),
            material: (shear_modulus: 1, density: 1),
            initial: (displacement: (x: "sin(pi * y)", y: "sin(pi * x)")),
            time: (end: 1),
            output: (grids: {"g": (x: (to: 2, step: 0.02), y: (to: 1, step: 0.02), every: 0.002)}),
        )""",
    )
    assert npz["uy"].nbytes > 16 << 20
    assert "uz" not in npz
    exact = 1e6 * np.sin(np.pi * npz["x"])[None, :, None] * np.cos(np.pi * npz["t"]) * np.ones((51, 1, 1))
    np.testing.assert_allclose(mat["arfidata"], exact, atol=300)


def test_chosen_arrays_in_single_precision_at_two_frequencies(elastofft, tmp_path):
    keys = 'harmonic: ["500 Hz", "750 Hz"], arrays: ["uz", "shear_modulus"], precision: Single'
    npz, mat = run(elastofft, tmp_path, (PUSH % "0").replace('velocity: true, harmonic: "500 Hz"', keys))
    arrays = {name: (values.shape, values.dtype) for name, values in npz.items() if values.ndim > 1}
    assert arrays == {
        "uz": ((9, 9, 1, 7), np.float32),
        "uz_harmonic": ((2, 9, 1, 7), np.complex64),
        "shear_modulus": ((9, 1, 7), np.float32),
    }
    assert list(npz["harmonic_frequency"]) == [500, 750]
    assert np.all(npz["shear_modulus"] == 2000)
    assert "arfidata" not in mat
