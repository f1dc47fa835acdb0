//! The MPIPlusX vector: one vector of any kind on each rank.
//!
//! ```c before
//! #include <mpi.h>
//! #include <nvector/nvector_mpimanyvector.h>
//! #include <sundials/sundials_core.h>
//! ```

use super::nvector_mpimanyvector::N_VectorContent_MPIManyVector;
use crate::runtime::{
    Array, Comm, Index, MPI_Comm, Real, Required, SUNContext, aliases, construct,
};
use crate::vector::builtin::*;
use crate::vector::{N_Vector, N_Vector_ID};

/// Its content is that of an MPIManyVector with one subvector.
pub type N_VectorContent_MPIPlusX = N_VectorContent_MPIManyVector;

/// Joins each rank's `X`, which stays the caller's.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VMake_MPIPlusX(
    comm: MPI_Comm,
    X: N_Vector,
    sunctx: SUNContext,
) -> N_Vector {
    construct(sunctx, |context| {
        let mut local = [X];
        let parts = X.required("X").and(MpiMany::given_parts(1, Array::of_mut(&mut local)));
        let vector = MpiMany::make(context, Comm(comm), parts)?;
        let table = vector.table();
        table.nvgetvectorid.set(Some(N_VGetVectorID_MPIPlusX));
        table.nvgetarraypointer.set(Some(N_VGetArrayPointer_MPIPlusX));
        table.nvsetarraypointer.set(Some(N_VSetArrayPointer_MPIPlusX));
        table.nvgetlocallength.set(Some(N_VGetLocalLength_MPIPlusX));
        Ok(vector)
    })
}

/// The kind of vector.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VGetVectorID_MPIPlusX(_v: N_Vector) -> N_Vector_ID {
    N_Vector_ID::SUNDIALS_NVEC_MPIPLUSX
}

/// The host array of this rank's vector, or NULL if it has none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VGetArrayPointer_MPIPlusX(v: N_Vector) -> Array<Real> {
    subvector_array::<true>(v, 0)
}

/// Replaces the host array of this rank's vector.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VSetArrayPointer_MPIPlusX(vdata: Array<Real>, v: N_Vector) {
    set_subvector_array::<true>(vdata, v, 0);
}

/// This rank's vector.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VGetLocalVector_MPIPlusX(v: N_Vector) -> N_Vector {
    subvector::<true>(v, 0)
}

/// The length of this rank's vector.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VGetLocalLength_MPIPlusX(v: N_Vector) -> Index {
    N_VGetLocalVector_MPIPlusX(v).and_then(|local| local.length()).unwrap_or(0) as Index
}

aliases! {
    N_VEnableFusedOps_MPIPlusX => enable_fused::<MpiMany>,
    N_VPrint_MPIPlusX => print::<MpiMany>,
    N_VPrintFile_MPIPlusX => print_to::<MpiMany>,
}
