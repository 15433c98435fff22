//! Writes NumPy's `.npz`: a zip archive of `.npy` arrays, stored uncompressed and with a fixed date.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

/// A number that an array can hold.
pub trait NpyNumber: bytemuck::Pod {
    /// NumPy's letter for its kind.
    const KIND: char;
}

impl NpyNumber for f32 {
    const KIND: char = 'f';
}

impl NpyNumber for f64 {
    const KIND: char = 'f';
}

/// A complex number, real part first.
impl<T: NpyNumber> NpyNumber for [T; 2] {
    const KIND: char = 'c';
}

/// An archive being written, an array at a time.
pub struct NpzWriter(ZipWriter<BufWriter<File>>);

impl NpzWriter {
    pub fn create(path: &Path) -> io::Result<Self> {
        Ok(Self(ZipWriter::new(BufWriter::new(File::create(path)?))))
    }

    /// Starts an array. Its values follow by [`Self::values`], last index fastest.
    pub fn start<T: NpyNumber>(&mut self, name: &str, shape: &[usize]) -> io::Result<()> {
        let order = if cfg!(target_endian = "big") { '>' } else { '<' };
        let (kind, size) = (T::KIND, size_of::<T>());
        let lengths: String = shape.iter().map(|len| format!("{len}, ")).collect();
        let header = format!("{{'descr': '{order}{kind}{size}', 'fortran_order': False, 'shape': ({lengths}), }}");
        // The data start at a multiple of 64 bytes, after 10 bytes of preamble and a header that ends its line.
        let len = (header.len() + 11).next_multiple_of(64) - 10;
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .last_modified_time(DateTime::default())
            .large_file(shape.iter().product::<usize>() * size >= 1 << 31);
        self.0.start_file(format!("{name}.npy"), options)?;
        self.0.write_all(b"\x93NUMPY\x01\x00")?;
        self.0.write_all(&(len as u16).to_le_bytes())?;
        writeln!(self.0, "{header:0$}", len - 1)
    }

    pub fn values<T: NpyNumber>(&mut self, values: &[T]) -> io::Result<()> {
        self.0.write_all(bytemuck::cast_slice(values))
    }

    pub fn finish(self) -> io::Result<()> {
        self.0.finish()?.flush()
    }
}
