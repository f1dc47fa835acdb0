//! Any linear solver, reached through its table of operations.
//!
//! The methods return the solver's own flag: zero for success, positive for a failure that new
//! data may cure, negative for any other. An optional operation that is absent succeeds.

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use crate::matrix::SUNMatrix;
use crate::runtime::codes::SUN_ERR_NOT_IMPLEMENTED;
use crate::runtime::options::CommandLine;
use crate::runtime::{
    Array, Context, Destroy, Fault, Handle, InContext, Index, Op, Opaque, Out, Owned, Real,
    SUNContext, SUNErrCode, Text, TextMut, c_enum, free, sunbooleantype, sunindextype, sunrealtype,
};
use crate::vector::{N_Vector, Vector};

pub const SUNLS_ATIMES_NULL: c_int = -804;
pub const SUNLS_ATIMES_FAIL_UNREC: c_int = -805;
pub const SUNLS_PSET_FAIL_UNREC: c_int = -806;
pub const SUNLS_PSOLVE_NULL: c_int = -807;
pub const SUNLS_PSOLVE_FAIL_UNREC: c_int = -808;
pub const SUNLS_GS_FAIL: c_int = -810;
pub const SUNLS_QRSOL_FAIL: c_int = -811;
pub const SUNLS_RECOV_FAILURE: c_int = 800;
pub const SUNLS_RES_REDUCED: c_int = 801;
pub const SUNLS_CONV_FAIL: c_int = 802;
pub const SUNLS_ATIMES_FAIL_REC: c_int = 803;
pub const SUNLS_PSET_FAIL_REC: c_int = 804;
pub const SUNLS_PSOLVE_FAIL_REC: c_int = 805;
pub const SUNLS_PACKAGE_FAIL_REC: c_int = 806;
pub const SUNLS_QRFACT_FAIL: c_int = 807;
pub const SUNLS_LUFACT_FAIL: c_int = 808;

/// What the keys of a solver start with on a command line, unless the user says otherwise.
pub(crate) const OPTIONS_ID: &str = "sunlinearsolver";

c_enum! {
    /// What a linear solver needs, and how exact it is.
    pub enum SUNLinearSolver_Type {
        SUNLINEARSOLVER_DIRECT,
        SUNLINEARSOLVER_ITERATIVE,
        SUNLINEARSOLVER_MATRIX_ITERATIVE,
        SUNLINEARSOLVER_MATRIX_EMBEDDED,
    }
}

c_enum! {
    /// The implementations of a linear solver.
    pub enum SUNLinearSolver_ID {
        SUNLINEARSOLVER_BAND,
        SUNLINEARSOLVER_DENSE,
        SUNLINEARSOLVER_KLU,
        SUNLINEARSOLVER_LAPACKBAND,
        SUNLINEARSOLVER_LAPACKDENSE,
        SUNLINEARSOLVER_PCG,
        SUNLINEARSOLVER_SPBCGS,
        SUNLINEARSOLVER_SPFGMR,
        SUNLINEARSOLVER_SPGMR,
        SUNLINEARSOLVER_SPTFQMR,
        SUNLINEARSOLVER_SUPERLUDIST,
        SUNLINEARSOLVER_SUPERLUMT,
        SUNLINEARSOLVER_CUSOLVERSP_BATCHQR,
        SUNLINEARSOLVER_MAGMADENSE,
        SUNLINEARSOLVER_ONEMKLDENSE,
        SUNLINEARSOLVER_GINKGO,
        SUNLINEARSOLVER_GINKGOBATCH,
        SUNLINEARSOLVER_KOKKOSDENSE,
        SUNLINEARSOLVER_CUSTOM,
    }
}

/// z = A v.
pub type SUNATimesFn =
    Option<extern "C-unwind" fn(A_data: Opaque, v: N_Vector, z: N_Vector) -> c_int>;

/// Prepares the preconditioner P.
pub type SUNPSetupFn = Option<extern "C-unwind" fn(P_data: Opaque) -> c_int>;

/// Solves P z = r, for the left (`lr` = 1) or the right (2) preconditioner.
pub type SUNPSolveFn = Option<
    extern "C-unwind" fn(
        P_data: Opaque,
        r: N_Vector,
        z: N_Vector,
        tol: sunrealtype,
        lr: c_int,
    ) -> c_int,
