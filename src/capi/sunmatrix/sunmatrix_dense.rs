//! Dense matrices, stored by columns.
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_matrix.h>
//! ```
//!
//! ```c after
//! #define SM_CONTENT_D(A) ((SUNMatrixContent_Dense)(A)->content)
//! #define SM_ROWS_D(A) (SM_CONTENT_D(A)->M)
//! #define SM_COLUMNS_D(A) (SM_CONTENT_D(A)->N)
//! #define SM_DATA_D(A) (SM_CONTENT_D(A)->data)
//! #define SM_LDATA_D(A) (SM_CONTENT_D(A)->ldata)
//! #define SM_COLS_D(A) (SM_CONTENT_D(A)->cols)
//! #define SM_COLUMN_D(A, j) (SM_COLS_D(A)[j])
//! #define SM_ELEMENT_D(A, i, j) (SM_COLUMN_D(A, j)[i])
//! ```

pub use crate::matrix::dense::{
    Dense, SUNMatClone_Dense, SUNMatCopy_Dense, SUNMatDestroy_Dense, SUNMatGetID_Dense,
    SUNMatHermitianTransposeVec_Dense, SUNMatMatvec_Dense, SUNMatScaleAdd_Dense,
    SUNMatScaleAddI_Dense, SUNMatSpace_Dense, SUNMatZero_Dense, SUNMatrixContent_Dense,
};
use crate::matrix::{self, SUNMatrix};
use crate::runtime::{Array, File, Object, SUNContext, construct, sunindextype, sunrealtype};

/// Makes a matrix of zeros with `M` rows and `N` columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDenseMatrix(
    M: sunindextype,
    N: sunindextype,
    sunctx: SUNContext,
) -> SUNMatrix {
    construct(sunctx, |context| matrix::dense::new(M, N, context))
}

/// Writes the entries, row by row.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDenseMatrix_Print(A: SUNMatrix, outfile: File) {
    A.call(|a| outfile.required().and(a.dense()).map(|a| matrix::print(a, outfile)));
}

/// The number of rows.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDenseMatrix_Rows(A: SUNMatrix) -> sunindextype {
    A.read(|a| Ok(a.content::<Dense>()?.M.get())).unwrap_or(-1)
}

/// The number of columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDenseMatrix_Columns(A: SUNMatrix) -> sunindextype {
    A.read(|a| Ok(a.content::<Dense>()?.N.get())).unwrap_or(-1)
}

/// The stored entries.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDenseMatrix_Data(A: SUNMatrix) -> Array<sunrealtype> {
    A.read(|a| Ok(a.content::<Dense>()?.data.get())).unwrap_or_default()
}

/// The number of stored entries.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDenseMatrix_LData(A: SUNMatrix) -> sunindextype {
    A.read(|a| Ok(a.content::<Dense>()?.ldata.get())).unwrap_or(-1)
}

/// A pointer to each stored column.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDenseMatrix_Cols(A: SUNMatrix) -> Array<Array<sunrealtype>> {
    A.read(|a| Ok(a.content::<Dense>()?.cols.get())).unwrap_or_default()
}

/// The first entry of column `j`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDenseMatrix_Column(
    A: SUNMatrix,
    j: sunindextype,
) -> Array<sunrealtype> {
    A.read(|a| {
        let Dense { N, cols, .. } = a.content()?;
        matrix::stored_column(cols.get(), N.get(), j)
    })
    .unwrap_or_default()
}
