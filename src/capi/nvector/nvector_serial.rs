//! The serial vector.
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_nvector.h>
//! ```
//!
//! ```c after
//! #define NV_CONTENT_S(v) ((N_VectorContent_Serial)((v)->content))
//! #define NV_LENGTH_S(v) (NV_CONTENT_S(v)->length)
//! #define NV_OWN_DATA_S(v) (NV_CONTENT_S(v)->own_data)
//! #define NV_DATA_S(v) (NV_CONTENT_S(v)->data)
//! #define NV_Ith_S(v, i) (NV_DATA_S(v)[i])
//! ```

use crate::runtime::{Array, Handle, Index, Real, SUNContext, aliases, construct};
use crate::vector::N_Vector;
pub use crate::vector::builtin::_N_VectorContent_Serial;
use crate::vector::builtin::*;

/// A handle to that content.
pub type N_VectorContent_Serial = Option<Handle<_N_VectorContent_Serial>>;

/// Makes a vector with an array of its own.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VNew_Serial(vec_length: Index, sunctx: SUNContext) -> N_Vector {
    construct(sunctx, |context| Serial::make(context, vec_length, Supply::Allocated))
}

/// Makes a vector with no array.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VNewEmpty_Serial(vec_length: Index, sunctx: SUNContext) -> N_Vector {
    construct(sunctx, |context| Serial::make(context, vec_length, Supply::Lent(Array::NULL)))
}

/// Makes a vector on the caller's array.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VMake_Serial(
    vec_length: Index,
    v_data: Array<Real>,
    sunctx: SUNContext,
) -> N_Vector {
    construct(sunctx, |context| Serial::make(context, vec_length, Supply::Lent(v_data)))
}

aliases! {
    N_VGetLength_Serial => length::<Serial>,
    N_VPrint_Serial => print::<Serial>,
    N_VPrintFile_Serial => print_to::<Serial>,
    N_VGetVectorID_Serial => id::<Serial>,
    N_VCloneEmpty_Serial => clone_empty::<Serial>,
    N_VClone_Serial => clone::<Serial>,
    N_VDestroy_Serial => destroy::<Serial>,
    N_VSpace_Serial => storage::<Serial>,
    N_VGetArrayPointer_Serial => array::<Serial>,
    N_VSetArrayPointer_Serial => set_array::<Serial>,
    N_VLinearSum_Serial => linear_sum::<Serial>,
    N_VConst_Serial => fill::<Serial>,
    N_VProd_Serial => product::<Serial>,
    N_VDiv_Serial => quotient::<Serial>,
    N_VScale_Serial => scale::<Serial>,
    N_VAbs_Serial => abs::<Serial>,
    N_VInv_Serial => inverse::<Serial>,
    N_VAddConst_Serial => add_constant::<Serial>,
    N_VDotProd_Serial => dot::<Serial>,
    N_VMaxNorm_Serial => max_norm::<Serial>,
    N_VWrmsNorm_Serial => wrms_norm::<Serial>,
    N_VWrmsNormMask_Serial => masked_wrms_norm::<Serial>,
    N_VMin_Serial => min::<Serial>,
    N_VWL2Norm_Serial => wl2_norm::<Serial>,
    N_VL1Norm_Serial => l1_norm::<Serial>,
    N_VCompare_Serial => compare::<Serial>,
    N_VInvTest_Serial => try_inverse::<Serial>,
    N_VConstrMask_Serial => check_constraints::<Serial>,
    N_VMinQuotient_Serial => min_quotient::<Serial>,
    N_VLinearCombination_Serial => linear_combination::<Serial>,
    N_VScaleAddMulti_Serial => scale_add_multi::<Serial>,
    N_VDotProdMulti_Serial => dots::<Serial>,
    N_VLinearSumVectorArray_Serial => linear_sum_each::<Serial>,
    N_VScaleVectorArray_Serial => scale_each::<Serial>,
    N_VConstVectorArray_Serial => fill_each::<Serial>,
    N_VWrmsNormVectorArray_Serial => wrms_norm_each::<Serial>,
    N_VWrmsNormMaskVectorArray_Serial => masked_wrms_norm_each::<Serial>,
    N_VScaleAddMultiVectorArray_Serial => scale_add_multi_each::<Serial>,
    N_VLinearCombinationVectorArray_Serial => linear_combination_each::<Serial>,
    N_VWSqrSumLocal_Serial => local_squares::<Serial>,
    N_VWSqrSumMaskLocal_Serial => local_masked_squares::<Serial>,
    N_VBufSize_Serial => buffer_size::<Serial>,
    N_VBufPack_Serial => pack::<Serial>,
    N_VBufUnpack_Serial => unpack::<Serial>,
    N_VEnableFusedOps_Serial => enable_fused::<Serial>,
    N_VEnableLinearCombination_Serial => enable_linear_combination::<Serial>,
    N_VEnableScaleAddMulti_Serial => enable_scale_add_multi::<Serial>,
    N_VEnableDotProdMulti_Serial => enable_dots::<Serial>,
    N_VEnableLinearSumVectorArray_Serial => enable_linear_sum_each::<Serial>,
    N_VEnableScaleVectorArray_Serial => enable_scale_each::<Serial>,
    N_VEnableConstVectorArray_Serial => enable_fill_each::<Serial>,
    N_VEnableWrmsNormVectorArray_Serial => enable_wrms_norm_each::<Serial>,
    N_VEnableWrmsNormMaskVectorArray_Serial => enable_masked_wrms_norm_each::<Serial>,
    N_VEnableScaleAddMultiVectorArray_Serial => enable_scale_add_multi_each::<Serial>,
    N_VEnableLinearCombinationVectorArray_Serial => enable_linear_combination_each::<Serial>,
}
