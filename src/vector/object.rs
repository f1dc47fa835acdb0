//! The `N_Vector` object as C sees it.

#![allow(non_camel_case_types)]

use std::cell::Cell;
use std::ffi::c_int;

use crate::runtime::{
    Array, Context, Destroy, Fault, File, Handle, InContext, Index, Op, Opaque, Out, Owned, Real,
    SUNComm, SUNContext, SUNErrCode, c_enum, free, sunbooleantype,
};

pub type Vector = Handle<_generic_N_Vector>;
pub type OwnedVector = Owned<_generic_N_Vector>;

/// A vector.
pub type N_Vector = Option<Handle<_generic_N_Vector>>;

/// An array of vectors.
pub type N_Vector_S = Array<N_Vector>;

/// A vector's table of operations.
pub type N_Vector_Ops = Option<Handle<_generic_N_Vector_Ops>>;

c_enum! {
    /// The kinds of vector.
    pub enum N_Vector_ID {
        SUNDIALS_NVEC_SERIAL,
        SUNDIALS_NVEC_PARALLEL,
        SUNDIALS_NVEC_OPENMP,
        SUNDIALS_NVEC_PTHREADS,
        SUNDIALS_NVEC_PARHYP,
        SUNDIALS_NVEC_PETSC,
        SUNDIALS_NVEC_CUDA,
        SUNDIALS_NVEC_HIP,
        SUNDIALS_NVEC_SYCL,
        SUNDIALS_NVEC_RAJA,
        SUNDIALS_NVEC_KOKKOS,
        SUNDIALS_NVEC_OPENMPDEV,
        SUNDIALS_NVEC_TRILINOS,
        SUNDIALS_NVEC_MANYVECTOR,
        SUNDIALS_NVEC_MPIMANYVECTOR,
        SUNDIALS_NVEC_MPIPLUSX,
        SUNDIALS_NVEC_CUSTOM,
    }
}

