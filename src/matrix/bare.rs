//! Matrices that are only an array of pointers to columns, and `SUNDlsMat`, which adds their shape.

use std::cell::Cell;
use std::ffi::c_int;
use std::ops::Range;

use super::band::Shape;
use super::decompositions;
use super::storage::{allocate_columns, require_same_shape};
use crate::kernels::lu::arithmetic::scale_entries;
use crate::kernels::lu::{self, BandBlock, Block, Breakdown, Columns};
use crate::runtime::{
    Array, Destroy, Fault, Handle, InContext, Index, Owned, Real, SUNContext, free, invalid,
    require, sunindextype, sunrealtype,
};

pub const SUNDIALS_DENSE: c_int = 1;
pub const SUNDIALS_BAND: c_int = 2;

/// A `sunrealtype**`.
pub type Pointers = Array<Array<Real>>;

/// A dense or a band matrix whose columns may lie anywhere.
#[derive(Clone, Copy)]
pub struct Bare<'a> {
    columns: &'a [Array<Real>],
    rows: usize,
    band: Option<BandBlock<'static>>,
}

/// Whether work on a matrix changes it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    Read,
    Write,
}

impl Bare<'_> {
    #[inline]
    pub fn dense(a: Pointers, rows: Index, columns: Index) -> Result<Self, Fault> {
        require!(rows > 0 && columns > 0, "a matrix cannot be {rows} by {columns}");
        let columns = a.slice(columns as usize)?;
        if columns.iter().any(|column| column.is_null()) {
            return Err(Fault::NullArgument("a column"));
        }
        Ok(Self { columns, rows: rows as usize, band: None })
    }

    pub fn band(a: Pointers, shape: Shape) -> Result<Self, Fault> {
        shape.stride()?;
        Ok(Self { band: Some(shape.over(&[])), ..Self::dense(a, shape.size, shape.size)? })
    }

    pub fn copy_to(self, other: Self) -> Result<(), Fault> {
        require_same_shape(self.shape(), other.shape()).map(|()| other.copy_from(self))
    }

    /// `y = self x`.
    pub fn apply(self, x: Array<Real>, y: Array<Real>) -> Result<(), Fault> {
        self.multiply(x.cells(self.columns.len())?, y.cells(self.rows)?);
        Ok(())
    }

    pub fn factor_dense(self, pivots: Array<Index>) -> Result<Index, Fault> {
        let pivots = pivots.cells(self.tall_width()?)?;
        self.with_block(Access::Write, |a| lu::dense::factor(a, pivots)).map(flag)
    }

    pub fn solve_dense(self, pivots: Array<Index>, b: Array<Real>) -> Result<(), Fault> {
        let (pivots, b) = (pivots.cells(self.square_size()?)?, b.cells(self.rows)?);
        check_pivots(pivots, |_| 0..self.rows)?;
        self.with_block(Access::Read, |a| lu::dense::solve(a, pivots, b, b))
    }

    pub fn factor_band(self, pivots: Array<Index>) -> Result<Index, Fault> {
        let pivots = pivots.cells(self.rows)?;
        self.with_band(Access::Write, |a| lu::band::factor(a, pivots)).map(flag)
    }

    pub fn solve_band(self, pivots: Array<Index>, b: Array<Real>) -> Result<(), Fault> {
        let (pivots, b) = (pivots.cells(self.rows)?, b.cells(self.rows)?);
        self.with_band(Access::Read, |a| {
            check_pivots(pivots, |k| k..a.rows_of(k).end).map(|()| lu::band::solve(a, pivots, b, b))
        })?
    }

    pub fn factor_cholesky(self) -> Result<Index, Fault> {
        self.square_size()?;
        self.with_block(Access::Write, decompositions::cholesky).map(flag)
    }

    pub fn solve_cholesky(self, b: Array<Real>) -> Result<(), Fault> {
        let b = b.cells(self.square_size()?)?;
        self.with_block(Access::Read, |g| decompositions::solve_cholesky(g, b))
    }

    pub fn factor_qr(self, betas: Array<Real>) -> Result<(), Fault> {
        let betas = betas.cells(self.tall_width()?)?;
        self.with_block(Access::Write, |a| decompositions::householder_qr(a, betas))
    }

    /// `y = Q x`, where `x` is padded with zeros to the length of `y`.
    pub fn multiply_by_q(
        self,
        betas: Array<Real>,
        x: Array<Real>,
        y: Array<Real>,
    ) -> Result<(), Fault> {
        let width = self.tall_width()?;
        let (betas, x, y) = (betas.cells(width)?, x.cells(width)?, y.cells(self.rows)?);
        y.iter().enumerate().for_each(|(i, y)| y.set(x.get(i).map_or(0.0, Cell::get)));
        self.with_block(Access::Read, |qr| decompositions::multiply_by_q(qr, betas, y))
    }

    fn tall_width(self) -> Result<usize, Fault> {
        let (rows, columns) = self.shape();
        require!(columns <= rows, "the matrix has {columns} columns and only {rows} rows");
        Ok(columns)
    }

    fn square_size(self) -> Result<usize, Fault> {
        let (rows, columns) = self.shape();
        require!(columns == rows, "the matrix is {rows} by {columns}, which is not square");
        Ok(rows)
    }

    /// Lends the matrix as one block.
    #[inline]
    fn with_block<R>(self, access: Access, work: impl FnOnce(Block) -> R) -> Result<R, Fault> {
        require!(self.band.is_none(), "the matrix is not a dense matrix");
        let (rows, columns) = self.shape();
        self.packed(rows, access, |cells| work(Block::new(cells, rows, columns)))
    }

    /// Lends the matrix as one band.
    fn with_band<R>(self, access: Access, work: impl FnOnce(BandBlock) -> R) -> Result<R, Fault> {
        let band = self.band.ok_or_else(|| invalid!("the matrix is not a band matrix"))?;
        self.packed(band.stride(), access, |cells| work(BandBlock { cells, ..band }))
    }

    /// Lends columns of this `length` without gaps between them, which may take a copy.
    #[inline]
    fn packed<R>(
        self,
        length: usize,
        access: Access,
        work: impl FnOnce(&[Cell<Real>]) -> R,
    ) -> Result<R, Fault> {
        let count = length * self.columns.len();
        if self
            .columns
            .windows(2)
            .all(|pair| pair[1].as_ptr() == pair[0].as_ptr().wrapping_add(length))
        {
            return Ok(work(self.columns[0].cells(count)?));
        }
        let mut copy = Vec::new();
        copy.try_reserve_exact(count)?;
        for column in self.columns {
            copy.extend_from_slice(column.cells(length)?);
        }
        let result = work(&copy);
        if access == Access::Write {
            for (column, copy) in self.columns.iter().zip(copy.chunks(length)) {
                scale_entries(column.cells(length)?, 1.0, copy);
            }
        }
        Ok(result)
    }

    /// The same storage with another band, which must not be wider than what is stored.
    pub fn with_bandwidths(self, upper: Index, lower: Index) -> Result<Self, Fault> {
        let band = self.band.ok_or_else(|| invalid!("the matrix is not a band matrix"))?;
        let fits = upper as usize <= band.stored_upper && lower as usize <= band.lower;
        require!(fits, "the matrix does not store the bandwidths {upper} and {lower}");
        Ok(Self {
            band: Some(BandBlock { upper: upper as usize, lower: lower as usize, ..band }),
            ..self
        })
    }
}

