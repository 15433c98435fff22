"""`analyse` on complex wave images that nibabel and SciPy write, and on a piston's wave."""

import json

import nibabel as nib
import numpy as np
import pytest
import scipy.io
from exact_waves import ball, piston, piston_spectrum

MODULUS = 2400 + 1100j
SMALL = {"radius": 0.03, "spacing": (3e-3, 2.5e-3, 3.5e-3)}
# Oblique and left-handed, with the voxels of SMALL.
AFFINE = np.array([[-2.4, 1.5, 0, 40], [1.8, 2.0, 0, -70], [0, 0, 3.5, 12], [0, 0, 0, 1]])


@pytest.fixture
def analyse(elastofft, tmp_path):
    def run(words):
        elastofft("analyse", *words.split(), "--out", "found")
        return json.loads((tmp_path / "found/analysis.json").read_text())

    return run


@pytest.fixture
def save(tmp_path):
    def write(name, values, affine=AFFINE, kind=nib.Nifti1Image):
        if name.endswith(".mat"):
            scipy.io.savemat(tmp_path / name, values)
        else:
            nib.save(kind(values.astype(np.uint8) if values.dtype == bool else values, affine), tmp_path / name)

    return write


def assert_modulus(found, modulus=MODULUS, tolerances=(0.005, 0.01)):
    found = found.get("inversion", found)
    assert found["storage_modulus"]["median"] == pytest.approx(modulus.real, rel=tolerances[0])
    assert found["loss_modulus"]["median"] == pytest.approx(modulus.imag, rel=tolerances[1])


@pytest.mark.parametrize("modulus", [MODULUS, 3000 + 300j])
def test_a_noisy_ball_is_inverted_up_to_its_edge(analyse, save, tmp_path, modulus):
    waves, mask = ball(modulus, 50, noise=0.03)
    waves[~mask] = 1e-3 * np.random.default_rng(1).normal(size=waves[~mask].shape)
    affine = np.diag([3.0, 3, 3, 1])
    save("waves.nii", waves.astype(np.complex64), affine)
    save("mask.nii", mask, affine)
    found = analyse("waves.nii --frequency 50Hz --mask mask.nii")
    assert_modulus(found, modulus, (0.05, 0.15))
    storage = nib.load(tmp_path / "found/storage_modulus.nii").get_fdata()
    assert np.isnan(storage[~mask]).all() and not found["notes"]
    assert found["inversion"]["coverage"] == pytest.approx(np.isfinite(storage[mask]).mean())
    assert (abs(storage[mask] / modulus.real - 1) < 0.1).mean() > 0.8


def test_every_way_of_saving_gives_the_same_moduli(analyse, save, tmp_path):
    waves, mask = ball(MODULUS, 50, **SMALL)
    waves[~mask] = 1
    x, y, z = np.moveaxis(waves, -1, 0)
    for name, values in {
        "four.nii.gz": waves,
        "five.img": waves[:, :, :, None],
        "re.nii": waves.real,
        "im.nii": waves.imag,
        "x.nii": x,
        "y.nii": y,
        "z.nii": z,
        "turned.nii": np.stack([y, x, -z], -1).conj(),
        "zeroed.nii": waves * mask[..., None],
        "mask.nii.gz": mask,
        "one.mat": {"scan": {"U": waves}, "brain": mask, "magnitude": abs(x)},
        "three.mat": {"Xmotion": x, "Ymotion": y, "Zmotion": z, "re": waves.real, "im": waves.imag},
        "mask.mat": {"labels": 7 * mask},
    }.items():
        save(name, values, kind=nib.Nifti1Pair if name.endswith(".img") else nib.Nifti1Image)
    save("second.nii", waves, kind=nib.Nifti2Image)
    first, sizes = analyse("four.nii.gz --frequency 50Hz --mask mask.nii.gz"), "--spacing 3mm,2.5mm,3.5mm"
    assert_modulus(first)
    assert first["inversion"]["coverage"] > 0.97
    written = nib.load(tmp_path / "found/loss_modulus.nii")
    assert np.allclose(written.affine, AFFINE) and np.nanmedian(written.get_fdata()) == pytest.approx(1100, rel=0.01)
    for words in [
        "five.img --mask mask.nii.gz",
        "second.nii --mask mask.mat",
        "re.nii --imaginary im.nii --mask one.mat --mask-variable brain",
        "x.nii y.nii z.nii --mask mask.mat",
        "turned.nii --components y,x,-z --conjugate --mask mask.mat",
        "zeroed.nii",
        f"one.mat {sizes} --mask-variable brain",
        f"three.mat {sizes} --variable Xmotion,Ymotion,Zmotion --mask mask.nii.gz",
        f"three.mat {sizes} --variable re --imaginary im --mask mask.mat",
    ]:
        found = analyse(f"{words} --frequency 50Hz")
        assert found["inversion"]["loss_modulus"] == pytest.approx(first["inversion"]["loss_modulus"], rel=1e-5), words
        assert found["inversion"]["points"] == first["inversion"]["points"] and not found["notes"], words
    notes = " ".join(analyse("turned.nii --frequency 50Hz --mask mask.mat")["notes"])
    assert "lay along y,x,-z" in notes and "exp(−iωt)" in notes


