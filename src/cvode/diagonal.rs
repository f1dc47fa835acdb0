//! CVDiag: Newton's method on a diagonal Jacobian, from one directional difference.

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::codes::CV_LSETUP_FAIL;
use super::{Cvode, Run};
use crate::nonlinear::Setback;
use crate::runtime::{
    Failure, Fault, Names, Reading, Real, UNIT_ROUNDOFF, invalid, name_in, names,
};
use crate::solving::statistics::count;
use crate::vector::{ANY, Operation, OwnedVector, Vector};

pub const CVDIAG_SUCCESS: c_int = 0;
pub const CVDIAG_MEM_NULL: c_int = -1;
pub const CVDIAG_LMEM_NULL: c_int = -2;
pub const CVDIAG_ILL_INPUT: c_int = -3;
pub const CVDIAG_MEM_FAIL: c_int = -4;
pub const CVDIAG_INV_FAIL: c_int = -5;
pub const CVDIAG_RHSFUNC_UNRECVR: c_int = -6;
pub const CVDIAG_RHSFUNC_RECVR: c_int = -7;
pub const CVDIAG_NO_ADJ: c_int = -101;

pub fn flag_name(flag: c_long) -> &'static str {
    const NAMES: Names = names! {
        CVDIAG_SUCCESS CVDIAG_MEM_NULL CVDIAG_LMEM_NULL CVDIAG_ILL_INPUT CVDIAG_MEM_FAIL
        CVDIAG_INV_FAIL CVDIAG_RHSFUNC_UNRECVR CVDIAG_RHSFUNC_RECVR CVDIAG_NO_ADJ
    };
    name_in(&[NAMES], flag)
}

#[derive(Debug, thiserror::Error)]
pub enum DiagonalError {
    #[error(transparent)]
    Fault(#[from] Fault),
    #[error("the diagonal solver is not attached")]
    Missing,
}

impl Failure for DiagonalError {
    fn code(&self) -> c_int {
        match self {
            Self::Missing => CVDIAG_LMEM_NULL,
            Self::Fault(Fault::NullObject(_) | Fault::WrongObject(_)) => CVDIAG_MEM_NULL,
            Self::Fault(Fault::OutOfMemory) => CVDIAG_MEM_FAIL,
            Self::Fault(_) => CVDIAG_ILL_INPUT,
        }
    }
}

/// The share of a fixed-point iteration's first correction that the difference is taken along.
const PROBE: Real = 0.1;
/// In tolerances.
const LONGEST_PROBE: Real = 10.0;

pub struct Diagonal {
    jacobian: OwnedVector,
    /// 1 / (1 - γ J), and that γ.
    inverse: OwnedVector,
    gamma: Cell<Real>,
    pub evaluations: Cell<c_long>,
    pub last_flag: Cell<c_int>,
}

impl Cvode {
    pub fn use_diagonal(&self) -> Result<(), DiagonalError> {
        let problem = self.problem.get().ok_or_else(|| invalid!("CVodeInit must come first"))?;
        let template = problem.template();
        template.require(&[Operation::Compare, Operation::InvTest])?;
        self.diagonal.set(Diagonal {
            jacobian: template.duplicate()?,
            inverse: template.duplicate()?,
            gamma: Cell::new(0.0),
            evaluations: Cell::new(0),
            last_flag: Cell::new(CVDIAG_SUCCESS),
        });
        self.linear.clear();
        self.solvers.linear_ready.set(false);
        Ok(())
    }

    pub fn diagonal(&self) -> Result<Reading<'_, Diagonal>, DiagonalError> {
        self.diagonal.get().ok_or(DiagonalError::Missing)
    }
}

impl Diagonal {
    /// Any vector like the solution.
    pub fn template(&self) -> Vector {
        *self.inverse
    }

    /// Jᵢᵢ = (fᵢ(y + d) - fᵢ(y)) / dᵢ, or 0 where dᵢ is lost in rounding.
    pub(super) fn setup(&self, run: &Run) -> Result<(), Setback> {
        let (y, space, jacobian) = (run.y, &run.state.space, *self.jacobian);
        let [d, probe, usable] = run.problem.scratch();
        let [gamma, beta, _] = run.iteration.coefficients(1.0);
        y.implied_correction(space.own::<ANY>(), PROBE * gamma, PROBE * beta, d);
        // On a stiff problem d is huge, and a secant over it would say nothing of the tangent.
        let length = space.wrms_norm(d, y.weights);
        if length > LONGEST_PROBE {
            space.scale(LONGEST_PROBE / length, d, d);
        }
        space.linear_sum(1.0, y.value, 1.0, d, probe);
        count(&self.evaluations);
        match (run.problem.rhs)(run.now.t.get(), probe, jacobian, run.user_data.get()) {
            0 => {}
            1.. => return self.fail(CVDIAG_RHSFUNC_RECVR, Setback::DIVERGED),
            _ => return self.fail(CVDIAG_RHSFUNC_UNRECVR, Setback(CV_LSETUP_FAIL)),
        }
        space.pass(|block| {
            block.product(d, y.weights, probe);
            block.compare(PROBE * beta * UNIT_ROUNDOFF, probe, usable);
            block.linear_sum(1.0, jacobian, -1.0, y.rate, jacobian);
            block.product(jacobian, usable, jacobian);
            // The divisor is -1 where the difference has been dropped.
            block.product(d, usable, d);
            block.add_constant(usable, -1.0, usable);
            block.linear_sum(1.0, d, 1.0, usable, d);
            block.quotient(jacobian, d, jacobian);
        });
        self.invert(run)
    }

    fn invert(&self, run: &Run) -> Result<(), Setback> {
        let (gamma, inverse) = (run.iteration.gamma.get(), *self.inverse);
        let zeros = run.state.space.sum(|block| {
            block.scale(-gamma, *self.jacobian, inverse);
            block.add_constant(inverse, 1.0, inverse);
            block.try_inverse(inverse, inverse)
        });
        self.gamma.set(if zeros == 0.0 { gamma } else { 0.0 });
        self.last_flag.set(CVDIAG_SUCCESS);
        if zeros == 0.0 { Ok(()) } else { self.fail(CVDIAG_INV_FAIL, Setback::DIVERGED) }
    }

    pub(super) fn solve(&self, run: &Run, b: Vector) -> Result<(), Setback> {
        if self.gamma.get() != run.iteration.gamma.get() {
            self.invert(run)?;
        }
        run.state.space.product(b, *self.inverse, b);
        Ok(())
    }

    fn fail(&self, flag: c_int, setback: Setback) -> Result<(), Setback> {
        self.last_flag.set(flag);
        Err(setback)
    }
}