/// The operations of a vector. Those from `nvlinearcombination` on are optional.
#[repr(C)]
#[derive(Clone)]
#[allow(clippy::type_complexity)]
pub struct _generic_N_Vector_Ops {
    pub nvgetvectorid: Op<extern "C-unwind" fn(N_Vector) -> N_Vector_ID>,
    pub nvclone: Op<extern "C-unwind" fn(N_Vector) -> N_Vector>,
    pub nvcloneempty: Op<extern "C-unwind" fn(N_Vector) -> N_Vector>,
    pub nvdestroy: Op<extern "C-unwind" fn(N_Vector)>,
    pub nvspace: Op<extern "C-unwind" fn(N_Vector, Out<Index>, Out<Index>)>,
    pub nvgetarraypointer: Op<extern "C-unwind" fn(N_Vector) -> Array<Real>>,
    pub nvgetdevicearraypointer: Op<extern "C-unwind" fn(N_Vector) -> Array<Real>>,
    pub nvsetarraypointer: Op<extern "C-unwind" fn(Array<Real>, N_Vector)>,
    pub nvgetcommunicator: Op<extern "C-unwind" fn(N_Vector) -> SUNComm>,
    pub nvgetlength: Op<extern "C-unwind" fn(N_Vector) -> Index>,
    pub nvgetlocallength: Op<extern "C-unwind" fn(N_Vector) -> Index>,
    pub nvlinearsum: Op<extern "C-unwind" fn(Real, N_Vector, Real, N_Vector, N_Vector)>,
    pub nvconst: Op<extern "C-unwind" fn(Real, N_Vector)>,
    pub nvprod: Op<extern "C-unwind" fn(N_Vector, N_Vector, N_Vector)>,
    pub nvdiv: Op<extern "C-unwind" fn(N_Vector, N_Vector, N_Vector)>,
    pub nvscale: Op<extern "C-unwind" fn(Real, N_Vector, N_Vector)>,
    pub nvabs: Op<extern "C-unwind" fn(N_Vector, N_Vector)>,
    pub nvinv: Op<extern "C-unwind" fn(N_Vector, N_Vector)>,
    pub nvaddconst: Op<extern "C-unwind" fn(N_Vector, Real, N_Vector)>,
    pub nvdotprod: Op<extern "C-unwind" fn(N_Vector, N_Vector) -> Real>,
    pub nvmaxnorm: Op<extern "C-unwind" fn(N_Vector) -> Real>,
    pub nvwrmsnorm: Op<extern "C-unwind" fn(N_Vector, N_Vector) -> Real>,
    pub nvwrmsnormmask: Op<extern "C-unwind" fn(N_Vector, N_Vector, N_Vector) -> Real>,
    pub nvmin: Op<extern "C-unwind" fn(N_Vector) -> Real>,
    pub nvwl2norm: Op<extern "C-unwind" fn(N_Vector, N_Vector) -> Real>,
    pub nvl1norm: Op<extern "C-unwind" fn(N_Vector) -> Real>,
    pub nvcompare: Op<extern "C-unwind" fn(Real, N_Vector, N_Vector)>,
    pub nvinvtest: Op<extern "C-unwind" fn(N_Vector, N_Vector) -> sunbooleantype>,
    pub nvconstrmask: Op<extern "C-unwind" fn(N_Vector, N_Vector, N_Vector) -> sunbooleantype>,
    pub nvminquotient: Op<extern "C-unwind" fn(N_Vector, N_Vector) -> Real>,
    pub nvlinearcombination:
        Op<extern "C-unwind" fn(c_int, Array<Real>, Array<N_Vector>, N_Vector) -> SUNErrCode>,
    pub nvscaleaddmulti: Op<
        extern "C-unwind" fn(
            c_int,
            Array<Real>,
            N_Vector,
            Array<N_Vector>,
            Array<N_Vector>,
        ) -> SUNErrCode,
    >,
    pub nvdotprodmulti:
        Op<extern "C-unwind" fn(c_int, N_Vector, Array<N_Vector>, Array<Real>) -> SUNErrCode>,
    pub nvlinearsumvectorarray: Op<
        extern "C-unwind" fn(
            c_int,
            Real,
            Array<N_Vector>,
            Real,
            Array<N_Vector>,
            Array<N_Vector>,
        ) -> SUNErrCode,
    >,
    pub nvscalevectorarray: Op<
        extern "C-unwind" fn(c_int, Array<Real>, Array<N_Vector>, Array<N_Vector>) -> SUNErrCode,
    >,
    pub nvconstvectorarray: Op<extern "C-unwind" fn(c_int, Real, Array<N_Vector>) -> SUNErrCode>,
    pub nvwrmsnormvectorarray: Op<
        extern "C-unwind" fn(c_int, Array<N_Vector>, Array<N_Vector>, Array<Real>) -> SUNErrCode,
    >,
    pub nvwrmsnormmaskvectorarray: Op<
        extern "C-unwind" fn(
            c_int,
            Array<N_Vector>,
            Array<N_Vector>,
            N_Vector,
            Array<Real>,
        ) -> SUNErrCode,
    >,
    pub nvscaleaddmultivectorarray: Op<
        extern "C-unwind" fn(
            c_int,
            c_int,
            Array<Real>,
            Array<N_Vector>,
            Array<Array<N_Vector>>,
            Array<Array<N_Vector>>,
        ) -> SUNErrCode,
    >,
    pub nvlinearcombinationvectorarray: Op<
        extern "C-unwind" fn(
            c_int,
            c_int,
            Array<Real>,
            Array<Array<N_Vector>>,
            Array<N_Vector>,
        ) -> SUNErrCode,
    >,
    pub nvdotprodlocal: Op<extern "C-unwind" fn(N_Vector, N_Vector) -> Real>,
    pub nvmaxnormlocal: Op<extern "C-unwind" fn(N_Vector) -> Real>,
    pub nvminlocal: Op<extern "C-unwind" fn(N_Vector) -> Real>,
    pub nvl1normlocal: Op<extern "C-unwind" fn(N_Vector) -> Real>,
    pub nvinvtestlocal: Op<extern "C-unwind" fn(N_Vector, N_Vector) -> sunbooleantype>,
    pub nvconstrmasklocal: Op<extern "C-unwind" fn(N_Vector, N_Vector, N_Vector) -> sunbooleantype>,
    pub nvminquotientlocal: Op<extern "C-unwind" fn(N_Vector, N_Vector) -> Real>,
    pub nvwsqrsumlocal: Op<extern "C-unwind" fn(N_Vector, N_Vector) -> Real>,
    pub nvwsqrsummasklocal: Op<extern "C-unwind" fn(N_Vector, N_Vector, N_Vector) -> Real>,
    pub nvdotprodmultilocal:
        Op<extern "C-unwind" fn(c_int, N_Vector, Array<N_Vector>, Array<Real>) -> SUNErrCode>,
    pub nvdotprodmultiallreduce:
        Op<extern "C-unwind" fn(c_int, N_Vector, Array<Real>) -> SUNErrCode>,
    pub nvbufsize: Op<extern "C-unwind" fn(N_Vector, Out<Index>) -> SUNErrCode>,
    pub nvbufpack: Op<extern "C-unwind" fn(N_Vector, Opaque) -> SUNErrCode>,
    pub nvbufunpack: Op<extern "C-unwind" fn(N_Vector, Opaque) -> SUNErrCode>,
    pub nvprint: Op<extern "C-unwind" fn(N_Vector)>,
    pub nvprintfile: Op<extern "C-unwind" fn(N_Vector, File)>,
}

