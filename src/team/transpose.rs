//! The all-to-all that takes a matrix from whole rows on each rank to whole columns, and back.

use super::Team;
use rayon::prelude::*;
use std::ops::Range;

/// Below this many values a thread costs more to wake than it saves.
const VALUES_PER_THREAD: usize = 1 << 16;

/// Who has which rows and columns. Both forms of the matrix are stored row by row.
pub(crate) struct Transpose {
    team: Team,
    rows: Vec<Range<usize>>,
    columns: Vec<Range<usize>>,
}

impl Transpose {
    /// `rows` and `columns` give each rank's share. They follow each other from 0, and may be empty.
    pub fn new(team: &Team, rows: impl Fn(usize) -> Range<usize>, columns: impl Fn(usize) -> Range<usize>) -> Self {
        let ranks = 0..team.size();
        Self { team: team.clone(), rows: ranks.clone().map(rows).collect(), columns: ranks.map(columns).collect() }
    }

    /// This rank's columns.
    pub fn columns(&self) -> Range<usize> {
        self.columns[self.team.rank()].clone()
    }

    /// The values in this rank's columns.
    pub fn len(&self) -> usize {
        self.rows[self.rows.len() - 1].end * self.columns().len()
    }

    /// The values in its longest message.
    pub fn parcel_len(&self) -> usize {
        self.rows[self.team.rank()].len() * self.columns.iter().map(Range::len).max().unwrap_or(0)
    }

    /// Fills `by_columns` from every rank's `by_rows`.
    pub fn forward(&self, by_rows: &[f64], by_columns: &mut [f64], parcel: &mut [f64]) {
        let pack = |rank: usize, parcel: &mut [f64]| {
            let columns = self.columns[rank].clone();
            let rows = parcel.par_chunks_mut(columns.len().max(1)).zip(by_rows.par_chunks(self.width()));
            rows.with_min_len(self.least_rows(rank)).for_each(|(to, row)| to.copy_from_slice(&row[columns.clone()]));
        };
        pack(self.team.rank(), &mut by_columns[self.block(self.team.rank())]);
        for (to, from) in self.rounds() {
            let parcel = &mut parcel[..by_rows.len() / self.width() * self.columns[to].len()];
            pack(to, parcel);
            self.team.pass(parcel, Some(to), &mut by_columns[self.block(from)], Some(from));
        }
    }

    /// [`Self::forward`] into a new array.
    pub fn columns_from(&self, by_rows: &[f64]) -> Vec<f64> {
        let (mut by_columns, mut parcel) = (vec![0.0; self.len()], vec![0.0; self.parcel_len()]);
        self.team.roll_call();
        self.forward(by_rows, &mut by_columns, &mut parcel);
        by_columns
    }

    /// Fills `by_rows` from every rank's `by_columns`.
    pub fn backward(&self, by_columns: &[f64], by_rows: &mut [f64], parcel: &mut [f64]) {
        let height = by_rows.len() / self.width();
        let mut unpack = |rank: usize, parcel: &[f64]| {
            let columns = self.columns[rank].clone();
            let rows = parcel.par_chunks(columns.len().max(1)).zip(by_rows.par_chunks_mut(self.width()));
            rows.with_min_len(self.least_rows(rank)).for_each(|(from, row)| row[columns.clone()].copy_from_slice(from));
        };
        unpack(self.team.rank(), &by_columns[self.block(self.team.rank())]);
        for (to, from) in self.rounds() {
            let parcel = &mut parcel[..height * self.columns[from].len()];
            self.team.pass(&by_columns[self.block(to)], Some(to), parcel, Some(from));
            unpack(from, parcel);
        }
    }

    /// In round d a rank sends to the one d above it, so that only one parcel is ever packed.
    fn rounds(&self) -> impl Iterator<Item = (usize, usize)> {
        let (rank, size) = (self.team.rank(), self.team.size());
        (1..size).map(move |distance| ((rank + distance) % size, (rank + size - distance) % size))
    }

    fn width(&self) -> usize {
        self.columns[self.columns.len() - 1].end
    }

    /// Where the rows of `rank` lie in this rank's columns.
    fn block(&self, rank: usize) -> Range<usize> {
        self.rows[rank].start * self.columns().len()..self.rows[rank].end * self.columns().len()
    }

    fn least_rows(&self, rank: usize) -> usize {
        1 + VALUES_PER_THREAD / self.columns[rank].len().max(1)
    }
}
