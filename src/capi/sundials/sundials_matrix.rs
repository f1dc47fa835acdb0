//! Operations on any matrix.
//!
//! ```c before
//! #include <stdio.h>
//! #include <stdlib.h>
//! #include <sundials/sundials_nvector.h>
//!
//! // Programs test for it.
//! #define _SUNMATRIX_H
//! ```

use std::ffi::c_long;

use crate::matrix::Matrix;
pub use crate::matrix::{
    _generic_SUNMatrix, _generic_SUNMatrix_Ops, SUNMatrix, SUNMatrix_ID, SUNMatrix_Ops,
};
use crate::runtime::{
    Fault, Object, Out, Owned, Required, SUNContext, SUNErrCode, construct, sunrealtype,
};
use crate::vector::N_Vector;

/// An operation that fails has said why, so only its code is left to return.
fn passed_on(outcome: Result<(), Fault>) -> Result<SUNErrCode, Fault> {
    match outcome {
        Err(Fault::Coded(code, _)) => Ok(code),
        other => other.map(|()| 0),
    }
}

/// Makes a matrix with no content and an empty table, for a new kind to fill in.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatNewEmpty(sunctx: SUNContext) -> SUNMatrix {
    construct(sunctx, |context| Matrix::with_operations(Default::default(), context))
}

/// Frees the matrix and its table, but not its content.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatFreeEmpty(A: SUNMatrix) {
    // SAFETY: the caller gives the matrix up.
    A.inspect(|a| unsafe { a.free_empty() });
}

/// Gives `B` the operations of `A`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatCopyOps(A: SUNMatrix, B: SUNMatrix) -> SUNErrCode {
    A.call(|a| a.copy_operations_to(B.required("B")?))
}

/// Tells the kind of the matrix.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatGetID(A: SUNMatrix) -> SUNMatrix_ID {
    A.query(|a| Ok(a.id())).unwrap_or(SUNMatrix_ID::SUNMATRIX_CUSTOM)
}

/// Makes a matrix of the same kind and shape, without copying the entries.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatClone(A: SUNMatrix) -> SUNMatrix {
    A.query(|a| a.duplicate().map(Owned::release))
}

/// Frees the matrix.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatDestroy(A: SUNMatrix) {
    drop(A.map(Owned::adopt));
}

/// A = 0.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatZero(A: SUNMatrix) -> SUNErrCode {
    A.call(|a| passed_on(a.zero()))
}

/// B = A.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatCopy(A: SUNMatrix, B: SUNMatrix) -> SUNErrCode {
    A.call(|a| passed_on(a.copy_to(B.required("B")?)))
}

/// A = c A + B.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatScaleAdd(c: sunrealtype, A: SUNMatrix, B: SUNMatrix) -> SUNErrCode {
    A.call(|a| passed_on(a.scale_add(c, B.required("B")?)))
}

/// A = c A + I.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatScaleAddI(c: sunrealtype, A: SUNMatrix) -> SUNErrCode {
    A.call(|a| passed_on(a.scale_add_identity(c)))
}

/// Prepares for products, if the matrix needs that.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatMatvecSetup(A: SUNMatrix) -> SUNErrCode {
    A.call(|a| passed_on(a.matvec_setup()))
}

/// y = A x.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatMatvec(A: SUNMatrix, x: N_Vector, y: N_Vector) -> SUNErrCode {
    A.call(|a| passed_on(a.matvec(x.required("x")?, y.required("y")?)))
}

/// y = transpose(A) x.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatHermitianTransposeVec(
    A: SUNMatrix,
    x: N_Vector,
    y: N_Vector,
) -> SUNErrCode {
    A.call(|a| passed_on(a.transpose_matvec(x.required("x")?, y.required("y")?)))
}

/// Counts the reals and the integers that the matrix stores.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMatSpace(
    A: SUNMatrix,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> SUNErrCode {
    A.call(|a| {
        let space = a.op(|ops| &ops.space).ok_or(Fault::Unsupported("SUNMatrix space"))?;
        Ok(space(A, lenrw, leniw))
    })
}
