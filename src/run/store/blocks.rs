//! The bytes of `checkpoint.bin`: a preamble, then blocks that each end in a checksum.
//!
//! The root alone writes, as not every shared file system lets several writers into one file. Every rank reads.

use base::comm::{Comm, Ranks};
use base::error::{Control, Error, Result};
use base::storage::Slices;
use runtime::observe::Archive;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

const MAGIC: &[u8; 8] = b"ELASTFFT";
/// The format that is written. Every earlier one is read.
const VERSION: u32 = 3;
const PREAMBLE_BYTES: usize = 16;

enum Stream {
    Saving(BufWriter<File>),
    /// Saving, on a rank that only sends its slices to the root.
    Sending,
    Loading(BufReader<File>),
}

/// A checkpoint that is being saved or loaded.
pub(super) struct BlockFile {
    path: PathBuf,
    stream: Stream,
    /// Where the next block starts.
    offset: u64,
    block: Vec<u8>,
}

impl BlockFile {
    /// Starts a file with this header.
    pub(super) fn create(ranks: Ranks, path: &Path, header: Vec<u8>) -> Result<Self> {
        let start = || {
            if !ranks.is_root() {
                return Ok(Stream::Sending);
            }
            let mut file = BufWriter::new(File::create(path)?);
            let len = u32::try_from(header.len()).map_err(io::Error::other)?;
            file.write_all(&[&MAGIC[..], &VERSION.to_le_bytes(), &len.to_le_bytes()].concat())?;
            Ok(Stream::Saving(file))
        };
        let stream = start().map_err(|cause: io::Error| Error::writing(path, cause))?;
        let mut file = Self { path: path.to_owned(), stream, offset: PREAMBLE_BYTES as u64, block: header };
        file.exchange_block().map(|()| file)
    }

    /// Opens a file, and gives its header.
    pub(super) fn open(path: &Path) -> Result<(Self, Vec<u8>)> {
        let mut preamble = [0; PREAMBLE_BYTES];
        let mut start = || {
            let mut file = File::open(path)?;
            file.read_exact(&mut preamble)?;
            Ok((file.metadata()?.len(), Stream::Loading(BufReader::new(file))))
        };
        let (size, stream) = start().map_err(|cause| unreadable(path, &cause))?;
        let [version, len] = [8, 12].map(|at| u32::from_le_bytes(std::array::from_fn(|i| preamble[at + i])));
        if !preamble.starts_with(MAGIC) {
            return Err(damaged(path, "it does not start as a checkpoint does"));
        } else if !(1..=VERSION).contains(&version) {
            let cause =
                format!("{} has format version {version}, and this program reads up to {VERSION}", path.display());
            return Err(Error::input(cause, "resume with the program that wrote it, or start again")
                .controlled_by(&[Control::Fresh]));
        } else if u64::from(len) > size {
            return Err(damaged(path, "it is cut short"));
        }
        let block = vec![0; len as usize];
        let mut file = Self { path: path.to_owned(), stream, offset: PREAMBLE_BYTES as u64, block };
        file.exchange_block()?;
        let header = std::mem::take(&mut file.block);
        Ok((file, header))
    }

    fn skip_block(&mut self, len: usize) -> Result<()> {
        self.offset += len as u64 + 4;
        let Stream::Loading(file) = &mut self.stream else { return Ok(()) };
        file.seek_relative(len as i64 + 4).map_err(|cause| unreadable(&self.path, &cause))
    }

    /// Waits until a saved file is on the disk, or checks that a loaded one has nothing more.
    pub(super) fn close(self) -> Result<()> {
        match self.stream {
            Stream::Saving(mut file) => {
                file.flush().and_then(|()| file.get_ref().sync_all()).map_err(|cause| Error::writing(&self.path, cause))
            }
            Stream::Sending => Ok(()),
            Stream::Loading(mut file) => match file.read(&mut [0]).map_err(|cause| unreadable(&self.path, &cause))? {
                0 => Ok(()),
                _ => Err(damaged(&self.path, "it goes on after its last block")),
            },
        }
    }

    fn is_saving(&self) -> bool {
        !matches!(self.stream, Stream::Loading(_))
    }

    fn exchange_block(&mut self) -> Result<()> {
        let (path, offset) = (&self.path, self.offset);
        // Starting from the offset, a sound block in the wrong place fails too.
        let checksum = |block: &[u8]| {
            let mut hasher = crc32fast::Hasher::new_with_initial(offset as u32);
            hasher.update(block);
            hasher.finalize().to_le_bytes()
        };
        self.offset += self.block.len() as u64 + 4;
        match &mut self.stream {
            Stream::Saving(file) => {
                let written = file.write_all(&self.block).and_then(|()| file.write_all(&checksum(&self.block)));
                written.map_err(|cause| Error::writing(path, cause))
            }
            Stream::Sending => Ok(()),
            Stream::Loading(file) => {
                let mut stored = [0; 4];
                let read = file.read_exact(&mut self.block).and_then(|()| file.read_exact(&mut stored));
                read.map_err(|cause| unreadable(path, &cause))?;
                if stored == checksum(&self.block) {
                    return Ok(());
                }
                Err(damaged(path, &format!("the block at byte {offset} fails its checksum")))
            }
        }
    }
}

impl Archive for BlockFile {
    fn numbers(&mut self, values: &mut [f64]) -> Result<()> {
        if matches!(self.stream, Stream::Sending) {
            return Ok(());
        }
        self.block.resize(size_of_val(values), 0);
        if self.is_saving() {
            let cells = self.block.as_chunks_mut().0.iter_mut();
            cells.zip(&*values).for_each(|(cell, value)| *cell = value.to_le_bytes());
            return self.exchange_block();
        }
        self.exchange_block()?;
        values.iter_mut().zip(self.block.as_chunks().0).for_each(|(value, cell)| *value = f64::from_le_bytes(*cell));
        Ok(())
    }

    fn slices(&mut self, comm: &Comm, mut array: Slices) -> Result<()> {
        let [count, len] = array.shape();
        let mut values = vec![0.0; len];
        for slice in 0..count {
            if self.is_saving() {
                let owner = array.owner(slice);
                if owner == comm.rank() {
                    array.get(slice, &mut values);
                }
                comm.send_to_root(owner, &mut values)?;
                self.numbers(&mut values)?;
            } else if array.holds(slice) {
                self.numbers(&mut values)?;
                array.set(slice, &values);
            } else {
                self.skip_block(size_of_val(&values[..]))?;
            }
        }
        Ok(())
    }
}

pub(super) fn damaged(path: &Path, cause: &str) -> Error {
    Error::input(format!("{} is damaged: {cause}", path.display()), "put back a copy of it, or start again")
        .controlled_by(&[Control::Fresh])
}

fn unreadable(path: &Path, cause: &io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::UnexpectedEof => damaged(path, "it is cut short"),
        _ => Error::input(format!("cannot read {}: {cause}", path.display()), "check its permissions and its disk"),
    }
}
