//! Tolerances, and the error weights w = 1 / (rtol |y| + atol) that they give.

use std::cell::Cell;
use std::ffi::c_int;
use std::rc::Rc;

use crate::runtime::{Fault, G, Opaque, Real, require};
use crate::vector::{
    Block, N_Vector, Operation, Slot, Space, Stretch, Vector, Weighting, by_length, pass,
};

/// A user's function from y to its weights.
pub type WeightFn = extern "C-unwind" fn(N_Vector, N_Vector, Opaque) -> c_int;

#[derive(Clone, Copy, Default)]
pub enum Absolute {
    #[default]
    Unset,
    Scalar(Real),
    /// Held in [`Tolerances::vector`].
    PerComponent,
    Function(WeightFn),
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum WeightError {
    #[error("no tolerances have been set")]
    Unset,
    #[error("a component and its absolute tolerance are both 0, so its error weight is infinite")]
    Infinite,
    #[error("the error weight function returned {0}")]
    Function(c_int),
}

#[derive(Default)]
pub struct Tolerances {
    relative: Cell<Real>,
    absolute: Cell<Absolute>,
    vector: Slot,
    /// Only then can a weight be infinite, and only then do we pay a reduction to find out.
    has_zero: Cell<bool>,
}

/// The tolerances of a part that may be freed and made again, such as the quadratures.
#[derive(Default)]
pub struct LastingTolerances(Rc<Tolerances>);

impl LastingTolerances {
    /// For a new part with vectors like this one: those of the last, unless they do not suit it.
    pub fn lend(&self, template: Vector) -> Rc<Tolerances> {
        if self.0.check_fit(template).is_err() {
            self.0.clear();
        }
        self.0.clone()
    }
}

fn check(value: Real, name: &str) -> Result<(), Fault> {
    require!(
        value >= 0.0,
        "the {name} tolerance is {}, and must be a number not below 0",
        G(value)
    );
    Ok(())
}

impl Tolerances {
    pub fn set_scalar(&self, relative: Real, absolute: Real) -> Result<(), Fault> {
        check(relative, "relative").and(check(absolute, "absolute"))?;
        self.set(relative, Absolute::Scalar(absolute), absolute);
        Ok(())
    }

    /// Copies the absolute tolerances, which must be like the template.
    pub fn set_vector(
        &self,
        relative: Real,
        absolute: Vector,
        template: Vector,
    ) -> Result<(), Fault> {
        check(relative, "relative")?;
        absolute.check_like(template, "the absolute tolerance")?;
        absolute.require(&[Operation::Min])?;
        let space = template.space().with(absolute);
        let least = space.min(absolute);
        check(least, "smallest absolute")?;
        // A vector from before a resize has another length.
        if self.vector.peek().is_some_and(|old| old.check_like(template, "").is_err()) {
            self.vector.set(template.duplicate()?);
        }
        space.copy(absolute, self.vector.ensure(template)?);
        self.set(relative, Absolute::PerComponent, least);
        Ok(())
    }

    pub fn set_function(&self, function: WeightFn) {
        self.absolute.set(Absolute::Function(function));
    }

    fn set(&self, relative: Real, absolute: Absolute, least: Real) {
        self.relative.set(relative);
        self.absolute.set(absolute);
        self.has_zero.set(least == 0.0);
    }

    pub fn set_relative(&self, relative: Real) {
        self.relative.set(relative);
    }

    pub fn clear(&self) {
        self.set(0.0, Absolute::Unset, 1.0);
    }

    #[inline]
    pub fn relative(&self) -> Real {
        self.relative.get()
    }

    #[inline]
    pub fn absolute(&self) -> Absolute {
        self.absolute.get()
    }

    /// The absolute tolerances, while they are per component.
    #[inline]
    pub fn vector(&self) -> N_Vector {
        self.vector.peek().filter(|_| matches!(self.absolute(), Absolute::PerComponent))
    }

    /// They may date from a problem of another length.
    #[inline]
    pub fn check_fit(&self, y: Vector) -> Result<(), Fault> {
        self.vector().map_or(Ok(()), |absolute| absolute.check_like(y, "the absolute tolerance"))
    }

    pub fn is_set(&self) -> bool {
        !matches!(self.absolute(), Absolute::Unset)
    }

    /// Whether the weights need neither a callback nor a check, so that a pass may [`Self::form`] them.
    #[inline]
    pub fn is_plain(&self) -> bool {
        matches!(self.absolute(), Absolute::Scalar(_) | Absolute::PerComponent)
            && !self.has_zero.get()
    }

    /// The weights of y without a vector to hold them, where the space can do that.
    #[inline]
    pub fn unstored(&self, space: &Space, y: Vector) -> Option<Weighting> {
        let Absolute::Scalar(absolute) = self.absolute() else { return None };
        (self.is_plain() && space.is_host()).then(|| Weighting::Formed {
            y,
            relative: self.relative(),
            absolute,
        })
    }

    /// Writes the weights of y to w.
    #[inline(never)]
    pub fn weigh(
        &self,
        space: &Space,
        y: Vector,
        w: Vector,
        user_data: Opaque,
    ) -> Result<(), WeightError> {
        match self.absolute() {
            Absolute::Unset => return Err(WeightError::Unset),
            Absolute::Function(function) => match function(Some(y), Some(w), user_data) {
                0 => {}
                flag => return Err(WeightError::Function(flag)),
            },
            _ if self.has_zero.get() => {
                space.pass(|block| self.allowance(block, self.relative(), y, w));
                if w.offers(Operation::Min) && space.min(w) <= 0.0 {
                    return Err(WeightError::Infinite);
                }
                space.inverse(w, w);
            }
            _ => pass!(space, |part| self.form(part, 1.0, y, w)),
        }
        Ok(())
    }

    /// [`Self::weigh`], for a solver's own vectors.
    #[inline(never)]
    pub fn weigh_own(
        &self,
        space: &Space,
        y: Vector,
        w: Vector,
        user_data: Opaque,
    ) -> Result<(), WeightError> {
        if !self.is_plain() {
            return self.weigh(space, y, w, user_data);
        }
        by_length!(space.fixed_length(), |N| {
            pass!(space.own::<N>(), |part| self.form(part, 1.0, y, w))
        });
        Ok(())
    }

    /// Writes the weights of [plain](Self::is_plain) tolerances, the absolute ones divided by `scale`.
    #[inline(always)]
    pub fn form(&self, part: &impl Stretch, scale: Real, y: Vector, w: Vector) {
        let relative = self.relative() * scale;
        let weight = move |y: Real, absolute: Real| [scale / (relative * y.abs() + absolute)];
        let by_table = |block: &Block| {
            self.allowance(block, relative, y, w);
            block.inverse(w, w);
            if scale != 1.0 {
                block.scale(scale, w, w);
            }
        };
        match self.absolute() {
            Absolute::Scalar(absolute) => {
                part.assign([y], [w], |[y]| weight(y, absolute), by_table)
            }
            _ => part.assign([y, self.vector.get()], [w], |[y, a]| weight(y, a), by_table),
        }
    }

    /// z = rtol |y| + atol
    fn allowance(&self, block: &Block, relative: Real, y: Vector, z: Vector) {
        block.abs(y, z);
        if let Absolute::Scalar(absolute) = self.absolute() {
            block.scale(relative, z, z);
            block.add_constant(z, absolute, z);
        } else {
            block.linear_sum(relative, z, 1.0, self.vector.get(), z);
        }
    }
}
