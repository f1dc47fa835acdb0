//! The ManyVector: several vectors of any kinds, as one.
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_core.h>
//! ```

use crate::runtime::{Array, Handle, Index, SUNContext, aliases, construct};
use crate::vector::N_Vector;
pub use crate::vector::builtin::_N_VectorContent_ManyVector;
use crate::vector::builtin::*;

/// A handle to that content.
pub type N_VectorContent_ManyVector = Option<Handle<_N_VectorContent_ManyVector>>;

/// Joins vectors, which stay the caller's.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn N_VNew_ManyVector(
    num_subvectors: Index,
    vec_array: Array<N_Vector>,
    sunctx: SUNContext,
) -> N_Vector {
    construct(sunctx, |context| Many::make(context, Many::given_parts(num_subvectors, vec_array)?))
}

aliases! {
    N_VGetSubvector_ManyVector => subvector::<false>,
    N_VGetSubvectorArrayPointer_ManyVector => subvector_array::<false>,
    N_VSetSubvectorArrayPointer_ManyVector => set_subvector_array::<false>,
    N_VGetNumSubvectors_ManyVector => subvector_count::<false>,
    N_VGetVectorID_ManyVector => id::<Many>,
    N_VPrint_ManyVector => print::<Many>,
    N_VPrintFile_ManyVector => print_to::<Many>,
    N_VCloneEmpty_ManyVector => clone_empty::<Many>,
    N_VClone_ManyVector => clone::<Many>,
    N_VDestroy_ManyVector => destroy::<Many>,
    N_VSpace_ManyVector => storage::<Many>,
    N_VGetLength_ManyVector => length::<Many>,
    N_VGetSubvectorLocalLength_ManyVector => subvector_local_length::<false>,
    N_VLinearSum_ManyVector => linear_sum::<Many>,
    N_VConst_ManyVector => fill::<Many>,
    N_VProd_ManyVector => product::<Many>,
    N_VDiv_ManyVector => quotient::<Many>,
    N_VScale_ManyVector => scale::<Many>,
    N_VAbs_ManyVector => abs::<Many>,
    N_VInv_ManyVector => inverse::<Many>,
    N_VAddConst_ManyVector => add_constant::<Many>,
    N_VWrmsNorm_ManyVector => wrms_norm::<Many>,
    N_VWrmsNormMask_ManyVector => masked_wrms_norm::<Many>,
    N_VWL2Norm_ManyVector => wl2_norm::<Many>,
    N_VCompare_ManyVector => compare::<Many>,
    N_VLinearCombination_ManyVector => linear_combination::<Many>,
    N_VScaleAddMulti_ManyVector => scale_add_multi::<Many>,
    N_VDotProdMulti_ManyVector => dots::<Many>,
    N_VLinearSumVectorArray_ManyVector => linear_sum_each::<Many>,
    N_VScaleVectorArray_ManyVector => scale_each::<Many>,
    N_VConstVectorArray_ManyVector => fill_each::<Many>,
    N_VWrmsNormVectorArray_ManyVector => wrms_norm_each::<Many>,
    N_VWrmsNormMaskVectorArray_ManyVector => masked_wrms_norm_each::<Many>,
    N_VDotProdLocal_ManyVector => local_dot::<Many>,
    N_VMaxNormLocal_ManyVector => local_max_norm::<Many>,
    N_VMinLocal_ManyVector => local_min::<Many>,
    N_VL1NormLocal_ManyVector => local_l1_norm::<Many>,
    N_VWSqrSumLocal_ManyVector => local_squares::<Many>,
    N_VWSqrSumMaskLocal_ManyVector => local_masked_squares::<Many>,
    N_VInvTestLocal_ManyVector => local_try_inverse::<Many>,
    N_VConstrMaskLocal_ManyVector => local_check_constraints::<Many>,
    N_VMinQuotientLocal_ManyVector => local_min_quotient::<Many>,
    N_VDotProdMultiLocal_ManyVector => local_dots::<Many>,
    N_VBufSize_ManyVector => buffer_size::<Many>,
    N_VBufPack_ManyVector => pack::<Many>,
    N_VBufUnpack_ManyVector => unpack::<Many>,
    N_VEnableFusedOps_ManyVector => enable_fused::<Many>,
    N_VEnableLinearCombination_ManyVector => enable_linear_combination::<Many>,
    N_VEnableScaleAddMulti_ManyVector => enable_scale_add_multi::<Many>,
    N_VEnableDotProdMulti_ManyVector => enable_dots::<Many>,
    N_VEnableLinearSumVectorArray_ManyVector => enable_linear_sum_each::<Many>,
    N_VEnableScaleVectorArray_ManyVector => enable_scale_each::<Many>,
    N_VEnableConstVectorArray_ManyVector => enable_fill_each::<Many>,
    N_VEnableWrmsNormVectorArray_ManyVector => enable_wrms_norm_each::<Many>,
    N_VEnableWrmsNormMaskVectorArray_ManyVector => enable_masked_wrms_norm_each::<Many>,
    N_VEnableDotProdMultiLocal_ManyVector => enable_local_dots::<Many>,
}
