//! Power iteration, for a dominant eigenvalue that is real and simple.
//!
//! ```c before
//! #include <sundials/sundials_domeigestimator.h>
//!
//! typedef struct SUNDomEigEstimatorContent_Power_* SUNDomEigEstimatorContent_Power;
//! ```

use std::ffi::{c_int, c_long};

use crate::linear::SUNATimesFn;
use crate::linear::dominant::iteration::{Iteration, Method};
use crate::linear::dominant::{SUNDomEigEstimator, operations};
use crate::runtime::{File, Opaque, Out, Real, Required, SUNContext, SUNErrCode, construct};
use crate::vector::N_Vector;

/// Makes an estimator that starts from `q`. A limit or tolerance of zero takes the default.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_Power(
    q: N_Vector,
    max_iters: c_long,
    rel_tol: Real,
    sunctx: SUNContext,
) -> SUNDomEigEstimator {
    construct(sunctx, |context| {
        let iteration = Iteration::new(Method::Power, q.required("the initial guess")?)?;
        iteration.set_max_iterations(max_iters);
        iteration.set_tolerance(rel_tol)?;
        operations::estimator(context, iteration)
    })
}

/// Sets the function that multiplies by the matrix, and its data.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_SetATimes_Power(
    DEE: SUNDomEigEstimator,
    A_data: Opaque,
    ATimes: SUNATimesFn,
) -> SUNErrCode {
    operations::set_product(DEE, A_data, ATimes)
}

/// Limits the iterations of an estimate; zero or less restores 100.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_SetMaxIters_Power(
    DEE: SUNDomEigEstimator,
    max_iters: c_long,
) -> SUNErrCode {
    operations::set_max_iterations(DEE, max_iters)
}

/// Sets the number of power steps before each estimate; less than zero restores 100.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_SetNumPreprocessIters_Power(
    DEE: SUNDomEigEstimator,
    num_iters: c_int,
) -> SUNErrCode {
    operations::set_warmups(DEE, num_iters)
}

/// Sets the relative change at which to stop; zero or less restores 0.005.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_SetRelTol_Power(
    DEE: SUNDomEigEstimator,
    tol: Real,
) -> SUNErrCode {
    operations::set_tolerance(DEE, tol)
}

/// Sets the vector from which the next estimate starts.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_SetInitialGuess_Power(
    DEE: SUNDomEigEstimator,
    q: N_Vector,
) -> SUNErrCode {
    operations::set_guess(DEE, q)
}

/// Checks that the estimator is ready.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_Initialize_Power(
    DEE: SUNDomEigEstimator,
) -> SUNErrCode {
    operations::initialize(DEE)
}

/// Gives the real and imaginary parts of the eigenvalue of largest modulus.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_Estimate_Power(
    DEE: SUNDomEigEstimator,
    lambdaR: Out<Real>,
    lambdaI: Out<Real>,
) -> SUNErrCode {
    operations::estimate(DEE, lambdaR, lambdaI)
}

/// The relative change in the last iteration.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_GetRes_Power(
    DEE: SUNDomEigEstimator,
    res: Out<Real>,
) -> SUNErrCode {
    operations::residual(DEE, res)
}

/// The iterations of the last estimate, warm-ups included.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_GetNumIters_Power(
    DEE: SUNDomEigEstimator,
    num_iters: Out<c_long>,
) -> SUNErrCode {
    operations::iterations(DEE, num_iters)
}

/// The products of the last estimate.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_GetNumATimesCalls_Power(
    DEE: SUNDomEigEstimator,
    num_ATimes: Out<c_long>,
) -> SUNErrCode {
    operations::iterations(DEE, num_ATimes)
}

/// Prints the parameters and the statistics.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_Write_Power(
    DEE: SUNDomEigEstimator,
    outfile: File,
) -> SUNErrCode {
    operations::write(DEE, outfile)
}

/// Destroys the estimator, and leaves NULL in its place.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_Destroy_Power(
    DEEptr: Out<SUNDomEigEstimator>,
) -> SUNErrCode {
    operations::destroy(DEEptr)
}
