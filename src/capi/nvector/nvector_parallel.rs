//! The parallel vector: one array on each MPI rank.
//!
//! ```c before
//! #include <mpi.h>
//! #include <stdio.h>
//! #include <sundials/sundials_core.h>
//! #include <sundials/sundials_mpi_errors.h>
//! #include <sundials/sundials_mpi_types.h>
//! ```
//!
//! ```c after
//! #define NV_CONTENT_P(v) ((N_VectorContent_Parallel)((v)->content))
//! #define NV_LOCLENGTH_P(v) (NV_CONTENT_P(v)->local_length)
//! #define NV_GLOBLENGTH_P(v) (NV_CONTENT_P(v)->global_length)
//! #define NV_COMM_P(v) (NV_CONTENT_P(v)->comm)
//! #define NV_OWN_DATA_P(v) (NV_CONTENT_P(v)->own_data)
//! #define NV_DATA_P(v) (NV_CONTENT_P(v)->data)
//! #define NV_Ith_P(v, i) (NV_DATA_P(v)[i])
//! ```

use crate::runtime::{Array, Comm, Handle, Index, MPI_Comm, Real, SUNContext, aliases, construct};
use crate::vector::N_Vector;
pub use crate::vector::builtin::_N_VectorContent_Parallel;
use crate::vector::builtin::*;

/// A handle to that content.
pub type N_VectorContent_Parallel = Option<Handle<_N_VectorContent_Parallel>>;

/// Makes a vector with an array of its own.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VNew_Parallel(
    comm: MPI_Comm,
    local_length: Index,
    global_length: Index,
    sunctx: SUNContext,
) -> N_Vector {
    construct(sunctx, |context| {
        Parallel::make(context, Comm(comm), local_length, global_length, Supply::Allocated)
    })
}

/// Makes a vector with no array.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VNewEmpty_Parallel(
    comm: MPI_Comm,
    local_length: Index,
    global_length: Index,
    sunctx: SUNContext,
) -> N_Vector {
    construct(sunctx, |context| {
        Parallel::make(context, Comm(comm), local_length, global_length, Supply::Lent(Array::NULL))
    })
}

/// Makes a vector on the caller's array.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VMake_Parallel(
    comm: MPI_Comm,
    local_length: Index,
    global_length: Index,
    v_data: Array<Real>,
    sunctx: SUNContext,
) -> N_Vector {
    construct(sunctx, |context| {
        Parallel::make(context, Comm(comm), local_length, global_length, Supply::Lent(v_data))
    })
}

