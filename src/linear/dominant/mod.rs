//! Estimators of the eigenvalue of largest modulus: the open object of the C interface, and the
//! built-in iterations.

mod hessenberg;
pub mod iteration;
pub mod operations;

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::SUNATimesFn;
use crate::runtime::{
    Array, Context, Destroy, Fault, File, Handle, InContext, Op, Opaque, Out, Owned, Real,
    SUNContext, SUNErrCode, Text, TextMut, free,
};
use crate::vector::N_Vector;
use iteration::Iteration;

#[derive(Clone, Copy, Default)]
pub struct Eigenvalue {
    pub real: Real,
    pub imaginary: Real,
}

impl Eigenvalue {
    pub fn modulus(self) -> Real {
        self.real.hypot(self.imaginary)
    }

    pub fn scaled(self, factor: Real) -> Self {
        Self { real: factor * self.real, imaginary: factor * self.imaginary }
    }
}

pub type Estimator = Handle<SUNDomEigEstimator_>;

/// An estimator of the dominant eigenvalue.
pub type SUNDomEigEstimator = Option<Handle<SUNDomEigEstimator_>>;

/// An estimator's table of operations.
#[allow(non_camel_case_types)]
pub type SUNDomEigEstimator_Ops = Option<Handle<SUNDomEigEstimator_Ops_>>;

/// The operations of an estimator. Only `estimate` is required.
#[repr(C)]
#[derive(Default)]
pub struct SUNDomEigEstimator_Ops_ {
    pub setatimes: Op<extern "C-unwind" fn(SUNDomEigEstimator, Opaque, SUNATimesFn) -> SUNErrCode>,
    pub setoptions: Op<
        extern "C-unwind" fn(SUNDomEigEstimator, Text, Text, c_int, Array<TextMut>) -> SUNErrCode,
    >,
    pub setmaxiters: Op<extern "C-unwind" fn(SUNDomEigEstimator, c_long) -> SUNErrCode>,
    pub setnumpreprocessiters: Op<extern "C-unwind" fn(SUNDomEigEstimator, c_int) -> SUNErrCode>,
    pub setreltol: Op<extern "C-unwind" fn(SUNDomEigEstimator, Real) -> SUNErrCode>,
    pub setinitialguess: Op<extern "C-unwind" fn(SUNDomEigEstimator, N_Vector) -> SUNErrCode>,
    pub initialize: Op<extern "C-unwind" fn(SUNDomEigEstimator) -> SUNErrCode>,
    pub estimate: Op<extern "C-unwind" fn(SUNDomEigEstimator, Out<Real>, Out<Real>) -> SUNErrCode>,
    pub getres: Op<extern "C-unwind" fn(SUNDomEigEstimator, Out<Real>) -> SUNErrCode>,
    pub getnumiters: Op<extern "C-unwind" fn(SUNDomEigEstimator, Out<c_long>) -> SUNErrCode>,
    pub getnumatimescalls: Op<extern "C-unwind" fn(SUNDomEigEstimator, Out<c_long>) -> SUNErrCode>,
    pub write: Op<extern "C-unwind" fn(SUNDomEigEstimator, File) -> SUNErrCode>,
    pub destroy: Op<extern "C-unwind" fn(Out<SUNDomEigEstimator>) -> SUNErrCode>,
}

/// An estimator: its own data, its operations and its context.
#[repr(C)]
pub struct SUNDomEigEstimator_ {
    pub content: Cell<Opaque>,
    pub ops: Cell<SUNDomEigEstimator_Ops>,
    pub sunctx: Cell<SUNContext>,
    /// What `content` points to in a built-in estimator.
    iteration: Option<Box<Iteration>>,
}

impl SUNDomEigEstimator_ {
    pub fn empty(context: Context) -> Result<Owned<Self>, Fault> {
        Self::new(context, Default::default(), None)
    }

    fn new(
        context: Context,
        operations: SUNDomEigEstimator_Ops_,
        iteration: Option<Box<Iteration>>,
    ) -> Result<Owned<Self>, Fault> {
        let content = Cell::new(iteration.as_deref().map_or(Opaque::NULL, Opaque::to));
        let (ops, sunctx) = (Cell::new(None), Cell::new(Some(context)));
        let estimator = Owned::new(Self { content, ops, sunctx, iteration })?;
        estimator.ops.set(Some(Handle::allocate(operations)?));
        Ok(estimator)
    }

    pub fn iteration(&self) -> Result<&Iteration, Fault> {
        let foreign = || Fault::Incompatible("the estimator is not a built-in one".into());
        self.iteration.as_deref().ok_or_else(foreign)
    }

    /// An entry of the table.
    pub fn operation<F: Copy>(&self, entry: fn(&SUNDomEigEstimator_Ops_) -> &Op<F>) -> Option<F> {
        entry(&*self.ops.get()?).get()
    }
}

impl InContext for SUNDomEigEstimator_ {
    const NAME: &str = "eigenvalue estimator";

    fn context(&self) -> SUNContext {
        self.sunctx.get()
    }
}

/// Dropping frees the table and a built-in content, but not a user's.
impl Destroy for SUNDomEigEstimator_ {}

impl Drop for SUNDomEigEstimator_ {
    fn drop(&mut self) {
        // SAFETY: the table came from `malloc`, and belongs to this estimator alone.
        self.ops.get().inspect(|ops| unsafe { free(ops.as_ptr()) });
    }
}

/// What an integrator asks of any estimator.
impl Estimator {
    pub fn set_product(self, data: Opaque, product: SUNATimesFn) -> Result<(), Fault> {
        let set = self.operation(|ops| &ops.setatimes);
        Fault::check(set.map_or(0, |set| set(Some(self), data, product)), "SetATimes")
    }

    pub fn set_warmups(self, count: c_int) -> Result<(), Fault> {
        let set = self.operation(|ops| &ops.setnumpreprocessiters);
        Fault::check(set.map_or(0, |set| set(Some(self), count)), "SetNumPreprocessIters")
    }

    pub fn initialize(self) -> Result<(), Fault> {
        let initialize = self.operation(|ops| &ops.initialize);
        Fault::check(initialize.map_or(0, |initialize| initialize(Some(self))), "Initialize")
    }

    pub fn estimate(self) -> Result<Eigenvalue, Fault> {
        let estimate = self.operation(|ops| &ops.estimate).ok_or(Fault::Unsupported("estimate"))?;
        let mut found = Eigenvalue::default();
        let code = estimate(Some(self), Out::to(&mut found.real), Out::to(&mut found.imaginary));
        Fault::check(code, "Estimate").map(|()| found)
    }

    /// Those of the last estimate.
    pub fn iterations(self) -> Result<c_long, Fault> {
        let (get, mut count) = (self.operation(|ops| &ops.getnumiters), 0);
        Fault::check(get.map_or(0, |get| get(Some(self), Out::to(&mut count))), "GetNumIters")?;
        Ok(count)
    }

    pub fn write(self, file: File) -> Result<(), Fault> {
        let write = self.operation(|ops| &ops.write);
        Fault::check(write.map_or(0, |write| write(Some(self), file)), "Write")
    }
}
