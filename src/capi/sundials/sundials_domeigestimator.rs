//! Estimators of the dominant eigenvalue, whatever their kind.
//!
//! ```c before
//! #include <sundials/priv/sundials_errors_impl.h>
//! #include <sundials/sundials_iterative.h>
//! #include <sundials/sundials_math.h>
//! #include <sundials/sundials_nvector.h>
//! ```

use std::ffi::{c_int, c_long};

use crate::linear::SUNATimesFn;
pub use crate::linear::dominant::{
    SUNDomEigEstimator, SUNDomEigEstimator_, SUNDomEigEstimator_Ops, SUNDomEigEstimator_Ops_,
};
use crate::runtime::options::CommandLine;
use crate::runtime::{
    Array, Fault, File, Object, Opaque, Out, Owned, Real, SUNContext, SUNErrCode, Text, TextMut,
    construct, free,
};
use crate::vector::N_Vector;

/// Makes an estimator with no content and no operations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_NewEmpty(sunctx: SUNContext) -> SUNDomEigEstimator {
    construct(sunctx, SUNDomEigEstimator_::empty)
}

/// Frees an estimator and its table, but not its content.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_FreeEmpty(DEE: SUNDomEigEstimator) {
    drop(DEE.map(Owned::adopt));
}

/// Sets the function that multiplies by the matrix, and its data.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_SetATimes(
    DEE: SUNDomEigEstimator,
    A_data: Opaque,
    ATimes: SUNATimesFn,
) -> SUNErrCode {
    DEE.call(|it| {
        Ok(it.operation(|ops| &ops.setatimes).map_or(0, |call| call(DEE, A_data, ATimes)))
    })
}

/// Limits the iterations of an estimate; zero or less restores 100.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_SetMaxIters(
    DEE: SUNDomEigEstimator,
    max_iters: c_long,
) -> SUNErrCode {
    DEE.call(|it| Ok(it.operation(|ops| &ops.setmaxiters).map_or(0, |call| call(DEE, max_iters))))
}

/// Sets the number of power steps before each estimate; less than zero restores 100.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_SetNumPreprocessIters(
    DEE: SUNDomEigEstimator,
    num_iters: c_int,
) -> SUNErrCode {
    DEE.call(|it| {
        Ok(it.operation(|ops| &ops.setnumpreprocessiters).map_or(0, |call| call(DEE, num_iters)))
    })
}

/// Sets the relative change at which to stop; zero or less restores 0.005.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_SetRelTol(
    DEE: SUNDomEigEstimator,
    tol: Real,
) -> SUNErrCode {
    DEE.call(|it| Ok(it.operation(|ops| &ops.setreltol).map_or(0, |call| call(DEE, tol))))
}

/// Sets the vector from which the next estimate starts.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_SetInitialGuess(
    DEE: SUNDomEigEstimator,
    q: N_Vector,
) -> SUNErrCode {
    DEE.call(|it| Ok(it.operation(|ops| &ops.setinitialguess).map_or(0, |call| call(DEE, q))))
}

/// Checks that the estimator is ready.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_Initialize(DEE: SUNDomEigEstimator) -> SUNErrCode {
    DEE.call(|it| Ok(it.operation(|ops| &ops.initialize).map_or(0, |call| call(DEE))))
}

/// Gives the real and imaginary parts of the eigenvalue of largest modulus.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_Estimate(
    DEE: SUNDomEigEstimator,
    lambdaR: Out<Real>,
    lambdaI: Out<Real>,
) -> SUNErrCode {
    DEE.call(|it| {
        Ok(it.operation(|ops| &ops.estimate).ok_or(Fault::Unsupported("estimate"))?(
            DEE, lambdaR, lambdaI,
        ))
    })
}

/// The relative change in the last iteration.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_GetRes(
    DEE: SUNDomEigEstimator,
    res: Out<Real>,
) -> SUNErrCode {
    DEE.call(|it| {
        res.set(0.0)?;
        Ok(it.operation(|ops| &ops.getres).map_or(0, |call| call(DEE, res)))
    })
}

/// The iterations of the last estimate, warm-ups included.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_GetNumIters(
    DEE: SUNDomEigEstimator,
    num_iters: Out<c_long>,
) -> SUNErrCode {
    DEE.call(|it| {
        num_iters.set(0)?;
        Ok(it.operation(|ops| &ops.getnumiters).map_or(0, |call| call(DEE, num_iters)))
    })
}

/// The products of the last estimate.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_GetNumATimesCalls(
    DEE: SUNDomEigEstimator,
    num_ATimes: Out<c_long>,
) -> SUNErrCode {
    DEE.call(|it| {
        num_ATimes.set(0)?;
        Ok(it.operation(|ops| &ops.getnumatimescalls).map_or(0, |call| call(DEE, num_ATimes)))
    })
}

/// Prints the parameters and the statistics.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_Write(
    DEE: SUNDomEigEstimator,
    outfile: File,
) -> SUNErrCode {
    DEE.call(|it| Ok(it.operation(|ops| &ops.write).map_or(0, |call| call(DEE, outfile))))
}

/// Destroys an estimator, and leaves NULL in its place.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_Destroy(DEEptr: Out<SUNDomEigEstimator>) -> SUNErrCode {
    let Some(estimator) = DEEptr.take() else { return 0 };
    if let Some(destroy) = estimator.operation(|ops| &ops.destroy) {
        return destroy(Out::to(&mut Some(estimator)));
    }
    if estimator.iteration().is_err() {
        // SAFETY: without a destructor, a user's content came from `malloc`.
        unsafe { free(estimator.content.get().0) };
    }
    drop(Owned::adopt(estimator));
    0
}

/// Takes options of the form `Did.key value` from a command line.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDomEigEstimator_SetOptions(
    DEE: SUNDomEigEstimator,
    Did: Text,
    file_name: Text,
    argc: c_int,
    argv: Array<TextMut>,
) -> SUNErrCode {
    DEE.call(|it| {
        let code = CommandLine { id: Did, file_name, argc, argv }.apply(
            "sundomeigestimator",
            None,
            |key, values| {
                Ok::<_, Fault>(match key {
                    "max_iters" => Some(SUNDomEigEstimator_SetMaxIters(DEE, values.long()?)),
                    "num_preprocess_iters" => {
                        Some(SUNDomEigEstimator_SetNumPreprocessIters(DEE, values.int()?))
                    }
                    "rel_tol" => Some(SUNDomEigEstimator_SetRelTol(DEE, values.real()?)),
                    _ => None,
                })
            },
        )?;
        let own = it.operation(|ops| &ops.setoptions).filter(|_| code == 0);
        Ok(own.map_or(code, |call| call(DEE, Did, file_name, argc, argv)))
    })
}
