//! The forcing term η of an inexact Newton step, ‖J p + F‖ < η ‖F‖ (Eisenstat and Walker, 1996).

use crate::runtime::Real;

const FIRST: Real = 0.5;
const SMALLEST: Real = 1e-4;
const LARGEST: Real = 0.9;
/// A safeguard below this no longer holds η up.
const NEGLIGIBLE_SAFEGUARD: Real = 0.1;
const GOLDEN_RATIO: Real = 1.618_033_988_749_895;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// Choice 1: how far ‖F‖ fell from what its linear model foretold.
    ModelError,
    /// Choice 2: γ (‖F_new‖ / ‖F‖)^α.
    Reduction,
    Constant,
}

#[derive(Clone, Copy, Debug)]
pub struct Forcing {
    pub choice: Choice,
    pub constant: Real,
    pub gamma: Real,
    pub alpha: Real,
}

/// The linear model of the residual along a step p, in the norm that D_F scales.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    /// F · J p, which is the slope of ‖F‖² / 2.
    pub slope: Real,
    /// ‖J p‖.
    pub change: Real,
}

impl Model {
    /// For a step that solves J p = -F.
    pub fn exact(norm: Real) -> Self {
        Self { slope: -norm * norm, change: norm }
    }

    pub fn scaled(self, factor: Real) -> Self {
        Self { slope: factor * self.slope, change: factor * self.change }
    }

    /// ‖F + J p‖, given ‖F‖.
    fn predict(self, norm: Real) -> Real {
        (norm * norm + 2.0 * self.slope + self.change * self.change).max(0.0).sqrt()
    }
}

impl Forcing {
    pub const DEFAULT: Self =
        Self { choice: Choice::ModelError, constant: 0.1, gamma: 0.9, alpha: 2.0 };

    pub fn first(self) -> Real {
        if self.choice == Choice::Constant { self.constant } else { FIRST }
    }

    /// The term that follows `eta`, after a step took the residual's norm from `old` to `new`.
    pub fn next(self, eta: Real, old: Real, new: Real, model: Model) -> Real {
        let (wanted, safeguard) = match self.choice {
            Choice::Constant => return self.constant,
            Choice::ModelError => ((new - model.predict(old)).abs() / old, eta.powf(GOLDEN_RATIO)),
            Choice::Reduction => {
                (self.gamma * (new / old).powf(self.alpha), self.gamma * eta.powf(self.alpha))
            }
        };
        let floor = if safeguard < NEGLIGIBLE_SAFEGUARD { SMALLEST } else { safeguard };
        wanted.max(floor).min(LARGEST)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_perfect_model_tightens_the_term_as_fast_as_the_safeguard_allows() {
        let halving = Model::exact(2.0).scaled(0.5);
        let next = |eta| Forcing::DEFAULT.next(eta, 2.0, 1.0, halving);
        assert_eq!(next(0.5), Real::powf(0.5, GOLDEN_RATIO));
        assert_eq!(next(0.2), SMALLEST);
    }

    #[test]
    fn the_second_choice_follows_the_reduction_up_to_its_cap() {
        let forcing = Forcing { choice: Choice::Reduction, ..Forcing::DEFAULT };
        let next = |new| forcing.next(0.01, 1.0, new, Model::exact(1.0));
        assert!((next(0.1) - 0.009).abs() < 1e-15);
        assert_eq!(next(3.0), LARGEST);
    }
}
