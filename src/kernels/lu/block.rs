//! Views of column-major storage. Their entries are `Cell`s, so views may overlap.

use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Range;
use std::ptr::NonNull;

use crate::runtime::Real;

/// A rectangle of a column-major matrix.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    /// Entry (i, j) is `i + j * stride` cells after this one, and lies in a slice borrowed for `'a`.
    first: NonNull<Cell<Real>>,
    rows: usize,
    columns: usize,
    stride: usize,
    storage: PhantomData<&'a [Cell<Real>]>,
}

impl<'a> Block<'a> {
    /// Columns that follow each other without gaps.
    #[inline(always)]
    pub fn new(cells: &'a [Cell<Real>], rows: usize, columns: usize) -> Self {
        Self::strided(cells, rows, columns, rows)
    }

    /// Columns that start `stride` cells apart.
    #[inline(always)]
    pub fn strided(cells: &'a [Cell<Real>], rows: usize, columns: usize, stride: usize) -> Self {
        let last_column = columns.saturating_sub(1).saturating_mul(stride);
        assert!(rows == 0 || columns == 0 || last_column.saturating_add(rows) <= cells.len());
        let stride = if rows == 0 { 0 } else { stride };
        Self { first: NonNull::from(cells).cast(), rows, columns, stride, storage: PhantomData }
    }

    /// A vector as a matrix of one column.
    #[inline(always)]
    pub fn of_column(cells: &'a [Cell<Real>]) -> Self {
        Self::new(cells, cells.len(), 1)
    }

    #[inline(always)]
    pub fn rows(self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub fn columns(self) -> usize {
        self.columns
    }

    #[inline(always)]
    pub fn column(self, j: usize) -> &'a [Cell<Real>] {
        assert!(j < self.columns);
        // SAFETY: the column is inside the borrowed storage, by the invariant of `first`.
        unsafe {
            std::slice::from_raw_parts(self.first.as_ptr().wrapping_add(j * self.stride), self.rows)
        }
    }

    #[inline(always)]
    pub fn first_columns<const N: usize>(self) -> [&'a [Cell<Real>]; N] {
        let mut columns = [&[][..]; N];
        for (j, column) in columns.iter_mut().enumerate() {
            *column = self.column(j);
        }
        columns
    }

    #[inline(always)]
    pub fn at(self, i: usize, j: usize) -> &'a Cell<Real> {
        &self.column(j)[i]
    }

    /// Looks at the last row first, where a block of U is fullest.
    #[inline(always)]
    pub fn is_zero(self) -> bool {
        (0..self.columns).all(|j| self.column(j).last().is_none_or(|last| last.get() == 0.0))
            && (0..self.columns).all(|j| are_zero(self.column(j)))
    }

    /// A number of rows below which all is zero. A block of L is fullest on the right.
    #[inline(always)]
    pub fn occupied_rows(self) -> usize {
        const RUN: usize = 8;
        let mut occupied = 0;
        for j in (0..self.columns).rev() {
            if occupied == self.rows {
                break;
            }
            let empty = self.column(j)[occupied..].rchunks(RUN).take_while(|run| are_zero(run));
            occupied = occupied.max(self.rows.saturating_sub(RUN * empty.count()));
        }
        occupied
    }

    /// All the entries of a block that has no gaps between its columns.
    #[inline(always)]
    pub fn cells(self) -> &'a [Cell<Real>] {
        assert!(self.stride == self.rows);
        // SAFETY: the columns follow each other, and each is inside the borrowed storage.
        unsafe { std::slice::from_raw_parts(self.first.as_ptr(), self.rows * self.columns) }
    }

    /// The rectangle of `rows` by `columns` entries whose upper left corner is (i, j).
    #[inline(always)]
    pub fn part(self, (i, j): (usize, usize), rows: usize, columns: usize) -> Self {
        assert!(rows <= self.rows && i <= self.rows - rows);
        assert!(columns <= self.columns && j <= self.columns - columns);
        let offset = if columns == 0 { 0 } else { i + j * self.stride };
        // SAFETY: the corner is an entry of `self`, or just below the last entry of a column.
        Self { first: unsafe { self.first.add(offset) }, rows, columns, ..self }
    }

    /// The rows before `i`, and the others.
    #[inline(always)]
    pub fn split_rows(self, i: usize) -> (Self, Self) {
        (self.part((0, 0), i, self.columns), self.part((i, 0), self.rows - i, self.columns))
    }

    /// The columns before `j`, and the others.
    #[inline(always)]
    pub fn split_columns(self, j: usize) -> (Self, Self) {
        (self.part((0, 0), self.rows, j), self.part((0, j), self.rows, self.columns - j))
    }
}

