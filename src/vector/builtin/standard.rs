//! The standard and local operations of every built-in kind.

use super::Kind;
use super::content::{read_content, sound_operands};
use crate::kernels::vector::{self as kernel, Cells};
use crate::runtime::{
    Comm, Fault, File, Index, Object, Opaque, Out, Real, Required, SUNComm, SUNErrCode, abandon,
    aside, sunbooleantype,
};
use crate::vector::{_generic_N_Vector, N_Vector, N_Vector_ID, Space, Vector};

/// Runs the work in the space of the first operand; `None` after reporting a failure.
#[inline(always)]
fn on<K: Kind, const N: usize, R>(
    operands: [N_Vector; N],
    work: impl FnOnce(Space, [Vector; N]) -> R,
) -> Option<R> {
    // Nothing can go wrong on one block, and the guard would cost more than the arithmetic.
    if K::IS_FLAT
        && let Some((given, length)) = sound_operands(operands)
        && let Some(space) = Space::of_one_block(length)
    {
        return Some(work(space, given));
    }
    guarded::<K, _, _>(operands, work)
}

#[inline(always)]
fn guarded<K: Kind, const N: usize, R>(
    operands: [N_Vector; N],
    work: impl FnOnce(Space, [Vector; N]) -> R,
) -> Option<R> {
    operands[0].query(|first| {
        let given = operands.map(|x| x.unwrap_or_else(|| abandon(Fault::NullArgument("a vector"))));
        Ok(work(K::space(first), given))
    })
}

/// [`on`], for the operations that callbacks use most: short vectors go straight to the kernel.
#[inline(always)]
fn on_elements<K: Kind, const N: usize>(
    operands: [N_Vector; N],
    kernel: impl FnOnce([Cells; N]),
    work: impl FnOnce(Space, [Vector; N]),
) {
    if K::IS_FLAT
        && let Some((given, length)) = sound_operands(operands)
        && let Some(short) = Space::of_one_block(length).and_then(|space| space.short())
    {
        return kernel(short.cells(given));
    }
    aside(move || guarded::<K, _, _>(operands, work));
}

fn duplicate<K: Kind>(vector: Vector, with_array: bool) -> Result<Vector, Fault> {
    let clone = _generic_N_Vector::with_ops(
        vector.sunctx.get().required("the vector's context")?,
        vector.table(),
    )?;
    K::clone_content(vector, *clone, with_array)?;
    Ok(clone.release())
}

fn given_buffer(buffer: Opaque) -> Result<Opaque, Fault> {
    Some(buffer).filter(|buffer| !buffer.is_null()).required("buf")
}

/// The kind of vector.
pub extern "C-unwind" fn id<K: Kind>(_w: N_Vector) -> N_Vector_ID {
    K::ID
}

/// Makes a vector of the same kind and size, with unset elements.
pub extern "C-unwind" fn clone<K: Kind>(w: N_Vector) -> N_Vector {
    w.query(|w| duplicate::<K>(w, true))
}

/// Makes a vector of the same kind and size, with no array.
pub extern "C-unwind" fn clone_empty<K: Kind>(w: N_Vector) -> N_Vector {
    w.query(|w| duplicate::<K>(w, false))
}

/// Frees a vector, and its array if it owns it.
pub extern "C-unwind" fn destroy<K: Kind>(v: N_Vector) {
    if v.is_none() {
        return;
    }
    v.query(|v| {
        // SAFETY: the caller gives up a vector of this kind, whose parts came from `malloc`.
        unsafe {
            if !v.content.get().is_null() {
                K::free_content(v);
            }
            v.free();
        }
        Ok(())
    });
}

/// Gives the storage, in reals and integers.
pub extern "C-unwind" fn storage<K: Kind>(v: N_Vector, lrw: Out<Index>, liw: Out<Index>) {
    v.query(|v| {
        let (reals, integers) = K::storage(v);
        lrw.set(reals).and(liw.set(integers))
    });
}

/// The communicator, or `SUN_COMM_NULL`.
pub extern "C-unwind" fn communicator<K: Kind>(v: N_Vector) -> SUNComm {
    v.query(|v| Ok(K::space(v).communicator())).flatten().unwrap_or_else(Comm::null).0
}

/// The number of elements on all ranks.
pub extern "C-unwind" fn length<K: Kind>(v: N_Vector) -> Index {
    read_content(v, |v| Ok(K::length(v))).unwrap_or(0)
}

/// z = a x + b y
pub extern "C-unwind" fn linear_sum<K: Kind>(
    a: Real,
    x: N_Vector,
    b: Real,
    y: N_Vector,
    z: N_Vector,
) {
    on_elements::<K, _>(
        [x, y, z],
        |cells| kernel::linear_sum(a, b, cells),
        move |space, [x, y, z]| space.linear_sum(a, x, b, y, z),
    );
}

