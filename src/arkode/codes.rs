//! What ARKODE's functions return.

use std::ffi::{c_int, c_long};

use crate::runtime::{Names, name_in, names};

/// The call did what was asked.
pub const ARK_SUCCESS: c_int = 0;
/// The solution is at the stop time.
pub const ARK_TSTOP_RETURN: c_int = 1;
/// The solution is at a root.
pub const ARK_ROOT_RETURN: c_int = 2;
/// The call had nothing to give.
pub const ARK_WARNING: c_int = 99;
/// The limit on steps came before the output time.
pub const ARK_TOO_MUCH_WORK: c_int = -1;
/// The tolerances are below rounding.
pub const ARK_TOO_MUCH_ACC: c_int = -2;
/// No step passed the error test.
pub const ARK_ERR_FAILURE: c_int = -3;
/// No step's implicit stages converged.
pub const ARK_CONV_FAILURE: c_int = -4;
/// The linear solver could not be initialized.
pub const ARK_LINIT_FAIL: c_int = -5;
/// The linear solver's setup failed.
pub const ARK_LSETUP_FAIL: c_int = -6;
/// A linear solve failed.
pub const ARK_LSOLVE_FAIL: c_int = -7;
/// The right-hand side failed.
pub const ARK_RHSFUNC_FAIL: c_int = -8;
/// The right-hand side refused the initial state.
pub const ARK_FIRST_RHSFUNC_ERR: c_int = -9;
/// The right-hand side kept refusing states.
pub const ARK_REPTD_RHSFUNC_ERR: c_int = -10;
/// The right-hand side refused a state that cannot be avoided.
pub const ARK_UNREC_RHSFUNC_ERR: c_int = -11;
/// The root function failed.
pub const ARK_RTFUNC_FAIL: c_int = -12;
/// The linear solver could not be freed.
pub const ARK_LFREE_FAIL: c_int = -13;
/// The mass solver could not be initialized.
pub const ARK_MASSINIT_FAIL: c_int = -14;
/// The mass solver's setup failed.
pub const ARK_MASSSETUP_FAIL: c_int = -15;
/// A mass solve failed.
pub const ARK_MASSSOLVE_FAIL: c_int = -16;
/// The mass solver could not be freed.
pub const ARK_MASSFREE_FAIL: c_int = -17;
/// A product with the mass matrix failed.
pub const ARK_MASSMULT_FAIL: c_int = -18;
/// No step met the constraints.
pub const ARK_CONSTR_FAIL: c_int = -19;
/// Memory ran out.
pub const ARK_MEM_FAIL: c_int = -20;
/// The integrator, or a part that the call needs, is missing.
pub const ARK_MEM_NULL: c_int = -21;
/// An argument or option is not allowed.
pub const ARK_ILL_INPUT: c_int = -22;
/// The integrator has no vectors.
pub const ARK_NO_MALLOC: c_int = -23;
/// There is no such derivative.
pub const ARK_BAD_K: c_int = -24;
/// The time lies outside the last step.
pub const ARK_BAD_T: c_int = -25;
/// The vector for dense output is missing.
pub const ARK_BAD_DKY: c_int = -26;
/// The output time is too near the start.
pub const ARK_TOO_CLOSE: c_int = -27;
/// A vector operation failed.
pub const ARK_VECTOROP_ERR: c_int = -28;
/// The nonlinear solver could not be initialized.
pub const ARK_NLS_INIT_FAIL: c_int = -29;
/// The nonlinear solver's setup failed.
pub const ARK_NLS_SETUP_FAIL: c_int = -30;
/// The nonlinear solver's setup failed recoverably.
pub const ARK_NLS_SETUP_RECVR: c_int = -31;
/// An operation of the nonlinear solver failed.
pub const ARK_NLS_OP_ERR: c_int = -32;
/// The inner stepper could not be attached.
pub const ARK_INNERSTEP_ATTACH_ERR: c_int = -33;
/// The inner stepper failed.
pub const ARK_INNERSTEP_FAIL: c_int = -34;
/// The callback before a fast solve failed.
pub const ARK_OUTERTOINNER_FAIL: c_int = -35;
/// The callback after a fast solve failed.
pub const ARK_INNERTOOUTER_FAIL: c_int = -36;
/// The older name of `ARK_POSTPROCESS_STEP_FAIL`.
pub const ARK_POSTPROCESS_FAIL: c_int = -37;
/// The callback after a step failed.
pub const ARK_POSTPROCESS_STEP_FAIL: c_int = -37;
/// The callback after a stage failed.
pub const ARK_POSTPROCESS_STAGE_FAIL: c_int = -38;
/// The stage predictor failed.
pub const ARK_USER_PREDICT_FAIL: c_int = -39;
/// Dense output failed.
pub const ARK_INTERP_FAIL: c_int = -40;
/// The table of coefficients does not suit the stepper.
pub const ARK_INVALID_TABLE: c_int = -41;
/// The context is unusable.
pub const ARK_CONTEXT_ERR: c_int = -42;
/// No step could be relaxed.
pub const ARK_RELAX_FAIL: c_int = -43;
/// Relaxation has not been set up.
pub const ARK_RELAX_MEM_NULL: c_int = -44;
/// The relaxation function failed.
pub const ARK_RELAX_FUNC_FAIL: c_int = -45;
/// The relaxation function's gradient failed.
pub const ARK_RELAX_JAC_FAIL: c_int = -46;
/// The step controller failed.
pub const ARK_CONTROLLER_ERR: c_int = -47;
/// The call does not apply to this stepper.
pub const ARK_STEPPER_UNSUPPORTED: c_int = -48;
/// The dominant eigenvalue is missing or unusable.
pub const ARK_DOMEIG_FAIL: c_int = -49;
/// A stable step needs more stages than allowed.
pub const ARK_MAX_STAGE_LIMIT_FAIL: c_int = -50;
/// A `SUNStepper` failed.
pub const ARK_SUNSTEPPER_ERR: c_int = -51;
/// The direction cannot change now.
pub const ARK_STEP_DIRECTION_ERR: c_int = -52;
/// A checkpoint could not be stored or loaded.
pub const ARK_ADJ_CHECKPOINT_FAIL: c_int = -53;
/// Forward steps could not be repeated.
pub const ARK_ADJ_RECOMPUTE_FAIL: c_int = -54;
/// The adjoint stepper failed.
pub const ARK_SUNADJSTEPPER_ERR: c_int = -55;
/// The eigenvalue estimator failed.
pub const ARK_DEE_FAIL: c_int = -56;
/// A failure of no known kind.
pub const ARK_UNRECOGNIZED_ERROR: c_int = -99;

