//! The optional outputs.

use std::ffi::{c_int, c_long};

use crate::kinsol::Kinsol;
use crate::kinsol::error::flag_name;
use crate::runtime::{File, Mem, Opaque, Out, Real, SUNOutputFormat, TextMut};
use crate::solving::statistics::Statistics;

/// The iterations of the last solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetNumNonlinSolvIters(
    kinmem: Mem<Kinsol>,
    nniters: Out<c_long>,
) -> c_int {
    kinmem.call(|kin| Ok(nniters.set(kin.progress.iterations.get())?))
}

/// The calls of the system function in the last solve, apart from difference quotients.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetNumFuncEvals(kinmem: Mem<Kinsol>, nfevals: Out<c_long>) -> c_int {
    kinmem.call(|kin| Ok(nfevals.set(kin.progress.evaluations.get())?))
}

/// The line searches that failed the beta condition.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetNumBetaCondFails(
    kinmem: Mem<Kinsol>,
    nbcfails: Out<c_long>,
) -> c_int {
    kinmem.call(|kin| Ok(nbcfails.set(kin.progress.short_steps.get())?))
}

/// The lengths that line searches tried after their first.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetNumBacktrackOps(kinmem: Mem<Kinsol>, nbacktr: Out<c_long>) -> c_int {
    kinmem.call(|kin| Ok(nbacktr.set(kin.progress.backtracks.get())?))
}

/// The residual's scaled 2-norm; after a fixed-point or Picard solve, the stopping test's norm.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetFuncNorm(kinmem: Mem<Kinsol>, fnorm: Out<Real>) -> c_int {
    kinmem.call(|kin| Ok(fnorm.set(kin.progress.norm.get())?))
}

/// The scaled 2-norm of the last Newton step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetStepLength(kinmem: Mem<Kinsol>, steplength: Out<Real>) -> c_int {
    kinmem.call(|kin| Ok(steplength.set(kin.progress.step_length.get())?))
}

/// The last argument of every callback.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetUserData(kinmem: Mem<Kinsol>, user_data: Out<Opaque>) -> c_int {
    kinmem.call(|kin| Ok(user_data.set(kin.settings().data)?))
}

/// The numbers of reals and of integers in the workspace.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetWorkSpace(
    kinmem: Mem<Kinsol>,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> c_int {
    kinmem.call(|kin| {
        let (reals, integers) = kin.workspace();
        Ok(lenrw.set(reals).and(leniw.set(integers))?)
    })
}

/// Prints the statistics of the last solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINPrintAllStats(
    kinmem: Mem<Kinsol>,
    outfile: File,
    fmt: SUNOutputFormat,
) -> c_int {
    kinmem.call(|kin| {
        kin.statistics(&mut Statistics::new(outfile, fmt)?);
        Ok(())
    })
}

/// The name of a return code, which the caller frees.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINGetReturnFlagName(flag: c_long) -> TextMut {
    TextMut::allocate(flag_name(flag))
}
