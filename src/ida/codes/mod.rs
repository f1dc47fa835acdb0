//! Return codes and their names.

pub mod extended;
pub mod plain;

use std::ffi::c_long;

pub use extended::*;
pub use plain::*;

/// The name of the constant with this value.
pub fn name(code: c_long) -> &'static str {
    macro_rules! among {
        ($($name:ident)*) => {
            match code.try_into() {
                $(Ok($name) => stringify!($name),)*
                _ => "NONE",
            }
        };
    }
    among! {
        IDA_SUCCESS IDA_TSTOP_RETURN IDA_ROOT_RETURN IDA_WARNING IDA_TOO_MUCH_WORK IDA_TOO_MUCH_ACC
        IDA_ERR_FAIL IDA_CONV_FAIL IDA_LINIT_FAIL IDA_LSETUP_FAIL IDA_LSOLVE_FAIL IDA_RES_FAIL
        IDA_REP_RES_ERR IDA_RTFUNC_FAIL IDA_CONSTR_FAIL IDA_FIRST_RES_FAIL IDA_LINESEARCH_FAIL
        IDA_NO_RECOVERY IDA_NLS_INIT_FAIL IDA_NLS_SETUP_FAIL IDA_NLS_FAIL IDA_MEM_NULL IDA_MEM_FAIL
        IDA_ILL_INPUT IDA_NO_MALLOC IDA_BAD_EWT IDA_BAD_K IDA_BAD_T IDA_BAD_DKY IDA_VECTOROP_ERR
        IDA_CONTEXT_ERR IDA_UNRECOGNIZED_ERROR IDA_NO_QUAD IDA_QRHS_FAIL IDA_FIRST_QRHS_ERR
        IDA_REP_QRHS_ERR IDA_NO_SENS IDA_SRES_FAIL IDA_REP_SRES_ERR IDA_BAD_IS IDA_NO_QUADSENS
        IDA_QSRHS_FAIL IDA_FIRST_QSRHS_ERR IDA_REP_QSRHS_ERR IDA_NO_ADJ IDA_NO_FWD IDA_NO_BCK
        IDA_BAD_TB0 IDA_REIFWD_FAIL IDA_FWD_FAIL IDA_GETY_BADT
    }
}