pub(crate) fn flag_name(flag: c_long) -> &'static str {
    const NAMES: Names = names! {
        ARK_SUCCESS ARK_TSTOP_RETURN ARK_ROOT_RETURN ARK_WARNING ARK_TOO_MUCH_WORK ARK_TOO_MUCH_ACC
        ARK_ERR_FAILURE ARK_CONV_FAILURE ARK_LINIT_FAIL ARK_LSETUP_FAIL ARK_LSOLVE_FAIL
        ARK_RHSFUNC_FAIL ARK_FIRST_RHSFUNC_ERR ARK_REPTD_RHSFUNC_ERR ARK_UNREC_RHSFUNC_ERR
        ARK_RTFUNC_FAIL ARK_LFREE_FAIL ARK_MASSINIT_FAIL ARK_MASSSETUP_FAIL ARK_MASSSOLVE_FAIL
        ARK_MASSFREE_FAIL ARK_MASSMULT_FAIL ARK_CONSTR_FAIL ARK_MEM_FAIL ARK_MEM_NULL ARK_ILL_INPUT
        ARK_NO_MALLOC ARK_BAD_K ARK_BAD_T ARK_BAD_DKY ARK_TOO_CLOSE ARK_VECTOROP_ERR
        ARK_NLS_INIT_FAIL ARK_NLS_SETUP_FAIL ARK_NLS_SETUP_RECVR ARK_NLS_OP_ERR
        ARK_INNERSTEP_ATTACH_ERR ARK_INNERSTEP_FAIL ARK_OUTERTOINNER_FAIL ARK_INNERTOOUTER_FAIL
        ARK_POSTPROCESS_STEP_FAIL ARK_POSTPROCESS_STAGE_FAIL ARK_USER_PREDICT_FAIL ARK_INTERP_FAIL
        ARK_INVALID_TABLE ARK_CONTEXT_ERR ARK_RELAX_FAIL ARK_RELAX_MEM_NULL ARK_RELAX_FUNC_FAIL
        ARK_RELAX_JAC_FAIL ARK_CONTROLLER_ERR ARK_STEPPER_UNSUPPORTED ARK_DOMEIG_FAIL
        ARK_MAX_STAGE_LIMIT_FAIL ARK_SUNSTEPPER_ERR ARK_STEP_DIRECTION_ERR ARK_ADJ_CHECKPOINT_FAIL
        ARK_ADJ_RECOMPUTE_FAIL ARK_SUNADJSTEPPER_ERR ARK_DEE_FAIL ARK_UNRECOGNIZED_ERROR
    };
    name_in(&[NAMES], flag)
}
