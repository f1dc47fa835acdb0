//! The operations that every kind of vector offers through its table.

use std::ffi::c_int;

use crate::runtime::{
    Array, Comm, Fault, File, InContext, Index, Object, Opaque, Out, Owned, Real, SUNComm,
    SUNErrCode, Site, report, sunbooleantype,
};
use crate::vector::{_generic_N_Vector_Ops, N_Vector, N_Vector_ID};

/// The entry to jump to, after checking that there is one and that no operand is null.
#[inline]
#[track_caller]
fn entry<F, const K: usize>(
    export: &'static str,
    operands: [N_Vector; K],
    pick: impl FnOnce(&_generic_N_Vector_Ops) -> Option<F>,
) -> Result<F, SUNErrCode> {
    let fault = match operands[0] {
        Some(vector) if !operands.contains(&None) => {
            match vector.ops.get().and_then(|ops| pick(&ops)) {
                Some(entry) => return Ok(entry),
                None => Fault::Unsupported(export),
            }
        }
        _ => Fault::NullArgument("a vector"),
    };
    let context = operands.into_iter().flatten().find_map(|vector| vector.context());
    Err(report(context, Site::named(export), fault))
}

/// The kind of vector.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VGetVectorID(w: N_Vector) -> N_Vector_ID {
    w.filter(|w| w.ops.get().is_some()).map_or(N_Vector_ID::SUNDIALS_NVEC_CUSTOM, |w| w.id())
}

/// Makes a vector of the same kind and size, with unset elements.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VClone(w: N_Vector) -> N_Vector {
    w.query(|w| w.duplicate().map(Owned::release))
}

/// Makes a vector of the same kind and size, with no array.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VCloneEmpty(w: N_Vector) -> N_Vector {
    w.query(|w| w.duplicate_empty().map(Owned::release))
}

/// Frees a vector, and its array if it owns it.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VDestroy(v: N_Vector) {
    drop(v.map(Owned::adopt));
}

/// Gives the storage, in reals and integers.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VSpace(v: N_Vector, lrw: Out<Index>, liw: Out<Index>) {
    if let Ok(op) = entry("N_VSpace", [v], |ops| ops.nvspace.get()) {
        op(v, lrw, liw);
    }
}

/// The host array, or NULL if there is none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VGetArrayPointer(v: N_Vector) -> Array<Real> {
    v.map_or(Array::NULL, |v| v.array())
}

/// The device array, or NULL if there is none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VGetDeviceArrayPointer(v: N_Vector) -> Array<Real> {
    v.and_then(|v| v.ops.get()?.nvgetdevicearraypointer.get()).map_or(Array::NULL, |get| get(v))
}

/// Replaces the host array, and leaves the old one to the caller.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VSetArrayPointer(v_data: Array<Real>, v: N_Vector) {
    if let Ok(op) = entry("N_VSetArrayPointer", [v], |ops| ops.nvsetarraypointer.get()) {
        op(v_data, v);
    }
}

/// The communicator, or `SUN_COMM_NULL`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VGetCommunicator(v: N_Vector) -> SUNComm {
    v.query(|v| Ok(v.communicator())).flatten().unwrap_or_else(Comm::null).0
}

/// The number of elements on all ranks.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VGetLength(v: N_Vector) -> Index {
    entry("N_VGetLength", [v], |ops| ops.nvgetlength.get()).map_or(0, |op| op(v))
}

/// The number of elements on this rank.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VGetLocalLength(v: N_Vector) -> Index {
    entry("N_VGetLocalLength", [v], |ops| ops.nvgetlocallength.get()).map_or(0, |op| op(v))
}

/// z = a x + b y
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VLinearSum(a: Real, x: N_Vector, b: Real, y: N_Vector, z: N_Vector) {
    if let Ok(op) = entry("N_VLinearSum", [z, x, y], |ops| ops.nvlinearsum.get()) {
        op(a, x, b, y, z);
    }
}

/// z = c
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VConst(c: Real, z: N_Vector) {
    if let Ok(op) = entry("N_VConst", [z], |ops| ops.nvconst.get()) {
        op(c, z);
    }
}

/// z = x y, element by element
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VProd(x: N_Vector, y: N_Vector, z: N_Vector) {
    if let Ok(op) = entry("N_VProd", [z, x, y], |ops| ops.nvprod.get()) {
        op(x, y, z);
    }
}

