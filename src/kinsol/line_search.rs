//! A step length λ that meets both Goldstein conditions on φ(λ) = ‖F(u + λ p)‖² / 2:
//!
//! φ(0) + β λ φ'(0) ≤ φ(λ) ≤ φ(0) + α λ φ'(0).
//!
//! Dennis and Schnabel, Numerical Methods for Unconstrained Optimization and Nonlinear Equations,
//! section 6.3.

use crate::runtime::Real;

const ALPHA: Real = 1e-4;
const BETA: Real = 0.9;

/// A length and the merit φ there, which is infinite where F is not defined.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub length: Real,
    pub merit: Real,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Found {
    Acceptable(Real),
    /// It decreases φ enough, but fails the β condition.
    Short(Real),
    /// No length above the shortest decreases φ enough.
    Nothing,
}

/// Why a length is tried.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    Backtrack,
    Double,
    Bisect,
}

#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub merit: Real,
    pub slope: Real,
    pub shortest: Real,
    pub longest: Real,
}

impl Line {
    /// The α condition's bound.
    pub fn ceiling(&self, length: Real) -> Real {
        self.merit + ALPHA * self.slope * length
    }

    /// The β condition's bound.
    pub fn floor(&self, length: Real) -> Real {
        self.merit + BETA * self.slope * length
    }

    fn too_long(&self, point: Point) -> bool {
        // For a very short step the bound rounds to φ(0), which is no decrease.
        point.merit > self.ceiling(point.length) || point.merit >= self.merit
    }

    fn too_short(&self, point: Point) -> bool {
        point.merit < self.floor(point.length)
    }

    /// Searches from the full step, whose merit is `full`.
    pub fn search<E>(
        &self,
        full: Real,
        mut merit: impl FnMut(Move, Real) -> Result<Real, E>,
    ) -> Result<Found, E> {
        let mut at = |why, length| merit(why, length).map(|merit| Point { length, merit });
        let mut point = Point { length: 1.0, merit: full };
        let mut long = None;
        while self.too_long(point) {
            let length = self.backtrack(point, long);
            if length < self.shortest {
                return Ok(Found::Nothing);
            }
            long = Some(point);
            point = at(Move::Backtrack, length)?;
        }

        // Double the step until something is too long, then bisect.
        let mut short = point;
        loop {
            if self.too_long(point) {
                long = Some(point);
            } else if self.too_short(point) {
                short = point;
            } else {
                return Ok(Found::Acceptable(point.length));
            }
            point = match long {
                None if short.length >= self.longest => return Ok(Found::Acceptable(short.length)),
                None => at(Move::Double, self.longest.min(2.0 * short.length))?,
                Some(long) => {
                    let resolution = self.shortest.max(4.0 * Real::EPSILON * long.length);
                    if long.length - short.length <= resolution {
                        return Ok(Found::Short(short.length));
                    }
                    at(Move::Bisect, 0.5 * (short.length + long.length))?
                }
            };
        }
    }

    /// The minimum of the parabola, or with an `earlier` point the cubic, that fits what is known
    /// of φ, kept between a tenth and a half of the last length.
    fn backtrack(&self, last: Point, earlier: Option<Point>) -> Real {
        // φ(λ) = φ(0) + λ φ'(0) + λ² (b + a λ)
        let curvature =
            |p: Point| (p.merit - self.merit - p.length * self.slope) / p.length.powi(2);
        let a = earlier
            .filter(|point| point.merit.is_finite())
            .map_or(0.0, |p| (curvature(last) - curvature(p)) / (last.length - p.length));
        let b = curvature(last) - a * last.length;
        let minimum = -self.slope / (b + (b * b - 3.0 * a * self.slope).sqrt());
        // Unlike `clamp`, `max` turns the NaN of an infinite merit into the bound.
        minimum.max(0.1 * last.length).min(0.5 * last.length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn search(slope: Real, longest: Real, merit: impl Fn(Real) -> Real) -> (Line, Found) {
        let line = Line { merit: merit(0.0), slope, shortest: 1e-10, longest };
        (line, line.search(merit(1.0), |_, length| Ok::<_, ()>(merit(length))).unwrap())
    }

    #[test]
    fn parabolas_of_any_width_end_within_both_conditions() {
        for exponent in -20..20 {
            let best = Real::powi(1.7, exponent);
            let merit = |length: Real| (length - best).powi(2);
            let (line, Found::Acceptable(length)) = search(-2.0 * best, 1e9, merit) else {
                panic!("no step towards {best}");
            };
            assert!((line.floor(length)..=line.ceiling(length)).contains(&merit(length)));
        }
    }

    #[test]
    fn a_cubic_is_minimized_by_the_second_backtrack() {
        // The parabola's step is raised to 0.1, which is still too long.
        let (_, found) = search(-1.0, 1.0, |x| 1.0 - x + 5.0 * x * x + 200.0 * x * x * x);
        assert!(matches!(found, Found::Acceptable(x) if (x - 1.0 / 30.0).abs() < 1e-12));
    }

    #[test]
    fn a_cliff_gives_a_short_step_and_an_ascent_gives_none() {
        let (_, found) = search(-1.0, 1.0, |x| if x < 0.3 { 1.0 - x } else { Real::INFINITY });
        assert!(matches!(found, Found::Short(x) if (0.299..0.3).contains(&x)));
        assert_eq!(search(-1.0, 1.0, |x| 1.0 + x).1, Found::Nothing);
    }
}
