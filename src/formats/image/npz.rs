//! Reads NumPy's `.npz`: a zip archive of `.npy` arrays, compressed or not.

use super::npy;
use crate::mat::Array;
use crate::reading::flaw::{Flaw, Parsed, unreadable};
use crate::reading::stream::Stream;
use base::error::Result;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use zip::{CompressionMethod, ZipArchive};

const SAVE_AGAIN: &str = "copy the file again, or save it with `numpy.savez`";

/// An array's name, and where and how it is stored.
struct Member {
    name: String,
    start: usize,
    method: CompressionMethod,
}

/// An open `.npz` file. Only the arrays that are asked for are read.
pub struct NpzFile {
    path: PathBuf,
    members: Vec<Member>,
}

impl NpzFile {
    /// Whether a file starts as a zip archive does.
    pub fn recognises(path: &Path) -> bool {
        Stream::open(path).and_then(|mut stream| stream.take_up_to(2)).is_ok_and(|head| head == b"PK")
    }

    pub fn open(path: &Path) -> Result<Self> {
        let list = || -> zip::result::ZipResult<_> {
            let (mut archive, mut members) = (ZipArchive::new(BufReader::new(File::open(path)?))?, Vec::new());
            for number in 0..archive.len() {
                let file = archive.by_index_raw(number)?;
                if let Some((name, start)) = file.name()?.strip_suffix(".npy").zip(file.data_start()) {
                    members.push(Member { name: name.into(), start: start as usize, method: file.compression() });
                }
            }
            Ok(members)
        };
        let members = list().map_err(|cause| unreadable(path, format!("it is damaged ({cause})"), SAVE_AGAIN))?;
        Ok(Self { path: path.into(), members })
    }

    /// The names of the arrays.
    pub fn names(&self) -> Vec<&str> {
        self.members.iter().map(|member| member.name.as_str()).collect()
    }

    /// A real or complex array, which must be there.
    pub fn array(&self, name: &str) -> Result<Array> {
        let read = || -> Parsed<_> {
            let absent = || Flaw::new("there is no such array", format!("it has: {}", self.names().join(", ")));
            let member = self.members.iter().find(|member| member.name == name).ok_or_else(absent)?;
            let stream = Stream::open_at(&self.path, member.start)?;
            npy::read_array(match member.method {
                CompressionMethod::STORE => stream,
                CompressionMethod::DEFLATE => stream.inflate_bare(),
                _ => return Err("it is compressed in a way that NumPy does not use".into()),
            })
        };
        read().map_err(|flaw| flaw.at(format_args!("`{name}`")).in_file(&self.path, SAVE_AGAIN))
    }
}
