//! The solvers that factor a dense or a band matrix in its place.

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::solver::*;
use crate::kernels::lu::{self, Breakdown};
use crate::matrix::{Matrix, SUNMatrix, host_entries};
use crate::runtime::codes::SUN_ERR_ARG_DIMSMISMATCH;
use crate::runtime::{
    Array, Context, Failure, Fault, Handle, Index, Object, Out, Owned, Real, Required, SUNErrCode,
    free, sunindextype, sunrealtype,
};
use crate::vector::{N_Vector, Vector};

type Solve = extern "C-unwind" fn(SUNLinearSolver, SUNMatrix, N_Vector, N_Vector, Real) -> c_int;
type GetId = extern "C-unwind" fn(SUNLinearSolver) -> SUNLinearSolver_ID;

/// The row exchanges of the last factorization. After a failed one, `last_flag` is the column that
/// had no pivot, counted from 1.
#[repr(C)]
pub struct Pivots {
    pub N: Cell<sunindextype>,
    pub pivots: Cell<Array<sunindextype>>,
    pub last_flag: Cell<sunindextype>,
}

impl Drop for Pivots {
    fn drop(&mut self) {
        // SAFETY: the array is the solver's own.
        unsafe { free(self.pivots.get().as_ptr()) }
    }
}

/// The factors that a setup left, for solves that do not take the way through C. They hold until
/// the program runs again, which may move their arrays.
#[derive(Clone, Copy)]
pub struct Factors {
    triangles: Triangles,
    pivots: &'static [Cell<Index>],
}

