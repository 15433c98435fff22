//! Writes MAT files of version 5: uncompressed, in the machine's byte order, and with no date in the header.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// The most bytes of numbers in one variable: MATLAB's limit is 2 GiB with the variable's own header.
pub const MOST_VARIABLE_BYTES: usize = (1 << 31) - 256;

const INT8: u32 = 1;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const MATRIX: u32 = 14;
const COMPLEX: u32 = 0x800;

/// A number that a variable can hold.
pub trait Number: bytemuck::Pod {
    /// The codes of the array's class and of the stored type.
    const CODES: [u32; 2];
}

impl Number for f32 {
    const CODES: [u32; 2] = [7, 7];
}

impl Number for f64 {
    const CODES: [u32; 2] = [6, 9];
}

/// A file being written, a variable at a time. The first index of an array runs fastest.
pub struct MatWriter(BufWriter<File>);

impl MatWriter {
    pub fn create(path: &Path) -> io::Result<Self> {
        let mut file = BufWriter::new(File::create(path)?);
        write!(file, "{:116}", "MATLAB 5.0 MAT-file, written by elastofft")?;
        file.write_all(&[0; 8])?;
        file.write_all(bytemuck::cast_slice(&[0x0100, u16::from_be_bytes(*b"MI")]))?;
        Ok(Self(file))
    }

    /// A row vector.
    pub fn row(&mut self, name: &str, values: &[f64]) -> io::Result<()> {
        self.streamed(name, &[1, values.len()], |put| put(values))
    }

    /// A real array, whose values `fill` hands over in pieces.
    pub fn streamed<T: Number>(
        &mut self,
        name: &str,
        shape: &[usize],
        fill: impl FnOnce(&mut dyn FnMut(&[T]) -> io::Result<()>) -> io::Result<()>,
    ) -> io::Result<()> {
        let bytes = self.begin::<T>(name, shape, 1)?;
        self.tag(T::CODES[1], bytes)?;
        fill(&mut |values| self.0.write_all(bytemuck::cast_slice(values)))?;
        self.pad(bytes)
    }

    /// A complex array, from its real and imaginary parts.
    pub fn complex<T: Number>(&mut self, name: &str, shape: &[usize], parts: [&[T]; 2]) -> io::Result<()> {
        self.begin::<T>(name, shape, 2)?;
        parts.into_iter().try_for_each(|part| self.element(T::CODES[1], bytemuck::cast_slice(part)))
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }

    /// Writes all that comes before the numbers, and returns the bytes of one part of them.
    fn begin<T: Number>(&mut self, name: &str, shape: &[usize], parts: usize) -> io::Result<usize> {
        let bytes = shape.iter().product::<usize>() * size_of::<T>();
        if parts * bytes > MOST_VARIABLE_BYTES {
            return Err(io::Error::other(format!("`{name}` is larger than the 2 GiB of a MAT variable")));
        }
        let stored = |len: usize| 8 + len.next_multiple_of(8);
        self.tag(MATRIX, stored(8) + stored(4 * shape.len()) + stored(name.len()) + parts * stored(bytes))?;
        self.element(UINT32, bytemuck::cast_slice(&[T::CODES[0] | if parts == 2 { COMPLEX } else { 0 }, 0]))?;
        self.element(INT32, bytemuck::cast_slice(&shape.iter().map(|&len| len as i32).collect::<Vec<_>>()))?;
        self.element(INT8, name.as_bytes())?;
        Ok(bytes)
    }

    fn element(&mut self, kind: u32, bytes: &[u8]) -> io::Result<()> {
        self.tag(kind, bytes.len())?;
        self.0.write_all(bytes)?;
        self.pad(bytes.len())
    }

    fn tag(&mut self, kind: u32, len: usize) -> io::Result<()> {
        self.0.write_all(bytemuck::cast_slice(&[kind, len as u32]))
    }

    fn pad(&mut self, len: usize) -> io::Result<()> {
        self.0.write_all(&[0; 8][..len.next_multiple_of(8) - len])
    }
}
