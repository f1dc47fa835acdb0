//! The tolerances of the sensitivities: given one by one, or estimated from the state's.

use std::cell::Cell;
use std::rc::Rc;

use crate::runtime::{Fault, Opaque, Real};
use crate::solving::weights::{Tolerances, WeightError};
use crate::vector::{Own, Vector, pass};

pub struct SensitivityTolerances {
    own: Vec<Tolerances>,
    is_estimated: Cell<bool>,
}

/// Those of sensitivities that may be freed and made again.
#[derive(Default)]
pub struct LastingSensitivityTolerances(Cell<Option<Rc<SensitivityTolerances>>>);

impl LastingSensitivityTolerances {
    /// For new sensitivities with these values: those of the last, unless they do not suit them.
    pub fn lend(&self, initial: &[Vector]) -> Result<Rc<SensitivityTolerances>, Fault> {
        let suits = |old: &SensitivityTolerances| {
            old.own.len() == initial.len() && old.own[0].check_fit(initial[0]).is_ok()
        };
        let tolerances = match self.0.take() {
            Some(old) if suits(&old) => old,
            _ => Rc::new(SensitivityTolerances::new(initial.len())?),
        };
        self.0.set(Some(tolerances.clone()));
        Ok(tolerances)
    }
}

/// What an estimate starts from: the tolerances of the differentiated quantity, and |p̄|.
#[derive(Clone, Copy)]
pub struct Estimate<'a> {
    pub base: &'a Tolerances,
    pub scale: Real,
    pub user_data: Opaque,
    /// Takes |p̄|·s for a user's weight function.
    pub scratch: Vector,
}

impl SensitivityTolerances {
    /// Estimated, until others are set.
    pub fn new(count: usize) -> Result<Self, Fault> {
        let mut own = Vec::new();
        own.try_reserve_exact(count)?;
        own.resize_with(count, Tolerances::default);
        Ok(Self { own, is_estimated: Cell::new(true) })
    }

    /// Takes one absolute tolerance for each sensitivity.
    pub fn set_scalars(&self, relative: Real, absolute: &[Real]) -> Result<(), Fault> {
        self.own.iter().zip(absolute).try_for_each(|(own, &a)| own.set_scalar(relative, a))?;
        self.is_estimated.set(false);
        Ok(())
    }

    pub fn set_vectors(
        &self,
        relative: Real,
        absolute: &[Vector],
        like: Vector,
    ) -> Result<(), Fault> {
        self.own
            .iter()
            .zip(absolute)
            .try_for_each(|(own, &a)| own.set_vector(relative, a, like))?;
        self.is_estimated.set(false);
        Ok(())
    }

    pub fn set_estimated(&self) {
        self.is_estimated.set(true);
    }

    pub fn is_estimated(&self) -> bool {
        self.is_estimated.get()
    }

    /// The relative tolerance, given that of the differentiated quantity.
    #[inline]
    pub fn relative(&self, base: Real) -> Real {
        self.own.first().filter(|_| !self.is_estimated()).map_or(base, Tolerances::relative)
    }

    /// Writes the weights of sensitivity `i`. Estimated ones measure |p̄|·s like the base quantity.
    /// Both vectors are the solver's own.
    #[inline(always)]
    pub fn weigh<const N: usize>(
        &self,
        i: usize,
        space: Own<N>,
        [s, w]: [Vector; 2],
        Estimate { base, scale, user_data, scratch }: Estimate,
    ) -> Result<(), WeightError> {
        if !self.is_estimated() {
            self.own[i].weigh(&space, s, w, user_data)?;
        } else if base.is_plain() {
            pass!(space, |part| base.form(part, scale, s, w));
        } else {
            space.scale(scale, s, scratch);
            base.weigh(&space, scratch, w, user_data)?;
            space.scale(scale, w, w);
        }
        Ok(())
    }
}
