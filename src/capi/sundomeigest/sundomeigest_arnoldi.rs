//! Arnoldi iteration, for a dominant eigenvalue that may be complex.
//!
//! ```c before
//! #include <sundials/sundials_domeigestimator.h>
//!
//! typedef struct SUNDomEigEstimatorContent_Arnoldi_* SUNDomEigEstimatorContent_Arnoldi;
//! ```

use std::ffi::{c_int, c_long};

use crate::linear::SUNATimesFn;
use crate::linear::dominant::iteration::{Iteration, Method};
use crate::linear::dominant::{SUNDomEigEstimator, operations};
use crate::runtime::{File, Opaque, Out, Real, Required, SUNContext, SUNErrCode, construct};
use crate::vector::N_Vector;

/// Makes an estimator that starts from `q`, with a Krylov space of at least 3 dimensions.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_Arnoldi(
    q: N_Vector,
    kry_dim: c_int,
    sunctx: SUNContext,
) -> SUNDomEigEstimator {
    construct(sunctx, |context| {
        let guess = q.required("the initial guess")?;
        operations::estimator(context, Iteration::new(Method::arnoldi(kry_dim), guess)?)
    })
}

/// Sets the function that multiplies by the matrix, and its data.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_SetATimes_Arnoldi(
    DEE: SUNDomEigEstimator,
    A_data: Opaque,
    ATimes: SUNATimesFn,
) -> SUNErrCode {
    operations::set_product(DEE, A_data, ATimes)
}

/// Sets the number of power steps before each estimate; less than zero restores 100.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_SetNumPreprocessIters_Arnoldi(
    DEE: SUNDomEigEstimator,
    num_iters: c_int,
) -> SUNErrCode {
    operations::set_warmups(DEE, num_iters)
}

/// Sets the vector from which the next estimate starts.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_SetInitialGuess_Arnoldi(
    DEE: SUNDomEigEstimator,
    q: N_Vector,
) -> SUNErrCode {
    operations::set_guess(DEE, q)
}

/// Checks that the estimator is ready.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_Initialize_Arnoldi(
    DEE: SUNDomEigEstimator,
) -> SUNErrCode {
    operations::initialize(DEE)
}

/// Gives the real and imaginary parts of the eigenvalue of largest modulus.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_Estimate_Arnoldi(
    DEE: SUNDomEigEstimator,
    lambdaR: Out<Real>,
    lambdaI: Out<Real>,
) -> SUNErrCode {
    operations::estimate(DEE, lambdaR, lambdaI)
}

/// The iterations of the last estimate, warm-ups included.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_GetNumIters_Arnoldi(
    DEE: SUNDomEigEstimator,
    num_iters: Out<c_long>,
) -> SUNErrCode {
    operations::iterations(DEE, num_iters)
}

/// The products of the last estimate.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_GetNumATimesCalls_Arnoldi(
    DEE: SUNDomEigEstimator,
    num_ATimes: Out<c_long>,
) -> SUNErrCode {
    operations::iterations(DEE, num_ATimes)
}

/// Prints the parameters and the statistics.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_Write_Arnoldi(
    DEE: SUNDomEigEstimator,
    outfile: File,
) -> SUNErrCode {
    operations::write(DEE, outfile)
}

/// Destroys the estimator, and leaves NULL in its place.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_Destroy_Arnoldi(
    DEEptr: Out<SUNDomEigEstimator>,
) -> SUNErrCode {
    operations::destroy(DEEptr)
}
