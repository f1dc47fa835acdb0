//! The sparse direct solver on KLU (Davis and Palamadai Natarajan, ACM Trans. Math. Softw. 37,
//! 2010). A pattern is analysed once, and its pivots are kept while they give sound factors.

mod library;

use std::cell::Cell;
use std::ffi::{c_int, c_long};

pub use library::Klu;

use super::direct::{SUNLinSolGetType_Dense, operands, require_size, system_size};
use super::solver::*;
use crate::kernels::lu::arithmetic::scale_entries;
use crate::matrix::sparse::Sparse;
use crate::matrix::{Matrix, SUNMatrix};
use crate::runtime::codes::SUN_ERR_EXT_FAIL;
use crate::runtime::options::CommandLine;
use crate::runtime::{
    Array, Context, Failure, Fault, Index, Object, Out, Owned, Required, SUNErrCode, Text, TextMut,
    UNIT_ROUNDOFF, sunindextype, sunrealtype,
};
use crate::vector::{N_Vector, Vector};

/// COLAMD.
pub const SUNKLU_ORDERING_DEFAULT: c_int = 1;
pub const SUNKLU_REINIT_FULL: c_int = 1;
pub const SUNKLU_REINIT_PARTIAL: c_int = 2;

/// A solver for sparse matrices like `a`.
pub fn new(
    y: Vector,
    a: Matrix,
    context: Context,
) -> Result<Owned<_generic_SUNLinearSolver>, Fault> {
    let a = a.content::<Sparse>()?;
    system_size(y, a.shape())?;
    let ops = _generic_SUNLinearSolver_Ops {
        gettype: Cell::new(Some(SUNLinSolGetType_Dense)),
        getid: Cell::new(Some(SUNLinSolGetID_KLU)),
        setoptions: Cell::new(Some(set_options)),
        initialize: Cell::new(Some(SUNLinSolInitialize_KLU)),
        setup: Cell::new(Some(SUNLinSolSetup_KLU)),
        solve: Cell::new(Some(SUNLinSolSolve_KLU)),
        lastflag: Cell::new(Some(SUNLinSolLastFlag_KLU)),
        space: Cell::new(Some(SUNLinSolSpace_KLU)),
        free: Cell::new(Some(SUNLinSolFree_KLU)),
        ..Default::default()
    };
    let solver = LinearSolver::with_operations(ops, context)?;
    let klu = Klu::new(a.is_by_rows())?;
    solver.content.set(klu.0.into());
    klu.set_ordering(SUNKLU_ORDERING_DEFAULT);
    klu.start_over();
    Ok(solver)
}

impl Klu {
    pub fn of(solver: LinearSolver) -> Result<Self, Fault> {
        let is_ours = solver.op(|ops| &ops.free).is_some_and(|free| {
            std::ptr::fn_addr_eq(free, SUNLinSolFree_KLU as extern "C-unwind" fn(_) -> _)
        });
        if !is_ours && solver.id() != SUNLinearSolver_ID::SUNLINEARSOLVER_KLU {
            return Err(Fault::WrongObject("KLU solver"));
        }
        // SAFETY: a solver of this kind has this content.
        unsafe { solver.content.get().cast() }.map(Self).required("the content of the solver")
    }

    /// Has the next setup analyse its matrix anew.
    fn start_over(self) {
        self.0.first_factorize.set(1);
        self.0.last_flag.set(0);
    }

    pub fn choose_ordering(self, ordering: c_int) -> Result<(), Fault> {
        if !(0..=2).contains(&ordering) {
            return Err(Fault::Incompatible(format!("the ordering is {ordering}, not 0, 1 or 2")));
        }
        self.set_ordering(ordering);
        Ok(())
    }

    /// Drops the factors. A full restart also gives `a` new `room` for entries.
    pub fn restart(self, a: Matrix, room: Index, kind: c_int) -> Result<(), Fault> {
        let a = a.content::<Sparse>()?;
        match kind {
            SUNKLU_REINIT_FULL => a.set_room(room)?,
            SUNKLU_REINIT_PARTIAL => {}
            _ => return Err(Fault::Incompatible(format!("reinit_type is {kind}, not 1 or 2"))),
        }
        self.forget();
        self.start_over();
        Ok(())
    }

