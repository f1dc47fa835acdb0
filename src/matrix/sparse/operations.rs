//! The table of a sparse matrix.

use std::cell::Cell;
use std::ffi::c_long;

use super::Sparse;
use crate::matrix::storage::{self, Content};
use crate::matrix::{_generic_SUNMatrix_Ops, SUNMatrix, SUNMatrix_ID};
use crate::runtime::{Object, Out, Required, SUNErrCode, sunrealtype};
use crate::vector::N_Vector;

impl Content for Sparse {
    const ID: SUNMatrix_ID = SUNMatrix_ID::SUNMATRIX_SPARSE;
    const KIND: &str = "sparse";

    #[inline]
    fn operations() -> _generic_SUNMatrix_Ops {
        _generic_SUNMatrix_Ops {
            getid: Cell::new(Some(SUNMatGetID_Sparse)),
            clone: Cell::new(Some(SUNMatClone_Sparse)),
            destroy: Cell::new(Some(SUNMatDestroy_Sparse)),
            zero: Cell::new(Some(SUNMatZero_Sparse)),
            copy: Cell::new(Some(SUNMatCopy_Sparse)),
            scaleadd: Cell::new(Some(SUNMatScaleAdd_Sparse)),
            scaleaddi: Cell::new(Some(SUNMatScaleAddI_Sparse)),
            matvecsetup: Cell::new(None),
            matvec: Cell::new(Some(SUNMatMatvec_Sparse)),
            mathermitiantransposevec: Cell::new(Some(SUNMatHermitianTransposeVec_Sparse)),
            space: Cell::new(Some(SUNMatSpace_Sparse)),
        }
    }
}

/// Returns `SUNMATRIX_SPARSE`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatGetID_Sparse(_A: SUNMatrix) -> SUNMatrix_ID {
    Sparse::ID
}

/// Makes a matrix without entries that has the shape, the format and the room of `A`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatClone_Sparse(A: SUNMatrix) -> SUNMatrix {
    A.query(|a| {
        let Sparse { M, N, NNZ, sparsetype, .. } = a.content()?;
        let context = a.sunctx.get().required("the context")?;
        let twin = super::new((M.get(), N.get()), NNZ.get(), sparsetype.get(), context)?;
        a.copy_operations_to(*twin)?;
        Ok(twin.release())
    })
}

/// Frees the matrix and its arrays.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatDestroy_Sparse(A: SUNMatrix) {
    storage::destroy::<Sparse>(A);
}

/// Removes all entries, and keeps their room.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatZero_Sparse(A: SUNMatrix) -> SUNErrCode {
    A.call(|a| a.content::<Sparse>()?.zero())
}

/// B = A. The room in `B` grows if it must.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatCopy_Sparse(A: SUNMatrix, B: SUNMatrix) -> SUNErrCode {
    A.call(|a| B.required("B")?.content::<Sparse>()?.copy_from(a.content()?))
}

/// A = c A + B. The pattern of `A` grows if it must.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatScaleAdd_Sparse(
    c: sunrealtype,
    A: SUNMatrix,
    B: SUNMatrix,
) -> SUNErrCode {
    A.call(|a| a.content::<Sparse>()?.scale_add(c, B.required("B")?.content()?))
}

/// A = c A + I. The pattern of `A` grows if it must.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatScaleAddI_Sparse(c: sunrealtype, A: SUNMatrix) -> SUNErrCode {
    A.call(|a| a.content::<Sparse>()?.scale_add_identity(c))
}

/// y = A x.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatMatvec_Sparse(A: SUNMatrix, x: N_Vector, y: N_Vector) -> SUNErrCode {
    A.call(|a| a.content::<Sparse>()?.multiply(x, y, false))
}

/// y = transpose(A) x.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatHermitianTransposeVec_Sparse(
    A: SUNMatrix,
    x: N_Vector,
    y: N_Vector,
) -> SUNErrCode {
    A.call(|a| a.content::<Sparse>()?.multiply(x, y, true))
}

/// Counts the reals and the integers that the matrix stores.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatSpace_Sparse(
    A: SUNMatrix,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> SUNErrCode {
    A.call(|a| {
        let Sparse { NNZ, NP, .. } = a.content()?;
        storage::report_space([lenrw, leniw], NNZ.get(), 10 + NP.get() + NNZ.get())
    })
}