#[derive(Clone, Copy)]
enum Triangles {
    Dense(lu::Block<'static>),
    Band(lu::BandBlock<'static>),
}

impl Factors {
    #[inline(always)]
    pub fn size(&self) -> usize {
        self.pivots.len()
    }

    /// x = A⁻¹ b
    #[inline(always)]
    pub fn substitute(&self, x: &[Cell<Real>], b: &[Cell<Real>]) {
        match self.triangles {
            Triangles::Dense(a) => lu::dense::solve(a, self.pivots, x, b),
            Triangles::Band(a) => lu::band::solve(a, self.pivots, x, b),
        }
    }

    /// A⁻¹ b in line, if A is dense.
    #[inline(always)]
    pub fn solution<const N: usize>(&self, b: &[Cell<Real>]) -> Option<[Real; N]> {
        let Triangles::Dense(a) = self.triangles else { return None };
        Some(lu::dense::solution::<N>(a, self.pivots, b))
    }
}

/// A solver for dense matrices like `a`, which calls itself by `id`.
pub fn dense(
    y: Vector,
    a: Matrix,
    id: GetId,
    context: Context,
) -> Result<Owned<_generic_SUNLinearSolver>, Fault> {
    let a = a.dense()?;
    let ops = operations(id);
    ops.setup.set(Some(SUNLinSolSetup_Dense));
    ops.solve.set(Some(SUNLinSolSolve_Dense));
    new(system_size(y, (a.rows(), a.columns()))?, ops, context)
}

/// A solver for band matrices like `a`, which calls itself by `id`.
pub fn band(
    y: Vector,
    a: Matrix,
    id: GetId,
    context: Context,
) -> Result<Owned<_generic_SUNLinearSolver>, Fault> {
    let size = a.band()?.size;
    let ops = operations(id);
    ops.setup.set(Some(SUNLinSolSetup_Band));
    ops.solve.set(Some(SUNLinSolSolve_Band));
    new(system_size(y, (size, size))?, ops, context)
}

/// The size of a square matrix of this shape, if vectors like `y` go with it.
pub(super) fn system_size(y: Vector, (rows, columns): (usize, usize)) -> Result<usize, Fault> {
    require_size((rows, columns), rows)?;
    if y.table().nvgetarraypointer.get().is_none() {
        return Err(Fault::Incompatible("a direct solver needs vectors with a host array".into()));
    }
    match y.length() {
        Some(found) if found != rows => Err(Fault::Length { what: "y", found, expected: rows }),
        _ => Ok(rows),
    }
}

#[inline]
pub(super) fn require_size(shape: (usize, usize), size: usize) -> Result<(), Fault> {
    #[cold]
    fn mismatch((rows, columns): (usize, usize), size: usize) -> Fault {
        let message =
            format!("the matrix is {rows} by {columns}, where {size} by {size} is needed");
        Fault::Coded(SUN_ERR_ARG_DIMSMISMATCH, message)
    }
    if shape == (size, size) { Ok(()) } else { Err(mismatch(shape, size)) }
}

fn operations(id: GetId) -> _generic_SUNLinearSolver_Ops {
    _generic_SUNLinearSolver_Ops {
        gettype: Cell::new(Some(SUNLinSolGetType_Dense)),
        getid: Cell::new(Some(id)),
        initialize: Cell::new(Some(SUNLinSolInitialize_Dense)),
        lastflag: Cell::new(Some(SUNLinSolLastFlag_Dense)),
        space: Cell::new(Some(SUNLinSolSpace_Dense)),
        free: Cell::new(Some(SUNLinSolFree_Dense)),
        ..Default::default()
    }
}

fn new(
    size: usize,
    ops: _generic_SUNLinearSolver_Ops,
    context: Context,
) -> Result<Owned<_generic_SUNLinearSolver>, Fault> {
    let solver = LinearSolver::with_operations(ops, context)?;
    let pivots = Cell::new(Array::allocate(size)?);
    let content = Pivots { N: Cell::new(size as Index), pivots, last_flag: Cell::new(0) };
    content.rows()?.iter().zip(0..).for_each(|(pivot, row)| pivot.set(row));
    solver.content.set(Handle::allocate(content)?.into());
    Ok(solver)
}

impl Pivots {
    #[inline]
    fn of<'a>(solver: LinearSolver) -> Result<&'a Self, Fault> {
        // SAFETY: only the solvers made here have the operations that ask.
        let content = unsafe { solver.content.get().cast::<Self>() };
        Ok(content.required("the content of the solver")?.object())
    }

    #[inline]
    fn rows(&self) -> Result<&[Cell<Index>], Fault> {
        self.pivots.get().cells(self.N.get() as usize)
    }

    /// Runs a factorization or a solve, and keeps its outcome as the last flag.
    #[inline]
    fn record(
        &self,
        work: impl FnOnce(&[Cell<Index>]) -> Result<Result<(), Breakdown>, Fault>,
    ) -> Result<c_int, Fault> {
        let outcome =
            work(self.rows()?).inspect_err(|fault| self.last_flag.set(fault.code() as Index))?;
        self.last_flag.set(outcome.map_or_else(Breakdown::position, |()| 0));
        Ok(if outcome.is_ok() { 0 } else { SUNLS_LUFACT_FAIL })
    }
}

/// The entries of the solution and of the right-hand side.
#[inline]
pub(super) fn operands<'a>(
    x: N_Vector,
    b: N_Vector,
    size: usize,
) -> Result<[&'a [Cell<Real>]; 2], Fault> {
    let solution = host_entries(x.required("x")?, "x", size)?;
    Ok([solution, if x == b { solution } else { host_entries(b.required("b")?, "b", size)? }])
}

impl LinearSolver {
    /// Stands in for the next solve with `a`, if `solve` is one of the operations here and the
    /// system has `n` unknowns.
    #[inline(always)]
    pub fn factors(self, a: Matrix, n: usize) -> Option<Factors> {
        let solve = self.op(|ops| &ops.solve)?;
        let is = |ours: Solve| std::ptr::fn_addr_eq(ours, solve);
        let is_dense = is(SUNLinSolSolve_Dense);
        let content = (is_dense || is(SUNLinSolSolve_Band)).then(|| Pivots::of(self))?.ok()?;
        let pivots = content.rows().ok().filter(|pivots| pivots.len() == n)?;
        let triangles = match is_dense {
            true => Triangles::Dense(a.dense().ok().filter(|a| a.rows() == n && a.columns() == n)?),
            false => Triangles::Band(a.band().ok().filter(|a| a.size == n)?),
        };
        content.last_flag.set(0);
        Some(Factors { triangles, pivots })
    }