/// Zero, or the column of the breakdown.
fn flag(outcome: Result<(), Breakdown>) -> Index {
    outcome.map_or_else(Breakdown::position, |()| 0)
}

impl<'a> Columns<'a> for Bare<'a> {
    #[inline]
    fn shape(self) -> (usize, usize) {
        (self.rows, self.columns.len())
    }

    #[inline]
    fn rows_of(self, j: usize) -> Range<usize> {
        self.band.map_or(0..self.rows, |band| band.rows_of(j))
    }

    #[inline]
    fn segment(self, rows: Range<usize>, j: usize) -> &'a [Cell<Real>] {
        let first = self.band.map_or(rows.start, |band| band.stored_upper + rows.start - j);
        &self.columns[j].cells(first + rows.len()).expect("no column is null")[first..]
    }
}

/// Zeroed columns in one allocation, and a pointer to each in another.
pub fn allocate(rows: Index, columns: Index) -> Result<Pointers, Fault> {
    require!(rows > 0 && columns > 0, "a matrix cannot be {rows} by {columns}");
    allocate_columns(rows, columns).map(|(_, pointers)| pointers)
}

/// Likewise, for a band matrix.
pub fn allocate_band(shape: Shape) -> Result<Pointers, Fault> {
    allocate(shape.stride()?, shape.size)
}

