//! The generic nonlinear solver: any content behind a table of operations.

#![allow(non_camel_case_types, non_snake_case)]

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use crate::runtime::{
    Array, Context, Destroy, Fault, Handle, InContext, Op, Opaque, Out, Owned, Real, SUNContext,
    SUNErrCode, Text, TextMut, sunbooleantype,
};
use crate::vector::{N_Vector, Vector};

crate::c_enum! {
    /// The form of equation that a solver takes: F(y) = 0, or y = G(y).
    pub enum SUNNonlinearSolver_Type {
        #[doc(alias = "SUNNONLINEARSOLVER_ROOTFIND")]
        RootFind,
        #[doc(alias = "SUNNONLINEARSOLVER_FIXEDPOINT")]
        FixedPoint,
    }
}

pub type NonlinearSolver = Handle<_generic_SUNNonlinearSolver>;

/// A nonlinear solver.
pub type SUNNonlinearSolver = Option<NonlinearSolver>;

/// A nonlinear solver's table of operations.
pub type SUNNonlinearSolver_Ops = Option<Handle<_generic_SUNNonlinearSolver_Ops>>;

/// Evaluates F or G.
pub type SUNNonlinSolSysFn =
    Option<extern "C-unwind" fn(y: N_Vector, F: N_Vector, mem: Opaque) -> c_int>;

/// Prepares the linear solver, and says whether the Jacobian is now current.
pub type SUNNonlinSolLSetupFn = Option<
    extern "C-unwind" fn(jbad: sunbooleantype, jcur: Out<sunbooleantype>, mem: Opaque) -> c_int,
>;

/// Overwrites `b` with the solution of the linear system.
pub type SUNNonlinSolLSolveFn = Option<extern "C-unwind" fn(b: N_Vector, mem: Opaque) -> c_int>;

/// Returns 0 on convergence, `SUN_NLS_CONTINUE` for another iteration, or a failure.
pub type SUNNonlinSolConvTestFn = Option<
    extern "C-unwind" fn(
        NLS: SUNNonlinearSolver,
        y: N_Vector,
        del: N_Vector,
        tol: Real,
        ewt: N_Vector,
        mem: Opaque,
    ) -> c_int,
>;

/// The operations of a nonlinear solver. `gettype`, `solve` and `setsysfn` are required.
#[repr(C)]
#[derive(Default)]
#[allow(clippy::type_complexity)]
pub struct _generic_SUNNonlinearSolver_Ops {
    pub gettype: Op<extern "C-unwind" fn(SUNNonlinearSolver) -> SUNNonlinearSolver_Type>,
    pub initialize: Op<extern "C-unwind" fn(SUNNonlinearSolver) -> SUNErrCode>,
    pub setup: Op<extern "C-unwind" fn(SUNNonlinearSolver, N_Vector, Opaque) -> c_int>,
    pub solve: Op<
        extern "C-unwind" fn(
            SUNNonlinearSolver,
            N_Vector,
            N_Vector,
            N_Vector,
            Real,
            sunbooleantype,
            Opaque,
        ) -> c_int,
    >,
    pub free: Op<extern "C-unwind" fn(SUNNonlinearSolver) -> SUNErrCode>,
    pub setsysfn: Op<extern "C-unwind" fn(SUNNonlinearSolver, SUNNonlinSolSysFn) -> SUNErrCode>,
    pub setlsetupfn:
        Op<extern "C-unwind" fn(SUNNonlinearSolver, SUNNonlinSolLSetupFn) -> SUNErrCode>,
    pub setlsolvefn:
        Op<extern "C-unwind" fn(SUNNonlinearSolver, SUNNonlinSolLSolveFn) -> SUNErrCode>,
    pub setctestfn:
        Op<extern "C-unwind" fn(SUNNonlinearSolver, SUNNonlinSolConvTestFn, Opaque) -> SUNErrCode>,
    pub setoptions: Op<
        extern "C-unwind" fn(SUNNonlinearSolver, Text, Text, c_int, Array<TextMut>) -> SUNErrCode,
    >,
    pub setmaxiters: Op<extern "C-unwind" fn(SUNNonlinearSolver, c_int) -> SUNErrCode>,
    pub getnumiters: Op<extern "C-unwind" fn(SUNNonlinearSolver, Out<c_long>) -> SUNErrCode>,
    pub getcuriter: Op<extern "C-unwind" fn(SUNNonlinearSolver, Out<c_int>) -> SUNErrCode>,
    pub getnumconvfails: Op<extern "C-unwind" fn(SUNNonlinearSolver, Out<c_long>) -> SUNErrCode>,
}

type Ops = _generic_SUNNonlinearSolver_Ops;

/// A nonlinear solver's content, operations and context.
#[repr(C)]
pub struct _generic_SUNNonlinearSolver {
    pub content: Cell<Opaque>,
    pub ops: Cell<SUNNonlinearSolver_Ops>,
    pub sunctx: Cell<SUNContext>,
}

impl InContext for _generic_SUNNonlinearSolver {
    const NAME: &str = "nonlinear solver";

    #[inline]
    fn context(&self) -> SUNContext {
        self.sunctx.get()
    }
}

