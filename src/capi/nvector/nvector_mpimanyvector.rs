//! The MPIManyVector: vectors of any kinds on several ranks, as one.
//!
//! ```c before
//! #include <mpi.h>
//! #include <stdio.h>
//! #include <sundials/sundials_core.h>
//! #include <sundials/sundials_mpi_types.h>
//! ```

use crate::runtime::{Array, Comm, Handle, Index, MPI_Comm, SUNContext, aliases, construct};
use crate::vector::N_Vector;
pub use crate::vector::builtin::_N_VectorContent_MPIManyVector;
use crate::vector::builtin::*;

/// A handle to that content.
pub type N_VectorContent_MPIManyVector = Option<Handle<_N_VectorContent_MPIManyVector>>;

/// Joins vectors, which stay the caller's, over this communicator.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VMake_MPIManyVector(
    comm: MPI_Comm,
    num_subvectors: Index,
    vec_array: Array<N_Vector>,
    sunctx: SUNContext,
) -> N_Vector {
    construct(sunctx, |context| {
        MpiMany::make(context, Comm(comm), MpiMany::given_parts(num_subvectors, vec_array))
    })
}

/// Joins vectors, which stay the caller's, over the communicator that they share.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VNew_MPIManyVector(
    num_subvectors: Index,
    vec_array: Array<N_Vector>,
    sunctx: SUNContext,
) -> N_Vector {
    construct(sunctx, |context| {
        let parts = MpiMany::given_parts(num_subvectors, vec_array)?;
        MpiMany::make(context, MpiMany::shared_communicator(parts)?, Ok(parts))
    })
}

aliases! {
    N_VGetSubvector_MPIManyVector => subvector::<true>,
    N_VGetSubvectorArrayPointer_MPIManyVector => subvector_array::<true>,
    N_VSetSubvectorArrayPointer_MPIManyVector => set_subvector_array::<true>,
    N_VGetNumSubvectors_MPIManyVector => subvector_count::<true>,
    N_VGetVectorID_MPIManyVector => id::<MpiMany>,
    N_VPrint_MPIManyVector => print::<MpiMany>,
    N_VPrintFile_MPIManyVector => print_to::<MpiMany>,
    N_VCloneEmpty_MPIManyVector => clone_empty::<MpiMany>,
    N_VClone_MPIManyVector => clone::<MpiMany>,
    N_VDestroy_MPIManyVector => destroy::<MpiMany>,
    N_VSpace_MPIManyVector => storage::<MpiMany>,
    N_VGetCommunicator_MPIManyVector => mpi_communicator::<MpiMany>,
    N_VGetLength_MPIManyVector => length::<MpiMany>,
    N_VGetSubvectorLocalLength_MPIManyVector => subvector_local_length::<true>,
    N_VLinearSum_MPIManyVector => linear_sum::<MpiMany>,
    N_VConst_MPIManyVector => fill::<MpiMany>,
    N_VProd_MPIManyVector => product::<MpiMany>,
    N_VDiv_MPIManyVector => quotient::<MpiMany>,
    N_VScale_MPIManyVector => scale::<MpiMany>,
    N_VAbs_MPIManyVector => abs::<MpiMany>,
    N_VInv_MPIManyVector => inverse::<MpiMany>,
    N_VAddConst_MPIManyVector => add_constant::<MpiMany>,
    N_VDotProd_MPIManyVector => dot::<MpiMany>,
    N_VMaxNorm_MPIManyVector => max_norm::<MpiMany>,
    N_VWrmsNorm_MPIManyVector => wrms_norm::<MpiMany>,
    N_VWrmsNormMask_MPIManyVector => masked_wrms_norm::<MpiMany>,
    N_VMin_MPIManyVector => min::<MpiMany>,
    N_VWL2Norm_MPIManyVector => wl2_norm::<MpiMany>,
    N_VL1Norm_MPIManyVector => l1_norm::<MpiMany>,
    N_VCompare_MPIManyVector => compare::<MpiMany>,
    N_VInvTest_MPIManyVector => try_inverse::<MpiMany>,
    N_VConstrMask_MPIManyVector => check_constraints::<MpiMany>,
    N_VMinQuotient_MPIManyVector => min_quotient::<MpiMany>,
    N_VLinearCombination_MPIManyVector => linear_combination::<MpiMany>,
    N_VScaleAddMulti_MPIManyVector => scale_add_multi::<MpiMany>,
    N_VDotProdMulti_MPIManyVector => dots::<MpiMany>,
    N_VDotProdMultiLocal_MPIManyVector => local_dots::<MpiMany>,
    N_VDotProdMultiAllReduce_MPIManyVector => reduce_dots::<MpiMany>,
    N_VLinearSumVectorArray_MPIManyVector => linear_sum_each::<MpiMany>,
    N_VScaleVectorArray_MPIManyVector => scale_each::<MpiMany>,
    N_VConstVectorArray_MPIManyVector => fill_each::<MpiMany>,
    N_VWrmsNormVectorArray_MPIManyVector => wrms_norm_each::<MpiMany>,
    N_VWrmsNormMaskVectorArray_MPIManyVector => masked_wrms_norm_each::<MpiMany>,
    N_VDotProdLocal_MPIManyVector => local_dot::<MpiMany>,
    N_VMaxNormLocal_MPIManyVector => local_max_norm::<MpiMany>,
    N_VMinLocal_MPIManyVector => local_min::<MpiMany>,
    N_VL1NormLocal_MPIManyVector => local_l1_norm::<MpiMany>,
    N_VWSqrSumLocal_MPIManyVector => local_squares::<MpiMany>,
    N_VWSqrSumMaskLocal_MPIManyVector => local_masked_squares::<MpiMany>,
    N_VInvTestLocal_MPIManyVector => local_try_inverse::<MpiMany>,
    N_VConstrMaskLocal_MPIManyVector => local_check_constraints::<MpiMany>,
    N_VMinQuotientLocal_MPIManyVector => local_min_quotient::<MpiMany>,
    N_VBufSize_MPIManyVector => buffer_size::<MpiMany>,
    N_VBufPack_MPIManyVector => pack::<MpiMany>,
    N_VBufUnpack_MPIManyVector => unpack::<MpiMany>,
    N_VEnableFusedOps_MPIManyVector => enable_fused::<MpiMany>,
    N_VEnableLinearCombination_MPIManyVector => enable_linear_combination::<MpiMany>,
    N_VEnableScaleAddMulti_MPIManyVector => enable_scale_add_multi::<MpiMany>,
    N_VEnableDotProdMulti_MPIManyVector => enable_dots::<MpiMany>,
    N_VEnableLinearSumVectorArray_MPIManyVector => enable_linear_sum_each::<MpiMany>,
    N_VEnableScaleVectorArray_MPIManyVector => enable_scale_each::<MpiMany>,
    N_VEnableConstVectorArray_MPIManyVector => enable_fill_each::<MpiMany>,
    N_VEnableWrmsNormVectorArray_MPIManyVector => enable_wrms_norm_each::<MpiMany>,
    N_VEnableWrmsNormMaskVectorArray_MPIManyVector => enable_masked_wrms_norm_each::<MpiMany>,
    N_VEnableDotProdMultiLocal_MPIManyVector => enable_local_dots::<MpiMany>,
}
