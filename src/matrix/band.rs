//! Square band matrices, stored by columns with room above the band for their LU factors.

use std::cell::Cell;
use std::ffi::c_long;

use super::storage::{self, Content, require_same_shape};
use super::{_generic_SUNMatrix, _generic_SUNMatrix_Ops, Matrix, SUNMatrix, SUNMatrix_ID};
use crate::kernels::lu::arithmetic::{identity_plus, scale_add_entries, scale_entries};
use crate::kernels::lu::{BandBlock, Columns};
use crate::runtime::{
    Array, Context, Fault, Handle, Index, Object, Out, Owned, Real, Required, SUNErrCode, free,
    require, sunindextype, sunrealtype,
};
use crate::vector::N_Vector;

pub type SUNMatrixContent_Band = Option<Handle<Band>>;

/// `mu` diagonals above the main one and `ml` below. Entry (i, j) is `cols[j][i - j + s_mu]`, and
/// `cols[j]` is `data + j * ldim`.
#[repr(C)]
#[doc(alias = "_SUNMatrixContent_Band")]
pub struct Band {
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

/// The size and the bandwidths of a band matrix.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    pub size: Index,
    pub upper: Index,
    pub lower: Index,
    pub stored_upper: Index,
}

impl Shape {
    /// With room for the factors.
    pub fn new(size: Index, upper: Index, lower: Index) -> Self {
        Self { size, upper, lower, stored_upper: upper.saturating_add(lower) }
    }

    /// The length of a stored column, if there can be such a matrix.
    pub(super) fn stride(self) -> Result<Index, Fault> {
        let Self { size, upper, lower, stored_upper } = self;
        require!(size > 0, "a matrix cannot be {size} by {size}");
        require!(
            upper >= 0 && lower >= 0,
            "the bandwidths {upper} and {lower} include a negative one"
        );
        require!(
            stored_upper >= upper,
            "the upper bandwidth {upper} exceeds the stored one, {stored_upper}"
        );
        let stride = stored_upper.saturating_add(lower).saturating_add(1);
        storage::entry_count(stride, size).map(|_| stride)
    }

    /// The matrix of this shape in `cells`.
    #[inline]
    pub(super) fn over(self, cells: &[Cell<Real>]) -> BandBlock<'_> {
        let [size, upper, lower, stored_upper] =
            [self.size, self.upper, self.lower, self.stored_upper].map(|count| count as usize);
        BandBlock { cells, size, upper, lower, stored_upper }
    }
}

/// A matrix of zeros.
pub fn new(shape: Shape, context: Context) -> Result<Owned<_generic_SUNMatrix>, Fault> {
    Band::zeros(shape)?.into_matrix(context)
}

impl Band {
    fn zeros(shape: Shape) -> Result<Self, Fault> {
        let (Shape { size, upper, lower, stored_upper }, stride) = (shape, shape.stride()?);
        let (data, cols) = storage::allocate_columns(stride, size)?;
        let [M, N, ldim, mu, ml, s_mu, ldata] =
            [size, size, stride, upper, lower, stored_upper, stride * size].map(Cell::new);
        Ok(Self { M, N, ldim, mu, ml, s_mu, data: Cell::new(data), ldata, cols: Cell::new(cols) })
    }

    #[inline]
    fn shape(&self) -> Shape {
        let (size, stored_upper) = (self.N.get(), self.s_mu.get());
        Shape { size, upper: self.mu.get(), lower: self.ml.get(), stored_upper }
    }

    #[inline]
    fn block<'a>(&self) -> Result<BandBlock<'a>, Fault> {
        let band = self.shape().over(&[]);
        let cells = storage::adjacent_columns(self.cols.get(), band.stride(), band.size)?;
        Ok(BandBlock { cells, ..band })
    }

    /// Makes the band at least as wide as that of `other`, and keeps the entries.
    fn widen_to(&self, other: &Self) -> Result<(), Fault> {
        require_same_shape(self.block()?.shape(), other.block()?.shape())?;
        let (own, other) = (self.shape(), other.shape());
        let (upper, lower) = (own.upper.max(other.upper), own.lower.max(other.lower));
        if (upper, lower) == (own.upper, own.lower) {
            return Ok(());
        }
        let for_factors = (upper + lower).min(own.size - 1);
        let stored_upper = for_factors.max(own.stored_upper).max(other.stored_upper);
        let wider = Self::zeros(Shape { upper, lower, stored_upper, ..own })?;
        wider.block()?.copy_from(self.block()?);
        self.ldim.swap(&wider.ldim);
        self.mu.swap(&wider.mu);
        self.ml.swap(&wider.ml);
        self.s_mu.swap(&wider.s_mu);
        self.data.swap(&wider.data);
        self.ldata.swap(&wider.ldata);
        self.cols.swap(&wider.cols);
        Ok(())
    }

    fn copy_from(&self, other: &Self) -> Result<(), Fault> {
        self.widen_to(other)?;
        let (to, from) = (self.block()?, other.block()?);
        if self.shape() == other.shape() {
            scale_entries(to.cells, 1.0, from.cells);
        } else {
            clear(to);
            to.copy_from(from);
        }
        Ok(())
    }

