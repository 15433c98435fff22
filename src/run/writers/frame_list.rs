//! `frames.pvd`, which lists only whole frames, and the index of each frame that ranks write in pieces.

use super::frame_file::{MODULUS, describe};
use crate::run::store::names::{FRAME_LIST, FRAME_LIST_PART, FRAMES, FrameName};
use base::error::{Error, Result};
use case::FrameField;
use engine::elasticity::Model;
use formats::atomic::AtomicFile;
use formats::vtk::{self, Piece};
use std::path::Path;

/// The frames that are whole.
pub(crate) struct FrameList<'a> {
    folder: &'a Path,
    model: &'a Model,
    fields: &'a [FrameField],
    /// The time and the file of each.
    entries: Vec<(f64, String)>,
}

impl<'a> FrameList<'a> {
    /// Goes on after the frames of these times, which any number of ranks may have written.
    pub fn new(folder: &'a Path, model: &'a Model, fields: &'a [FrameField], times: &[f64]) -> Self {
        let entry = |(number, &time)| {
            let name = FrameName::new(number, model);
            let is_in_pieces = folder.join(FRAMES).join(name.index()).exists();
            (time, format!("{FRAMES}/{}", if is_in_pieces { name.index() } else { name.whole() }))
        };
        Self { folder, model, fields, entries: times.iter().enumerate().map(entry).collect() }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Adds the next frame. Every rank must have written its piece.
    pub fn add(&mut self, time: f64) -> Result<()> {
        let (name, ranks) = (FrameName::new(self.len(), self.model), self.model.ranks());
        self.entries.push((time, format!("{FRAMES}/{}", if ranks.size() > 1 { name.index() } else { name.whole() })));
        if ranks.size() > 1 && ranks.is_root() {
            self.write_index(name)?;
        }
        // Rewriting a long list after every frame would take quadratic time.
        if self.len().is_multiple_of(1 + self.len() / 500) { self.write() } else { Ok(()) }
    }

    /// Replaces `frames.pvd`.
    pub fn write(&self) -> Result<()> {
        if self.model.ranks().is_root() {
            AtomicFile::new(&self.folder.join(FRAME_LIST), FRAME_LIST_PART).write(&vtk::collection(&self.entries))
        } else {
            Ok(())
        }
    }

    fn write_index(&self, name: FrameName) -> Result<()> {
        let (model, frames) = (self.model, self.folder.join(FRAMES));
        let piece = |rank: usize| Some(Piece { points: model.piece_of(rank)?.0, file: name.piece(rank) });
        let pieces: Vec<_> = (0..model.ranks().size()).filter_map(piece).collect();
        let arrays: Vec<_> = self.fields.iter().map(|&field| describe(field)).chain([(MODULUS, 1)]).collect();
        std::fs::create_dir_all(&frames).map_err(|cause| Error::writing(&frames, cause))?;
        let (shape, is_mapped) = (model.domain.shown_shape(), model.domain.map.is_some());
        vtk::write_index(&frames.join(name.index()), shape, is_mapped, &arrays, &pieces)
    }
}
