//! Signs that the components must keep: ±2 asks for that sign, ±1 allows 0 too, 0 asks nothing.

use crate::runtime::{Fault, G, Real, Reduction, require};
use crate::vector::{N_Vector, Operation, Slot, Space, Vector};

const NAME: &str = "the vector of constraints";

#[derive(Default)]
pub struct Constraints(Slot);

impl Constraints {
    /// Copies the constraints, which must be like the template. Null removes them.
    pub fn set(&self, constraints: N_Vector, template: Vector) -> Result<(), Fault> {
        use Operation::{Compare, ConstrMask, Div, MaxNorm, MinQuotient};

        let Some(constraints) = constraints else {
            self.0.clear();
            return Ok(());
        };
        constraints.check_like(template, NAME)?;
        constraints.require(&[Div, MaxNorm, Compare, ConstrMask, MinQuotient])?;
        let space = template.space().with(constraints);
        let largest = space.max_norm(constraints);
        require!(
            (0.5..=2.5).contains(&largest),
            "constraints are 0, ±1 or ±2 and not all 0, but the largest in size is {}",
            G(largest)
        );
        let copy = template.duplicate()?;
        space.copy(constraints, *copy);
        self.0.set(copy);
        Ok(())
    }

    pub fn clear(&self) {
        self.0.clear();
    }

    #[inline]
    pub fn get(&self) -> N_Vector {
        self.0.peek()
    }

    /// Whether y keeps the constraints. If there are any, `marks` gets 1 where it breaks one.
    #[inline]
    pub fn hold(&self, space: &Space, y: Vector, marks: Vector) -> bool {
        self.get().is_none_or(|constraints| space.check_constraints(constraints, y, marks))
    }

    /// Checks the initial values. The constraints may date from a problem of another length.
    pub fn admit(&self, space: &Space, y: Vector, marks: Vector) -> Result<(), Fault> {
        self.get().map_or(Ok(()), |constraints| constraints.check_like(y, NAME))?;
        require!(self.hold(space, y, marks), "the initial values break the constraints");
        Ok(())
    }

    /// Writes the v for which y - v keeps the constraints, and returns its norm.
    ///
    /// Where one is strict, y - v lies a tenth of the tolerance inside it.
    pub fn excess(
        &self,
        space: &Space,
        y: Vector,
        weights: Vector,
        marks: Vector,
        v: Vector,
    ) -> Real {
        let constraints = self.0.get();
        let mean_square = space.sum(|block| {
            block.compare(1.5, constraints, v);
            block.product(v, constraints, v);
            block.quotient(v, weights, v);
            block.linear_sum(1.0, y, -0.1, v, v);
            block.product(v, marks, v);
            block.mean_square(v, weights)
        });
        mean_square.sqrt()
    }

    /// The factor for a step from `start` whose `end` breaks the marked constraints.
    pub fn retreat(
        space: &Space,
        [start, end]: [Vector; 2],
        marks: Vector,
        scratch: Vector,
    ) -> Real {
        (0.9 * Self::fraction_allowed(space, start, end, marks, scratch)).clamp(0.1, 0.9)
    }

    /// How much of the way from `start` to `end` can be gone before a marked component is 0.
    pub fn fraction_allowed(
        space: &Space,
        start: Vector,
        end: Vector,
        marks: Vector,
        scratch: Vector,
    ) -> Real {
        space.reduce(Reduction::Min, |block| {
            block.linear_sum(1.0, start, -1.0, end, scratch);
            block.product(marks, scratch, scratch);
            block.min_quotient(start, scratch)
        })
    }
}
