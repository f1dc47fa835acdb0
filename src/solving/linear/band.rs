//! The built-in preconditioners: a differenced band of the Jacobian, factored on each process.
//!
//! The band preconditioner differences the system's own function. The band-block-diagonal one
//! differences a user's local approximation, and may keep a narrower band than it differences.

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::backend::Backend;
use super::difference::{Differences, Scratch};
use super::system::Linearization;
use super::{LocalFn, Package, Point, Result, SQRT_ROUNDOFF};
use crate::kernels::lu;
use crate::linear::operator::Reply;
use crate::matrix::band::Shape;
use crate::matrix::{self, _generic_SUNMatrix};
use crate::runtime::{Fault, Index, Owned, Real, Reduction, require};
use crate::solving::statistics::count;
use crate::vector::{Operation, Slot, Vector};

/// One process's block. Bandwidths are (upper, lower), and are clipped to the block.
#[derive(Clone, Copy)]
pub struct Block {
    pub length: Index,
    /// The band that the function is taken to have.
    pub difference: (Index, Index),
    /// The band that is factored.
    pub keep: (Index, Index),
    /// The square root of the unit roundoff, unless positive.
    pub relative_increment: Real,
}

pub struct BandPreconditioner {
    package: Package,
    block: Cell<Block>,
    local: Option<LocalFn>,
    /// An ODE's J, which serves for more than one γ.
    jacobian: Option<Owned<_generic_SUNMatrix>>,
    has_jacobian: Cell<bool>,
    factors: Owned<_generic_SUNMatrix>,
    pivots: Vec<Cell<Index>>,
    /// Four for [`Differences`], and one for the local function at the point itself.
    scratch: [Slot; 5],
    evaluations: Cell<c_long>,
}

impl BandPreconditioner {
    pub(super) fn new(backend: &Backend, block: Block, local: Option<LocalFn>) -> Result<Self> {
        let (template, size) = (backend.solution.get(), block.length);
        let fit = check_block(template, size);
        match template.communicator() {
            Some(comm) => comm.agree(fit)?,
            None => fit?,
        }
        let (upper, lower) = clip(block.keep, size);
        let shape = Shape { size, upper, lower, stored_upper: (upper + lower).min(size - 1) };
        let new_band = |shape| matrix::band::new(shape, backend.context);
        let is_ode = matches!(backend.package, Package::Arkode | Package::Cvode);
        let mut pivots = Vec::new();
        pivots.try_reserve_exact(size as usize)?;
        pivots.extend((0..size).map(Cell::new));
        let preconditioner = Self {
            package: backend.package,
            block: Cell::new(block),
            local,
            jacobian: is_ode
                .then(|| new_band(Shape { stored_upper: upper, ..shape }))
                .transpose()?,
            has_jacobian: Cell::new(false),
            factors: new_band(shape)?,
            pivots,
            scratch: Default::default(),
            evaluations: Cell::new(0),
        };
        preconditioner.scratch[0].ensure(template)?;
        preconditioner.reinit(block.difference.0, block.difference.1, block.relative_increment)?;
        Ok(preconditioner)
    }

    /// Changes how the Jacobian is differenced, and zeroes the count of evaluations.
    pub fn reinit(&self, upper: Index, lower: Index, relative_increment: Real) -> Result<()> {
        require!(relative_increment.is_finite(), "the relative increment is {relative_increment}");
        let block = self.block.get();
        self.block.set(Block {
            difference: clip((upper, lower), block.length),
            relative_increment: if relative_increment > 0.0 {
                relative_increment
            } else {
                SQRT_ROUNDOFF
            },
            ..block
        });
        self.evaluations.set(0);
        Ok(())
    }

    /// Calls of the function that is differenced.
    pub fn evaluations(&self) -> c_long {
        self.evaluations.get()
    }

    /// The reals and integers in use, as the C library counts them.
    #[allow(clippy::useless_conversion)]
    pub fn workspace(&self) -> (c_long, c_long) {
        // Whole vectors, serial views of the block, and integers besides the band solver's.
        let (vectors, views, fixed) = match (self.local, self.package) {
            (None, _) => (2, 0, 4),
            (_, Package::Ida) => (4, 2, 0),
            _ => (3, 2, 0),
        };
        let (reals, integers) = self.scratch[0].get().storage();
        let n = c_long::from(self.block.get().length);
        let own = (
            vectors * c_long::from(reals) + views * n,
            vectors * c_long::from(integers) + views + fixed + n + 2,
        );
        let matrices = self.jacobian.iter().chain([&self.factors]).filter_map(|a| a.workspace());
        matrices.fold(own, |sum, part| (sum.0 + part.0, sum.1 + part.1))
    }