pub type SUNDlsMat = Option<Handle<DlsMat>>;

/// A dense or a band matrix, as `type` says. Column `j` is `cols[j]`, or `data + j * ldim`. In a
/// band matrix, its entry in row `i` has the index `i - j + s_mu`.
#[repr(C)]
#[doc(alias = "_DlsMat")]
pub struct DlsMat {
    pub r#type: Cell<c_int>,
    pub M: Cell<sunindextype>,
    pub N: Cell<sunindextype>,
    pub ldim: Cell<sunindextype>,
    pub mu: Cell<sunindextype>,
    pub ml: Cell<sunindextype>,
    pub s_mu: Cell<sunindextype>,
    pub data: Cell<Array<sunrealtype>>,
    pub ldata: Cell<sunindextype>,
    pub cols: Cell<Array<Array<sunrealtype>>>,
}

impl DlsMat {
    pub fn dense(rows: Index, columns: Index) -> Result<Owned<Self>, Fault> {
        Self::new(SUNDIALS_DENSE, rows, rows, Shape::new(columns, 0, 0))
    }

    pub fn band(shape: Shape) -> Result<Owned<Self>, Fault> {
        Self::new(SUNDIALS_BAND, shape.size, shape.stride()?, shape)
    }

    fn new(kind: c_int, rows: Index, stride: Index, shape: Shape) -> Result<Owned<Self>, Fault> {
        let Shape { size, upper, lower, stored_upper } = shape;
        let cols = allocate(stride, size)?;
        let (data, cols) = (Cell::new(cols.slice(1)?[0]), Cell::new(cols));
        let [M, N, ldim, mu, ml, s_mu, ldata] =
            [rows, size, stride, upper, lower, stored_upper, stride * size].map(Cell::new);
        Owned::new(Self { r#type: Cell::new(kind), M, N, ldim, mu, ml, s_mu, data, ldata, cols })
    }

    pub fn bare<'a>(&self) -> Result<Bare<'a>, Fault> {
        let (cols, size, stored_upper) = (self.cols.get(), self.N.get(), self.s_mu.get());
        match self.r#type.get() {
            SUNDIALS_DENSE => Bare::dense(cols, self.M.get(), size),
            SUNDIALS_BAND => Bare::band(
                cols,
                Shape { size, upper: self.mu.get(), lower: self.ml.get(), stored_upper },
            ),
            other => Err(invalid!("{other} is not a type of matrix")),
        }
    }
}

/// A caller's pivots must each lie among the rows that its step can reach.
fn check_pivots(
    pivots: &[Cell<Index>],
    reach: impl Fn(usize) -> Range<usize>,
) -> Result<(), Fault> {
    for (k, row) in pivots.iter().map(Cell::get).enumerate() {
        let is_reached = usize::try_from(row).is_ok_and(|row| reach(k).contains(&row));
        require!(is_reached, "pivot {k} is {row}, which no factorization of this matrix gives");
    }
    Ok(())
}

impl InContext for DlsMat {
    const NAME: &str = "matrix";

    fn context(&self) -> SUNContext {
        None
    }
}

impl Destroy for DlsMat {}

impl Drop for DlsMat {
    fn drop(&mut self) {
        // SAFETY: the arrays are the matrix's own.
        unsafe {
            free(self.data.get().as_ptr());
            free(self.cols.get().as_ptr());
        }
    }
}
