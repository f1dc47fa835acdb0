//! The Pthreads vector. It runs on a private pool of threads.
//!
//! ```c before
//! #include <pthread.h>
//! #include <stdio.h>
//! #include <sundials/sundials_nvector.h>
//! ```
//!
//! ```c after
//! #define NV_CONTENT_PT(v) ((N_VectorContent_Pthreads)((v)->content))
//! #define NV_LENGTH_PT(v) (NV_CONTENT_PT(v)->length)
//! #define NV_NUM_THREADS_PT(v) (NV_CONTENT_PT(v)->num_threads)
//! #define NV_OWN_DATA_PT(v) (NV_CONTENT_PT(v)->own_data)
//! #define NV_DATA_PT(v) (NV_CONTENT_PT(v)->data)
//! #define NV_Ith_PT(v, i) (NV_DATA_PT(v)[i])
//!
//! typedef struct _Pthreads_Data Pthreads_Data;
//! ```

use std::ffi::c_int;

use crate::runtime::{Array, Handle, Index, Real, SUNContext, aliases, construct};
use crate::vector::N_Vector;
pub use crate::vector::builtin::_N_VectorContent_Pthreads;
use crate::vector::builtin::*;

/// A handle to that content.
pub type N_VectorContent_Pthreads = Option<Handle<_N_VectorContent_Pthreads>>;

/// Makes a vector with an array of its own.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VNew_Pthreads(
    vec_length: Index,
    num_threads: c_int,
    sunctx: SUNContext,
) -> N_Vector {
    construct(sunctx, |context| Pthreads::make(context, vec_length, num_threads, Supply::Allocated))
}

/// Makes a vector with no array.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VNewEmpty_Pthreads(
    vec_length: Index,
    num_threads: c_int,
    sunctx: SUNContext,
) -> N_Vector {
    construct(sunctx, |context| {
        Pthreads::make(context, vec_length, num_threads, Supply::Lent(Array::NULL))
    })
}

/// Makes a vector on the caller's array.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VMake_Pthreads(
    vec_length: Index,
    num_threads: c_int,
    v_data: Array<Real>,
    sunctx: SUNContext,
) -> N_Vector {
    construct(sunctx, |context| {
        Pthreads::make(context, vec_length, num_threads, Supply::Lent(v_data))
    })
}

aliases! {
    N_VGetLength_Pthreads => length::<Pthreads>,
    N_VPrint_Pthreads => print::<Pthreads>,
    N_VPrintFile_Pthreads => print_to::<Pthreads>,
    N_VGetVectorID_Pthreads => id::<Pthreads>,
    N_VCloneEmpty_Pthreads => clone_empty::<Pthreads>,
    N_VClone_Pthreads => clone::<Pthreads>,
    N_VDestroy_Pthreads => destroy::<Pthreads>,
    N_VSpace_Pthreads => storage::<Pthreads>,
    N_VGetArrayPointer_Pthreads => array::<Pthreads>,
    N_VSetArrayPointer_Pthreads => set_array::<Pthreads>,
    N_VLinearSum_Pthreads => linear_sum::<Pthreads>,
    N_VConst_Pthreads => fill::<Pthreads>,
    N_VProd_Pthreads => product::<Pthreads>,
    N_VDiv_Pthreads => quotient::<Pthreads>,
    N_VScale_Pthreads => scale::<Pthreads>,
    N_VAbs_Pthreads => abs::<Pthreads>,
    N_VInv_Pthreads => inverse::<Pthreads>,
    N_VAddConst_Pthreads => add_constant::<Pthreads>,
    N_VDotProd_Pthreads => dot::<Pthreads>,
    N_VMaxNorm_Pthreads => max_norm::<Pthreads>,
    N_VWrmsNorm_Pthreads => wrms_norm::<Pthreads>,
    N_VWrmsNormMask_Pthreads => masked_wrms_norm::<Pthreads>,
    N_VMin_Pthreads => min::<Pthreads>,
    N_VWL2Norm_Pthreads => wl2_norm::<Pthreads>,
    N_VL1Norm_Pthreads => l1_norm::<Pthreads>,
    N_VCompare_Pthreads => compare::<Pthreads>,
    N_VInvTest_Pthreads => try_inverse::<Pthreads>,
    N_VConstrMask_Pthreads => check_constraints::<Pthreads>,
    N_VMinQuotient_Pthreads => min_quotient::<Pthreads>,
    N_VLinearCombination_Pthreads => linear_combination::<Pthreads>,
    N_VScaleAddMulti_Pthreads => scale_add_multi::<Pthreads>,
    N_VDotProdMulti_Pthreads => dots::<Pthreads>,
    N_VLinearSumVectorArray_Pthreads => linear_sum_each::<Pthreads>,
    N_VScaleVectorArray_Pthreads => scale_each::<Pthreads>,
    N_VConstVectorArray_Pthreads => fill_each::<Pthreads>,
    N_VWrmsNormVectorArray_Pthreads => wrms_norm_each::<Pthreads>,
    N_VWrmsNormMaskVectorArray_Pthreads => masked_wrms_norm_each::<Pthreads>,
    N_VScaleAddMultiVectorArray_Pthreads => scale_add_multi_each::<Pthreads>,
    N_VLinearCombinationVectorArray_Pthreads => linear_combination_each::<Pthreads>,
    N_VWSqrSumLocal_Pthreads => local_squares::<Pthreads>,
    N_VWSqrSumMaskLocal_Pthreads => local_masked_squares::<Pthreads>,
    N_VBufSize_Pthreads => buffer_size::<Pthreads>,
    N_VBufPack_Pthreads => pack::<Pthreads>,
    N_VBufUnpack_Pthreads => unpack::<Pthreads>,
    N_VEnableFusedOps_Pthreads => enable_fused::<Pthreads>,
    N_VEnableLinearCombination_Pthreads => enable_linear_combination::<Pthreads>,
    N_VEnableScaleAddMulti_Pthreads => enable_scale_add_multi::<Pthreads>,
    N_VEnableDotProdMulti_Pthreads => enable_dots::<Pthreads>,
    N_VEnableLinearSumVectorArray_Pthreads => enable_linear_sum_each::<Pthreads>,
    N_VEnableScaleVectorArray_Pthreads => enable_scale_each::<Pthreads>,
    N_VEnableConstVectorArray_Pthreads => enable_fill_each::<Pthreads>,
    N_VEnableWrmsNormVectorArray_Pthreads => enable_wrms_norm_each::<Pthreads>,
    N_VEnableWrmsNormMaskVectorArray_Pthreads => enable_masked_wrms_norm_each::<Pthreads>,
    N_VEnableScaleAddMultiVectorArray_Pthreads => enable_scale_add_multi_each::<Pthreads>,
    N_VEnableLinearCombinationVectorArray_Pthreads => enable_linear_combination_each::<Pthreads>,
}