/// A square band matrix. Each stored column holds `stored_upper` entries above the diagonal, the
/// diagonal, and `lower` entries below it; those beyond `upper` leave room for the factor U.
#[derive(Clone, Copy)]
pub struct BandBlock<'a> {
    pub cells: &'a [Cell<Real>],
    pub size: usize,
    pub upper: usize,
    pub lower: usize,
    pub stored_upper: usize,
}

impl<'a> BandBlock<'a> {
    /// The length of a stored column.
    #[inline(always)]
    pub fn stride(self) -> usize {
        self.stored_upper + 1 + self.lower
    }

    /// The rows in which column `j` meets the band.
    #[inline(always)]
    pub fn rows_of(self, j: usize) -> Range<usize> {
        j.saturating_sub(self.upper)..self.size.min(j + self.lower + 1)
    }

    /// The entries of column `j` in `rows`, which must be stored.
    #[inline(always)]
    pub fn segment(self, rows: Range<usize>, j: usize) -> &'a [Cell<Real>] {
        &self.cells[self.offset(rows.start, j)..][..rows.len()]
    }

    /// The entries of column `j` in [`Self::rows_of`].
    #[inline(always)]
    pub fn column(self, j: usize) -> &'a [Cell<Real>] {
        self.segment(self.rows_of(j), j)
    }

    #[inline(always)]
    pub fn at(self, i: usize, j: usize) -> &'a Cell<Real> {
        &self.cells[self.offset(i, j)]
    }

    /// A rectangle that lies within the stored band, as a dense block.
    #[inline(always)]
    pub(super) fn rectangle(
        self,
        (i, j): (usize, usize),
        rows: usize,
        columns: usize,
    ) -> Block<'a> {
        Block::strided(&self.cells[self.offset(i, j)..], rows, columns, self.stride() - 1)
    }

    #[inline(always)]
    fn offset(self, i: usize, j: usize) -> usize {
        self.stored_upper + i + j * (self.stride() - 1)
    }
}

#[inline(always)]
fn are_zero(cells: &[Cell<Real>]) -> bool {
    cells.iter().fold(0, |bits, entry| bits | entry.get().to_bits()) << 1 == 0
}

/// The first `N` values of `cells`.
#[inline(always)]
pub(super) fn load<const N: usize>(cells: &[Cell<Real>]) -> [Real; N] {
    let cells = &cells[..N];
    let mut values = [0.0; N];
    for i in 0..N {
        values[i] = cells[i].get();
    }
    values
}

/// Sets the first `N` of `cells`.
#[inline(always)]
pub(super) fn store<const N: usize>(cells: &[Cell<Real>], values: [Real; N]) {
    let cells = &cells[..N];
    for i in 0..N {
        cells[i].set(values[i]);
    }
}

/// `to = factor * from`, where the two are the same cells or disjoint.
#[inline(always)]
pub(super) fn scale(to: &[Cell<Real>], factor: Real, from: &[Cell<Real>]) {
    let (to_chunks, to_rest) = to.as_chunks::<4>();
    let (from_chunks, from_rest) = from[..to.len()].as_chunks::<4>();
    for i in 0..to_chunks.len() {
        let [a, b, c, d] = load(&from_chunks[i]);
        store(&to_chunks[i], [factor * a, factor * b, factor * c, factor * d]);
    }
    for i in 0..to_rest.len() {
        to_rest[i].set(factor * from_rest[i].get());
    }
}
