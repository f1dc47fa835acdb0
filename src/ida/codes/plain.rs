//! The return codes of IDA.

use std::ffi::c_int;

/// The call succeeded.
pub const IDA_SUCCESS: c_int = 0;
/// The solve ended at the stop time.
pub const IDA_TSTOP_RETURN: c_int = 1;
/// The solve ended at a root.
pub const IDA_ROOT_RETURN: c_int = 2;
/// The call succeeded, with a warning.
pub const IDA_WARNING: c_int = 99;
/// The limit on steps was reached before the output time.
pub const IDA_TOO_MUCH_WORK: c_int = -1;
/// The tolerances are below rounding.
pub const IDA_TOO_MUCH_ACC: c_int = -2;
/// The error test failed too often in one step.
pub const IDA_ERR_FAIL: c_int = -3;
/// The nonlinear iteration failed too often.
pub const IDA_CONV_FAIL: c_int = -4;
/// The linear solver could not be initialized.
pub const IDA_LINIT_FAIL: c_int = -5;
/// The linear solver's setup failed beyond recovery.
pub const IDA_LSETUP_FAIL: c_int = -6;
/// A linear solve failed beyond recovery.
pub const IDA_LSOLVE_FAIL: c_int = -7;
/// The residual function failed beyond recovery.
pub const IDA_RES_FAIL: c_int = -8;
/// The residual function refused too many attempts at one step.
pub const IDA_REP_RES_ERR: c_int = -9;
/// The event function failed.
pub const IDA_RTFUNC_FAIL: c_int = -10;
/// The constraints could not be kept.
pub const IDA_CONSTR_FAIL: c_int = -11;
/// The residual function refused the initial values.
pub const IDA_FIRST_RES_FAIL: c_int = -12;
/// The line search for initial values found no better point.
pub const IDA_LINESEARCH_FAIL: c_int = -13;
/// The search for initial values met a failure that it could not get round.
pub const IDA_NO_RECOVERY: c_int = -14;
/// The nonlinear solver could not be initialized.
pub const IDA_NLS_INIT_FAIL: c_int = -15;
/// The nonlinear solver's setup failed.
pub const IDA_NLS_SETUP_FAIL: c_int = -16;
/// The nonlinear solver failed beyond recovery.
pub const IDA_NLS_FAIL: c_int = -17;
/// The pointer is no live integrator.
pub const IDA_MEM_NULL: c_int = -20;
/// Memory ran out.
pub const IDA_MEM_FAIL: c_int = -21;
/// An argument or a setting is not allowed.
pub const IDA_ILL_INPUT: c_int = -22;
/// `IDAInit` has not been called.
pub const IDA_NO_MALLOC: c_int = -23;
/// An error weight is infinite.
pub const IDA_BAD_EWT: c_int = -24;
/// There is no derivative of that order.
pub const IDA_BAD_K: c_int = -25;
/// The time lies before the last step.
pub const IDA_BAD_T: c_int = -26;
/// The vector for the result is null.
pub const IDA_BAD_DKY: c_int = -27;
/// A vector operation failed.
pub const IDA_VECTOROP_ERR: c_int = -28;
/// The context is not usable.
pub const IDA_CONTEXT_ERR: c_int = -29;
/// Any other failure.
pub const IDA_UNRECOGNIZED_ERROR: c_int = -99;
