//! The OpenMP vector. It runs on the program's OpenMP threads if there are any.
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_nvector.h>
//! ```
//!
//! ```c after
//! #define NV_CONTENT_OMP(v) ((N_VectorContent_OpenMP)((v)->content))
//! #define NV_LENGTH_OMP(v) (NV_CONTENT_OMP(v)->length)
//! #define NV_NUM_THREADS_OMP(v) (NV_CONTENT_OMP(v)->num_threads)
//! #define NV_OWN_DATA_OMP(v) (NV_CONTENT_OMP(v)->own_data)
//! #define NV_DATA_OMP(v) (NV_CONTENT_OMP(v)->data)
//! #define NV_Ith_OMP(v, i) (NV_DATA_OMP(v)[i])
//! ```

use std::ffi::c_int;

use crate::runtime::{Array, Handle, Index, Real, SUNContext, aliases, construct};
use crate::vector::N_Vector;
pub use crate::vector::builtin::_N_VectorContent_OpenMP;
use crate::vector::builtin::*;

/// A handle to that content.
pub type N_VectorContent_OpenMP = Option<Handle<_N_VectorContent_OpenMP>>;

/// Makes a vector with an array of its own.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VNew_OpenMP(
    vec_length: Index,
    num_threads: c_int,
    sunctx: SUNContext,
) -> N_Vector {
    construct(sunctx, |context| OpenMp::make(context, vec_length, num_threads, Supply::Allocated))
}

/// Makes a vector with no array.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VNewEmpty_OpenMP(
    vec_length: Index,
    num_threads: c_int,
    sunctx: SUNContext,
) -> N_Vector {
    construct(sunctx, |context| {
        OpenMp::make(context, vec_length, num_threads, Supply::Lent(Array::NULL))
    })
}

/// Makes a vector on the caller's array.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VMake_OpenMP(
    vec_length: Index,
    v_data: Array<Real>,
    num_threads: c_int,
    sunctx: SUNContext,
) -> N_Vector {
    construct(sunctx, |context| {
        OpenMp::make(context, vec_length, num_threads, Supply::Lent(v_data))
    })
}

aliases! {
    N_VGetLength_OpenMP => length::<OpenMp>,
    N_VPrint_OpenMP => print::<OpenMp>,
    N_VPrintFile_OpenMP => print_to::<OpenMp>,
    N_VGetVectorID_OpenMP => id::<OpenMp>,
    N_VCloneEmpty_OpenMP => clone_empty::<OpenMp>,
    N_VClone_OpenMP => clone::<OpenMp>,
    N_VDestroy_OpenMP => destroy::<OpenMp>,
    N_VSpace_OpenMP => storage::<OpenMp>,
    N_VGetArrayPointer_OpenMP => array::<OpenMp>,
    N_VSetArrayPointer_OpenMP => set_array::<OpenMp>,
    N_VLinearSum_OpenMP => linear_sum::<OpenMp>,
    N_VConst_OpenMP => fill::<OpenMp>,
    N_VProd_OpenMP => product::<OpenMp>,
    N_VDiv_OpenMP => quotient::<OpenMp>,
    N_VScale_OpenMP => scale::<OpenMp>,
    N_VAbs_OpenMP => abs::<OpenMp>,
    N_VInv_OpenMP => inverse::<OpenMp>,
    N_VAddConst_OpenMP => add_constant::<OpenMp>,
    N_VDotProd_OpenMP => dot::<OpenMp>,
    N_VMaxNorm_OpenMP => max_norm::<OpenMp>,
    N_VWrmsNorm_OpenMP => wrms_norm::<OpenMp>,
    N_VWrmsNormMask_OpenMP => masked_wrms_norm::<OpenMp>,
    N_VMin_OpenMP => min::<OpenMp>,
    N_VWL2Norm_OpenMP => wl2_norm::<OpenMp>,
    N_VL1Norm_OpenMP => l1_norm::<OpenMp>,
    N_VCompare_OpenMP => compare::<OpenMp>,
    N_VInvTest_OpenMP => try_inverse::<OpenMp>,
    N_VConstrMask_OpenMP => check_constraints::<OpenMp>,
    N_VMinQuotient_OpenMP => min_quotient::<OpenMp>,
    N_VLinearCombination_OpenMP => linear_combination::<OpenMp>,
    N_VScaleAddMulti_OpenMP => scale_add_multi::<OpenMp>,
    N_VDotProdMulti_OpenMP => dots::<OpenMp>,
    N_VLinearSumVectorArray_OpenMP => linear_sum_each::<OpenMp>,
    N_VScaleVectorArray_OpenMP => scale_each::<OpenMp>,
    N_VConstVectorArray_OpenMP => fill_each::<OpenMp>,
    N_VWrmsNormVectorArray_OpenMP => wrms_norm_each::<OpenMp>,
    N_VWrmsNormMaskVectorArray_OpenMP => masked_wrms_norm_each::<OpenMp>,
    N_VScaleAddMultiVectorArray_OpenMP => scale_add_multi_each::<OpenMp>,
    N_VLinearCombinationVectorArray_OpenMP => linear_combination_each::<OpenMp>,
    N_VWSqrSumLocal_OpenMP => local_squares::<OpenMp>,
    N_VWSqrSumMaskLocal_OpenMP => local_masked_squares::<OpenMp>,
    N_VBufSize_OpenMP => buffer_size::<OpenMp>,
    N_VBufPack_OpenMP => pack::<OpenMp>,
    N_VBufUnpack_OpenMP => unpack::<OpenMp>,
    N_VEnableFusedOps_OpenMP => enable_fused::<OpenMp>,
    N_VEnableLinearCombination_OpenMP => enable_linear_combination::<OpenMp>,
    N_VEnableScaleAddMulti_OpenMP => enable_scale_add_multi::<OpenMp>,
    N_VEnableDotProdMulti_OpenMP => enable_dots::<OpenMp>,
    N_VEnableLinearSumVectorArray_OpenMP => enable_linear_sum_each::<OpenMp>,
    N_VEnableScaleVectorArray_OpenMP => enable_scale_each::<OpenMp>,
    N_VEnableConstVectorArray_OpenMP => enable_fill_each::<OpenMp>,
    N_VEnableWrmsNormVectorArray_OpenMP => enable_wrms_norm_each::<OpenMp>,
    N_VEnableWrmsNormMaskVectorArray_OpenMP => enable_masked_wrms_norm_each::<OpenMp>,
    N_VEnableScaleAddMultiVectorArray_OpenMP => enable_scale_add_multi_each::<OpenMp>,
    N_VEnableLinearCombinationVectorArray_OpenMP => enable_linear_combination_each::<OpenMp>,
}