/// z = x / y, element by element
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VDiv(x: N_Vector, y: N_Vector, z: N_Vector) {
    if let Ok(op) = entry("N_VDiv", [z, x, y], |ops| ops.nvdiv.get()) {
        op(x, y, z);
    }
}

/// z = c x
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VScale(c: Real, x: N_Vector, z: N_Vector) {
    if let Ok(op) = entry("N_VScale", [z, x], |ops| ops.nvscale.get()) {
        op(c, x, z);
    }
}

/// z = |x|
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VAbs(x: N_Vector, z: N_Vector) {
    if let Ok(op) = entry("N_VAbs", [z, x], |ops| ops.nvabs.get()) {
        op(x, z);
    }
}

/// z = 1 / x
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VInv(x: N_Vector, z: N_Vector) {
    if let Ok(op) = entry("N_VInv", [z, x], |ops| ops.nvinv.get()) {
        op(x, z);
    }
}

/// z = x + b
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VAddConst(x: N_Vector, b: Real, z: N_Vector) {
    if let Ok(op) = entry("N_VAddConst", [z, x], |ops| ops.nvaddconst.get()) {
        op(x, b, z);
    }
}

/// The sum of x y.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VDotProd(x: N_Vector, y: N_Vector) -> Real {
    entry("N_VDotProd", [x, y], |ops| ops.nvdotprod.get()).map_or(Real::NAN, |op| op(x, y))
}

/// The largest |x|.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VMaxNorm(x: N_Vector) -> Real {
    entry("N_VMaxNorm", [x], |ops| ops.nvmaxnorm.get()).map_or(Real::NAN, |op| op(x))
}

/// The root of the mean of (w x)^2.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VWrmsNorm(x: N_Vector, w: N_Vector) -> Real {
    entry("N_VWrmsNorm", [x, w], |ops| ops.nvwrmsnorm.get()).map_or(Real::NAN, |op| op(x, w))
}

/// The root of the mean of (w x)^2, taken as 0 where `id` is not positive.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VWrmsNormMask(x: N_Vector, w: N_Vector, id: N_Vector) -> Real {
    entry("N_VWrmsNormMask", [x, w, id], |ops| ops.nvwrmsnormmask.get())
        .map_or(Real::NAN, |op| op(x, w, id))
}

/// The smallest element.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VMin(x: N_Vector) -> Real {
    entry("N_VMin", [x], |ops| ops.nvmin.get()).map_or(Real::NAN, |op| op(x))
}

/// The root of the sum of (w x)^2.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VWL2Norm(x: N_Vector, w: N_Vector) -> Real {
    entry("N_VWL2Norm", [x, w], |ops| ops.nvwl2norm.get()).map_or(Real::NAN, |op| op(x, w))
}

/// The sum of |x|.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VL1Norm(x: N_Vector) -> Real {
    entry("N_VL1Norm", [x], |ops| ops.nvl1norm.get()).map_or(Real::NAN, |op| op(x))
}

/// z = 1 where |x| >= c, and 0 elsewhere.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VCompare(c: Real, x: N_Vector, z: N_Vector) {
    if let Ok(op) = entry("N_VCompare", [z, x], |ops| ops.nvcompare.get()) {
        op(c, x, z);
    }
}

/// z = 1 / x where x is not 0. True if it is 0 nowhere.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VInvTest(x: N_Vector, z: N_Vector) -> sunbooleantype {
    entry("N_VInvTest", [z, x], |ops| ops.nvinvtest.get()).map_or(0, |op| op(x, z))
}

/// m = 1 where x breaks its constraint c, and 0 elsewhere. True if none is broken.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VConstrMask(c: N_Vector, x: N_Vector, m: N_Vector) -> sunbooleantype {
    entry("N_VConstrMask", [c, x, m], |ops| ops.nvconstrmask.get()).map_or(0, |op| op(c, x, m))
}

/// The smallest num / denom where denom is not 0, or `SUN_BIG_REAL`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VMinQuotient(num: N_Vector, denom: N_Vector) -> Real {
    entry("N_VMinQuotient", [num, denom], |ops| ops.nvminquotient.get())
        .map_or(Real::NAN, |op| op(num, denom))
}

