"""Reads files that SciPy, h5py, NumPy, nibabel, pynrrd and VTK write.

An image is judged by a force made from it, whose total is its volume integral and whose moments give its centroid.
"""

import json
import struct

import h5py
import nibabel
import nrrd
import numpy as np
import pytest
import scipy.io
from scipy.spatial.transform import Rotation
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkIOImage import vtkMetaImageWriter

SPACING = np.array([1.0, 1.5, 2.0])
ORIGIN = np.array([-1.0, 0.5, -3.0])
PLACED = 'origin: (x: "-1 mm", y: "0.5 mm", z: "-3 mm"), spacing: (x: "1 mm", y: "1.5 mm", z: "2 mm")'
RAS = np.diag([-1.0, -1.0, 1.0, 1.0])
AXIS = '(from: "-12 mm", to: "12 mm", elements: 3)'


def anatomy(dtype=float):
    """Values without any symmetry, inside a border of zeros."""
    return np.pad(np.random.default_rng(1).integers(0, 4, (2, 3, 2)) ** 3, 1).astype(dtype)


def affine(rotation=(0, 0, 0), signs=(1, 1, 1)):
    """From indices to LPS, in mm."""
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_rotvec(rotation, degrees=True).as_matrix() * SPACING * signs
    matrix[:3, 3] = ORIGIN
    return matrix


@pytest.fixture
def check(elastofft, tmp_path):
    def run(keys, axes="xyz", status=0):
        domain = ", ".join(f"{axis}: {AXIS}" for axis in axes)
        case = f'(domain: ({domain}), material: (shear_modulus: "2 kPa"), time: (end: "20 ms"), {keys})'
        (tmp_path / "case.ron").write_text(case)
        done = elastofft("check", "case.ron", "--json", "--threads", 1, status=status)
        return done.stderr if status else np.array(json.loads(done.stdout)["total_force"])

    return run


@pytest.fixture
def assert_image(check):
    def run(file, values, matrix=None, keys=""):
        matrix, axes = affine() if matrix is None else matrix, "xyz"[: values.ndim]
        # Each component holds the integral of the image times 10 mm + its coordinate, in mm.
        force = ", ".join(f'{axis}: "image * (10 + {axis} / 1 mm) / (1 mm)^{len(axes)}"' for axis in axes)
        found = check(f'images: {{"image": (file: "{file}", {keys})}}, sources: [Force(force: ({force}))]', axes)
        steps = matrix[: len(axes), : len(axes)]
        positions = np.indices(values.shape).reshape(len(axes), -1).T @ steps.T + matrix[: len(axes), 3]
        exact = abs(np.linalg.det(steps)) * values.ravel() @ (10 + positions)
        np.testing.assert_allclose(found[: len(axes)], exact, rtol=3e-3)

    return run


def save_73(path, variables):
    """As MATLAB does: HDF5 behind a header of 512 bytes, a struct as a group, and each array transposed."""

    def fill(group, entries):
        for name, value in entries.items():
            if isinstance(value, dict):
                fill(group.create_group(name), value)
            else:
                value = np.atleast_2d(value).T
                dataset = group.create_dataset(name, data=value, compression="gzip" if value.size > 1 else None)
                dataset.attrs["MATLAB_class"] = np.bytes_(value.dtype.name.replace("float64", "double"))

    with h5py.File(path, "w", userblock_size=512) as file:
        fill(file, variables)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


SAVERS = {
    "5": scipy.io.savemat,
    "7": lambda path, variables: scipy.io.savemat(path, variables, do_compression=True),
    "7.3": save_73,
}
ORIENTATIONS = [
    ((0, 0, 0), (1, 1, 1)),
    ((0, 0, 180), (1, 1, 1)),
    ((90, 0, 0), (1, -1, 1)),
    ((20, -35, 50), (1, 1, -1)),
]


@pytest.mark.parametrize("form", ["sform", "qform"])
@pytest.mark.parametrize("orientation", ORIENTATIONS)
@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image])
def test_nifti_orientation(tmp_path, assert_image, kind, form, orientation):
    image = kind(anatomy("int16"), None)
    getattr(image, f"set_{form}")(RAS @ affine(*orientation), code=1)
    nibabel.save(image, tmp_path / "a.nii.gz")
    assert_image("a.nii.gz", anatomy(), affine(*orientation))