>;

pub type LinearSolver = Handle<_generic_SUNLinearSolver>;
pub type SUNLinearSolver = Option<Handle<_generic_SUNLinearSolver>>;
pub type SUNLinearSolver_Ops = Option<Handle<_generic_SUNLinearSolver_Ops>>;

/// What a linear solver can do. Each entry does the work of the `SUNLinSol` function of its name.
#[repr(C)]
#[derive(Default)]
#[allow(clippy::type_complexity)]
pub struct _generic_SUNLinearSolver_Ops {
    pub gettype: Op<extern "C-unwind" fn(SUNLinearSolver) -> SUNLinearSolver_Type>,
    pub getid: Op<extern "C-unwind" fn(SUNLinearSolver) -> SUNLinearSolver_ID>,
    pub setatimes: Op<extern "C-unwind" fn(SUNLinearSolver, Opaque, SUNATimesFn) -> SUNErrCode>,
    pub setpreconditioner:
        Op<extern "C-unwind" fn(SUNLinearSolver, Opaque, SUNPSetupFn, SUNPSolveFn) -> SUNErrCode>,
    pub setscalingvectors:
        Op<extern "C-unwind" fn(SUNLinearSolver, N_Vector, N_Vector) -> SUNErrCode>,
    pub setoptions:
        Op<extern "C-unwind" fn(SUNLinearSolver, Text, Text, c_int, Array<TextMut>) -> SUNErrCode>,
    pub setzeroguess: Op<extern "C-unwind" fn(SUNLinearSolver, sunbooleantype) -> SUNErrCode>,
    pub initialize: Op<extern "C-unwind" fn(SUNLinearSolver) -> SUNErrCode>,
    pub setup: Op<extern "C-unwind" fn(SUNLinearSolver, SUNMatrix) -> c_int>,
    pub solve: Op<
        extern "C-unwind" fn(SUNLinearSolver, SUNMatrix, N_Vector, N_Vector, sunrealtype) -> c_int,
    >,
    pub numiters: Op<extern "C-unwind" fn(SUNLinearSolver) -> c_int>,
    pub resnorm: Op<extern "C-unwind" fn(SUNLinearSolver) -> sunrealtype>,
    pub lastflag: Op<extern "C-unwind" fn(SUNLinearSolver) -> sunindextype>,
    pub space: Op<extern "C-unwind" fn(SUNLinearSolver, Out<c_long>, Out<c_long>) -> SUNErrCode>,
    pub resid: Op<extern "C-unwind" fn(SUNLinearSolver) -> N_Vector>,
    pub free: Op<extern "C-unwind" fn(SUNLinearSolver) -> SUNErrCode>,
}

/// A linear solver: its own data, and the operations on them.
#[repr(C)]
pub struct _generic_SUNLinearSolver {
    pub content: Cell<Opaque>,
    pub ops: Cell<SUNLinearSolver_Ops>,
    pub sunctx: Cell<SUNContext>,
}

impl InContext for _generic_SUNLinearSolver {
    const NAME: &str = "linear solver";

    #[inline]
    fn context(&self) -> SUNContext {
        self.sunctx.get()
    }
}

impl Destroy for _generic_SUNLinearSolver {
    unsafe fn destroy(solver: LinearSolver) {
        // SAFETY: the caller gives the solver up.
        unsafe { solver.end() };
    }
}

impl LinearSolver {
    /// A solver that has no content yet.
    pub fn with_operations(
        ops: _generic_SUNLinearSolver_Ops,
        context: Context,
    ) -> Result<Owned<_generic_SUNLinearSolver>, Fault> {
        let (content, sunctx) = (Cell::default(), Cell::new(Some(context)));
        let solver =
            Owned::new(_generic_SUNLinearSolver { content, ops: Cell::new(None), sunctx })?;
        solver.ops.set(Some(Handle::allocate(ops)?));
        Ok(solver)
    }

    /// Frees the solver by its own operation, or else its content and itself by `free`.
    ///
    /// # Safety
    /// No copy of the handle is used again.
    pub unsafe fn end(self) -> SUNErrCode {
        if let Some(end) = self.op(|ops| &ops.free) {
            return end(Some(self));
        }
        // SAFETY: the caller gives the solver up, and with it a content from `malloc`.
        unsafe {
            free(self.content.get().0);
            self.free_empty();
        }
        0
    }

