//! The fused and array operations, which fall back on the standard ones.

use std::ffi::c_int;

use crate::runtime::{Array, Real, SUNErrCode};
use crate::vector::N_Vector;
use crate::vector::builtin::{self, ByTable, first_of};

/// `z = the sum of c[i] X[i]`
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VLinearCombination(
    nvec: c_int,
    c: Array<Real>,
    X: Array<N_Vector>,
    z: N_Vector,
) -> SUNErrCode {
    let own = z.and_then(|v| v.ops.get()?.nvlinearcombination.get());
    own.unwrap_or(builtin::linear_combination::<ByTable>)(nvec, c, X, z)
}

/// `Z[i] = a[i] x + Y[i]`
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VScaleAddMulti(
    nvec: c_int,
    a: Array<Real>,
    x: N_Vector,
    Y: Array<N_Vector>,
    Z: Array<N_Vector>,
) -> SUNErrCode {
    let own = x.and_then(|v| v.ops.get()?.nvscaleaddmulti.get());
    own.unwrap_or(builtin::scale_add_multi::<ByTable>)(nvec, a, x, Y, Z)
}

/// The dot product of x with each `Y[i]`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VDotProdMulti(
    nvec: c_int,
    x: N_Vector,
    Y: Array<N_Vector>,
    dotprods: Array<Real>,
) -> SUNErrCode {
    let own = x.and_then(|v| v.ops.get()?.nvdotprodmulti.get());
    own.unwrap_or(builtin::dots::<ByTable>)(nvec, x, Y, dotprods)
}

/// `Z[i] = a X[i] + b Y[i]`
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VLinearSumVectorArray(
    nvec: c_int,
    a: Real,
    X: Array<N_Vector>,
    b: Real,
    Y: Array<N_Vector>,
    Z: Array<N_Vector>,
) -> SUNErrCode {
    let own = first_of(nvec, Z).and_then(|v| v.ops.get()?.nvlinearsumvectorarray.get());
    own.unwrap_or(builtin::linear_sum_each::<ByTable>)(nvec, a, X, b, Y, Z)
}

/// `Z[i] = c[i] X[i]`
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VScaleVectorArray(
    nvec: c_int,
    c: Array<Real>,
    X: Array<N_Vector>,
    Z: Array<N_Vector>,
) -> SUNErrCode {
    let own = first_of(nvec, Z).and_then(|v| v.ops.get()?.nvscalevectorarray.get());
    own.unwrap_or(builtin::scale_each::<ByTable>)(nvec, c, X, Z)
}

/// `Z[i] = c`
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VConstVectorArray(
    nvec: c_int,
    c: Real,
    Z: Array<N_Vector>,
) -> SUNErrCode {
    let own = first_of(nvec, Z).and_then(|v| v.ops.get()?.nvconstvectorarray.get());
    own.unwrap_or(builtin::fill_each::<ByTable>)(nvec, c, Z)
}

/// The weighted root-mean-square norm of each `X[i]`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VWrmsNormVectorArray(
    nvec: c_int,
    X: Array<N_Vector>,
    W: Array<N_Vector>,
    nrm: Array<Real>,
) -> SUNErrCode {
    let own = first_of(nvec, X).and_then(|v| v.ops.get()?.nvwrmsnormvectorarray.get());
    own.unwrap_or(builtin::wrms_norm_each::<ByTable>)(nvec, X, W, nrm)
}

/// The masked weighted root-mean-square norm of each `X[i]`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VWrmsNormMaskVectorArray(
    nvec: c_int,
    X: Array<N_Vector>,
    W: Array<N_Vector>,
    id: N_Vector,
    nrm: Array<Real>,
) -> SUNErrCode {
    let own = first_of(nvec, X).and_then(|v| v.ops.get()?.nvwrmsnormmaskvectorarray.get());
    own.unwrap_or(builtin::masked_wrms_norm_each::<ByTable>)(nvec, X, W, id, nrm)
}

/// `Z[j][i] = a[j] X[i] + Y[j][i]`
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VScaleAddMultiVectorArray(
    nvec: c_int,
    nsum: c_int,
    a: Array<Real>,
    X: Array<N_Vector>,
    Y: Array<Array<N_Vector>>,
    Z: Array<Array<N_Vector>>,
) -> SUNErrCode {
    let own = first_of(nvec, X).and_then(|v| v.ops.get()?.nvscaleaddmultivectorarray.get());
    own.unwrap_or(builtin::scale_add_multi_each::<ByTable>)(nvec, nsum, a, X, Y, Z)
}

/// `Z[i] = the sum over j of c[j] X[j][i]`
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VLinearCombinationVectorArray(
    nvec: c_int,
    nsum: c_int,
    c: Array<Real>,
    X: Array<Array<N_Vector>>,
    Z: Array<N_Vector>,
) -> SUNErrCode {
    let own = first_of(nvec, Z).and_then(|v| v.ops.get()?.nvlinearcombinationvectorarray.get());
    own.unwrap_or(builtin::linear_combination_each::<ByTable>)(nvec, nsum, c, X, Z)
}

/// The dot product of x with each `Y[i]`, on this rank.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VDotProdMultiLocal(
    nvec: c_int,
    x: N_Vector,
    Y: Array<N_Vector>,
    dotprods: Array<Real>,
) -> SUNErrCode {
    let own = x.and_then(|v| v.ops.get()?.nvdotprodmultilocal.get());
    own.unwrap_or(builtin::local_dots::<ByTable>)(nvec, x, Y, dotprods)
}
