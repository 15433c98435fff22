//! Small files of each format, written from the formats' definitions.

use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};
use std::io::Write;

/// Every index of an array, the first running fastest.
pub fn indices([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> + Clone {
    (0..nx * ny * nz).map(move |n| [n % nx, n / nx % ny, n / (nx * ny)])
}

pub fn doubles(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A NIfTI-1 file of doubles, with the rows of its sform in mm.
pub fn nifti(shape: [usize; 3], values: &[f64], sform: [[f32; 4]; 3]) -> Vec<u8> {
    let mut bytes = vec![0; 352];
    let mut put = |at: usize, field: &[u8]| bytes[at..at + field.len()].copy_from_slice(field);
    put(0, &348u32.to_le_bytes());
    put(40, &[3, shape[0], shape[1], shape[2], 1, 1, 1, 1].map(|size| (size as u16).to_le_bytes()).concat());
    put(70, &[64, 0, 64, 0]);
    put(108, &352f32.to_le_bytes());
    put(254, &[1, 0]);
    put(280, &sform.map(|row| row.map(f32::to_le_bytes).concat()).concat());
    put(344, b"n+1\0");
    [bytes, doubles(values)].concat()
}

/// The same in NIfTI-2.
pub fn nifti2(shape: [usize; 3], values: &[f64], sform: [[f64; 4]; 3]) -> Vec<u8> {
    let mut bytes = vec![0; 544];
    let mut put = |at: usize, field: &[u8]| bytes[at..at + field.len()].copy_from_slice(field);
    put(0, &540u32.to_le_bytes());
    put(4, b"n+2\0\r\n\x1a\n");
    put(12, &[64, 0, 64, 0]);
    put(16, &[3, shape[0], shape[1], shape[2], 1, 1, 1, 1].map(|size| (size as u64).to_le_bytes()).concat());
    put(168, &544u64.to_le_bytes());
    put(348, &[1]);
    put(400, &doubles(sform.as_flattened()));
    [bytes, doubles(values)].concat()
}

/// A MetaImage file of doubles, with these further lines in its header.
pub fn meta([nx, ny, nz]: [usize; 3], lines: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("ObjectType = Image\nNDims = 3\nDimSize = {nx} {ny} {nz}\n{lines}\nElementType = MET_DOUBLE\n");
    [header.as_bytes(), b"ElementDataFile = LOCAL\n", data].concat()
}

/// A NRRD header for doubles, up to its empty line.
pub fn nrrd_header([nx, ny, nz]: [usize; 3], fields: &str) -> String {
    format!(
        "NRRD0005\n# café\ntype: double\ndimension: 3\nsizes: {nx} {ny} {nz}\nendian: little\nnote:=a: b\n{fields}\n\n"
    )
}

pub fn nrrd(shape: [usize; 3], fields: &str, data: &[u8]) -> Vec<u8> {
    [nrrd_header(shape, fields).as_bytes(), data].concat()
}

/// A `.npy` file of doubles in Fortran's order.
pub fn npy([nx, ny, nz]: [usize; 3], values: &[f64]) -> Vec<u8> {
    let header = format!("{{'descr': '<f8', 'fortran_order': True, 'shape': ({nx}, {ny}, {nz}), }}");
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes(), &doubles(values)].concat()
}

fn element(kind: u32, data: &[u8]) -> Vec<u8> {
    let padding = vec![0; data.len().next_multiple_of(8) - data.len()];
    [&kind.to_le_bytes(), &(data.len() as u32).to_le_bytes(), data, &padding].concat()
}

fn matrix(class: u8, name: &str, shape: &[usize], body: &[u8]) -> Vec<u8> {
    let sizes: Vec<_> = shape.iter().flat_map(|&size| (size as u32).to_le_bytes()).collect();
    let flags = element(6, &[class, 0, 0, 0, 0, 0, 0, 0]);
    element(14, &[&flags, &element(5, &sizes), &element(1, name.as_bytes()), body].concat())
}

pub fn mat_array(name: &str, shape: &[usize], values: &[f64]) -> Vec<u8> {
    matrix(6, name, shape, &element(9, &doubles(values)))
}

/// A struct of these fields, whose arrays have no names of their own.
pub fn mat_struct(name: &str, fields: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let names: String = fields.iter().map(|(name, _)| format!("{name:\0<32}")).collect();
    let arrays = fields.iter().flat_map(|(_, array)| array.clone()).collect();
    matrix(2, name, &[1, 1], &[element(5, &32u32.to_le_bytes()), element(1, names.as_bytes()), arrays].concat())
}

fn mat_header(version: u8) -> Vec<u8> {
    [format!("{:124}", "MATLAB MAT-file").as_bytes(), &[0, version], b"IM"].concat()
}

/// A MAT 5 file of these variables.
pub fn mat5(variables: &[Vec<u8>], compress: bool) -> Vec<u8> {
    let mut bytes = mat_header(1);
    for variable in variables {
        let packed = zlib(variable);
        bytes.extend(if compress { element(15, &packed)[..8 + packed.len()].to_vec() } else { variable.clone() });
    }
    bytes
}

/// A MAT 7.3 file of one array.
pub fn mat73(name: &str, [nx, ny, nz]: [usize; 3], values: &[f64], compress: bool) -> Vec<u8> {
    let (mut file, shape) = (hdf5_pure::FileBuilder::new(), [nz, ny, nx].map(|size| size as u64));
    file.with_userblock(512);
    let dataset = file.create_dataset(name).with_f64_data(values).with_shape(&shape);
    if compress {
        dataset.with_chunks(&[1, shape[1], shape[2]]).with_deflate(1);
    }
    let mut bytes = file.finish().unwrap();
    bytes[..128].copy_from_slice(&mat_header(2));
    bytes
}

/// Field II's intensities at points given in mm: 0.5 dB/cm/MHz, 4 MHz and 1540 m/s.
pub fn beam(points: &[[f64; 3]], intensity: impl Fn([f64; 3]) -> f64, compress: bool) -> Vec<u8> {
    let columns: Vec<_> = (0..3).flat_map(|a| points.iter().map(move |point| point[a] / 1e3)).collect();
    let scalar = |value| mat_array("", &[1, 1], &[value]);
    let fields = [
        ("measurementPoints", mat_array("", &[points.len(), 3], &columns)),
        ("alpha", scalar(0.5)),
        ("Frequency", scalar(4.0)),
        ("soundSpeed", scalar(1540.0)),
    ];
    let values: Vec<_> = points.iter().map(|&point| 1e-19 * intensity(point)).collect();
    mat5(&[mat_struct("FIELD_PARAMS", &fields), mat_array("intensity", &[1, points.len()], &values)], compress)
}

/// Duke's two files, for loads given as a position in cm, a direction and a size in dyne.
pub fn deck(loads: &[([f64; 3], usize, f64)]) -> [String; 2] {
    let (mut nodes, mut cards) =
        ("$ maillage carré\n*NODE\n".to_owned(), "*LOAD_NODE_POINT\n$ 1000 W/cm²\n".to_owned());
    for (node, ([x, y, z], direction, size)) in (1..).zip(loads) {
        nodes += &format!("{node},{x:.6},{y:.6},{z:.6}\n");
        cards += &format!("{node},{direction},1,{size:e},0 \n");
    }
    [nodes + "*END\n", cards + "*END"]
}