aliases! {
    N_VGetLength_Parallel => length::<Parallel>,
    N_VGetLocalLength_Parallel => local_length::<Parallel>,
    N_VPrint_Parallel => print::<Parallel>,
    N_VPrintFile_Parallel => print_to::<Parallel>,
    N_VGetVectorID_Parallel => id::<Parallel>,
    N_VCloneEmpty_Parallel => clone_empty::<Parallel>,
    N_VClone_Parallel => clone::<Parallel>,
    N_VDestroy_Parallel => destroy::<Parallel>,
    N_VSpace_Parallel => storage::<Parallel>,
    N_VGetArrayPointer_Parallel => array::<Parallel>,
    N_VSetArrayPointer_Parallel => set_array::<Parallel>,
    N_VGetCommunicator_Parallel => mpi_communicator::<Parallel>,
    N_VLinearSum_Parallel => linear_sum::<Parallel>,
    N_VConst_Parallel => fill::<Parallel>,
    N_VProd_Parallel => product::<Parallel>,
    N_VDiv_Parallel => quotient::<Parallel>,
    N_VScale_Parallel => scale::<Parallel>,
    N_VAbs_Parallel => abs::<Parallel>,
    N_VInv_Parallel => inverse::<Parallel>,
    N_VAddConst_Parallel => add_constant::<Parallel>,
    N_VDotProd_Parallel => dot::<Parallel>,
    N_VMaxNorm_Parallel => max_norm::<Parallel>,
    N_VWrmsNorm_Parallel => wrms_norm::<Parallel>,
    N_VWrmsNormMask_Parallel => masked_wrms_norm::<Parallel>,
    N_VMin_Parallel => min::<Parallel>,
    N_VWL2Norm_Parallel => wl2_norm::<Parallel>,
    N_VL1Norm_Parallel => l1_norm::<Parallel>,
    N_VCompare_Parallel => compare::<Parallel>,
    N_VInvTest_Parallel => try_inverse::<Parallel>,
    N_VConstrMask_Parallel => check_constraints::<Parallel>,
    N_VMinQuotient_Parallel => min_quotient::<Parallel>,
    N_VLinearCombination_Parallel => linear_combination::<Parallel>,
    N_VScaleAddMulti_Parallel => scale_add_multi::<Parallel>,
    N_VDotProdMulti_Parallel => dots::<Parallel>,
    N_VLinearSumVectorArray_Parallel => linear_sum_each::<Parallel>,
    N_VScaleVectorArray_Parallel => scale_each::<Parallel>,
    N_VConstVectorArray_Parallel => fill_each::<Parallel>,
    N_VWrmsNormVectorArray_Parallel => wrms_norm_each::<Parallel>,
    N_VWrmsNormMaskVectorArray_Parallel => masked_wrms_norm_each::<Parallel>,
    N_VScaleAddMultiVectorArray_Parallel => scale_add_multi_each::<Parallel>,
    N_VLinearCombinationVectorArray_Parallel => linear_combination_each::<Parallel>,
    N_VDotProdLocal_Parallel => local_dot::<Parallel>,
    N_VMaxNormLocal_Parallel => local_max_norm::<Parallel>,
    N_VMinLocal_Parallel => local_min::<Parallel>,
    N_VL1NormLocal_Parallel => local_l1_norm::<Parallel>,
    N_VWSqrSumLocal_Parallel => local_squares::<Parallel>,
    N_VWSqrSumMaskLocal_Parallel => local_masked_squares::<Parallel>,
    N_VInvTestLocal_Parallel => local_try_inverse::<Parallel>,
    N_VConstrMaskLocal_Parallel => local_check_constraints::<Parallel>,
    N_VMinQuotientLocal_Parallel => local_min_quotient::<Parallel>,
    N_VDotProdMultiLocal_Parallel => local_dots::<Parallel>,
    N_VDotProdMultiAllReduce_Parallel => reduce_dots::<Parallel>,
    N_VBufSize_Parallel => buffer_size::<Parallel>,
    N_VBufPack_Parallel => pack::<Parallel>,
    N_VBufUnpack_Parallel => unpack::<Parallel>,
    N_VEnableFusedOps_Parallel => enable_fused::<Parallel>,
    N_VEnableLinearCombination_Parallel => enable_linear_combination::<Parallel>,
    N_VEnableScaleAddMulti_Parallel => enable_scale_add_multi::<Parallel>,
    N_VEnableDotProdMulti_Parallel => enable_dots::<Parallel>,
    N_VEnableLinearSumVectorArray_Parallel => enable_linear_sum_each::<Parallel>,
    N_VEnableScaleVectorArray_Parallel => enable_scale_each::<Parallel>,
    N_VEnableConstVectorArray_Parallel => enable_fill_each::<Parallel>,
    N_VEnableWrmsNormVectorArray_Parallel => enable_wrms_norm_each::<Parallel>,
    N_VEnableWrmsNormMaskVectorArray_Parallel => enable_masked_wrms_norm_each::<Parallel>,
    N_VEnableScaleAddMultiVectorArray_Parallel => enable_scale_add_multi_each::<Parallel>,
    N_VEnableLinearCombinationVectorArray_Parallel => enable_linear_combination_each::<Parallel>,
    N_VEnableDotProdMultiLocal_Parallel => enable_local_dots::<Parallel>,
}
