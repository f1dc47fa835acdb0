//! The generic vector.
//!
//! ```c before
//! #include <stdio.h>
//! #include <stdlib.h>
//! #include <sundials/sundials_context.h>
//! #include <sundials/sundials_errors.h>
//!
//! // Programs test for it.
//! #define _NVECTOR_H
//! ```

mod fused;
mod standard;

use std::ffi::c_int;

pub use fused::*;
pub use standard::*;

use crate::runtime::{
    Array, Fault, Object, Required, SUNContext, SUNErrCode, construct, evaluate, free, invalid,
};
pub use crate::vector::{
    _generic_N_Vector, _generic_N_Vector_Ops, N_Vector, N_Vector_ID, N_Vector_Ops, N_Vector_S,
};
use crate::vector::{OwnedVector, Vector, vector_count};

/// Makes a vector with no content and no operations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VNewEmpty(sunctx: SUNContext) -> N_Vector {
    construct(sunctx, |context| {
        _generic_N_Vector::with_ops(context, &_generic_N_Vector_Ops::empty())
    })
}

/// Frees a vector and its table, but not its content.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VFreeEmpty(v: N_Vector) {
    // SAFETY: the caller gives up a vector from `N_VNewEmpty`.
    v.inspect(|v| unsafe { v.free() });
}

/// Gives `v` the operations of `w`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VCopyOps(w: N_Vector, v: N_Vector) -> SUNErrCode {
    w.call(|w| v.required("v").map(|v| v.table().copy_from(w.table())))
}

fn clones(
    count: c_int,
    clone: impl Fn() -> Result<OwnedVector, Fault>,
) -> Result<Array<N_Vector>, Fault> {
    let vectors = (0..vector_count(count)?).map(|_| clone()).collect::<Result<Vec<_>, _>>()?;
    let array = Array::allocate(vectors.len())?;
    for (place, vector) in array.cells(vectors.len())?.iter().zip(vectors) {
        place.set(Some(vector.release()));
    }
    Ok(array)
}

/// Makes an array of `count` NULL vectors.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VNewVectorArray(count: c_int, sunctx: SUNContext) -> Array<N_Vector> {
    evaluate(sunctx, || Array::allocate(vector_count(count)?)).unwrap_or_default()
}

/// Makes an array of `count` clones that have no arrays.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VCloneEmptyVectorArray(count: c_int, w: N_Vector) -> Array<N_Vector> {
    w.query(|w| clones(count, || w.duplicate_empty())).unwrap_or_default()
}

/// Makes an array of `count` clones.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VCloneVectorArray(count: c_int, w: N_Vector) -> Array<N_Vector> {
    w.query(|w| clones(count, || w.duplicate())).unwrap_or_default()
}

/// Frees an array and its vectors.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VDestroyVectorArray(vs: Array<N_Vector>, count: c_int) {
    vs.slice(count.try_into().unwrap_or(0)).unwrap_or_default().iter().for_each(|&v| N_VDestroy(v));
    // SAFETY: the caller gives up an array from `malloc`.
    unsafe { free(vs.as_ptr()) };
}

fn place<'a>(
    vs: Array<N_Vector>,
    index: c_int,
) -> Result<&'a std::cell::Cell<Option<Vector>>, Fault> {
    let index = usize::try_from(index).map_err(|_| invalid!("the index {index} is negative"))?;
    Ok(&vs.cells(index + 1)?[index])
}

/// The vector at an index, for languages that cannot index a C array.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VGetVecAtIndexVectorArray(
    vs: Array<N_Vector>,
    index: c_int,
) -> N_Vector {
    evaluate(None, || Ok(place(vs, index)?.get())).flatten()
}

/// Puts a vector at an index, for languages that cannot index a C array.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VSetVecAtIndexVectorArray(
    vs: Array<N_Vector>,
    index: c_int,
    w: N_Vector,
) {
    evaluate(None, || place(vs, index).map(|place| place.set(w)));
}