def test_frequencies_fill_each_others_gaps_without_leaving_their_pattern(analyse, save, tmp_path):
    moduli = {f: 2400 * (1j * f / 50) ** 0.3 for f in (40, 70)}
    waves = np.stack([ball(modulus, f, **SMALL)[0] for f, modulus in moduli.items()], -1)
    mask = ball(MODULUS, 50, **SMALL)[1]
    waves[~mask], waves[:7, ..., 0], waves[-7:, ..., 1] = np.nan, np.nan, np.nan
    save("both.nii", waves)
    save("swapped.nii", waves.swapaxes(3, 4))
    save("low.nii", waves[..., 0])
    save("high.nii", waves[..., 1])
    for words in ["both.nii", "swapped.nii", "low.nii high.nii"]:
        found = analyse(f"{words} --frequency 40Hz,70Hz")["inversion"]
        for own, modulus in zip(found["frequencies"], moduli.values(), strict=True):
            assert_modulus(own, modulus)
            assert own["points"] < 0.9 * found["points"]
        storage = nib.load(tmp_path / "found/storage_modulus.nii").get_fdata()[mask]
        assert (abs(storage / np.mean(list(moduli.values())).real - 1) < 0.01).mean() > 0.95
        assert found["frequency"] == 55


def test_a_plane_and_a_few_slices(analyse, save):
    x, y = np.ogrid[:40, :30]
    wave = np.exp(-2j * np.pi * 50 * np.sqrt(1000 / MODULUS) * 2e-3 * (0.6 * x + 0.8 * y))
    save("plane.mat", {"u": np.stack([0.8 * wave + x, -0.6 * wave - y], -1)})
    assert_modulus(analyse("plane.mat --frequency 50Hz --spacing 2mm,2mm"))
    save("zeros.mat", {"ux": 0 * wave.real, "uy": 0 * wave.real, "uz": wave})
    assert_modulus(analyse("zeros.mat --frequency 50Hz --spacing 2mm --variable ux,uy,uz"))
    save("slices.nii", wave[..., None] * [1, 2, -1, 1j], np.diag([2.0, 2, 10, 1]))
    found = analyse("slices.nii --frequency 50Hz")
    assert_modulus(found)
    assert "the 4 slices along z" in found["notes"][0]


@pytest.mark.parametrize(
    ("stored", "named"),
    [("x, y", None), ("x, y, 9 * x", None), ("y, x", "y,x"), ("x, -y", "x,-y"), ("y, -x, x", "y,-x,z")],
)
def test_a_planes_swapped_components_get_a_note(analyse, save, stored, named):
    i, j = np.ogrid[:40, :30]
    k = 2 * np.pi * 50 * np.sqrt(1000 / MODULUS) * 2e-3
    first, second = np.exp(-1j * k * (0.6 * i + 0.8 * j)), np.exp(-1j * k * i) + 0 * j
    x, y = 0.8 * first, second - 0.6 * first
    parts = {"x": x, "y": y, "-x": -x, "-y": -y, "9 * x": 9 * x}
    save("plane.mat", {"u": np.stack([parts[name] for name in stored.split(", ")], -1)})
    words = "plane.mat --frequency 50Hz --spacing 2mm,2mm"
    assert [note.split("lay along ")[1] for note in analyse(words)["notes"]] == [named] * bool(named)
    if named:
        found = analyse(f"{words} --components {named}")
        assert_modulus(found)
        assert not found["notes"]


def test_a_grid_takes_a_mask_by_its_coordinates(analyse, save, tmp_path):
    x, y = np.arange(40) * 2e-3, np.arange(30) * 2e-3
    wave = np.exp(-2j * np.pi * 50 * np.sqrt(1000 / MODULUS) * x)[:, None] + 0 * y
    save("g.mat", {"x": x, "y": y, "z": 0, "harmonic_frequency": 50, "ux_harmonic": 0 * wave, "uy_harmonic": wave})
    # Voxels of 1 mm, of which those from x = 20 to 49 mm and y = 10 to 39 mm are set.
    mask = np.zeros((80, 60, 1), bool)
    mask[20:50, 10:40] = True
    save("mask.nii", mask[::-1], np.array([[1, 0, 0, -79], [0, -1, 0, 0], [0, 0, 1, 33], [0, 0, 0, 1.0]]))
    assert_modulus(analyse("g.mat --frequency 50Hz --mask mask.nii"))
    table = np.loadtxt(tmp_path / "found/stiffness.csv", delimiter=",", skiprows=1)
    assert np.r_[table[:, :2].min(0), table[:, :2].max(0)] == pytest.approx([0.02, 0.01, 0.048, 0.038])