    fn scale_add(&self, c: Real, other: &Self) -> Result<(), Fault> {
        self.widen_to(other)?;
        let (a, b) = (self.block()?, other.block()?);
        if self.shape() == other.shape() {
            scale_add_entries(c, a.cells, b.cells);
        } else {
            a.scale_add(c, b);
        }
        Ok(())
    }
}

impl Drop for Band {
    fn drop(&mut self) {
        // SAFETY: the arrays are the matrix's own, or null if the user has taken them.
        unsafe {
            free(self.data.get().as_ptr());
            free(self.cols.get().as_ptr());
        }
    }
}

impl Content for Band {
    const ID: SUNMatrix_ID = SUNMatrix_ID::SUNMATRIX_BAND;
    const KIND: &str = "band";

    #[inline]
    fn operations() -> _generic_SUNMatrix_Ops {
        _generic_SUNMatrix_Ops {
            getid: Cell::new(Some(SUNMatGetID_Band)),
            clone: Cell::new(Some(SUNMatClone_Band)),
            destroy: Cell::new(Some(SUNMatDestroy_Band)),
            zero: Cell::new(Some(SUNMatZero_Band)),
            copy: Cell::new(Some(SUNMatCopy_Band)),
            scaleadd: Cell::new(Some(SUNMatScaleAdd_Band)),
            scaleaddi: Cell::new(Some(SUNMatScaleAddI_Band)),
            matvecsetup: Cell::new(None),
            matvec: Cell::new(Some(SUNMatMatvec_Band)),
            mathermitiantransposevec: Cell::new(Some(SUNMatHermitianTransposeVec_Band)),
            space: Cell::new(Some(SUNMatSpace_Band)),
        }
    }
}

impl Matrix {
    /// The entries of a band matrix, until a callback or an operation has had it.
    #[inline]
    pub fn band<'a>(self) -> Result<BandBlock<'a>, Fault> {
        self.content::<Band>()?.block()
    }
}

fn clear(a: BandBlock) {
    a.cells.iter().for_each(|entry| entry.set(0.0));
}

fn shift(to: BandBlock, c: Real, from: BandBlock) {
    /// The room for U repays being skipped from this many diagonals on.
    const WIDE_ROOM: usize = 24;
    if to.stored_upper - to.upper < WIDE_ROOM {
        return identity_plus(to.cells, c, from.cells, to.stored_upper, to.stride(), to.size);
    }
    for j in 0..to.size {
        identity_plus(to.column(j), c, from.column(j), j - to.rows_of(j).start, 1, 1);
    }
}

/// `a = I + c jacobian`, or false unless the two are stored alike and use the operations here.
pub(super) fn set_identity_plus(a: Matrix, c: Real, jacobian: Matrix) -> Result<bool, Fault> {
    let is_ours = a.shifts_as::<Band>(jacobian)
        && a.content::<Band>()?.shape() == jacobian.content::<Band>()?.shape();
    if is_ours {
        shift(a.band()?, c, jacobian.band()?);
    }
    Ok(is_ours)
}

/// Returns `SUNMATRIX_BAND`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatGetID_Band(_A: SUNMatrix) -> SUNMatrix_ID {
    Band::ID
}

/// Makes a matrix of zeros with the size and the bandwidths of `A`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatClone_Band(A: SUNMatrix) -> SUNMatrix {
    A.query(|a| a.sibling(Band::zeros(a.content::<Band>()?.shape())?))
}

/// Frees the matrix and its entries.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatDestroy_Band(A: SUNMatrix) {
    storage::destroy::<Band>(A);
}

/// A = 0.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatZero_Band(A: SUNMatrix) -> SUNErrCode {
    A.call(|a| a.band().map(clear))
}

/// B = A. The band of `B` grows if it must.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatCopy_Band(A: SUNMatrix, B: SUNMatrix) -> SUNErrCode {
    A.call(|a| B.required("B")?.content::<Band>()?.copy_from(a.content()?))
}

/// A = c A + B. The band of `A` grows if it must.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatScaleAdd_Band(
    c: sunrealtype,
    A: SUNMatrix,
    B: SUNMatrix,
) -> SUNErrCode {
    A.call(|a| a.content::<Band>()?.scale_add(c, B.required("B")?.content()?))
}

/// A = c A + I.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatScaleAddI_Band(c: sunrealtype, A: SUNMatrix) -> SUNErrCode {
    A.call(|a| a.band().map(|a| shift(a, c, a)))
}

/// y = A x.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatMatvec_Band(A: SUNMatrix, x: N_Vector, y: N_Vector) -> SUNErrCode {
    A.call(|a| storage::multiply(a.band()?, x, y))
}

/// y = transpose(A) x.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatHermitianTransposeVec_Band(
    A: SUNMatrix,
    x: N_Vector,
    y: N_Vector,
) -> SUNErrCode {
    A.call(|a| storage::multiply_transposed(a.band()?, x, y))
}

/// Counts the reals and the integers that the matrix stores.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatSpace_Band(
    A: SUNMatrix,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> SUNErrCode {
    A.call(|a| {
        let content = a.content::<Band>()?;
        storage::report_space([lenrw, leniw], content.ldata.get(), 7 + content.N.get())
    })
}