@pytest.mark.parametrize(
    ("name", "dtype", "endian"),
    [("a.nii", "u1", "<"), ("a.nii", "i2", ">"), ("a.hdr", "f4", "<"), ("a.hdr.gz", "f8", ">")],
)
@pytest.mark.parametrize("version", [1, 2])
def test_nifti_storage(tmp_path, assert_image, version, name, dtype, endian):
    kind = getattr(nibabel, f"Nifti{version}{'Pair' if 'hdr' in name else 'Image'}")
    header = kind.header_class(endianness=endian)
    header.set_data_dtype(dtype)
    header.set_xyzt_units("micron")
    header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", b"moves the values along"))
    # nibabel stores fractions in integers by a slope.
    values = anatomy() / 7
    nibabel.save(kind(values[..., None], np.diag([1e3, 1e3, 1e3, 1]) @ RAS @ affine(), header), tmp_path / name)
    assert_image(name, nibabel.load(tmp_path / name).get_fdata()[..., 0])


@pytest.mark.parametrize(
    ("name", "encoding", "dtype", "space"),
    [
        ("a.nrrd", "raw", ">i2", "left-posterior-superior"),
        ("a.nrrd", "gzip", "<f4", "right-anterior-superior"),
        ("a.nrrd", "ascii", "<f8", "LAS"),
        ("a.nhdr", "raw", "u1", "RAS"),
        ("a.nhdr", "gzip", "<u8", "LPS"),
    ],
)
def test_nrrd(tmp_path, assert_image, name, encoding, dtype, space):
    lps = affine(*ORIENTATIONS[-1])
    signs = [-1 if space[0] in "rR" else 1, 1 if "p" in space.lower().replace("sup", "") else -1, 1, 1]
    matrix = np.diag(signs) @ lps
    header = {"encoding": encoding, "space": space, "space directions": matrix[:3, :3].T, "space origin": matrix[:3, 3]}
    nrrd.write(str(tmp_path / name), anatomy(dtype), header | {"Segment0_Name": "liver: left"})
    assert_image(name, anatomy(), lps)


@pytest.mark.parametrize(
    ("dtype", "order", "version"), [("?", "C", (1, 0)), (">i4", "F", (2, 0)), ("<f4", "C", (3, 0)), ("u1", "F", (1, 0))]
)
def test_npy(tmp_path, assert_image, dtype, order, version):
    with open(tmp_path / "a.npy", "wb") as file:
        np.lib.format.write_array(file, np.asarray(anatomy(dtype), order=order), version)
    assert_image("a.npy", anatomy(dtype).astype(float), keys=PLACED)


@pytest.mark.parametrize("dtype", ["u1", "f8"])
@pytest.mark.parametrize("version", SAVERS)
def test_mat_image(tmp_path, assert_image, version, dtype):
    SAVERS[version](tmp_path / "a.mat", {"x": np.arange(4.0), "labels": anatomy(dtype), "info": {"age": 3.0}})
    assert_image("a.mat", anatomy(), keys=PLACED)


@pytest.mark.parametrize(
    ("name", "dtype", "compress"), [("a.mha", "u1", True), ("a.mhd", "i2", False), ("a.mhd", "f4", True)]
)
def test_metaimage(tmp_path, assert_image, name, dtype, compress):
    image = vtkImageData(dimensions=anatomy().shape, spacing=tuple(SPACING), origin=tuple(ORIGIN))
    image.GetPointData().SetScalars(numpy_to_vtk(anatomy(dtype).ravel("F"), deep=True))
    writer = vtkMetaImageWriter(file_name=str(tmp_path / name), compression=compress)
    writer.SetInputData(image)
    writer.Write()
    assert_image(name, anatomy())


def test_a_volume_of_a_series(tmp_path, assert_image):
    series = np.stack([anatomy() + 1, anatomy(), 2 * anatomy()], axis=-1).astype("i2")
    np.save(tmp_path / "a.npy", series)
    save_73(tmp_path / "a.mat", {"series": series})
    nibabel.save(nibabel.Nifti1Image(series, RAS @ affine()), tmp_path / "a.nii.gz")
    nrrd.write(str(tmp_path / "a.nrrd"), np.moveaxis(series, -1, 1), {"kinds": ["domain", "list", "domain", "domain"]})
    for name, keys in {"a.npy": PLACED, "a.mat": PLACED, "a.nii.gz": "", "a.nrrd": PLACED}.items():
        assert_image(name, anatomy(), keys=f"index: 1, {keys}")


@pytest.mark.parametrize("version", SAVERS)
def test_a_matrix_beside_a_struct_or_a_cell_is_not_taken_for_the_image(tmp_path, check, assert_image, version):
    keys = f'images: {{"image": (file: "a.mat", {PLACED})}}'
    SAVERS[version](tmp_path / "a.mat", {"scan": {"labels": anatomy()}, "affine": np.eye(4)})
    assert "scan.labels (4 × 5 × 4)" in check(keys, status=2)
    assert_image("a.mat", anatomy(), keys=f'variable: "scan.labels", {PLACED}')
    scipy.io.savemat(tmp_path / "a.mat", {"scans": np.array([anatomy(), "note"], object), "affine": np.eye(4)})
    assert "`affine`, is too small" in check(keys, status=2)


