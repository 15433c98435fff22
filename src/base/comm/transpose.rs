//! The all-to-all that takes a matrix from whole rows on each rank to whole columns, and back.

use super::{Comm, Ranks};
use bytemuck::Pod;
use rayon::prelude::*;
use std::ops::Range;

/// Below this many values a thread costs more to wake than it saves.
const VALUES_PER_THREAD: usize = 1 << 16;
/// A message goes in up to this many parcels, of at least this many values, so that packing takes little memory.
const MOST_PARCELS: usize = 16;
const LEAST_PARCEL: usize = 1 << 14;

/// Who has which rows and columns. Both forms of the matrix are stored row by row.
pub struct Transpose {
    ranks: Ranks,
    rows: Vec<Range<usize>>,
    columns: Vec<Range<usize>>,
    parcels: usize,
}

impl Transpose {
    /// `rows` and `columns` give each rank's share. They follow each other from 0, and may be empty.
    pub fn new(ranks: Ranks, rows: impl Fn(usize) -> Range<usize>, columns: impl Fn(usize) -> Range<usize>) -> Self {
        let (rows, columns): (Vec<_>, Vec<_>) = (0..ranks.size()).map(|rank| (rows(rank), columns(rank))).unzip();
        let parcels = (longest(&rows) * longest(&columns) / LEAST_PARCEL).clamp(1, MOST_PARCELS);
        Self { ranks, rows, columns, parcels }
    }

    /// This rank's columns.
    pub fn columns(&self) -> Range<usize> {
        self.columns[self.ranks.rank()].clone()
    }

    /// The values in this rank's columns.
    pub fn len(&self) -> usize {
        self.rows[self.rows.len() - 1].end * self.columns().len()
    }

    /// The values in its largest parcel.
    pub fn parcel_len(&self) -> usize {
        self.rows[self.ranks.rank()].len().div_ceil(self.parcels) * longest(&self.columns)
    }

    /// Fills `by_columns` from every rank's `by_rows`.
    pub fn forward<T: Pod + Send + Sync>(&self, comm: &Comm, by_rows: &[T], by_columns: &mut [T], parcel: &mut [T]) {
        let (me, width) = (self.ranks.rank(), self.width());
        let pack = |rank: usize, by_rows: &[T], parcel: &mut [T]| {
            let columns = self.columns[rank].clone();
            let rows = parcel.par_chunks_mut(columns.len().max(1)).zip(by_rows.par_chunks(width));
            rows.with_min_len(self.least_rows(rank)).for_each(|(to, row)| to.copy_from_slice(&row[columns.clone()]));
        };
        pack(me, by_rows, &mut by_columns[self.block(me, 0..self.rows[me].len())]);
        for (to, from, part) in self.rounds() {
            let (mine, theirs) = (self.rows_in(me, part), self.block(from, self.rows_in(from, part)));
            let parcel = &mut parcel[..mine.len() * self.columns[to].len()];
            pack(to, &by_rows[mine.start * width..], parcel);
            comm.send_receive(parcel, Some(to), &mut by_columns[theirs], Some(from));
        }
    }

    /// [`Self::forward`] into a new array.
    pub fn columns_from(&self, comm: &Comm, by_rows: &[f64]) -> Vec<f64> {
        let (mut by_columns, mut parcel) = (vec![0.0; self.len()], vec![0.0; self.parcel_len()]);
        comm.barrier();
        self.forward(comm, by_rows, &mut by_columns, &mut parcel);
        by_columns
    }

    /// Fills `by_rows` from every rank's `by_columns`.
    pub fn backward<T: Pod + Send + Sync>(&self, comm: &Comm, by_columns: &[T], by_rows: &mut [T], parcel: &mut [T]) {
        let (me, width) = (self.ranks.rank(), self.width());
        let unpack = |rank: usize, parcel: &[T], by_rows: &mut [T]| {
            let columns = self.columns[rank].clone();
            let rows = parcel.par_chunks(columns.len().max(1)).zip(by_rows.par_chunks_mut(width));
            rows.with_min_len(self.least_rows(rank)).for_each(|(from, row)| row[columns.clone()].copy_from_slice(from));
        };
        unpack(me, &by_columns[self.block(me, 0..self.rows[me].len())], by_rows);
        for (to, from, part) in self.rounds() {
            let (mine, theirs) = (self.rows_in(me, part), self.block(to, self.rows_in(to, part)));
            let parcel = &mut parcel[..mine.len() * self.columns[from].len()];
            comm.send_receive(&by_columns[theirs], Some(to), parcel, Some(from));
            unpack(from, parcel, &mut by_rows[mine.start * width..]);
        }
    }

    /// Whom to send to, whom to receive from, and which parcel. In turn d a rank sends to the one d above it.
    fn rounds(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let (rank, size) = (self.ranks.rank(), self.ranks.size());
        (1..size)
            .flat_map(move |d| (0..self.parcels).map(move |part| ((rank + d) % size, (rank + size - d) % size, part)))
    }

    /// The rows of `rank` that go in one parcel, counted from its first.
    fn rows_in(&self, rank: usize, part: usize) -> Range<usize> {
        self.rows[rank].len() * part / self.parcels..self.rows[rank].len() * (part + 1) / self.parcels
    }

    fn width(&self) -> usize {
        self.columns[self.columns.len() - 1].end
    }

    /// Where these of the rows of `rank` lie in this rank's columns.
    fn block(&self, rank: usize, rows: Range<usize>) -> Range<usize> {
        let (first, width) = (self.rows[rank].start, self.columns().len());
        (first + rows.start) * width..(first + rows.end) * width
    }

    fn least_rows(&self, rank: usize) -> usize {
        1 + VALUES_PER_THREAD / self.columns[rank].len().max(1)
    }
}

fn longest(shares: &[Range<usize>]) -> usize {
    shares.iter().map(Range::len).max().unwrap_or(0)
}
