//! The return codes that IDAS adds.

use std::ffi::c_int;

/// `IDAQuadInit` has not been called.
pub const IDA_NO_QUAD: c_int = -30;
/// The quadrature function failed beyond recovery.
pub const IDA_QRHS_FAIL: c_int = -31;
/// The quadrature function refused the initial values.
pub const IDA_FIRST_QRHS_ERR: c_int = -32;
/// The quadrature function refused too many attempts at one step.
pub const IDA_REP_QRHS_ERR: c_int = -33;
/// Sensitivities are not switched on.
pub const IDA_NO_SENS: c_int = -40;
/// The sensitivity residual failed beyond recovery.
pub const IDA_SRES_FAIL: c_int = -41;
/// The sensitivity residual refused too many attempts at one step.
pub const IDA_REP_SRES_ERR: c_int = -42;
/// There is no sensitivity of that index.
pub const IDA_BAD_IS: c_int = -43;
/// `IDAQuadSensInit` has not been called.
pub const IDA_NO_QUADSENS: c_int = -50;
/// The quadrature sensitivity function failed beyond recovery.
pub const IDA_QSRHS_FAIL: c_int = -51;
/// The quadrature sensitivity function refused the initial values.
pub const IDA_FIRST_QSRHS_ERR: c_int = -52;
/// The quadrature sensitivity function refused too many attempts at one step.
pub const IDA_REP_QSRHS_ERR: c_int = -53;
/// `IDAAdjInit` has not been called.
pub const IDA_NO_ADJ: c_int = -101;
/// `IDASolveF` has not been called.
pub const IDA_NO_FWD: c_int = -102;
/// There is no backward problem.
pub const IDA_NO_BCK: c_int = -103;
/// A backward problem starts outside the forward run.
pub const IDA_BAD_TB0: c_int = -104;
/// The forward problem could not be restarted.
pub const IDA_REIFWD_FAIL: c_int = -105;
/// The forward run could not be repeated.
pub const IDA_FWD_FAIL: c_int = -106;
/// The time is outside the part of the forward run now held.
pub const IDA_GETY_BADT: c_int = -107;
