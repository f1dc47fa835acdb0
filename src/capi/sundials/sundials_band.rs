//! LU factorization of band matrices.
//!
//! ```c before
//! #include <sundials/sundials_direct.h>
//! ```

use crate::kernels::lu::Columns;
use crate::matrix::band::Shape;
use crate::matrix::bare::{Bare, Pointers, SUNDlsMat};
use crate::runtime::{Array, Fault, Index, Object, Required, evaluate, sunindextype, sunrealtype};

fn band<'a>(
    a: Pointers,
    size: Index,
    upper: Index,
    lower: Index,
    stored_upper: Index,
) -> Result<Bare<'a>, Fault> {
    Bare::band(a, Shape { size, upper, lower, stored_upper })
}

/// Overwrites A with its LU factors. Returns 0, or the column without a pivot, counted from 1.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_BandGBTRF(A: SUNDlsMat, p: Array<sunindextype>) -> sunindextype {
    A.query(|a| a.bare()?.factor_band(p)).unwrap_or(-1)
}

/// The same for bare columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_bandGBTRF(
    a: Array<Array<sunrealtype>>,
    n: sunindextype,
    mu: sunindextype,
    ml: sunindextype,
    smu: sunindextype,
    p: Array<sunindextype>,
) -> sunindextype {
    evaluate(None, || band(a, n, mu, ml, smu)?.factor_band(p)).unwrap_or(-1)
}

/// Overwrites `b` with the solution of A x = b, from the LU factors.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_BandGBTRS(
    A: SUNDlsMat,
    p: Array<sunindextype>,
    b: Array<sunrealtype>,
) {
    A.query(|a| a.bare()?.solve_band(p, b));
}

/// The same for bare columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_bandGBTRS(
    a: Array<Array<sunrealtype>>,
    n: sunindextype,
    smu: sunindextype,
    ml: sunindextype,
    p: Array<sunindextype>,
    b: Array<sunrealtype>,
) {
    evaluate(None, || band(a, n, smu, ml, smu)?.solve_band(p, b));
}

/// Copies the main diagonal, `copymu` diagonals above it and `copyml` below, from A to B.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_BandCopy(
    A: SUNDlsMat,
    B: SUNDlsMat,
    copymu: sunindextype,
    copyml: sunindextype,
) {
    A.query(|a| {
        let to = B.required("B")?.bare()?.with_bandwidths(copymu, copyml)?;
        a.bare()?.with_bandwidths(copymu, copyml)?.copy_to(to)
    });
}

/// The same for bare columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_bandCopy(
    a: Array<Array<sunrealtype>>,
    b: Array<Array<sunrealtype>>,
    n: sunindextype,
    a_smu: sunindextype,
    b_smu: sunindextype,
    copymu: sunindextype,
    copyml: sunindextype,
) {
    evaluate(None, || {
        band(a, n, copymu, copyml, a_smu)?.copy_to(band(b, n, copymu, copyml, b_smu)?)
    });
}

/// A = c A.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_BandScale(c: sunrealtype, A: SUNDlsMat) {
    A.query(|a| a.bare().map(|a| a.scale(c)));
}

/// The same for bare columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_bandScale(
    c: sunrealtype,
    a: Array<Array<sunrealtype>>,
    n: sunindextype,
    mu: sunindextype,
    ml: sunindextype,
    smu: sunindextype,
) {
    evaluate(None, || band(a, n, mu, ml, smu).map(|a| a.scale(c)));
}

/// A = A + I.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_bandAddIdentity(
    a: Array<Array<sunrealtype>>,
    n: sunindextype,
    smu: sunindextype,
) {
    evaluate(None, || band(a, n, 0, 0, smu).map(Columns::add_identity));
}

/// y = A x.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_BandMatvec(
    A: SUNDlsMat,
    x: Array<sunrealtype>,
    y: Array<sunrealtype>,
) {
    A.query(|a| a.bare()?.apply(x, y));
}

/// The same for bare columns.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDlsMat_bandMatvec(
    a: Array<Array<sunrealtype>>,
    x: Array<sunrealtype>,
    y: Array<sunrealtype>,
    n: sunindextype,
    mu: sunindextype,
    ml: sunindextype,
    smu: sunindextype,
) {
    evaluate(None, || band(a, n, mu, ml, smu)?.apply(x, y));
}