/// The sum of x y on this rank.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VDotProdLocal(x: N_Vector, y: N_Vector) -> Real {
    entry("N_VDotProdLocal", [x, y], |ops| ops.nvdotprodlocal.get())
        .map_or(Real::NAN, |op| op(x, y))
}

/// The largest |x| on this rank.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VMaxNormLocal(x: N_Vector) -> Real {
    entry("N_VMaxNormLocal", [x], |ops| ops.nvmaxnormlocal.get()).map_or(Real::NAN, |op| op(x))
}

/// The smallest element on this rank.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VMinLocal(x: N_Vector) -> Real {
    entry("N_VMinLocal", [x], |ops| ops.nvminlocal.get()).map_or(Real::NAN, |op| op(x))
}

/// The sum of |x| on this rank.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VL1NormLocal(x: N_Vector) -> Real {
    entry("N_VL1NormLocal", [x], |ops| ops.nvl1normlocal.get()).map_or(Real::NAN, |op| op(x))
}

/// `N_VInvTest` on this rank.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VInvTestLocal(x: N_Vector, z: N_Vector) -> sunbooleantype {
    entry("N_VInvTestLocal", [z, x], |ops| ops.nvinvtestlocal.get()).map_or(0, |op| op(x, z))
}

/// `N_VConstrMask` on this rank.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VConstrMaskLocal(
    c: N_Vector,
    x: N_Vector,
    m: N_Vector,
) -> sunbooleantype {
    entry("N_VConstrMaskLocal", [c, x, m], |ops| ops.nvconstrmasklocal.get())
        .map_or(0, |op| op(c, x, m))
}

/// `N_VMinQuotient` on this rank.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VMinQuotientLocal(num: N_Vector, denom: N_Vector) -> Real {
    entry("N_VMinQuotientLocal", [num, denom], |ops| ops.nvminquotientlocal.get())
        .map_or(Real::NAN, |op| op(num, denom))
}

/// The sum of (w x)^2 on this rank.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VWSqrSumLocal(x: N_Vector, w: N_Vector) -> Real {
    entry("N_VWSqrSumLocal", [x, w], |ops| ops.nvwsqrsumlocal.get())
        .map_or(Real::NAN, |op| op(x, w))
}

/// The sum of (w x)^2 on this rank, where `id` is positive.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VWSqrSumMaskLocal(x: N_Vector, w: N_Vector, id: N_Vector) -> Real {
    entry("N_VWSqrSumMaskLocal", [x, w, id], |ops| ops.nvwsqrsummasklocal.get())
        .map_or(Real::NAN, |op| op(x, w, id))
}

/// Adds up local dot products over all ranks.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VDotProdMultiAllReduce(
    nvec_total: c_int,
    x: N_Vector,
    sum: Array<Real>,
) -> SUNErrCode {
    entry("N_VDotProdMultiAllReduce", [x], |ops| ops.nvdotprodmultiallreduce.get())
        .map_or_else(|code| code, |op| op(nvec_total, x, sum))
}

/// Gives the bytes that `N_VBufPack` needs.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VBufSize(x: N_Vector, size: Out<Index>) -> SUNErrCode {
    entry("N_VBufSize", [x], |ops| ops.nvbufsize.get()).map_or_else(|code| code, |op| op(x, size))
}

/// Copies this rank's elements into a buffer.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VBufPack(x: N_Vector, buf: Opaque) -> SUNErrCode {
    entry("N_VBufPack", [x], |ops| ops.nvbufpack.get()).map_or_else(|code| code, |op| op(x, buf))
}

/// Copies this rank's elements from a buffer.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VBufUnpack(x: N_Vector, buf: Opaque) -> SUNErrCode {
    entry("N_VBufUnpack", [x], |ops| ops.nvbufunpack.get())
        .map_or_else(|code| code, |op| op(x, buf))
}

/// Prints the elements to `stdout`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VPrint(v: N_Vector) {
    match v.and_then(|v| v.ops.get()?.nvprint.get()) {
        Some(print) => print(v),
        None => N_VPrintFile(v, File::stdout()),
    }
}

/// Prints the elements to a file.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VPrintFile(v: N_Vector, outfile: File) {
    match v {
        Some(_) => _ = v.query(|v| outfile.required().map(|file| v.print(file))),
        None => writeln!(outfile, "NULL Vector"),
    }
}