    /// Forms and factors the band. One that is singular on any rank fails recoverably on all.
    pub(super) fn setup(
        &self,
        subject: &Linearization,
        may_reuse: bool,
        renewed: &Cell<c_int>,
    ) -> Reply {
        let own = self.set_up_here(subject, may_reuse, renewed);
        let Some(comm) = subject.at.y.communicator() else { return own };
        let mut failures =
            [matches!(own, Ok(..0) | Err(_)), matches!(own, Ok(1..))].map(Real::from);
        comm.reduce(Reduction::Sum, &mut failures);
        match failures.map(|ranks| ranks > 0.0) {
            [true, _] => own.map(|flag| flag.min(-1)),
            [_, true] => own.map(|flag| flag.max(1)),
            _ => own,
        }
    }

    fn set_up_here(
        &self,
        subject: &Linearization,
        may_reuse: bool,
        renewed: &Cell<c_int>,
    ) -> Reply {
        let is_reused = may_reuse && self.has_jacobian.get();
        renewed.set((!is_reused).into());
        if !is_reused {
            let jacobian = self.jacobian.as_ref().unwrap_or(&self.factors);
            jacobian.zero()?;
            let flag = self.difference(subject, jacobian.band()?)?;
            self.has_jacobian.set(flag == 0 && self.jacobian.is_some());
            if flag != 0 {
                return Ok(flag);
            }
        }
        if let Some(jacobian) = &self.jacobian {
            self.factors.set_identity_plus(-subject.at.gamma, **jacobian)?;
        }
        Ok(lu::band::factor(self.factors.band()?, &self.pivots).is_err().into())
    }

    fn difference(&self, subject: &Linearization, jacobian: lu::BandBlock) -> Reply {
        let Block { length, difference: (upper, lower), relative_increment, .. } = self.block.get();
        let mut at = Point { relative_increment, ..*subject.at };
        let vector = |k: usize| self.scratch[k].ensure(subject.at.y);
        let (y, value) = (vector(0)?, vector(1)?);
        let yp = if at.yp.is_some() { vector(2)? } else { y };
        let scratch = Scratch { y, yp, value, increments: vector(4)? };
        let evaluate = |y, yp, value| {
            count(&self.evaluations);
            match self.local {
                Some(local) => local.call(length, subject.at, y, yp, value),
                None => subject.system.evaluate(subject.at, y, yp, value),
            }
        };
        let mut flag = 0;
        if let Some(local) = self.local {
            at.f = vector(3)?;
            flag = match local.exchange(length, &at) {
                0 => evaluate(at.y, at.yp, at.f),
                flag => flag,
            };
        }
        // This takes a norm, which a rank that has failed must join too.
        let differences =
            Differences::new(self.package, subject.space, at, jacobian.size, scratch, &evaluate);
        if flag != 0 {
            return Ok(flag);
        }
        differences.for_block().fill_band(jacobian, (upper as usize, lower as usize))
    }

    pub(super) fn solve(&self, r: Vector, z: Vector) -> std::result::Result<(), Fault> {
        let factors = self.factors.band()?;
        let (z, r) = (z.host_cells(factors.size)?, r.host_cells(factors.size)?);
        lu::band::solve(factors, &self.pivots, z, r);
        Ok(())
    }
}

fn check_block(template: Vector, size: Index) -> std::result::Result<(), Fault> {
    template.require(&[Operation::GetArrayPointer])?;
    require!(size > 0, "the length of the preconditioner's block, {size}, is not positive");
    if let Some(expected) = template.local_length().or(template.length()) {
        let fits = size as usize == expected
            || (size as usize) < expected && template.local_length().is_none();
        require!(fits, "the preconditioner has length {size}, but the vectors {expected}");
    }
    Ok(())
}

fn clip((upper, lower): (Index, Index), size: Index) -> (Index, Index) {
    (upper.clamp(0, size - 1), lower.clamp(0, size - 1))
}