/// The parts of a vector.
#[repr(C)]
pub struct _generic_N_Vector {
    pub content: Cell<Opaque>,
    pub ops: Cell<N_Vector_Ops>,
    pub sunctx: Cell<SUNContext>,
}

const ENTRIES: usize = size_of::<_generic_N_Vector_Ops>() / size_of::<usize>();

impl _generic_N_Vector_Ops {
    pub const fn empty() -> Self {
        // SAFETY: every entry is an optional function, for which zero is `None`.
        unsafe { std::mem::zeroed() }
    }

    /// The entries as addresses, to compare and copy tables as a whole.
    #[inline]
    pub(super) fn addresses(&self) -> &[Cell<usize>; ENTRIES] {
        // SAFETY: the table is that many cells of pointer size.
        unsafe { &*std::ptr::from_ref(self).cast() }
    }

    pub fn copy_from(&self, source: &Self) {
        self.addresses().iter().zip(source.addresses()).for_each(|(to, from)| to.set(from.get()));
    }
}

impl _generic_N_Vector {
    /// A vector with these operations and no content yet.
    pub fn with_ops(context: Context, ops: &_generic_N_Vector_Ops) -> Result<OwnedVector, Fault> {
        let vector = Owned::new(Self {
            content: Cell::default(),
            ops: None.into(),
            sunctx: Some(context).into(),
        })?;
        vector.ops.set(Some(Handle::allocate(ops.clone())?));
        Ok(vector)
    }
}

impl Drop for _generic_N_Vector {
    fn drop(&mut self) {
        // SAFETY: the table came from `malloc`, and belongs to this vector alone.
        self.ops.take().inspect(|ops| unsafe { ops.free() });
    }
}

impl Destroy for _generic_N_Vector {
    unsafe fn destroy(vector: Vector) {
        match vector.ops.get().and_then(|ops| ops.nvdestroy.get()) {
            Some(destroy) => destroy(Some(vector)),
            // SAFETY: without a destructor, the parts came from `malloc`.
            None => unsafe {
                free(vector.content.get().0);
                vector.free();
            },
        }
    }
}

impl InContext for _generic_N_Vector {
    const NAME: &str = "vector";

    #[inline]
    fn context(&self) -> SUNContext {
        self.sunctx.get()
    }
}
