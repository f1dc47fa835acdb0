//! Sums, multiples and products with vectors, written once for dense and band storage.

use std::array::from_fn;
use std::cell::Cell;
use std::ops::Range;

use super::block::{BandBlock, Block, load, scale, store};
use super::multiples::subtract_columns;
use crate::kernels::simd::dispatch;
use crate::runtime::Real;

/// The number of entries that are scaled before the diagonal among them is revisited.
const IN_CACHE: usize = 2048;

/// A matrix that stores one run of rows in each column.
pub trait Columns<'a>: Copy {
    /// The numbers of rows and columns.
    fn shape(self) -> (usize, usize);

    /// The rows in which column `j` may differ from zero.
    fn rows_of(self, j: usize) -> Range<usize>;

    /// The entries of column `j` in `rows`, which must be stored.
    fn segment(self, rows: Range<usize>, j: usize) -> &'a [Cell<Real>];

    /// Each column's rows with their entries.
    fn runs(self) -> impl Iterator<Item = (Range<usize>, &'a [Cell<Real>])> {
        (0..self.shape().1).map(move |j| (self.rows_of(j), self.segment(self.rows_of(j), j)))
    }

    /// `self = 0`.
    fn clear(self) {
        self.runs().flat_map(|(_, column)| column).for_each(|entry| entry.set(0.0));
    }

    /// `self = c self`.
    fn scale(self, c: Real) {
        self.runs().for_each(|(_, column)| scale_entries(column, c, column));
    }

    /// Copies the entries that `from` has; `self` must have them too.
    fn copy_from(self, from: Self) {
        for (j, (rows, column)) in from.runs().enumerate() {
            scale_entries(self.segment(rows, j), 1.0, column);
        }
    }

    /// `self = c self + b`, where `self` has all the entries of `b`.
    fn scale_add(self, c: Real, b: Self) {
        for (j, ((rows, column), (shared, addends))) in self.runs().zip(b.runs()).enumerate() {
            let (above, below) = (shared.start - rows.start, shared.end - rows.start);
            for alone in [&column[..above], &column[below..]] {
                alone.iter().for_each(|entry| entry.set(c * entry.get()));
            }
            scale_add_entries(c, self.segment(shared, j), addends);
        }
    }

    /// `self = self + I`.
    fn add_identity(self) {
        let (rows, columns) = self.shape();
        (0..rows.min(columns)).for_each(|k| increment(&self.segment(k..k + 1, k)[0]));
    }

    /// `y = self x`.
    fn multiply(self, x: &[Cell<Real>], y: &[Cell<Real>]) {
        y.iter().for_each(|y| y.set(0.0));
        self.add_product(x, y);
    }

    /// `y += self x`.
    fn add_product(self, x: &[Cell<Real>], y: &[Cell<Real>]) {
        for ((rows, column), x) in self.runs().zip(x) {
            add_multiple(&y[rows], x.get(), column);
        }
    }

    /// `y = selfᵀ x`.
    fn multiply_transposed(self, x: &[Cell<Real>], y: &[Cell<Real>]) {
        self.runs().zip(y).for_each(|((rows, column), y)| y.set(dot(column, &x[rows])));
    }
}

impl<'a> Columns<'a> for Block<'a> {
    fn shape(self) -> (usize, usize) {
        (self.rows(), self.columns())
    }

    fn rows_of(self, _: usize) -> Range<usize> {
        0..self.rows()
    }

    fn segment(self, rows: Range<usize>, j: usize) -> &'a [Cell<Real>] {
        &self.column(j)[rows]
    }

    fn add_product(self, x: &[Cell<Real>], y: &[Cell<Real>]) {
        add_dense_product(self, x, y);
    }
}

impl<'a> Columns<'a> for BandBlock<'a> {
    fn shape(self) -> (usize, usize) {
        (self.size, self.size)
    }

    fn rows_of(self, j: usize) -> Range<usize> {
        BandBlock::rows_of(self, j)
    }

    fn segment(self, rows: Range<usize>, j: usize) -> &'a [Cell<Real>] {
        BandBlock::segment(self, rows, j)
    }
}

fn increment(entry: &Cell<Real>) {
    entry.set(entry.get() + 1.0);
}

dispatch! {
    wide from Level::Avx512;

    /// `to = I + c from` in one pass, for two matrices stored alike. The diagonal starts at entry
    /// `first`, and has `count` entries that are `step` apart.
    pub fn identity_plus<S>(to: &[Cell<Real>], c: Real, from: &[Cell<Real>], first: usize, step: usize, count: usize) {
        let (mut next, end) = (first, first + step * count);
        let mut done = 0;
        for (to_part, from_part) in to.chunks(IN_CACHE).zip(from.chunks(IN_CACHE)) {
            scale(to_part, c, from_part);
            done += to_part.len();
            while next < end.min(done) {
                increment(&to[next]);
                next += step;
            }
        }
    }
}

dispatch! {
    /// `to = c from`, where the two are the same cells or disjoint.
    pub fn scale_entries<S>(to: &[Cell<Real>], c: Real, from: &[Cell<Real>]) {
        scale(to, c, from);
    }
}

dispatch! {
    /// `a = c a + b`.
    pub fn scale_add_entries<S>(c: Real, a: &[Cell<Real>], b: &[Cell<Real>]) {
        let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
        for (a, b) in a_chunks.iter().zip(b_chunks) {
            let (x, y) = (load::<4>(a), load::<4>(b));
            store::<4>(a, from_fn(|i| c * x[i] + y[i]));
        }
        a_rest.iter().zip(b_rest).for_each(|(a, b)| a.set(c * a.get() + b.get()));
    }
}

dispatch! {
    /// `y += c x`.
    pub fn add_multiple<S>(y: &[Cell<Real>], c: Real, x: &[Cell<Real>]) {
        subtract_columns::<S, 1>(y, [-c], [x]);
    }
}

dispatch! {
    /// `y += a x`, with four columns in each pass.
    fn add_dense_product<S>(a: Block, x: &[Cell<Real>], y: &[Cell<Real>]) {
        let whole = a.columns() / 4 * 4;
        for k in (0..whole).step_by(4) {
            subtract_columns::<S, 4>(y, from_fn(|j| -x[k + j].get()), from_fn(|j| a.column(k + j)));
        }
        for (k, x) in x.iter().enumerate().skip(whole) {
            subtract_columns::<S, 1>(y, [-x.get()], [a.column(k)]);
        }
    }
}

dispatch! {
    pub fn dot<S>(x: &[Cell<Real>], y: &[Cell<Real>]) -> Real {
        let ((x_chunks, x_rest), (y_chunks, y_rest)) = (x.as_chunks::<8>(), y.as_chunks::<8>());
        let mut lanes = [0.0; 8];
        for (x, y) in x_chunks.iter().zip(y_chunks) {
            let (x, y) = (load::<8>(x), load::<8>(y));
            for i in 0..8 {
                lanes[i] = S::mul_add(x[i], y[i], lanes[i]);
            }
        }
        let rest: Real = x_rest.iter().zip(y_rest).map(|(x, y)| x.get() * y.get()).sum();
        lanes.iter().sum::<Real>() + rest
    }
}