    /// Frees the solver and its table, but not its content.
    ///
    /// # Safety
    /// No copy of the handle is used again.
    pub unsafe fn free_empty(self) {
        // SAFETY: both came from `malloc`, and the caller gives them up.
        unsafe {
            self.ops.get().inspect(|ops| ops.free());
            self.free();
        }
    }

    /// The current entry of the table.
    #[inline]
    pub fn op<F: Copy>(
        self,
        entry: impl FnOnce(&_generic_SUNLinearSolver_Ops) -> &Op<F>,
    ) -> Option<F> {
        entry(self.ops.get()?.object()).get()
    }

    /// `None` if the solver lacks this required operation.
    pub fn kind(self) -> Option<SUNLinearSolver_Type> {
        self.op(|ops| &ops.gettype).map(|kind| kind(Some(self)))
    }

    pub fn id(self) -> SUNLinearSolver_ID {
        self.op(|ops| &ops.getid)
            .map_or(SUNLinearSolver_ID::SUNLINEARSOLVER_CUSTOM, |id| id(Some(self)))
    }

    pub fn set_a_times(self, data: Opaque, times: SUNATimesFn) -> c_int {
        self.op(|ops| &ops.setatimes).map_or(0, |set| set(Some(self), data, times))
    }

    pub fn set_preconditioner(self, data: Opaque, setup: SUNPSetupFn, solve: SUNPSolveFn) -> c_int {
        self.op(|ops| &ops.setpreconditioner).map_or(0, |set| set(Some(self), data, setup, solve))
    }

    #[inline]
    pub fn set_scaling_vectors(self, left: N_Vector, right: N_Vector) -> c_int {
        self.op(|ops| &ops.setscalingvectors).map_or(0, |set| set(Some(self), left, right))
    }

    #[inline]
    pub fn set_zero_guess(self, is_zero: bool) -> c_int {
        self.op(|ops| &ops.setzeroguess).map_or(0, |set| set(Some(self), is_zero.into()))
    }

    pub fn set_options(self, line: CommandLine) -> Result<c_int, Fault> {
        let flag = line.apply::<Fault>(OPTIONS_ID, None, |key, values| match key {
            "zero_guess" => Ok(Some(self.set_zero_guess(values.int()? != 0))),
            _ => Ok(None),
        })?;
        let own = self.op(|ops| &ops.setoptions).filter(|_| flag == 0);
        Ok(own.map_or(flag, |set| set(Some(self), line.id, line.file_name, line.argc, line.argv)))
    }

    pub fn initialize(self) -> c_int {
        self.op(|ops| &ops.initialize).map_or(0, |initialize| initialize(Some(self)))
    }

    #[inline]
    pub fn setup(self, a: SUNMatrix) -> c_int {
        self.op(|ops| &ops.setup).map_or(0, |setup| setup(Some(self), a))
    }

    #[inline]
    pub fn solve(self, a: SUNMatrix, x: Vector, b: Vector, tolerance: Real) -> c_int {
        let solve = self.op(|ops| &ops.solve);
        solve.map_or(SUN_ERR_NOT_IMPLEMENTED, |solve| {
            solve(Some(self), a, Some(x), Some(b), tolerance)
        })
    }

    #[inline]
    pub fn iterations(self) -> c_int {
        self.op(|ops| &ops.numiters).map_or(0, |count| count(Some(self)))
    }

    #[inline]
    pub fn residual_norm(self) -> Real {
        self.op(|ops| &ops.resnorm).map_or(0.0, |norm| norm(Some(self)))
    }

    pub fn residual(self) -> N_Vector {
        self.op(|ops| &ops.resid)?(Some(self))
    }

    pub fn last_flag(self) -> Index {
        self.op(|ops| &ops.lastflag).map_or(0, |flag| flag(Some(self)))
    }

    /// The numbers of reals and of integers that it stores, if it can tell.
    pub fn workspace(self) -> Option<(c_long, c_long)> {
        let (mut reals, mut integers) = (0, 0);
        let code =
            self.op(|ops| &ops.space)?(Some(self), Out::to(&mut reals), Out::to(&mut integers));
        (code == 0).then_some((reals, integers))
    }
}
