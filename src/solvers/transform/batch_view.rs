//! A batch of lines where it lies in its array, which saves copying it in and out.

use super::fft::{Complexes, Pair};
use base::simd::{Isa, Real, Simd, dispatch, prefetch};
use ndarray::ArrayViewMut2;

/// `data` as rows of so many `columns`.
pub(super) fn matrix<T>(data: &mut [T], columns: usize) -> ArrayViewMut2<'_, T> {
    ArrayViewMut2::from_shape((data.len() / columns, columns), data).expect("the array is whole rows")
}

/// Two vectors of the columns of a matrix whose rows are contiguous. Entry i of each line is in row i.
pub(super) struct BatchView<'a, T> {
    rows: ArrayViewMut2<'a, T>,
    /// The first column of each vector. A batch of one vector has it twice, and keeps only the first's results.
    /// Vectors may reach beyond the last column, but then only a copy of the batch can be worked on.
    starts: [usize; 2],
}

impl<'a, T: Real> BatchView<'a, T> {
    pub fn new(rows: ArrayViewMut2<'a, T>, starts: [usize; 2]) -> Self {
        Self { rows, starts }
    }

    /// The view of a batch that is already interleaved, as in `lines`.
    pub fn of_packed(simd: Simd, batch: &'a mut [T]) -> Self {
        Self::new(matrix(batch, 2 * simd.lanes::<T>()), [0, simd.lanes::<T>()])
    }

