//! Square band matrices, stored by columns.
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_matrix.h>
//! ```
//!
//! ```c after
//! #define SM_CONTENT_B(A) ((SUNMatrixContent_Band)(A)->content)
//! #define SM_ROWS_B(A) (SM_CONTENT_B(A)->M)
//! #define SM_COLUMNS_B(A) (SM_CONTENT_B(A)->N)
//! #define SM_DATA_B(A) (SM_CONTENT_B(A)->data)
//! #define SM_LDATA_B(A) (SM_CONTENT_B(A)->ldata)
//! #define SM_COLS_B(A) (SM_CONTENT_B(A)->cols)
//! #define SM_UBAND_B(A) (SM_CONTENT_B(A)->mu)
//! #define SM_LBAND_B(A) (SM_CONTENT_B(A)->ml)
//! #define SM_SUBAND_B(A) (SM_CONTENT_B(A)->s_mu)
//! #define SM_LDIM_B(A) (SM_CONTENT_B(A)->ldim)
//!
//! // A column is reached through its diagonal entry.
//! #define SM_COLUMN_B(A, j) (SM_COLS_B(A)[j] + SM_SUBAND_B(A))
//! #define SM_COLUMN_ELEMENT_B(column, i, j) ((column)[(i) - (j)])
//! #define SM_ELEMENT_B(A, i, j) SM_COLUMN_ELEMENT_B(SM_COLUMN_B(A, j), i, j)
//! ```

use crate::matrix::band::Shape;
pub use crate::matrix::band::{
    Band, SUNMatClone_Band, SUNMatCopy_Band, SUNMatDestroy_Band, SUNMatGetID_Band,
    SUNMatHermitianTransposeVec_Band, SUNMatMatvec_Band, SUNMatScaleAdd_Band, SUNMatScaleAddI_Band,
    SUNMatSpace_Band, SUNMatZero_Band, SUNMatrixContent_Band,
};
use crate::matrix::{self, SUNMatrix};
use crate::runtime::{
    Array, File, Object, Required, SUNContext, construct, sunindextype, sunrealtype,
};

/// Makes a matrix of zeros with `mu` upper and `ml` lower diagonals, and room for its factors.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNBandMatrix(
    N: sunindextype,
    mu: sunindextype,
    ml: sunindextype,
    sunctx: SUNContext,
) -> SUNMatrix {
    construct(sunctx, |context| matrix::band::new(Shape::new(N, mu, ml), context))
}

/// Likewise, with room for `smu` upper diagonals: `mu` will do if it is never factored.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNBandMatrixStorage(
    N: sunindextype,
    mu: sunindextype,
    ml: sunindextype,
    smu: sunindextype,
    sunctx: SUNContext,
) -> SUNMatrix {
    let shape = Shape { size: N, upper: mu, lower: ml, stored_upper: smu };
    construct(sunctx, |context| matrix::band::new(shape, context))
}

/// Writes the band, row by row.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNBandMatrix_Print(A: SUNMatrix, outfile: File) {
    A.call(|a| outfile.required().and(a.band()).map(|a| matrix::print(a, outfile)));
}

/// The number of rows.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNBandMatrix_Rows(A: SUNMatrix) -> sunindextype {
    A.read(|a| Ok(a.content::<Band>()?.M.get())).unwrap_or(-1)
}

/// The number of columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNBandMatrix_Columns(A: SUNMatrix) -> sunindextype {
    A.read(|a| Ok(a.content::<Band>()?.N.get())).unwrap_or(-1)
}

/// The stored entries.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNBandMatrix_Data(A: SUNMatrix) -> Array<sunrealtype> {
    A.read(|a| Ok(a.content::<Band>()?.data.get())).unwrap_or_default()
}

/// The number of stored entries.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNBandMatrix_LData(A: SUNMatrix) -> sunindextype {
    A.read(|a| Ok(a.content::<Band>()?.ldata.get())).unwrap_or(-1)
}

/// A pointer to each stored column.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNBandMatrix_Cols(A: SUNMatrix) -> Array<Array<sunrealtype>> {
    A.read(|a| Ok(a.content::<Band>()?.cols.get())).unwrap_or_default()
}

/// The number of diagonals below the main one.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNBandMatrix_LowerBandwidth(A: SUNMatrix) -> sunindextype {
    A.read(|a| Ok(a.content::<Band>()?.ml.get())).unwrap_or(-1)
}

/// The number of diagonals above the main one.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNBandMatrix_UpperBandwidth(A: SUNMatrix) -> sunindextype {
    A.read(|a| Ok(a.content::<Band>()?.mu.get())).unwrap_or(-1)
}

/// The number of diagonals stored above the main one.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNBandMatrix_StoredUpperBandwidth(A: SUNMatrix) -> sunindextype {
    A.read(|a| Ok(a.content::<Band>()?.s_mu.get())).unwrap_or(-1)
}

/// The length of a stored column.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNBandMatrix_LDim(A: SUNMatrix) -> sunindextype {
    A.read(|a| Ok(a.content::<Band>()?.ldim.get())).unwrap_or(-1)
}

/// The diagonal entry of column `j`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNBandMatrix_Column(A: SUNMatrix, j: sunindextype) -> Array<sunrealtype> {
    A.read(|a| {
        let Band { N, cols, s_mu, ldim, .. } = a.content()?;
        let column = matrix::stored_column(cols.get(), N.get(), j)?.cells(ldim.get() as usize)?;
        column.get(s_mu.get() as usize..).map(Array::of).required("the diagonal of the band")
    })
    .unwrap_or_default()
}