/// z = c
pub extern "C-unwind" fn fill<K: Kind>(c: Real, z: N_Vector) {
    on_elements::<K, _>([z], |[z]| kernel::fill(c, z), move |space, [z]| space.fill(c, z));
}

/// z = x y, element by element
pub extern "C-unwind" fn product<K: Kind>(x: N_Vector, y: N_Vector, z: N_Vector) {
    on::<K, _, _>([x, y, z], |space, [x, y, z]| space.product(x, y, z));
}

/// z = x / y, element by element
pub extern "C-unwind" fn quotient<K: Kind>(x: N_Vector, y: N_Vector, z: N_Vector) {
    on::<K, _, _>([x, y, z], |space, [x, y, z]| space.quotient(x, y, z));
}

/// z = c x
pub extern "C-unwind" fn scale<K: Kind>(c: Real, x: N_Vector, z: N_Vector) {
    on_elements::<K, _>(
        [x, z],
        |cells| kernel::scale(c, cells),
        move |space, [x, z]| space.scale(c, x, z),
    );
}

/// z = |x|
pub extern "C-unwind" fn abs<K: Kind>(x: N_Vector, z: N_Vector) {
    on::<K, _, _>([x, z], |space, [x, z]| space.abs(x, z));
}

/// z = 1 / x
pub extern "C-unwind" fn inverse<K: Kind>(x: N_Vector, z: N_Vector) {
    on::<K, _, _>([x, z], |space, [x, z]| space.inverse(x, z));
}

/// z = x + b
pub extern "C-unwind" fn add_constant<K: Kind>(x: N_Vector, b: Real, z: N_Vector) {
    on::<K, _, _>([x, z], |space, [x, z]| space.add_constant(x, b, z));
}

/// The sum of x y.
pub extern "C-unwind" fn dot<K: Kind>(x: N_Vector, y: N_Vector) -> Real {
    on::<K, _, _>([x, y], |space, [x, y]| space.dot(x, y)).unwrap_or(Real::NAN)
}

/// The largest |x|.
pub extern "C-unwind" fn max_norm<K: Kind>(x: N_Vector) -> Real {
    on::<K, _, _>([x], |space, [x]| space.max_norm(x)).unwrap_or(Real::NAN)
}

/// The root of the mean of (w x)^2.
pub extern "C-unwind" fn wrms_norm<K: Kind>(x: N_Vector, w: N_Vector) -> Real {
    on::<K, _, _>([x, w], |space, [x, w]| space.wrms_norm(x, w)).unwrap_or(Real::NAN)
}

/// The root of the mean of (w x)^2, taken as 0 where `id` is not positive.
pub extern "C-unwind" fn masked_wrms_norm<K: Kind>(x: N_Vector, w: N_Vector, id: N_Vector) -> Real {
    on::<K, _, _>([x, w, id], |space, [x, w, id]| space.masked_wrms_norm(x, w, id))
        .unwrap_or(Real::NAN)
}

/// The smallest element.
pub extern "C-unwind" fn min<K: Kind>(x: N_Vector) -> Real {
    on::<K, _, _>([x], |space, [x]| space.min(x)).unwrap_or(Real::NAN)
}

/// The root of the sum of (w x)^2.
pub extern "C-unwind" fn wl2_norm<K: Kind>(x: N_Vector, w: N_Vector) -> Real {
    on::<K, _, _>([x, w], |space, [x, w]| space.wl2_norm(x, w)).unwrap_or(Real::NAN)
}

/// The sum of |x|.
pub extern "C-unwind" fn l1_norm<K: Kind>(x: N_Vector) -> Real {
    on::<K, _, _>([x], |space, [x]| space.l1_norm(x)).unwrap_or(Real::NAN)
}

/// z = 1 where |x| >= c, and 0 elsewhere.
pub extern "C-unwind" fn compare<K: Kind>(c: Real, x: N_Vector, z: N_Vector) {
    on::<K, _, _>([x, z], |space, [x, z]| space.compare(c, x, z));
}

/// z = 1 / x where x is not 0. True if it is 0 nowhere.
pub extern "C-unwind" fn try_inverse<K: Kind>(x: N_Vector, z: N_Vector) -> sunbooleantype {
    on::<K, _, _>([x, z], |space, [x, z]| space.try_inverse(x, z)).unwrap_or(false).into()
}

