//! Factorizations of small dense matrices.
//!
//! ```c before
//! #include <sundials/sundials_direct.h>
//! ```

use std::ffi::c_int;

use crate::kernels::lu::Columns;
use crate::matrix::bare::{Bare, SUNDlsMat};
use crate::runtime::{Array, Object, Required, evaluate, sunindextype, sunrealtype};

/// Overwrites A with P A = L U. Returns 0, or the column without a pivot, counted from 1.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_DenseGETRF(
    A: SUNDlsMat,
    p: Array<sunindextype>,
) -> sunindextype {
    A.query(|a| a.bare()?.factor_dense(p)).unwrap_or(-1)
}

/// The same for bare columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_denseGETRF(
    a: Array<Array<sunrealtype>>,
    m: sunindextype,
    n: sunindextype,
    p: Array<sunindextype>,
) -> sunindextype {
    evaluate(None, || Bare::dense(a, m, n)?.factor_dense(p)).unwrap_or(-1)
}

/// Overwrites `b` with the solution of A x = b, from the LU factors.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_DenseGETRS(
    A: SUNDlsMat,
    p: Array<sunindextype>,
    b: Array<sunrealtype>,
) {
    A.query(|a| a.bare()?.solve_dense(p, b));
}

/// The same for bare columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_denseGETRS(
    a: Array<Array<sunrealtype>>,
    n: sunindextype,
    p: Array<sunindextype>,
    b: Array<sunrealtype>,
) {
    evaluate(None, || Bare::dense(a, n, n)?.solve_dense(p, b));
}

/// Overwrites the lower triangle with Cholesky's factor. Returns 0, or the column that failed.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_DensePOTRF(A: SUNDlsMat) -> sunindextype {
    A.query(|a| a.bare()?.factor_cholesky()).unwrap_or(-1)
}

/// The same for bare columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_densePOTRF(
    a: Array<Array<sunrealtype>>,
    m: sunindextype,
) -> sunindextype {
    evaluate(None, || Bare::dense(a, m, m)?.factor_cholesky()).unwrap_or(-1)
}

/// Overwrites `b` with the solution of A x = b, from Cholesky's factor.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_DensePOTRS(A: SUNDlsMat, b: Array<sunrealtype>) {
    A.query(|a| a.bare()?.solve_cholesky(b));
}

/// The same for bare columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_densePOTRS(
    a: Array<Array<sunrealtype>>,
    m: sunindextype,
    b: Array<sunrealtype>,
) {
    evaluate(None, || Bare::dense(a, m, m)?.solve_cholesky(b));
}

/// Overwrites A with R and the Householder vectors of Q, whose factors go to `beta`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_DenseGEQRF(
    A: SUNDlsMat,
    beta: Array<sunrealtype>,
    _wrk: Array<sunrealtype>,
) -> c_int {
    A.query(|a| a.bare()?.factor_qr(beta)).map_or(-1, |()| 0)
}

/// The same for bare columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_denseGEQRF(
    a: Array<Array<sunrealtype>>,
    m: sunindextype,
    n: sunindextype,
    beta: Array<sunrealtype>,
    _wrk: Array<sunrealtype>,
) -> c_int {
    evaluate(None, || Bare::dense(a, m, n)?.factor_qr(beta)).map_or(-1, |()| 0)
}

/// vm = Q vn, where `vn` has an entry for each column and `vm` one for each row.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_DenseORMQR(
    A: SUNDlsMat,
    beta: Array<sunrealtype>,
    vn: Array<sunrealtype>,
    vm: Array<sunrealtype>,
    _wrk: Array<sunrealtype>,
) -> c_int {
    A.query(|a| a.bare()?.multiply_by_q(beta, vn, vm)).map_or(-1, |()| 0)
}

/// The same for bare columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_denseORMQR(
    a: Array<Array<sunrealtype>>,
    m: sunindextype,
    n: sunindextype,
    beta: Array<sunrealtype>,
    vn: Array<sunrealtype>,
    vm: Array<sunrealtype>,
    _wrk: Array<sunrealtype>,
) -> c_int {
    evaluate(None, || Bare::dense(a, m, n)?.multiply_by_q(beta, vn, vm)).map_or(-1, |()| 0)
}

/// B = A.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_DenseCopy(A: SUNDlsMat, B: SUNDlsMat) {
    A.query(|a| a.bare()?.copy_to(B.required("B")?.bare()?));
}

/// The same for bare columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_denseCopy(
    a: Array<Array<sunrealtype>>,
    b: Array<Array<sunrealtype>>,
    m: sunindextype,
    n: sunindextype,
) {
    evaluate(None, || Bare::dense(a, m, n)?.copy_to(Bare::dense(b, m, n)?));
}

/// A = c A.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_DenseScale(c: sunrealtype, A: SUNDlsMat) {
    A.query(|a| a.bare().map(|a| a.scale(c)));
}

/// The same for bare columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_denseScale(
    c: sunrealtype,
    a: Array<Array<sunrealtype>>,
    m: sunindextype,
    n: sunindextype,
) {
    evaluate(None, || Bare::dense(a, m, n).map(|a| a.scale(c)));
}

/// A = A + I.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_denseAddIdentity(a: Array<Array<sunrealtype>>, n: sunindextype) {
    evaluate(None, || Bare::dense(a, n, n).map(Columns::add_identity));
}

/// y = A x.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_DenseMatvec(
    A: SUNDlsMat,
    x: Array<sunrealtype>,
    y: Array<sunrealtype>,
) {
    A.query(|a| a.bare()?.apply(x, y));
}

/// The same for bare columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_denseMatvec(
    a: Array<Array<sunrealtype>>,
    x: Array<sunrealtype>,
    y: Array<sunrealtype>,
    m: sunindextype,
    n: sunindextype,
) {
    evaluate(None, || Bare::dense(a, m, n)?.apply(x, y));
}