def test_a_large_mat_73_array_is_read_in_windows(tmp_path, check):
    values = np.random.default_rng(3).random((70, 60, 90))
    save_73(tmp_path / "a.mat", {"a": values})
    np.save(tmp_path / "a.npy", values)
    spacing = 'sampling: Nearest, spacing: (x: "0.2 mm", y: "0.1 mm", z: "0.2 mm")'
    for name in ("a.mat", "a.npy"):
        found = check(f'images: {{"a": (file: "{name}", {spacing})}}, sources: [Force(force: (x: "a"))]')
        # The domain ends at the centres of voxel 60 along x and z.
        inside = np.r_[np.ones(60), 0.5]
        assert found[0] == pytest.approx(4e-12 * inside @ values[:61, :, :61].sum(1) @ inside, rel=1e-9, abs=0)


def test_an_old_hdf5_layout_is_named_with_its_remedy(tmp_path, check):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512, libver="earliest") as file:
        start = 512 + h5py.h5o.get_info(file.create_dataset("a", data=np.ones((4, 4, 4))).id).addr
    raw = bytearray((tmp_path / "a.mat").read_bytes())
    raw[:128] = b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM"
    # The object header's messages are rewritten: the layout as version 2, and the padding shorter by as much.
    end, at, messages = start + 16 + struct.unpack_from("<I", raw, start + 8)[0], start + 16, b""
    while at < end:
        kind, length, flags = struct.unpack_from("<HHB", raw, at)
        body, at = raw[at + 8 : at + 8 + length], at + 8 + length
        body = {8: bytes([2, 4, 1, 0, 0, 0, 0, 0]) + body[2:10] + struct.pack("<4I", 4, 4, 4, 8), 0: body[8:]}.get(
            kind, body
        )
        messages += struct.pack("<HHB3x", kind, len(body), flags) + body
    raw[start + 16 : end] = messages
    (tmp_path / "a.mat").write_bytes(raw)
    with h5py.File(tmp_path / "a.mat") as file:
        assert file["a"][()].sum() == 64
    message = check(f'images: {{"image": (file: "a.mat", {PLACED})}}', status=2)
    assert "old MATLAB" in message and "save -v7" in message and "damaged" not in message


def test_slices_serve_a_2d_domain(tmp_path, assert_image):
    values = anatomy()[:, :, 1]
    np.save(tmp_path / "a.npy", values)
    assert_image("a.npy", values, keys=PLACED)
    nibabel.save(nibabel.Nifti1Image(values[..., None], RAS @ affine((0, 0, 30))), tmp_path / "a.nii")
    assert_image("a.nii", values, affine((0, 0, 30)))
    nrrd.write(
        str(tmp_path / "a.nrrd"),
        values,
        {"spacings": SPACING[:2], "axis mins": ORIGIN[:2], "centerings": ["node", "node"]},
    )
    assert_image("a.nrrd", values)


def test_what_is_not_a_scalar_image_is_refused(tmp_path, check):
    np.save(tmp_path / "complex.npy", anatomy(complex))
    np.save(tmp_path / "records.npy", np.zeros((2, 2), [("a", "f8"), ("b", "i4")]))
    np.savez(tmp_path / "archive.npz", a=anatomy())
    nibabel.save(nibabel.Nifti1Image(np.ones((2, 2, 2, 5)), np.eye(4)), tmp_path / "series.nii")
    nibabel.save(nibabel.AnalyzeImage(anatomy(), np.eye(4)), tmp_path / "analyze.hdr")
    nrrd.write(str(tmp_path / "colour.nrrd"), np.ones((3, 4, 4)), {"kinds": ["RGB-color", "domain", "domain"]})
    nrrd.write(str(tmp_path / "bzip.nrrd"), anatomy(), {"encoding": "bzip2"})
    scipy.io.savemat(tmp_path / "complex.mat", {"a": anatomy() * 1j})
    save_73(tmp_path / "huge.mat", {})
    with h5py.File(tmp_path / "huge.mat", "r+") as file:
        file.create_dataset("a", (600, 600, 600), "f8", chunks=(10, 10, 10))
    causes = {
        "complex.npy": "`<c16`",
        "records.npy": "not that of a plain array",
        "archive.npz": "zip archive",
        "series.nii": "2 × 2 × 2 × 5",
        "analyze.hdr": "Analyze 7.5",
        "colour.nrrd": "3 values a voxel",
        "bzip.nrrd": "`bzip2`",
        "complex.mat": "are complex",
        "huge.mat": "claims 600 × 600 × 600",
    }
    for name, cause in causes.items():
        message = check(f'images: {{"image": (file: "{name}", {PLACED})}}', status=2)
        assert f"cannot read {name}" in message and cause in message