/// m = 1 where x breaks its constraint c, and 0 elsewhere. True if none is broken.
pub extern "C-unwind" fn check_constraints<K: Kind>(
    c: N_Vector,
    x: N_Vector,
    m: N_Vector,
) -> sunbooleantype {
    on::<K, _, _>([c, x, m], |space, [c, x, m]| space.check_constraints(c, x, m))
        .unwrap_or(false)
        .into()
}

/// The smallest num / denom where denom is not 0, or `SUN_BIG_REAL`.
pub extern "C-unwind" fn min_quotient<K: Kind>(num: N_Vector, denom: N_Vector) -> Real {
    on::<K, _, _>([num, denom], |space, [num, denom]| space.min_quotient(num, denom))
        .unwrap_or(Real::NAN)
}

/// The sum of x y on this rank.
pub extern "C-unwind" fn local_dot<K: Kind>(x: N_Vector, y: N_Vector) -> Real {
    on::<K, _, _>([x, y], |space, [x, y]| space.local().dot(x, y)).unwrap_or(Real::NAN)
}

/// The largest |x| on this rank.
pub extern "C-unwind" fn local_max_norm<K: Kind>(x: N_Vector) -> Real {
    on::<K, _, _>([x], |space, [x]| space.local().max_norm(x)).unwrap_or(Real::NAN)
}

/// The smallest element on this rank.
pub extern "C-unwind" fn local_min<K: Kind>(x: N_Vector) -> Real {
    on::<K, _, _>([x], |space, [x]| space.local().min(x)).unwrap_or(Real::NAN)
}

/// The sum of |x| on this rank.
pub extern "C-unwind" fn local_l1_norm<K: Kind>(x: N_Vector) -> Real {
    on::<K, _, _>([x], |space, [x]| space.local().l1_norm(x)).unwrap_or(Real::NAN)
}

/// `N_VInvTest` on this rank.
pub extern "C-unwind" fn local_try_inverse<K: Kind>(x: N_Vector, z: N_Vector) -> sunbooleantype {
    on::<K, _, _>([x, z], |space, [x, z]| space.local().try_inverse(x, z)).unwrap_or(false).into()
}

/// `N_VConstrMask` on this rank.
pub extern "C-unwind" fn local_check_constraints<K: Kind>(
    c: N_Vector,
    x: N_Vector,
    m: N_Vector,
) -> sunbooleantype {
    on::<K, _, _>([c, x, m], |space, [c, x, m]| space.local().check_constraints(c, x, m))
        .unwrap_or(false)
        .into()
}

/// `N_VMinQuotient` on this rank.
pub extern "C-unwind" fn local_min_quotient<K: Kind>(num: N_Vector, denom: N_Vector) -> Real {
    on::<K, _, _>([num, denom], |space, [num, denom]| space.local().min_quotient(num, denom))
        .unwrap_or(Real::NAN)
}

/// The sum of (w x)^2 on this rank.
pub extern "C-unwind" fn local_squares<K: Kind>(x: N_Vector, w: N_Vector) -> Real {
    on::<K, _, _>([x, w], |space, [x, w]| space.local().sum(|block| block.squares(x, w)))
        .unwrap_or(Real::NAN)
}

/// The sum of (w x)^2 on this rank, where `id` is positive.
pub extern "C-unwind" fn local_masked_squares<K: Kind>(
    x: N_Vector,
    w: N_Vector,
    id: N_Vector,
) -> Real {
    on::<K, _, _>([x, w, id], |space, [x, w, id]| {
        space.local().sum(|block| block.masked_squares(x, w, id))
    })
    .unwrap_or(Real::NAN)
}

/// Gives the bytes that `N_VBufPack` needs.
pub extern "C-unwind" fn buffer_size<K: Kind>(x: N_Vector, size: Out<Index>) -> SUNErrCode {
    x.call(|x| size.set(K::buffer_size(x)? as Index))
}

/// Copies this rank's elements into a buffer.
pub extern "C-unwind" fn pack<K: Kind>(x: N_Vector, buf: Opaque) -> SUNErrCode {
    x.call(|x| K::transfer(x, given_buffer(buf)?, true))
}

/// Copies this rank's elements from a buffer.
pub extern "C-unwind" fn unpack<K: Kind>(x: N_Vector, buf: Opaque) -> SUNErrCode {
    x.call(|x| K::transfer(x, given_buffer(buf)?, false))
}

/// Prints the elements to `stdout`.
pub extern "C-unwind" fn print<K: Kind>(v: N_Vector) {
    print_to::<K>(v, File::stdout());
}

/// Prints the elements to a file.
pub extern "C-unwind" fn print_to<K: Kind>(v: N_Vector, outfile: File) {
    v.query(|v| outfile.required().map(|file| K::print(v, file)));
}
