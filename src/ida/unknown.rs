//! A vector that is solved for implicitly: the state, or one of its sensitivities.

use super::formula::{Formula, Mesh};
use super::history::{History, zeros};
use crate::kernels::differences::{Correct, at_once, in_runs};
use crate::runtime::{Fault, Real, Required};
use crate::vector::{N_Vector, Own, OwnedVector, Vector};

pub struct Unknown {
    pub history: History,
    pub predicted_y: OwnedVector,
    pub predicted_yp: OwnedVector,
    /// The values that callbacks are shown.
    pub y: OwnedVector,
    pub yp: OwnedVector,
}

impl Unknown {
    pub(super) fn new(template: Vector, max_order: usize) -> Result<Self, Fault> {
        Ok(Self {
            history: History::new(template, max_order)?,
            predicted_y: zeros(template)?,
            predicted_yp: zeros(template)?,
            y: zeros(template)?,
            yp: zeros(template)?,
        })
    }

    #[inline(always)]
    pub(super) fn predict<const N: usize>(&self, formula: &Formula) {
        self.history.predict::<N>(formula, [*self.predicted_y, *self.predicted_yp]);
    }

    /// y = predicted y + e, and y′ = predicted y′ + cⱼ e.
    #[inline(always)]
    pub(super) fn correct<const N: usize>(&self, space: Own<N>, e: Vector, cj: Real) {
        match space.short() {
            Some(short) => {
                let predicted = short.cells([*self.predicted_y, *self.predicted_yp]);
                let [e, y, yp] = short.cells([e, *self.y, *self.yp]);
                at_once::<N>(e.len(), &mut Correct { predicted, e, cj, results: [y, yp] });
            }
            None => self.correct_in_blocks(e, cj),
        }
    }

    #[inline(never)]
    fn correct_in_blocks(&self, e: Vector, cj: Real) {
        let (from, to) = ([*self.predicted_y, *self.predicted_yp], [*self.y, *self.yp]);
        self.history.space.pass(|block| match block.cells(from).zip(block.cells(to)) {
            Some((predicted, results)) => {
                let e = block.host_cells(e);
                in_runs(e.len(), &mut Correct { predicted, e, cj, results });
            }
            None => {
                block.linear_sum(1.0, from[0], 1.0, e, to[0]);
                block.linear_sum(1.0, from[1], cj, e, to[1]);
            }
        });
    }

    /// Writes the y that a correction gives, or with cⱼ the y′. Both vectors are the user's.
    pub fn give_corrected(
        &self,
        cj: Option<Real>,
        e: N_Vector,
        result: N_Vector,
    ) -> Result<(), Fault> {
        let (e, result) =
            (e.required("the correction")?, result.required("the vector for the result")?);
        self.history.exchange(e, "the correction")?;
        let space = self.history.exchange(result, "the vector for the result")?.with(e);
        let predicted = if cj.is_some() { *self.predicted_yp } else { *self.predicted_y };
        space.linear_sum(1.0, predicted, cj.unwrap_or(1.0), e, result);
        Ok(())
    }

    /// Writes the solution at tₙ + `offset` to `y` and `yp`.
    pub(super) fn interpolate(&self, mesh: &Mesh, order: usize, offset: Real) {
        self.history.interpolate(mesh, order, offset, *self.y, *self.yp);
    }
}
