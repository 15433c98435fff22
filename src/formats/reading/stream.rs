//! A file's bytes in order, perhaps unpacked on the way, so that a reader holds only what it keeps.

use super::flaw::{Flaw, Parsed, room_for};
use base::readable::{count, quantity};
use flate2::bufread::{GzDecoder, ZlibDecoder};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;

/// The most bytes in one file, or in what it unpacks to.
pub(crate) const MOST_BYTES: usize = 1 << 31;
/// No deflate stream grows by more than this factor.
pub(crate) const DEFLATE_RATIO: usize = 1032;
/// gzip's mark, and that of its only method.
pub(crate) const GZIP: &[u8] = b"\x1f\x8b\x08";
/// The bytes that are read at a time.
pub(crate) const BUFFER: usize = 1 << 16;

pub(crate) struct Stream {
    reader: Box<dyn BufRead>,
    /// The bytes before the next one: of the file, or of what has been unpacked.
    position: usize,
    /// The position at the end, or a bound on it if the stream is packed.
    end: usize,
    /// The size of the compressed data, if it unpacks them.
    packed: Option<usize>,
}

impl Stream {
    pub fn open(path: &Path) -> Parsed<Self> {
        Self::open_at(path, 0)
    }

    pub fn open_at(path: &Path, position: usize) -> Parsed<Self> {
        let refuse = |cause: String| {
            Flaw::new(cause, "check that it is the right file; a path in a case starts at the case's folder")
        };
        // To open a pipe could wait for ever, and a device has no end.
        let metadata = std::fs::metadata(path).map_err(|cause| refuse(cause.to_string()))?;
        if !metadata.is_file() {
            return Err(refuse("it is not a file".into()));
        }
        let end = usize::try_from(metadata.len()).unwrap_or(usize::MAX);
        let position = position.min(end);
        let file = File::open(path).and_then(|mut file| file.seek(io::SeekFrom::Start(position as u64)).map(|_| file));
        let reader = Box::new(BufReader::with_capacity(BUFFER, file.map_err(|cause| refuse(cause.to_string()))?));
        Self { reader, position, end, packed: None }.at_most(MOST_BYTES)
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        Self { position: 0, end: bytes.len(), packed: None, reader: Box::new(io::Cursor::new(bytes)) }
    }

    /// Refuses a file of more than `largest` bytes.
    pub fn at_most(self, largest: usize) -> Parsed<Self> {
        if self.end > largest {
            let cause = format!("it is larger than {} MiB", count(largest >> 20));
            return Err(Flaw::new(cause, "check that it is the right file, or make it smaller"));
        }
        Ok(self)
    }

    /// The content of the gzip data that follow.
    pub fn gunzip(self) -> Self {
        self.unpack(|reader| Members(Some(GzDecoder::new(reader))))
    }

    /// The content of the zlib data that follow.
    pub fn inflate(self) -> Self {
        self.unpack(ZlibDecoder::new)
    }

    /// The content of the deflate data that follow, which have no header or checksum, as in a zip archive.
    #[cfg(feature = "cli")]
    pub fn inflate_bare(self) -> Self {
        self.unpack(flate2::bufread::DeflateDecoder::new)
    }

    fn unpack<D: Read + 'static>(self, decoder: impl FnOnce(Box<dyn BufRead>) -> D) -> Self {
        let packed = self.remaining();
        let reader = Box::new(BufReader::with_capacity(BUFFER, decoder(self.reader)));
        Self { reader, position: 0, end: MOST_BYTES.min(packed.saturating_mul(DEFLATE_RATIO)), packed: Some(packed) }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// The bytes that are left, or a bound on them if the stream is packed.
    pub fn remaining(&self) -> usize {
        self.end.saturating_sub(self.position)
    }

    /// Refuses a header's claim that `len` bytes follow if they cannot, before memory is taken for them.
    pub fn expect(&self, len: usize) -> Parsed<()> {
        match self.packed {
            _ if len <= self.remaining() => Ok(()),
            None => Err(Flaw::truncated(len, self.remaining())),
            Some(packed) => {
                let [len, packed] = [len, packed].map(|size| quantity(size as f64, "B"));
                Err(format!("its header claims {len} of data, which is too much for {packed} of compressed data")
                    .into())
            }
        }
    }

    /// Some of the bytes that follow, which stay to be read. There are none only at the end.
    pub fn peek(&mut self) -> Parsed<&[u8]> {
        let is_packed = self.packed.is_some();
        self.reader.fill_buf().map_err(|cause| match is_packed {
            true => format!("its compressed data are truncated or damaged ({cause})").into(),
            false => cause.to_string().into(),
        })
    }

    /// Hands up to `most` bytes to `visit`, in pieces, and counts them.
    fn visit(&mut self, most: usize, mut visit: impl FnMut(&[u8])) -> Parsed<usize> {
        let start = self.position;
        while self.position - start < most {
            let wanted = most - (self.position - start);
            let piece = self.peek()?;
            let len = piece.len().min(wanted);
            if len == 0 {
                break;
            }
            visit(&piece[..len]);
            self.reader.consume(len);
            self.position += len;
        }
        Ok(self.position - start)
    }

    pub fn skip(&mut self, len: usize) -> Parsed<()> {
        self.expect(len)?;
        let found = self.visit(len, |_| {})?;
        if found < len { Err(Flaw::truncated(len, found)) } else { Ok(()) }
    }

    /// Skips all that is left, and counts it.
    pub fn skip_rest(&mut self) -> Parsed<usize> {
        self.visit(self.remaining(), |_| {})
    }

    /// The next `len` bytes.
    pub fn take(&mut self, len: usize) -> Parsed<Vec<u8>> {
        self.expect(len)?;
        let bytes = self.take_up_to(len)?;
        if bytes.len() < len { Err(Flaw::truncated(len, bytes.len())) } else { Ok(bytes) }
    }

    pub fn take_up_to(&mut self, most: usize) -> Parsed<Vec<u8>> {
        let mut bytes = room_for(most)?;
        self.visit(most, |piece| bytes.extend_from_slice(piece))?;
        Ok(bytes)
    }

    /// All that is left of a stream that is not packed.
    pub fn take_rest(&mut self) -> Parsed<Vec<u8>> {
        self.take(self.remaining())
    }

    /// The next line with its end, cut short after `most` bytes. It is empty at the end of the stream.
    pub fn line(&mut self, most: usize) -> Parsed<Vec<u8>> {
        let mut line = Vec::new();
        let read = self.reader.by_ref().take(most as u64).read_until(b'\n', &mut line);
        self.position += read.map_err(|cause| cause.to_string())?;
        Ok(line)
    }

    /// Reads on to the checksum of packed data. What lies before it is not kept, and may not be much.
    pub fn finish(mut self) -> Parsed<()> {
        if self.packed.is_some() && self.visit(BUFFER, |_| {})? == BUFFER {
            return Err("its compressed data unpack to more than its header says".into());
        }
        Ok(())
    }
}

/// The members of a gzip file, joined. As gzip does, it ignores anything else after them, such as a line end.
struct Members(Option<GzDecoder<Box<dyn BufRead>>>);

impl Read for Members {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(mut member) = self.0.take() {
            let len = member.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                self.0 = Some(member);
                return Ok(len);
            }
            let mut rest = member.into_inner();
            if rest.fill_buf()?.first() == GZIP.first() {
                self.0 = Some(GzDecoder::new(rest));
            }
        }
        Ok(0)
    }
}
