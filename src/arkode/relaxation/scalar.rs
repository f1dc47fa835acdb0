//! Newton's and Brent's methods for the relaxation parameter, a root near one of a convex function.

use crate::runtime::Real;

/// A scalar equation F(r) = 0.
pub trait Equation {
    type Error;

    fn residual(&self, r: Real) -> Result<Real, Self::Error>;

    /// F' where the residual was last evaluated.
    fn slope(&self) -> Result<Real, Self::Error>;

    fn count_iteration(&self);

    /// Is shown each of Newton's iterates.
    fn observe(&self, _iteration: i32, _r: Real, _residual: Real) {}
}

/// When an iteration ends.
#[derive(Clone, Copy)]
pub struct Stopping {
    pub residual: Real,
    pub relative: Real,
    pub absolute: Real,
    pub max_iterations: i32,
}

/// The root by Newton's method from `r`, or `None` without convergence.
pub fn newton<E: Equation>(
    equation: &E,
    mut r: Real,
    stop: Stopping,
) -> Result<Option<Real>, E::Error> {
    for iteration in 0..stop.max_iterations {
        let residual = equation.residual(r)?;
        equation.observe(iteration, r, residual);
        if residual.abs() < stop.residual {
            return Ok(Some(r));
        }
        let update = residual / equation.slope()?;
        if !update.is_finite() {
            break;
        }
        let tolerance = stop.relative * r.abs() + stop.absolute;
        r -= update;
        equation.count_iteration();
        if update.abs() < tolerance {
            return Ok(Some(r));
        }
    }
    Ok(None)
}

#[derive(Clone, Copy)]
struct Sample {
    r: Real,
    f: Real,
}

/// The root by Brent's method from a bracket grown around `guess`, or `None` without convergence.
/// Brent, Algorithms for Minimization without Derivatives (1973), chapter 4.
pub fn brent<E: Equation>(
    equation: &E,
    guess: Real,
    stop: Stopping,
) -> Result<Option<Real>, E::Error> {
    const MAX_WIDENINGS: i32 = 10;
    let sample = |r| equation.residual(r).map(|f| Sample { r, f });
    let first = sample(guess)?;
    if first.f.abs() < stop.residual {
        return Ok(Some(guess));
    }
    // By convexity F is negative below the root and positive above it.
    let mut ends = [first.f < 0.0, first.f > 0.0].map(|is_end| is_end.then_some(first));
    let sides = ends.iter_mut().zip([(0.9, -1.0), (1.1, 1.0)]);
    for (end, (factor, sign)) in sides.filter(|(end, _)| end.is_none()) {
        for widenings in 1..=MAX_WIDENINGS {
            let trial = sample(guess * Real::powi(factor, widenings))?;
            if trial.f.abs() < stop.residual {
                return Ok(Some(trial.r));
            } else if trial.f * sign > 0.0 {
                *end = Some(trial);
                break;
            }
        }
    }
    let [Some(mut previous), Some(mut best)] = ends else { return Ok(None) };

    let mut opposite = previous;
    let mut steps = [best.r - previous.r; 2];
    for _ in 0..stop.max_iterations {
        if (best.f > 0.0) == (opposite.f > 0.0) {
            opposite = previous;
            steps = [best.r - previous.r; 2];
        }
        if opposite.f.abs() < best.f.abs() {
            (previous, best, opposite) = (best, opposite, best);
        }
        let tolerance = stop.relative * best.r.abs() + 0.5 * stop.absolute;
        let bisection = 0.5 * (opposite.r - best.r);
        if bisection.abs() < tolerance || best.f.abs() < stop.residual {
            return Ok(Some(best.r));
        }
        // Interpolation must stay well inside the bracket and beat half the step before last.
        let step = interpolation_step(previous, best, opposite);
        let trusted = best.f.abs() < previous.f.abs()
            && (0.0..1.5).contains(&(step / bisection))
            && step.abs() < 0.5 * steps[1].abs();
        steps = if trusted { [step, steps[0]] } else { [bisection; 2] };
        previous = best;
        best = sample(best.r + steps[0].abs().max(tolerance).copysign(bisection))?;
        equation.count_iteration();
    }
    Ok(None)
}

/// From `b` to the root of the inverse quadratic through the samples, or of the secant if two
/// coincide.
fn interpolation_step(a: Sample, b: Sample, c: Sample) -> Real {
    if a.r == c.r {
        return (a.r - b.r) * b.f / (b.f - a.f);
    }
    (a.r - b.r) * b.f * c.f / ((a.f - b.f) * (a.f - c.f))
        + (c.r - b.r) * a.f * b.f / ((c.f - a.f) * (c.f - b.f))
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    /// F(r) = r (r − root), the form that a quadratic entropy gives.
    struct Parabola {
        root: Real,
        at: Cell<Real>,
    }

    impl Equation for Parabola {
        type Error = ();

        fn residual(&self, r: Real) -> Result<Real, ()> {
            self.at.set(r);
            Ok(r * (r - self.root))
        }

        fn slope(&self) -> Result<Real, ()> {
            Ok(2.0 * self.at.get() - self.root)
        }

        fn count_iteration(&self) {}
    }

    const STOP: Stopping =
        Stopping { residual: 2e-15, relative: 1e-15, absolute: 1e-14, max_iterations: 10 };

    #[test]
    fn both_methods_find_the_root_and_neither_invents_one() {
        for solve in [newton::<Parabola>, brent::<Parabola>] {
            for root in [0.7, 0.95, 1.0, 1.003, 1.4] {
                let found =
                    solve(&Parabola { root, at: Cell::new(0.0) }, 1.0, STOP).unwrap().unwrap();
                assert!((found - root).abs() < 1e-13, "{found} for {root}");
            }
            assert_eq!(
                solve(&Parabola { root: Real::NAN, at: Cell::new(0.0) }, 1.0, STOP),
                Ok(None)
            );
        }
    }
}
