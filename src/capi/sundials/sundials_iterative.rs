//! What the iterative solvers share: their callbacks, Gram–Schmidt, and QR factorizations.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::c_int;

use crate::linear::basis::Method;
use crate::linear::factorizations::{self, Rows};
pub use crate::linear::krylov::{
    SUN_CLASSICAL_GS, SUN_MODIFIED_GS, SUN_PREC_BOTH, SUN_PREC_LEFT, SUN_PREC_NONE, SUN_PREC_RIGHT,
};
pub use crate::linear::{SUNATimesFn, SUNPSetupFn, SUNPSolveFn};
use crate::runtime::{Array, Opaque, Out, Real, SUNContext, SUNErrCode, aliases, attempt};
use crate::vector::N_Vector;

/// Adds the column `f` to the factors Q and R, which have `m` of at most `mMax` columns.
pub type SUNQRAddFn = Option<
    extern "C-unwind" fn(
        Q: Array<N_Vector>,
        R: Array<Real>,
        f: N_Vector,
        m: c_int,
        mMax: c_int,
        QR_data: Opaque,
    ) -> c_int,
>;

fn context_of(vectors: Array<N_Vector>) -> SUNContext {
    vectors.slice(1).ok()?[0]?.sunctx.get()
}

/// Makes `v[k]` orthogonal to the `p` vectors before it, and fills column `k - 1` of `h`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNModifiedGS(
    v: Array<N_Vector>,
    h: Array<Array<Real>>,
    k: c_int,
    p: c_int,
    new_vk_norm: Out<Real>,
) -> SUNErrCode {
    attempt(context_of(v), || {
        new_vk_norm.set(factorizations::orthogonalize(Method::Sequential, v, Rows(h), k, p)?)
    })
}

/// Likewise, by classical Gram-Schmidt. The two work arrays are not needed.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNClassicalGS(
    v: Array<N_Vector>,
    h: Array<Array<Real>>,
    k: c_int,
    p: c_int,
    new_vk_norm: Out<Real>,
    _stemp: Array<Real>,
    _vtemp: Array<N_Vector>,
) -> SUNErrCode {
    attempt(context_of(v), || {
        new_vk_norm.set(factorizations::orthogonalize(Method::Classical, v, Rows(h), k, p)?)
    })
}

/// Factors the Hessenberg matrix `h`, or its last column if `job` is not 0.
/// Returns the last column, from 1, with a zero pivot.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNQRfact(
    n: c_int,
    h: Array<Array<Real>>,
    q: Array<Real>,
    job: c_int,
) -> c_int {
    attempt(None, || factorizations::factor_hessenberg(n, Rows(h), q, job != 0))
}

/// Solves the least-squares problem that `SUNQRfact` has factored, in the place of `b`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNQRsol(
    n: c_int,
    h: Array<Array<Real>>,
    q: Array<Real>,
    b: Array<Real>,
) -> c_int {
    attempt(None, || factorizations::solve_hessenberg(n, Rows(h), q, b))
}

/// A `SUNQRAddFn` by modified Gram-Schmidt.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNQRAdd_MGS(
    Q: Array<N_Vector>,
    R: Array<Real>,
    df: N_Vector,
    m: c_int,
    mMax: c_int,
    _QRdata: Opaque,
) -> SUNErrCode {
    attempt(context_of(Q), || factorizations::add_column(Method::Sequential, Q, R, df, m, mMax))
}

/// A `SUNQRAddFn` by modified Gram-Schmidt in its inverse compact WY form.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNQRAdd_ICWY(
    Q: Array<N_Vector>,
    R: Array<Real>,
    df: N_Vector,
    m: c_int,
    mMax: c_int,
    _QRdata: Opaque,
) -> SUNErrCode {
    attempt(context_of(Q), || factorizations::add_column(Method::Compact, Q, R, df, m, mMax))
}

/// A `SUNQRAddFn` by classical Gram-Schmidt, twice.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNQRAdd_CGS2(
    Q: Array<N_Vector>,
    R: Array<Real>,
    df: N_Vector,
    m: c_int,
    mMax: c_int,
    _QRdata: Opaque,
) -> SUNErrCode {
    attempt(context_of(Q), || factorizations::add_column(Method::Twice, Q, R, df, m, mMax))
}

/// A `SUNQRAddFn` by classical Gram-Schmidt, twice in two reductions.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNQRAdd_DCGS2(
    Q: Array<N_Vector>,
    R: Array<Real>,
    df: N_Vector,
    m: c_int,
    mMax: c_int,
    _QRdata: Opaque,
) -> SUNErrCode {
    attempt(context_of(Q), || factorizations::add_column(Method::Delayed, Q, R, df, m, mMax))
}

aliases! {
    SUNQRAdd_ICWY_SB => SUNQRAdd_ICWY,
    SUNQRAdd_DCGS2_SB => SUNQRAdd_DCGS2,
}
