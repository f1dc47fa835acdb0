//! Sparse matrices, compressed by columns (CSC) or by rows (CSR).
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_matrix.h>
//! #include <sunmatrix/sunmatrix_band.h>
//! #include <sunmatrix/sunmatrix_dense.h>
//! ```
//!
//! ```c after
//! #define SM_CONTENT_S(A) ((SUNMatrixContent_Sparse)(A)->content)
//! #define SM_ROWS_S(A) (SM_CONTENT_S(A)->M)
//! #define SM_COLUMNS_S(A) (SM_CONTENT_S(A)->N)
//! #define SM_DATA_S(A) (SM_CONTENT_S(A)->data)
//! #define SM_NNZ_S(A) (SM_CONTENT_S(A)->NNZ)
//! #define SM_NP_S(A) (SM_CONTENT_S(A)->NP)
//! #define SM_SPARSETYPE_S(A) (SM_CONTENT_S(A)->sparsetype)
//! #define SM_INDEXVALS_S(A) (SM_CONTENT_S(A)->indexvals)
//! #define SM_INDEXPTRS_S(A) (SM_CONTENT_S(A)->indexptrs)
//! ```

use std::ffi::c_int;

pub use crate::matrix::sparse::operations::*;
pub use crate::matrix::sparse::{CSC_MAT, CSR_MAT, SUNMatrixContent_Sparse, Sparse};
use crate::matrix::{_generic_SUNMatrix, SUNMatrix, sparse};
use crate::runtime::{
    Array, File, Handle, Object, Out, Owned, Required, SUNContext, SUNErrCode, construct,
    sunindextype, sunrealtype,
};

/// Makes an `M` by `N` matrix of zeros with room for `NNZ` entries.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseMatrix(
    M: sunindextype,
    N: sunindextype,
    NNZ: sunindextype,
    sparsetype: c_int,
    sunctx: SUNContext,
) -> SUNMatrix {
    construct(sunctx, |context| sparse::new((M, N), NNZ, sparsetype, context))
}

/// Makes a matrix of the entries of a dense one that are larger in magnitude than `droptol`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseFromDenseMatrix(
    A: SUNMatrix,
    droptol: sunrealtype,
    sparsetype: c_int,
) -> SUNMatrix {
    A.query(|a| {
        let context = a.sunctx.get().required("the context")?;
        sparse::from_columns(a.dense()?, droptol, sparsetype, context).map(Owned::release)
    })
}

/// Makes a matrix of the entries of a band one that are larger in magnitude than `droptol`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseFromBandMatrix(
    A: SUNMatrix,
    droptol: sunrealtype,
    sparsetype: c_int,
) -> SUNMatrix {
    A.query(|a| {
        let context = a.sunctx.get().required("the context")?;
        sparse::from_columns(a.band()?, droptol, sparsetype, context).map(Owned::release)
    })
}

/// Makes a copy that is compressed by rows.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseMatrix_ToCSR(
    A: Option<&_generic_SUNMatrix>,
    Bout: Out<SUNMatrix>,
) -> SUNErrCode {
    A.map(Handle::to)
        .call(|a| Bout.required("Bout")?.set(Some(sparse::convert(a, CSR_MAT)?.release())))
}

/// Makes a copy that is compressed by columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseMatrix_ToCSC(
    A: Option<&_generic_SUNMatrix>,
    Bout: Out<SUNMatrix>,
) -> SUNErrCode {
    A.map(Handle::to)
        .call(|a| Bout.required("Bout")?.set(Some(sparse::convert(a, CSC_MAT)?.release())))
}

/// Gives up the room that is not in use.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseMatrix_Realloc(A: SUNMatrix) -> SUNErrCode {
    A.call(|a| a.content::<Sparse>()?.shrink())
}

/// Changes the room to `NNZ` entries, and keeps those that fit.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseMatrix_Reallocate(A: SUNMatrix, NNZ: sunindextype) -> SUNErrCode {
    A.call(|a| a.content::<Sparse>()?.set_room(NNZ))
}

/// Writes the entries of each column or row.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseMatrix_Print(A: SUNMatrix, outfile: File) {
    A.call(|a| a.content::<Sparse>()?.print(outfile.required()?));
}

/// The number of rows.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseMatrix_Rows(A: SUNMatrix) -> sunindextype {
    A.read(|a| Ok(a.content::<Sparse>()?.M.get())).unwrap_or(-1)
}

/// The number of columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseMatrix_Columns(A: SUNMatrix) -> sunindextype {
    A.read(|a| Ok(a.content::<Sparse>()?.N.get())).unwrap_or(-1)
}

/// The stored entries.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseMatrix_Data(A: SUNMatrix) -> Array<sunrealtype> {
    A.read(|a| Ok(a.content::<Sparse>()?.data.get())).unwrap_or_default()
}

/// The number of entries that there is room for.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseMatrix_NNZ(A: SUNMatrix) -> sunindextype {
    A.read(|a| Ok(a.content::<Sparse>()?.NNZ.get())).unwrap_or(-1)
}

/// The number of columns (CSC) or rows (CSR).
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseMatrix_NP(A: SUNMatrix) -> sunindextype {
    A.read(|a| Ok(a.content::<Sparse>()?.NP.get())).unwrap_or(-1)
}

/// `CSC_MAT` or `CSR_MAT`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseMatrix_SparseType(A: SUNMatrix) -> c_int {
    A.read(|a| Ok(a.content::<Sparse>()?.sparsetype.get())).unwrap_or(-1)
}

/// The row (CSC) or column (CSR) of each entry.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseMatrix_IndexValues(A: SUNMatrix) -> Array<sunindextype> {
    A.read(|a| Ok(a.content::<Sparse>()?.indexvals.get())).unwrap_or_default()
}

/// Where each column (CSC) or row (CSR) starts, and then the number of entries.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNSparseMatrix_IndexPointers(A: SUNMatrix) -> Array<sunindextype> {
    A.read(|a| Ok(a.content::<Sparse>()?.indexptrs.get())).unwrap_or_default()
}