    /// Whether `solve` may be given one vector as both `x` and `b`, and ignores any guess.
    #[inline]
    pub fn solves_in_place(self) -> bool {
        let ours: [Solve; 2] = [SUNLinSolSolve_Dense, SUNLinSolSolve_Band];
        self.op(|ops| &ops.solve)
            .is_some_and(|solve| ours.iter().any(|&f| std::ptr::fn_addr_eq(f, solve)))
    }
}

/// Returns `SUNLINEARSOLVER_DIRECT`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolGetType_Dense(_S: SUNLinearSolver) -> SUNLinearSolver_Type {
    SUNLinearSolver_Type::SUNLINEARSOLVER_DIRECT
}

/// Clears the last flag.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolInitialize_Dense(S: SUNLinearSolver) -> SUNErrCode {
    S.call(|solver| Pivots::of(solver).map(|content| content.last_flag.set(0)))
}

/// Overwrites `A` with its LU factors.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSetup_Dense(S: SUNLinearSolver, A: SUNMatrix) -> c_int {
    S.call(|solver| {
        Pivots::of(solver)?.record(|pivots| {
            let a = A.required("A")?.dense()?;
            require_size((a.rows(), a.columns()), pivots.len())?;
            Ok(lu::dense::factor(a, pivots))
        })
    })
}

/// Overwrites `A` with its LU factors.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSetup_Band(S: SUNLinearSolver, A: SUNMatrix) -> c_int {
    S.call(|solver| {
        Pivots::of(solver)?.record(|pivots| {
            let a = A.required("A")?.band()?;
            require_size((a.size, a.size), pivots.len())?;
            match lu::band::factor(a, pivots) {
                Err(_) if !a.has_room_for_factors() => Err(Fault::Incompatible(format!(
                    "the matrix stores {} upper diagonals, where its factors need {}",
                    a.stored_upper,
                    a.upper + a.lower
                ))),
                outcome => Ok(outcome),
            }
        })
    })
}

/// Solves with the factors in `A`. The tolerance is not used, and `x` may be `b`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSolve_Dense(
    S: SUNLinearSolver,
    A: SUNMatrix,
    x: N_Vector,
    b: N_Vector,
    _tol: sunrealtype,
) -> c_int {
    S.call(|solver| {
        Pivots::of(solver)?.record(|pivots| {
            let (a, [x, b]) = (A.required("A")?.dense()?, operands(x, b, pivots.len())?);
            require_size((a.rows(), a.columns()), pivots.len())?;
            lu::dense::solve(a, pivots, x, b);
            Ok(Ok(()))
        })
    })
}

/// Solves with the factors in `A`. The tolerance is not used, and `x` may be `b`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSolve_Band(
    S: SUNLinearSolver,
    A: SUNMatrix,
    x: N_Vector,
    b: N_Vector,
    _tol: sunrealtype,
) -> c_int {
    S.call(|solver| {
        Pivots::of(solver)?.record(|pivots| {
            let (a, [x, b]) = (A.required("A")?.band()?, operands(x, b, pivots.len())?);
            require_size((a.size, a.size), pivots.len())?;
            lu::band::solve(a, pivots, x, b);
            Ok(Ok(()))
        })
    })
}

/// Returns 0, an error code, or the column without a pivot, counted from 1.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolLastFlag_Dense(S: SUNLinearSolver) -> sunindextype {
    S.query(|solver| Ok(Pivots::of(solver)?.last_flag.get())).unwrap_or(-1)
}

/// Counts the reals and the integers that the solver stores.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolSpace_Dense(
    S: SUNLinearSolver,
    lenrwLS: Out<c_long>,
    leniwLS: Out<c_long>,
) -> SUNErrCode {
    S.call(|solver| {
        lenrwLS.set(0)?;
        leniwLS.set(2 + Pivots::of(solver)?.N.get() as c_long)
    })
}

/// Frees the solver.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLinSolFree_Dense(S: SUNLinearSolver) -> SUNErrCode {
    // SAFETY: the caller gives up a solver that was made here.
    S.inspect(|solver| unsafe {
        solver.content.get().cast::<Pivots>().inspect(|content| content.free());
        solver.free_empty();
    });
    0
}
