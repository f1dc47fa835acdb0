//! Dense matrices, stored by columns.

use std::cell::Cell;
use std::ffi::c_long;

use super::storage::{self, Content, require_same_shape};
use super::{_generic_SUNMatrix, _generic_SUNMatrix_Ops, Matrix, SUNMatrix, SUNMatrix_ID};
use crate::kernels::lu::arithmetic::{identity_plus, scale_add_entries, scale_entries};
use crate::kernels::lu::{Block, Columns};
use crate::runtime::{
    Array, Context, Fault, Handle, Index, Object, Out, Owned, Real, Required, SUNErrCode, free,
    require, sunindextype, sunrealtype,
};
use crate::vector::N_Vector;

pub type SUNMatrixContent_Dense = Option<Handle<Dense>>;

/// `M` rows and `N` columns. Column `j` starts at `cols[j]`, which is `data + j * M`.
#[repr(C)]
#[doc(alias = "_SUNMatrixContent_Dense")]
pub struct Dense {
    pub M: Cell<sunindextype>,
    pub N: Cell<sunindextype>,
    pub data: Cell<Array<sunrealtype>>,
    pub ldata: Cell<sunindextype>,
    pub cols: Cell<Array<Array<sunrealtype>>>,
}

/// A matrix of zeros.
pub fn new(
    rows: Index,
    columns: Index,
    context: Context,
) -> Result<Owned<_generic_SUNMatrix>, Fault> {
    Dense::zeros(rows, columns)?.into_matrix(context)
}

impl Dense {
    fn zeros(rows: Index, columns: Index) -> Result<Self, Fault> {
        require!(rows > 0 && columns > 0, "a matrix cannot be {rows} by {columns}");
        let (data, cols) = storage::allocate_columns(rows, columns)?;
        let [M, N, ldata] = [rows, columns, rows * columns].map(Cell::new);
        Ok(Self { M, N, data: Cell::new(data), ldata, cols: Cell::new(cols) })
    }
}

impl Drop for Dense {
    fn drop(&mut self) {
        // SAFETY: the arrays are the matrix's own, or null if the user has taken them.
        unsafe {
            free(self.data.get().as_ptr());
            free(self.cols.get().as_ptr());
        }
    }
}

impl Content for Dense {
    const ID: SUNMatrix_ID = SUNMatrix_ID::SUNMATRIX_DENSE;
    const KIND: &str = "dense";

    #[inline]
    fn operations() -> _generic_SUNMatrix_Ops {
        _generic_SUNMatrix_Ops {
            getid: Cell::new(Some(SUNMatGetID_Dense)),
            clone: Cell::new(Some(SUNMatClone_Dense)),
            destroy: Cell::new(Some(SUNMatDestroy_Dense)),
            zero: Cell::new(Some(SUNMatZero_Dense)),
            copy: Cell::new(Some(SUNMatCopy_Dense)),
            scaleadd: Cell::new(Some(SUNMatScaleAdd_Dense)),
            scaleaddi: Cell::new(Some(SUNMatScaleAddI_Dense)),
            matvecsetup: Cell::new(None),
            matvec: Cell::new(Some(SUNMatMatvec_Dense)),
            mathermitiantransposevec: Cell::new(Some(SUNMatHermitianTransposeVec_Dense)),
            space: Cell::new(Some(SUNMatSpace_Dense)),
        }
    }
}

impl Matrix {
    /// The entries of a dense matrix, until a callback or an operation has had it.
    #[inline(always)]
    pub fn dense<'a>(self) -> Result<Block<'a>, Fault> {
        let content = self.content::<Dense>()?;
        let (rows, columns) = (content.M.get() as usize, content.N.get() as usize);
        Ok(Block::new(storage::adjacent_columns(content.cols.get(), rows, columns)?, rows, columns))
    }
}

fn pair<'a>(a: Matrix, b: Matrix) -> Result<(Block<'a>, Block<'a>), Fault> {
    let (a, b) = (a.dense()?, b.dense()?);
    require_same_shape(a.shape(), b.shape())?;
    Ok((a, b))
}

fn shift(to: Block, c: Real, from: Block) {
    identity_plus(to.cells(), c, from.cells(), 0, to.rows() + 1, to.rows().min(to.columns()));
}

/// `a = I + c jacobian`, or false if the two do not use the operations here.
#[inline]
pub(super) fn set_identity_plus(a: Matrix, c: Real, jacobian: Matrix) -> Result<bool, Fault> {
    let is_ours = a.shifts_as::<Dense>(jacobian);
    if is_ours {
        pair(a, jacobian).map(|(a, jacobian)| shift(a, c, jacobian))?;
    }
    Ok(is_ours)
}

/// Returns `SUNMATRIX_DENSE`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatGetID_Dense(_A: SUNMatrix) -> SUNMatrix_ID {
    Dense::ID
}

/// Makes a matrix of zeros with the shape of `A`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatClone_Dense(A: SUNMatrix) -> SUNMatrix {
    A.query(|a| {
        let content = a.content::<Dense>()?;
        a.sibling(Dense::zeros(content.M.get(), content.N.get())?)
    })
}

/// Frees the matrix and its entries.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatDestroy_Dense(A: SUNMatrix) {
    storage::destroy::<Dense>(A);
}

/// A = 0.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatZero_Dense(A: SUNMatrix) -> SUNErrCode {
    A.call(|a| a.dense().map(|a| a.cells().iter().for_each(|entry| entry.set(0.0))))
}

/// B = A.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatCopy_Dense(A: SUNMatrix, B: SUNMatrix) -> SUNErrCode {
    A.call(|a| pair(a, B.required("B")?).map(|(a, b)| scale_entries(b.cells(), 1.0, a.cells())))
}

/// A = c A + B.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatScaleAdd_Dense(
    c: sunrealtype,
    A: SUNMatrix,
    B: SUNMatrix,
) -> SUNErrCode {
    A.call(|a| pair(a, B.required("B")?).map(|(a, b)| scale_add_entries(c, a.cells(), b.cells())))
}

/// A = c A + I.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatScaleAddI_Dense(c: sunrealtype, A: SUNMatrix) -> SUNErrCode {
    A.call(|a| a.dense().map(|a| shift(a, c, a)))
}

/// y = A x.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatMatvec_Dense(A: SUNMatrix, x: N_Vector, y: N_Vector) -> SUNErrCode {
    A.call(|a| storage::multiply(a.dense()?, x, y))
}

/// y = transpose(A) x.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatHermitianTransposeVec_Dense(
    A: SUNMatrix,
    x: N_Vector,
    y: N_Vector,
) -> SUNErrCode {
    A.call(|a| storage::multiply_transposed(a.dense()?, x, y))
}

/// Counts the reals and the integers that the matrix stores.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatSpace_Dense(
    A: SUNMatrix,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> SUNErrCode {
    A.call(|a| {
        let content = a.content::<Dense>()?;
        storage::report_space([lenrw, leniw], content.ldata.get(), 3 + content.N.get())
    })
}