@pytest.mark.parametrize("shape", [(24, 24, 24, 3), (24, 24, 24), (48, 48, 1), (12, 12, 1), (200, 1, 1)], ids=str)
def test_noise_alone_has_no_modulus(analyse, save, shape):
    random = np.random.default_rng(6)
    save("noise.nii", random.normal(size=shape) + 1j * random.normal(size=shape))
    assert analyse("noise.nii --frequency 50Hz")["inversion"] is None


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("waves.nii", "do not say their frequency"),
        ("waves.nii --frequency 50Hz,60Hz", "not 1, 2 or 3 components at 2 frequencies"),
        ("waves.nii --frequency 62,5Hz", "decimals with a point"),
        ("waves.nii --frequency 50Hz,50Hz", "given twice"),
        ("waves.nii --frequency 50Hz --components x,y", "name an axis for each"),
        ("waves.nii --frequency 50Hz --components x,y,-x", "along one axis"),
        ("waves.nii --frequency 50Hz --imaginary real.nii", "complex already"),
        ("waves.nii --frequency 50Hz --along depth", "takes no depth, frequency"),
        ("waves.nii mask.nii --frequency 50Hz", "of one shape"),
        ("real.nii --frequency 50Hz", "real.nii is real"),
        ("cut.nii --frequency 50Hz", "truncated"),
        ("leaning.nii --frequency 50Hz", "right angles"),
        ("waves.nii --frequency 50Hz --mask moved.nii", "lie elsewhere"),
        ("waves.nii --frequency 50Hz --mask empty.nii", "holds no point"),
        ("waves.nii --frequency 50Hz --mask two.mat", "more than one variable"),
        ("waves.nii --frequency 50Hz --mask two.mat --mask-variable m", "the mask has 3 × 4 voxels"),
        ("two.mat --frequency 50Hz --spacing 2mm", "more than one complex image"),
        ("two.mat --frequency 50Hz --variable a", "how large its voxels are"),
        ("two.mat --frequency 50Hz --variable a --spacing 2mm", "components or slices"),
    ],
)
def test_what_is_unclear_is_refused(elastofft, save, tmp_path, words, message):
    waves, mask = np.full((10, 10, 10, 3), 1j), np.ones((10, 10, 10), bool)
    for name, values in {"waves.nii": waves, "real.nii": waves.imag, "mask.nii": mask, "empty.nii": ~mask}.items():
        save(name, values)
    save("moved.nii", mask, np.eye(4))
    save("leaning.nii", waves, AFFINE + np.eye(4, k=1) * [0, 1, 0, 0])
    save("two.mat", {"a": waves[0], "b": waves[0], "m": np.ones((3, 4))})
    (tmp_path / "cut.nii").write_bytes((tmp_path / "waves.nii").read_bytes()[:30000])
    assert message in elastofft("analyse", *words.split(), status=2).stderr


@pytest.mark.parametrize(("sign", "noise", "is_upwards"), [(1, 0, False), (-1, 0.01, False), (1, 0, True)])
def test_a_pistons_wave_is_followed_along_the_depth(analyse, save, sign, noise, is_upwards):
    z = np.linspace(0.025, 0.065, 41)
    t, motion = piston(2000, 4.5e-3, 50, z)
    motion = sign * motion + noise * abs(motion).max() * np.random.default_rng(7).normal(size=motion.shape)
    save("axis.mat", {"t": t, "x": 0, "y": 0, "z": -z if is_upwards else z, "uz": motion})
    phases = np.unwrap(np.angle(piston_spectrum(2000, 4.5e-3, np.array([100 * np.pi - 5j]), z)[0]))
    found = analyse("axis.mat --along depth")
    assert found["group_speed"] == pytest.approx(-100 * np.pi / np.polyfit(z, phases, 1)[0], rel=0.03)
    assert found["young_modulus"] == pytest.approx(6000, rel=0.05)
    assert sorted(abs(found["window"][end]) for end in ("from", "to")) == pytest.approx([0.025, 0.065], abs=2e-3)
    assert "along the depth" in analyse("axis.mat")["notes"][0]
