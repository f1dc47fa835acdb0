//! Storage for small dense and band matrices outside of `SUNMatrix`, as preconditioners use it.
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_types.h>
//! ```
//!
//! ```c after
//! #define SUNDLS_DENSE_COL(A, j) ((A)->cols[j])
//! #define SUNDLS_DENSE_ELEM(A, i, j) (SUNDLS_DENSE_COL(A, j)[i])
//!
//! // A column of a band matrix is reached through its diagonal entry.
//! #define SUNDLS_BAND_COL(A, j) ((A)->cols[j] + (A)->s_mu)
//! #define SUNDLS_BAND_COL_ELEM(column, i, j) ((column)[(i) - (j)])
//! #define SUNDLS_BAND_ELEM(A, i, j) SUNDLS_BAND_COL_ELEM(SUNDLS_BAND_COL(A, j), i, j)
//! ```

use std::ffi::c_int;

use crate::kernels::lu::Columns;
use crate::matrix::band::Shape;
pub use crate::matrix::bare::{DlsMat, SUNDIALS_BAND, SUNDIALS_DENSE, SUNDlsMat};
use crate::matrix::{self, bare};
use crate::runtime::{
    Array, File, Index, Object, Opaque, Owned, aliases, evaluate, free, sunindextype, sunrealtype,
};

/// Zeros, or null unless the length is positive.
fn array<T>(length: Index) -> Array<T> {
    if length > 0 { Array::allocate(length as usize).unwrap_or_default() } else { Array::NULL }
}

/// Makes a dense matrix of zeros.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_NewDenseMat(M: sunindextype, N: sunindextype) -> SUNDlsMat {
    evaluate(None, || DlsMat::dense(M, N).map(Owned::release))
}

/// Makes a band matrix of zeros that stores `smu` upper diagonals.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_NewBandMat(
    N: sunindextype,
    mu: sunindextype,
    ml: sunindextype,
    smu: sunindextype,
) -> SUNDlsMat {
    let shape = Shape { size: N, upper: mu, lower: ml, stored_upper: smu };
    evaluate(None, || DlsMat::band(shape).map(Owned::release))
}

/// Frees the matrix.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_DestroyMat(A: SUNDlsMat) {
    drop(A.map(Owned::adopt));
}

/// Makes an array of zeros.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_NewIntArray(N: c_int) -> Array<c_int> {
    array(N as Index)
}

/// Makes an array of zeros.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_NewIndexArray(N: sunindextype) -> Array<sunindextype> {
    array(N)
}

/// Makes an array of zeros.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_NewRealArray(N: sunindextype) -> Array<sunrealtype> {
    array(N)
}

/// Frees an array.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_DestroyArray(p: Opaque) {
    // SAFETY: the caller gives up an array from `malloc`.
    unsafe { free(p.0) }
}

/// A = A + I.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_AddIdentity(A: SUNDlsMat) {
    A.call(|a| a.bare().map(Columns::add_identity));
}

/// A = 0.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_SetToZero(A: SUNDlsMat) {
    A.call(|a| a.bare().map(Columns::clear));
}

/// Writes the entries, row by row.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_PrintMat(A: SUNDlsMat, outfile: File) {
    A.call(|a| {
        matrix::print(a.bare()?, outfile.required()?);
        writeln!(outfile);
        Ok(())
    });
}

/// Makes `n` columns of `m` zeros.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_newDenseMat(
    m: sunindextype,
    n: sunindextype,
) -> Array<Array<sunrealtype>> {
    evaluate(None, || bare::allocate(m, n)).unwrap_or_default()
}

/// Makes the columns of a band matrix of zeros that stores `smu` upper diagonals.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_newBandMat(
    n: sunindextype,
    smu: sunindextype,
    ml: sunindextype,
) -> Array<Array<sunrealtype>> {
    let shape = Shape { size: n, upper: smu, lower: ml, stored_upper: smu };
    evaluate(None, || bare::allocate_band(shape)).unwrap_or_default()
}

/// Frees such columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_destroyMat(a: Array<Array<sunrealtype>>) {
    if let Ok([entries]) = a.slice(1) {
        // SAFETY: the caller gives up both allocations.
        unsafe {
            free(entries.as_ptr());
            free(a.as_ptr());
        }
    }
}

aliases! {
    SUNDlsMat_newIntArray => SUNDlsMat_NewIntArray,
    SUNDlsMat_newIndexArray => SUNDlsMat_NewIndexArray,
    SUNDlsMat_newRealArray => SUNDlsMat_NewRealArray,
    SUNDlsMat_destroyArray => SUNDlsMat_DestroyArray,
}
