//! The public layouts of the built-in vectors' content.

use std::cell::Cell;

use crate::kernels::vector::Cells;
use crate::runtime::{
    Array, Fault, Handle, Index, MPI_Comm, Object, Real, abandon, sunbooleantype,
};
use crate::vector::{N_Vector, Vector};

/// The content of a serial vector.
#[repr(C)]
#[derive(Clone)]
pub struct _N_VectorContent_Serial {
    pub length: Cell<Index>,
    pub own_data: Cell<sunbooleantype>,
    pub data: Cell<Array<Real>>,
}

/// The content of an OpenMP vector.
#[repr(C)]
#[derive(Clone)]
pub struct _N_VectorContent_OpenMP {
    pub length: Cell<Index>,
    pub own_data: Cell<sunbooleantype>,
    pub data: Cell<Array<Real>>,
    pub num_threads: Cell<std::ffi::c_int>,
}

/// The content of a Pthreads vector.
#[repr(C)]
pub struct _N_VectorContent_Pthreads {
    pub length: Cell<Index>,
    pub own_data: Cell<sunbooleantype>,
    pub data: Cell<Array<Real>>,
    pub num_threads: Cell<std::ffi::c_int>,
}

/// The content of a parallel vector.
#[repr(C)]
#[derive(Clone)]
pub struct _N_VectorContent_Parallel {
    pub local_length: Cell<Index>,
    pub global_length: Cell<Index>,
    pub own_data: Cell<sunbooleantype>,
    pub data: Cell<Array<Real>>,
    pub comm: Cell<MPI_Comm>,
    /// A digest of all ranks' lengths.
    #[cfg(feature = "mpi")]
    pub(super) partition: Cell<u64>,
}

/// The content of a ManyVector.
#[repr(C)]
pub struct _N_VectorContent_ManyVector {
    pub num_subvectors: Cell<Index>,
    pub global_length: Cell<Index>,
    pub subvec_array: Cell<Array<N_Vector>>,
    pub own_data: Cell<sunbooleantype>,
}

/// The content of an MPIManyVector.
#[repr(C)]
pub struct _N_VectorContent_MPIManyVector {
    pub comm: Cell<MPI_Comm>,
    pub num_subvectors: Cell<Index>,
    pub global_length: Cell<Index>,
    pub subvec_array: Cell<Array<N_Vector>>,
    pub own_data: Cell<sunbooleantype>,
    /// A digest of all ranks' lengths.
    pub(super) partition: Cell<u64>,
    /// Whether every rank's parts are host vectors. All must choose the same kind of reduction.
    pub(super) is_on_host: Cell<sunbooleantype>,
}

/// The content of a vector whose kind the caller knows.
#[inline(always)]
pub(super) fn content<'a, T>(vector: Vector) -> &'a T {
    // SAFETY: the vector is of that kind, by its table or by the contract of a kind's own function.
    let content: Option<Handle<T>> = unsafe { vector.content.get().cast() };
    content.unwrap_or_else(|| abandon(Fault::NullArgument("a vector's content"))).object()
}

/// The elements of a serial or threaded vector, whose layouts start alike.
#[inline(always)]
pub(in crate::vector) fn flat_cells<'a>(vector: Vector, expected: usize) -> Cells<'a> {
    let content = content::<_N_VectorContent_Serial>(vector);
    checked(content.data.get(), content.length.get() as usize, expected)
}

/// The operands, if all are serial or threaded vectors with arrays of one length, and that length.
#[inline(always)]
pub(super) fn sound_operands<const N: usize>(
    operands: [N_Vector; N],
) -> Option<([Vector; N], usize)> {
    // SAFETY: the vectors are of such a kind, by the contract of the kind's own functions.
    let content = |x: Vector| unsafe { x.content.get().cast::<_N_VectorContent_Serial>() };
    let mut given = [operands[0]?; N];
    let length = content(given[0])?.length.get();
    for k in 0..N {
        given[k] = operands[k]?;
        content(given[k]).filter(|own| own.length.get() == length && !own.data.get().is_null())?;
    }
    Some((given, length as usize))
}

/// The body of an accessor that looks only into the content. Without one, it needs the guard.
#[inline(always)]
#[track_caller]
pub(super) fn read_content<R>(
    vector: N_Vector,
    work: impl FnOnce(Vector) -> Result<R, Fault>,
) -> Option<R> {
    let lacks_content = vector.is_some_and(|vector| vector.content.get().is_null());
    if lacks_content { vector.query(work) } else { vector.read(work) }
}

/// This rank's elements of a serial, threaded or parallel vector.
pub(in crate::vector) fn local_array<'a>(
    vector: Vector,
    distributed: bool,
    expected: Option<usize>,
) -> Cells<'a> {
    let (data, length) = if distributed {
        let content = content::<_N_VectorContent_Parallel>(vector);
        (content.data.get(), content.local_length.get().max(0) as usize)
    } else {
        let content = content::<_N_VectorContent_Serial>(vector);
        (content.data.get(), content.length.get().max(0) as usize)
    };
    checked(data, length, expected.unwrap_or(length))
}

#[inline(always)]
fn checked<'a>(data: Array<Real>, found: usize, expected: usize) -> Cells<'a> {
    #[cold]
    fn unusual<'a>(found: usize, expected: usize) -> Cells<'a> {
        match found {
            _ if found != expected => abandon(Fault::Length { what: "a vector", found, expected }),
            0 => &[],
            _ => abandon(Fault::NullArgument("a vector's array")),
        }
    }

    if found != expected || data.is_null() {
        return unusual(found, expected);
    }
    // SAFETY: the vector's array has its length.
    unsafe { std::slice::from_raw_parts(data.as_ptr().cast(), expected) }
}

/// The elements of a serial or threaded vector of `length` > 0 elements, as [`flat_cells`] gives
/// them. Nothing is checked of a vector that `is_own`: the caller's clone of one that was.
#[inline(always)]
pub(in crate::vector) fn short_cells<'a>(vector: Vector, length: usize, is_own: bool) -> Cells<'a> {
    #[cold]
    fn refuse(vector: Vector, length: usize) -> ! {
        flat_cells(vector, length);
        unreachable!("the vector has been found unusable")
    }

    // SAFETY: the vector is of that kind, and only one that is not ours can lack its content.
    let content = unsafe { vector.content.get().cast::<_N_VectorContent_Serial>() };
    let content = match content {
        Some(content) => content,
        // SAFETY: a clone has content.
        None if is_own => unsafe { std::hint::unreachable_unchecked() },
        None => refuse(vector, length),
    };
    let data = content.data.get();
    if !is_own && (content.length.get() as usize != length || data.is_null()) {
        refuse(vector, length);
    }
    // SAFETY: the vector's array has its length.
    unsafe { std::slice::from_raw_parts(data.as_ptr().cast(), length) }
}