    fn setup(self, a: Matrix) -> Result<c_int, Fault> {
        let a = a.sparse()?;
        require_size((a.length, a.lines()), a.length)?;
        let failure = || Fault::Coded(SUN_ERR_EXT_FAIL, format!("KLU failed: {}", self.cause()));
        let is_first = self.0.first_factorize.get() != 0;
        if (is_first || !self.has_analysed(a)) && !self.analyse(a) {
            return Err(failure());
        }
        if self.refactor(a, UNIT_ROUNDOFF.powf(-2.0 / 3.0)) || self.factor(a) {
            self.0.first_factorize.set(0);
            return Ok(0);
        }
        if is_first { Err(failure()) } else { Ok(SUNLS_PACKAGE_FAIL_REC) }
    }

    /// Keeps an outcome as the last flag.
    fn record(self, work: impl FnOnce(Self) -> Result<c_int, Fault>) -> Result<c_int, Fault> {
        let outcome = work(self);
        self.0.last_flag.set(outcome.as_ref().map_or_else(Fault::code, |&flag| flag));
        outcome
    }
}

extern "C-unwind" fn set_options(
    S: SUNLinearSolver,
    id: Text,
    file_name: Text,
    argc: c_int,
    argv: Array<TextMut>,
) -> SUNErrCode {
    S.call(|solver| {
        CommandLine { id, file_name, argc, argv }.apply(OPTIONS_ID, None, |key, values| match key {
            "ordering" => Klu::of(solver)?.choose_ordering(values.int()?).map(|()| Some(0)),
            _ => Ok(None),
        })
    })
}

/// Returns `SUNLINEARSOLVER_KLU`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolGetID_KLU(_S: SUNLinearSolver) -> SUNLinearSolver_ID {
    SUNLinearSolver_ID::SUNLINEARSOLVER_KLU
}

/// Has the next setup analyse its matrix anew.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolInitialize_KLU(S: SUNLinearSolver) -> SUNErrCode {
    S.call(|solver| Klu::of(solver).map(Klu::start_over))
}

/// Factors `A`, and analyses it first if its pattern is new.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSetup_KLU(S: SUNLinearSolver, A: SUNMatrix) -> c_int {
    S.call(|solver| Klu::of(solver)?.record(|klu| klu.setup(A.required("A")?)))
}

/// Solves with the last factors. The tolerance is not used, and `x` may be `b`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSolve_KLU(
    S: SUNLinearSolver,
    A: SUNMatrix,
    x: N_Vector,
    b: N_Vector,
    _tol: sunrealtype,
) -> c_int {
    S.call(|solver| {
        Klu::of(solver)?.record(|klu| {
            let [x, b] = operands(x, b, A.required("A")?.content::<Sparse>()?.shape().0)?;
            scale_entries(x, 1.0, b);
            Ok(if klu.solve(x) { 0 } else { SUNLS_PACKAGE_FAIL_REC })
        })
    })
}

/// Returns the flag of the last setup or solve.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolLastFlag_KLU(S: SUNLinearSolver) -> sunindextype {
    S.query(|solver| Ok(Klu::of(solver)?.0.last_flag.get() as Index)).unwrap_or(-1)
}

/// Counts the reals and the integers that the solver stores outside of KLU.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSpace_KLU(
    S: SUNLinearSolver,
    lenrwLS: Out<c_long>,
    leniwLS: Out<c_long>,
) -> SUNErrCode {
    S.call(|_| lenrwLS.set(0).and(leniwLS.set(2)))
}

/// Frees the solver and its factors.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolFree_KLU(S: SUNLinearSolver) -> SUNErrCode {
    // SAFETY: the caller gives up a solver that was made here.
    S.inspect(|solver| unsafe {
        solver.content.get().cast().inspect(|&content| Klu(content).free());
        solver.free_empty();
    });
    0
}