impl Destroy for _generic_SUNNonlinearSolver {
    unsafe fn destroy(solver: NonlinearSolver) {
        // SAFETY: the caller gives the solver up.
        unsafe { solver.dispose() };
    }
}

impl NonlinearSolver {
    /// A solver with no content.
    pub fn with_ops(
        ops: Ops,
        context: Context,
    ) -> Result<Owned<_generic_SUNNonlinearSolver>, Fault> {
        let solver = Owned::new(_generic_SUNNonlinearSolver {
            content: Cell::default(),
            ops: Cell::default(),
            sunctx: Cell::new(Some(context)),
        })?;
        solver.ops.set(Some(Handle::allocate(ops)?));
        Ok(solver)
    }

    /// Frees the solver by its own operation, or else as three blocks from `malloc`.
    ///
    /// # Safety
    /// No copy of the handle is used again.
    pub unsafe fn dispose(self) -> SUNErrCode {
        if let Some(free) = self.op(|ops| &ops.free) {
            return free(Some(self));
        }
        // SAFETY: the caller gives the solver up, and with it the content.
        unsafe {
            crate::runtime::free(self.content.get().0);
            self.free_shell();
        }
        0
    }

    /// Frees all but the content.
    ///
    /// # Safety
    /// No copy of the handle is used again.
    pub unsafe fn free_shell(self) {
        // SAFETY: both blocks came from `malloc`, and the caller gives them up.
        unsafe {
            self.ops.get().inspect(|ops| ops.free());
            self.free();
        }
    }

    /// An entry of the table.
    #[inline]
    pub fn op<F: Copy>(self, entry: impl FnOnce(&Ops) -> &Op<F>) -> Option<F> {
        entry(self.ops.get()?.object()).get()
    }

    /// Checks that the solver has the operations that an integrator needs.
    pub fn check_complete(self) -> Result<(), Fault> {
        self.kind()?;
        self.op(|ops| &ops.solve).ok_or(Fault::Unsupported("solve"))?;
        self.op(|ops| &ops.setsysfn).ok_or(Fault::Unsupported("setsysfn"))?;
        Ok(())
    }

    pub fn kind(self) -> Result<SUNNonlinearSolver_Type, Fault> {
        Ok(self.op(|ops| &ops.gettype).ok_or(Fault::Unsupported("gettype"))?(Some(self)))
    }

    pub fn is_fixed_point(self) -> bool {
        self.kind().is_ok_and(|kind| kind == SUNNonlinearSolver_Type::FixedPoint)
    }

    pub fn initialize(self) -> SUNErrCode {
        self.op(|ops| &ops.initialize).map_or(0, |initialize| initialize(Some(self)))
    }

    /// The solver's own preparation for a step, which few solvers have.
    #[inline]
    pub fn setup(self, y: Vector, memory: Opaque) -> c_int {
        self.op(|ops| &ops.setup).map_or(0, |setup| setup(Some(self), Some(y), memory))
    }

    pub fn set_system(self, system: SUNNonlinSolSysFn) -> Result<SUNErrCode, Fault> {
        Ok(self.op(|ops| &ops.setsysfn).ok_or(Fault::Unsupported("setsysfn"))?(Some(self), system))
    }

    pub fn set_linear_setup(self, setup: SUNNonlinSolLSetupFn) -> SUNErrCode {
        self.op(|ops| &ops.setlsetupfn).map_or(0, |set| set(Some(self), setup))
    }

    pub fn set_linear_solve(self, solve: SUNNonlinSolLSolveFn) -> SUNErrCode {
        self.op(|ops| &ops.setlsolvefn).map_or(0, |set| set(Some(self), solve))
    }

    pub fn set_convergence_test(self, test: SUNNonlinSolConvTestFn, data: Opaque) -> SUNErrCode {
        self.op(|ops| &ops.setctestfn).map_or(0, |set| set(Some(self), test, data))
    }

    pub fn set_max_iterations(self, limit: c_int) -> SUNErrCode {
        self.op(|ops| &ops.setmaxiters).map_or(0, |set| set(Some(self), limit))
    }

    /// The iteration under way, from 0; -1 if the solver does not tell.
    pub fn current_iteration(self) -> c_int {
        self.read(|ops| &ops.getcuriter).unwrap_or(-1)
    }

    /// The iterations and the convergence failures of the last solve.
    #[inline]
    pub fn counts(self) -> (c_long, c_long) {
        if let Some(counts) = self.builtin_counts() {
            return counts;
        }
        let iterations = self.read(|ops| &ops.getnumiters);
        (iterations.unwrap_or(0), self.read(|ops| &ops.getnumconvfails).unwrap_or(0))
    }

    #[inline]
    fn read<T: Default>(self, entry: impl FnOnce(&Ops) -> &Op<Getter<T>>) -> Option<T> {
        let mut value = T::default();
        (self.op(entry)?(Some(self), Out::to(&mut value)) == 0).then_some(value)
    }
}

type Getter<T> = extern "C-unwind" fn(SUNNonlinearSolver, Out<T>) -> SUNErrCode;
