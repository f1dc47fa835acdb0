//! The diagonal linear solver.
//!
//! ```c before
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::{c_int, c_long};

use crate::cvode::Cvode;
pub use crate::cvode::diagonal::{
    CVDIAG_ILL_INPUT, CVDIAG_INV_FAIL, CVDIAG_LMEM_NULL, CVDIAG_MEM_FAIL, CVDIAG_MEM_NULL,
    CVDIAG_RHSFUNC_RECVR, CVDIAG_RHSFUNC_UNRECVR, CVDIAG_SUCCESS,
};
use crate::cvode::diagonal::{DiagonalError, flag_name};
use crate::runtime::{Mem, Out, TextMut};

/// Solves the linear systems with a diagonal approximation of the Jacobian.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVDiag(cvode_mem: Mem<Cvode>) -> c_int {
    cvode_mem.call_as(|cv| cv.use_diagonal())
}

/// The reals and integers in use, by the manual's formula.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVDiagGetWorkSpace(
    cvode_mem: Mem<Cvode>,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> c_int {
    cvode_mem.call_as::<DiagonalError, _, _>(|cv| {
        let (reals, integers) = cv.diagonal()?.template().storage();
        Ok(lenrw.set(3 * c_long::from(reals)).and(leniw.set(3 * c_long::from(integers)))?)
    })
}

/// The calls of the right-hand side for the diagonal.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVDiagGetNumRhsEvals(
    cvode_mem: Mem<Cvode>,
    nfevalsLS: Out<c_long>,
) -> c_int {
    cvode_mem
        .call_as::<DiagonalError, _, _>(|cv| Ok(nfevalsLS.set(cv.diagonal()?.evaluations.get())?))
}

/// The diagonal solver's last flag.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVDiagGetLastFlag(cvode_mem: Mem<Cvode>, flag: Out<c_long>) -> c_int {
    cvode_mem
        .call_as::<DiagonalError, _, _>(|cv| Ok(flag.set(cv.diagonal()?.last_flag.get().into())?))
}

/// The name of a `CVDIAG_` code, which the caller frees.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVDiagGetReturnFlagName(flag: c_long) -> TextMut {
    TextMut::allocate(flag_name(flag))
}
