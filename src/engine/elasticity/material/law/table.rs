//! Coefficients in the precision of a step, and in the order in which a kernel reads them.

use crate::elasticity::material::Coefficient;
use base::simd::{Buffer, Isa, Real, Upcoming, Vector};
use base::storage::Layout;
use std::sync::Arc;

/// Several coefficients, with a vector of each at every point, so that a kernel follows one stream.
///
/// Most planes of a batch lie within one material in each lane. Such a plane stores only one point.
pub(super) struct Table<T> {
    values: Arc<Buffer<T>>,
    /// The coefficients.
    width: usize,
    /// One entry serves all planes if the coefficients are uniform.
    planes: Vec<Entry>,
    is_uniform: bool,
}

#[derive(Clone, Copy)]
struct Entry {
    /// The number of the plane's first point.
    start: u32,
    varies: bool,
    /// Whether any of the strengths is not zero.
    acts: bool,
}

impl<T: Real> Table<T> {
    /// `is_strength` tells by its number whether the stress is proportional to a part.
    pub fn new(layout: &Layout, parts: &[Coefficient], is_strength: impl Fn(usize) -> bool) -> Self {
        let (lanes, plane_len) = (layout.lanes, layout.plane_values());
        let count =
            parts.iter().find(|part| part.constant().is_none()).map_or(1, |part| part.stored().len() / plane_len);
        let is_uniform = parts.iter().all(|part| part.constant().is_some());
        let on_plane = |k: usize, plane: usize| match parts[k].constant() {
            Some(_) => &parts[k].stored()[..lanes],
            None => &parts[k].stored()[plane * plane_len..][..plane_len],
        };
        let (mut planes, mut points) = (Vec::<Entry>::with_capacity(count), 0);
        for plane in 0..count {
            let own = |k: usize| on_plane(k, plane);
            let varies = (0..parts.len()).any(|k| own(k)[lanes..] != own(k)[..own(k).len() - lanes]);
            let repeats =
                |last: &&Entry| !varies && !last.varies && (0..parts.len()).all(|k| own(k) == on_plane(k, plane - 1));
            let entry = planes.last().filter(repeats).copied().unwrap_or_else(|| {
                let acts = (0..parts.len()).any(|k| is_strength(k) && own(k).iter().any(|&value| value != 0.0));
                let start = points;
                points += if varies { plane_len / lanes } else { 1 };
                Entry { start: u32::try_from(start).expect("a rank has under 2³² vectors of points"), varies, acts }
            });
            planes.push(entry);
        }
        if let ([part], true) = (parts, planes.iter().all(|entry| entry.varies)) {
            return Self { values: part.rounded(), width: 1, planes, is_uniform };
        }
        let mut values = Buffer::zeros(points * parts.len() * lanes);
        for (plane, entry) in planes.iter().enumerate() {
            let rows = values[entry.start as usize * parts.len() * lanes..].chunks_exact_mut(parts.len() * lanes);
            for (point, row) in rows.take(if entry.varies { plane_len / lanes } else { 1 }).enumerate() {
                for (k, vector) in row.chunks_exact_mut(lanes).enumerate() {
                    let from = &on_plane(k, plane)[if parts[k].constant().is_some() { 0 } else { point * lanes }..];
                    vector.iter_mut().zip(from).for_each(|(rounded, &value)| *rounded = T::from_f64(value));
                }
            }
        }
        Self { values: Arc::new(values), width: parts.len(), planes, is_uniform }
    }

    /// The first coefficient, if the table has the same values everywhere, on every rank.
    pub fn constant(&self) -> Option<f64> {
        self.is_uniform.then(|| self.values[0].to_f64())
    }

    #[inline(always)]
    fn entry(&self, plane: usize) -> Entry {
        self.planes[plane.min(self.planes.len() - 1)]
    }

    /// Whether any strength is not zero on a plane.
    #[inline(always)]
    pub fn acts_on(&self, plane: usize) -> bool {
        self.entry(plane).acts
    }

    /// The vectors of a plane's points.
    #[inline(always)]
    pub fn on<I: Isa<Real = T>>(&self, isa: I, plane: usize) -> Vectors<'_, I> {
        let (Entry { start, varies, .. }, width) = (self.entry(plane), self.width);
        Vectors {
            cells: &isa.cells(&self.values)[start as usize * width..],
            width,
            stride: if varies { width } else { 0 },
        }
    }
}

/// One plane of a [`Table`].
#[derive(Clone, Copy)]
pub(super) struct Vectors<'a, I: Isa> {
    cells: &'a [I::Cell],
    width: usize,
    stride: usize,
}

impl<'a, I: Isa> Vectors<'a, I> {
    /// All the vectors of a point.
    #[inline(always)]
    pub fn all_at(self, point: usize) -> &'a [I::Cell] {
        let values = &self.cells[point * self.stride..][..self.width];
        Upcoming::ahead_of(values).fetch(self.stride);
        values
    }

    /// The first of them.
    #[inline(always)]
    pub fn at(self, isa: I, point: usize) -> Vector<I> {
        let value = &self.cells[point * self.stride..][..1];
        Upcoming::ahead_of(value).fetch(1);
        isa.load(&value[0])
    }
}