@pytest.mark.parametrize("layout", ["old", "new"])
@pytest.mark.parametrize("version", SAVERS)
def test_field_ii_intensity(tmp_path, check, version, layout):
    axes = [np.linspace(0, 2e-3, 9), np.linspace(-3e-3, 0, 5), np.linspace(1e-3, 11e-3, 12)]
    x, y, z = np.meshgrid(*axes, indexing="ij")
    intensity = 1e-19 * np.exp(-((x / 1e-3) ** 2) - (y / 2e-3) ** 2 - ((z - 5e-3) / 3e-3) ** 2)
    order = np.random.default_rng(2).permutation(x.size)
    points = np.stack([x.ravel(), y.ravel(), z.ravel()], axis=1)[order]
    parameters = {
        "old": {"measurementPoints": points, "alpha": 0.7, "Frequency": 4.2, "soundSpeed": np.uint16(1540)},
        "new": {
            "measurementPointsandNodes": np.column_stack([order + 1, points]),
            "alpha_dB_cm_MHz": 0.7,
            "freq_MHz": 4.2,
            "sound_speed_m_s": 1540,
        },
    }
    SAVERS[version](tmp_path / "beam.mat", {"intensity": intensity.ravel()[order], "FIELD_PARAMS": parameters[layout]})
    integral = intensity / intensity.max()
    for axis in axes:
        integral = np.trapezoid(integral, axis, axis=0)
    exact = 4 * integral * 2 * (0.7 * 4.2 * 100 * np.log(10) / 20) * 500e4 / 1540
    found = check('sources: [Intensity(file: "beam.mat", peak: "500 W/cm2")]')
    np.testing.assert_allclose(found, [0, 0, exact], rtol=1e-10)


def write_with_header(path, lines, values):
    path.write_bytes("\n".join([*lines, ""]).encode() + values.tobytes("F"))


NRRD = ["NRRD0004", "type: uint8", "dimension: 3", "sizes: 4 5 4", "encoding: raw"]
META = ["ObjectType = Image", "NDims = 3", "DimSize = 4 5 4", "ElementType = MET_UCHAR", "ElementSpacing = 1 1.5 2"]
SPACED = 'spacing: (x: "1 mm", y: "1.5 mm", z: "2 mm")'


@pytest.mark.parametrize(
    ("fields", "keys"),
    [
        (["space: LPS", "space origin: (-1,0.5,-3)"], SPACED),
        (["space: RAS", 'space units: "cm" "cm" "cm"', "space origin: (0.1,-0.05,-0.3)"], SPACED),
        (["axis mins: -1.5 0.5 -4", "centers: cell node cell"], SPACED),
        (["spacings: 1 1.5 nan", "axis mins: nan nan -4", "axis maxs: 2.5 6.5 4", "centers: cell node cell"], ""),
    ],
)
def test_any_fields_that_place_a_nrrd_image_are_read(assert_image, tmp_path, fields, keys):
    write_with_header(tmp_path / "image.nrrd", [*NRRD, *fields, ""], anatomy("u1"))
    assert_image("image.nrrd", anatomy(), keys=keys)


@pytest.mark.parametrize("origin", ["Offset", "ImagePosition", "Offset = 0 0 0\nElementOrigin"])
def test_a_meta_image_is_scaled_and_placed_by_its_header(assert_image, tmp_path, origin):
    scaling = ["ElementToIntensityFunctionSlope = 0.5", "ElementToIntensityFunctionOffset = -1"]
    fields = [*META, f"{origin} = -1 0.5 -3", "ElementDirection = 0 1 0 -1 0 0 0 0 1", *scaling]
    write_with_header(tmp_path / "image.mha", [*fields, "ElementDataFile = LOCAL"], 2 * anatomy("u1") + 2)
    assert_image("image.mha", anatomy(), affine((0, 0, 90)))


@pytest.mark.parametrize(
    ("fields", "meant"), [(['sample units: "kPa"'], 1e3), (["old min: -2", "old max: 1022", "sample units: Pa"], 4)]
)
def test_values_that_a_header_scales_are_not_taken_for_si_numbers(check, assert_image, tmp_path, fields, meant):
    write_with_header(tmp_path / "image.nrrd", [*NRRD, *fields, ""], anatomy("u1"))
    keys = f'images: {{"f": (file: "image.nrrd", {PLACED})}}, sources: [Force(force: (x: "FORMULA"))]'
    formula = check(keys.replace("FORMULA", "f"), status=2).split('help: write "')[1].split('"')[0]
    assert check(keys.replace("FORMULA", formula))[0] == pytest.approx(meant * anatomy().sum() * 3e-9)
    assert_image("image.nrrd", anatomy(), keys=PLACED)