    /// A copy for a kernel to keep in registers. What it checks here, no load or store has to check again.
    #[inline(always)]
    pub fn checked<I: Isa<Real = T>>(&mut self, _: I) -> BatchView<'_, T> {
        let (rows, starts) = (self.rows.view_mut(), self.starts);
        assert!(rows.strides()[1] == 1);
        for start in starts {
            assert!(start <= rows.ncols() && I::WIDTH <= rows.ncols() - start);
        }
        BatchView { rows, starts }
    }

    /// Entry `i` of every line. It also asks for the same entry of the next batch.
    #[inline(always)]
    fn cells<I: Isa<Real = T>>(&self, isa: I, i: usize) -> [&I::Cell; 2] {
        let row = self.rows.row(i).to_slice().expect("rows are contiguous");
        let (first, second) = (&row[self.starts[0]..], &row[self.starts[1]..]);
        prefetch(second, 3 * I::WIDTH - 1);
        // Two narrower vectors share a cache line.
        if size_of::<I::Cell>() >= 64 {
            prefetch(first, 3 * I::WIDTH - 1);
        }
        [&isa.cells(&first[..I::WIDTH])[0], &isa.cells(&second[..I::WIDTH])[0]]
    }

    #[inline(always)]
    pub fn load<I: Isa<Real = T>>(&self, isa: I, i: usize) -> Complexes<I> {
        let [first, second] = self.cells(isa, i);
        Complexes { re: isa.load(first), im: isa.load(second) }
    }

    /// Copies entry `i` a vector at a time. As a whole, the compiler would take it through the stack.
    #[inline(always)]
    pub fn copy_entry<I: Isa<Real = T>>(&self, isa: I, i: usize, copy: &mut Pair<I>) {
        let [first, second] = self.cells(isa, i);
        copy[0] = *first;
        copy[1] = *second;
    }

    #[inline(always)]
    pub fn store<I: Isa<Real = T>>(&mut self, isa: I, i: usize, entry: Complexes<I>) {
        let row = self.rows.row_mut(i).into_slice().expect("rows are contiguous");
        isa.write(&mut row[self.starts[1]..], entry.im);
        isa.write(&mut row[self.starts[0]..], entry.re);
    }

    /// Entry `i` of one `line`.
    pub fn entry(&mut self, simd: Simd, line: usize, i: usize) -> &mut T {
        let lanes = simd.lanes::<T>();
        &mut self.rows[(i, self.starts[line / lanes] + line % lanes)]
    }

    /// Calls `work(batch, scratch)` on the lines in their interleaved form. If they need a copy, `scratch` holds it.
    pub fn packed(&mut self, simd: Simd, scratch: &mut [T], work: impl FnOnce(&mut [T], &mut [T])) {
        let lanes = simd.lanes::<T>();
        if self.starts == [0, lanes]
            && self.rows.ncols() == 2 * lanes
            && let Some(batch) = self.rows.as_slice_mut()
        {
            return work(batch, scratch);
        }
        let (batch, scratch) = scratch.split_at_mut(self.rows.nrows() * 2 * lanes);
        self.copy_to(simd, batch);
        work(batch, scratch);
        self.copy_from(simd, batch);
    }

    /// Interleaves the lines in `batch`. Those beyond the last column are zero.
    pub fn copy_to(&mut self, simd: Simd, batch: &mut [T]) {
        match self.is_whole(simd) {
            true => dispatch!(T, simd, isa => self.checked(isa).pack(isa, batch)),
            false => dispatch!(T, simd, isa => self.pack_edge(isa, batch)),
        }
    }

    pub fn copy_from(&mut self, simd: Simd, batch: &[T]) {
        match self.is_whole(simd) {
            true => dispatch!(T, simd, isa => self.checked(isa).unpack(isa, batch)),
            false => dispatch!(T, simd, isa => self.unpack_edge(isa, batch)),
        }
    }

    fn is_whole(&self, simd: Simd) -> bool {
        self.starts[1] + simd.lanes::<T>() <= self.rows.ncols()
    }

    #[inline(always)]
    fn pack_edge<I: Isa<Real = T>>(&self, isa: I, batch: &mut [T]) {
        for i in 0..self.rows.nrows() {
            let row = self.rows.row(i).to_slice().expect("rows are contiguous");
            for half in 0..2 {
                let to = &mut batch[(2 * i + half) * I::WIDTH..];
                isa.write(to, isa.zero());
                copy_up_to_a_vector::<I>(&row[self.starts[half].min(row.len())..], to);
            }
        }
    }

    #[inline(always)]
    fn unpack_edge<I: Isa<Real = T>>(&mut self, _: I, batch: &[T]) {
        let starts = [self.starts[0], self.starts[1].min(self.rows.ncols())];
        for i in 0..self.rows.nrows() {
            let row = self.rows.row_mut(i).into_slice().expect("rows are contiguous");
            copy_up_to_a_vector::<I>(&batch[(2 * i + 1) * I::WIDTH..], &mut row[starts[1]..]);
            copy_up_to_a_vector::<I>(&batch[2 * i * I::WIDTH..], &mut row[starts[0]..]);
        }
    }

    #[inline(always)]
    fn pack<I: Isa<Real = T>>(self, isa: I, batch: &mut [T]) {
        let batch = &mut isa.groups_mut::<Pair<I>>(batch)[..self.rows.nrows()];
        for i in 0..batch.len() {
            self.copy_entry(isa, i, &mut batch[i]);
        }
    }

    #[inline(always)]
    fn unpack<I: Isa<Real = T>>(mut self, isa: I, batch: &[T]) {
        let batch = &isa.groups::<Pair<I>>(batch)[..self.rows.nrows()];
        for i in 0..batch.len() {
            let row = self.rows.row_mut(i).into_slice().expect("rows are contiguous");
            isa.write(&mut row[self.starts[1]..], isa.load(&batch[i][1]));
            isa.write(&mut row[self.starts[0]..], isa.load(&batch[i][0]));
        }
    }
}

/// Copies what both slices have of one vector, in pieces of fixed size rather than by a call.
#[inline(always)]
fn copy_up_to_a_vector<I: Isa>(from: &[I::Real], to: &mut [I::Real]) {
    let (len, mut at) = (from.len().min(to.len()).min(I::WIDTH), 0);
    for piece in [16, 8, 4, 2, 1] {
        if piece <= I::WIDTH && len & piece != 0 {
            to[at..at + piece].copy_from_slice(&from[at..at + piece]);
            at += piece;
        }
    }
}
