//! The table of operations of the built-in estimators.

#![forbid(unsafe_code)]

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::iteration::{Iteration, Method};
use super::{SUNDomEigEstimator, SUNDomEigEstimator_, SUNDomEigEstimator_Ops_};
use crate::linear::SUNATimesFn;
use crate::runtime::{
    Context, Fault, File, Object, Opaque, Out, Owned, Real, Required, SUNErrCode,
};
use crate::vector::N_Vector;

pub fn estimator(
    context: Context,
    iteration: Iteration,
) -> Result<Owned<SUNDomEigEstimator_>, Fault> {
    let converges = iteration.method == Method::Power;
    let operations = SUNDomEigEstimator_Ops_ {
        setatimes: Cell::new(Some(set_product)),
        setmaxiters: Cell::new(converges.then_some(set_max_iterations)),
        setnumpreprocessiters: Cell::new(Some(set_warmups)),
        setreltol: Cell::new(converges.then_some(set_tolerance)),
        setinitialguess: Cell::new(Some(set_guess)),
        initialize: Cell::new(Some(initialize)),
        estimate: Cell::new(Some(estimate)),
        getres: Cell::new(converges.then_some(residual)),
        getnumiters: Cell::new(Some(iterations)),
        getnumatimescalls: Cell::new(Some(iterations)),
        write: Cell::new(Some(write)),
        destroy: Cell::new(Some(destroy)),
        setoptions: Cell::new(None),
    };
    SUNDomEigEstimator_::new(context, operations, Some(Box::new(iteration)))
}

pub extern "C-unwind" fn set_product(
    estimator: SUNDomEigEstimator,
    data: Opaque,
    product: SUNATimesFn,
) -> SUNErrCode {
    estimator.call(|it| {
        let iteration = it.iteration()?;
        iteration.product.set((Some(product.required("ATimes")?), data));
        Ok(())
    })
}

pub extern "C-unwind" fn set_max_iterations(
    estimator: SUNDomEigEstimator,
    count: c_long,
) -> SUNErrCode {
    estimator.call(|it| {
        let iteration = it.iteration()?;
        iteration.set_max_iterations(count);
        Ok(())
    })
}

pub extern "C-unwind" fn set_warmups(estimator: SUNDomEigEstimator, count: c_int) -> SUNErrCode {
    estimator.call(|it| {
        let iteration = it.iteration()?;
        iteration.set_warmups(count);
        Ok(())
    })
}

pub extern "C-unwind" fn set_tolerance(
    estimator: SUNDomEigEstimator,
    tolerance: Real,
) -> SUNErrCode {
    estimator.call(|it| {
        let iteration = it.iteration()?;
        iteration.set_tolerance(tolerance)
    })
}

pub extern "C-unwind" fn set_guess(estimator: SUNDomEigEstimator, guess: N_Vector) -> SUNErrCode {
    estimator.call(|it| {
        let iteration = it.iteration()?;
        iteration.set_guess(guess.required("the initial guess")?)
    })
}

pub extern "C-unwind" fn initialize(estimator: SUNDomEigEstimator) -> SUNErrCode {
    estimator.call(|it| {
        let iteration = it.iteration()?;
        iteration.product.get().0.required("the matrix-vector product").map(drop)
    })
}

pub extern "C-unwind" fn estimate(
    estimator: SUNDomEigEstimator,
    real: Out<Real>,
    imaginary: Out<Real>,
) -> SUNErrCode {
    estimator.call(|it| {
        let iteration = it.iteration()?;
        let found = iteration.estimate()?;
        real.set(found.real).and(imaginary.set(found.imaginary))
    })
}

pub extern "C-unwind" fn residual(
    estimator: SUNDomEigEstimator,
    residual: Out<Real>,
) -> SUNErrCode {
    estimator.call(|it| {
        let iteration = it.iteration()?;
        residual.set(iteration.residual.get())
    })
}

pub extern "C-unwind" fn iterations(
    estimator: SUNDomEigEstimator,
    count: Out<c_long>,
) -> SUNErrCode {
    estimator.call(|it| {
        let iteration = it.iteration()?;
        count.set(iteration.iterations.get())
    })
}

pub extern "C-unwind" fn write(estimator: SUNDomEigEstimator, file: File) -> SUNErrCode {
    estimator.call(|it| {
        let iteration = it.iteration()?;
        iteration.write(file.required()?);
        Ok(())
    })
}

pub extern "C-unwind" fn destroy(estimator: Out<SUNDomEigEstimator>) -> SUNErrCode {
    drop(estimator.take().map(Owned::adopt));
    0
}
