//! The size of a first step, from differences of the right-hand side.
//! Brown, Byrne and Hindmarsh, SIAM J. Sci. Stat. Comput. 10 (1989).

use super::stop_time::fuzz;
use crate::kernels::vector::quotient_or;
use crate::runtime::{Real, UNIT_ROUNDOFF};

/// How often the step is refined, and how often each trial of it may be refused.
const TRIALS: usize = 4;

/// The step, or the shorter one that covers the distance at this speed, which may be 0.
pub fn within_reach(step: Real, distance: Real, speed: Real) -> Real {
    step.min(quotient_or(distance, speed, step))
}

/// The first step h with h² ‖y″‖ / 2 = 1. If that is beyond the longest, it is the geometric mean
/// of the longest and the one tried.
fn step_for_curvature(curvature: Real, tried: Real, longest: Real) -> Real {
    let is_curved = curvature * longest * longest > 2.0;
    if is_curved { quotient_or(2.0, curvature, 0.0).sqrt() } else { geometric_mean(tried, longest) }
}

fn geometric_mean(a: Real, b: Real) -> Real {
    let is_moderate = |x: Real| (1e-150..1e150).contains(&x);
    if is_moderate(a) && is_moderate(b) { (a * b).sqrt() } else { a.sqrt() * b.sqrt() }
}

/// The size of step from `t0` towards `goal` at which ‖h² y″/2‖ is about a quarter.
///
/// In the time 1 / `speed`, some component changes by a tenth and its tolerance. `curvature`
/// measures ‖y″‖ over a trial step. A recoverable failure comes back only if shorter trials fail too.
pub fn estimate<E>(
    (t0, goal): (Real, Real),
    speed: Real,
    curvature: impl Fn(Real) -> Result<Real, E>,
    is_recoverable: impl Fn(&E) -> bool,
) -> Result<Real, E> {
    let least = fuzz(t0.abs().max(goal.abs()), 0.0);
    let most = within_reach(0.1 * (goal - t0).abs(), 1.0, speed);
    let mut size = geometric_mean(least, most);
    if most < least {
        return Ok(size.max(Real::MIN_POSITIVE / UNIT_ROUNDOFF));
    }
    let measure = |size: &mut Real, is_needed: bool| {
        let mut refusal = None;
        for _ in 0..TRIALS {
            match curvature(size.copysign(goal - t0)) {
                Ok(curvature) if curvature.is_finite() => return Ok(Some(curvature)),
                Ok(_) => {}
                Err(failure) if is_recoverable(&failure) => refusal = Some(failure),
                Err(failure) => return Err(failure),
            }
            *size *= 0.2;
        }
        refusal.filter(|_| is_needed).map_or(Ok(None), Err)
    };
    let mut feasible = size;
    for trial in 1..=TRIALS {
        let Some(curvature) = measure(&mut size, trial <= 2)? else {
            size = feasible;
            break;
        };
        feasible = size;
        let better = step_for_curvature(curvature, size, most);
        let growth = better / size;
        // Late growth suggests that the difference has cancelled.
        if growth > 2.0 && (2..TRIALS).contains(&trial) {
            break;
        }
        size = better;
        if 0.5 < growth && growth < 2.0 {
            break;
        }
    }
    Ok((0.5 * size).max(least).min(most))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constant_curvature_gives_a_local_error_of_a_quarter() {
        for (goal, curvature) in [(1.0, 1e6), (-1e3, 2.0), (1e-100, 1e210), (1e100, 1e-190)] {
            let h = estimate((0.0, goal), 0.0, |_| Ok(curvature), |_: &()| false).unwrap();
            assert!((h * curvature * h / 2.0 - 0.25).abs() < 1e-14, "towards {goal}: {h}");
        }
    }

    #[test]
    fn a_straight_line_gives_a_step_within_the_interval_at_any_scale() {
        for goal in [1e-250, 1e-170, 1.0, 1e170, 1e300] {
            let h = estimate((0.0, goal), 0.0, |_| Ok(0.0), |_: &()| false).unwrap();
            assert!(1e-14 * goal < h && h <= 0.1 * goal, "towards {goal}: {h}");
        }
    }

    #[test]
    fn a_refusal_shortens_the_trial_and_counts_only_if_it_lasts() {
        let within = |limit: Real| move |h: Real| if h < limit { Ok(2e18) } else { Err("refused") };
        assert_eq!(estimate((0.0, 1.0), 0.0, within(5e-9), |_| true), Ok(5e-10));
        assert_eq!(estimate((0.0, 1.0), 0.0, within(5e-9), |_| false), Err("refused"));
        assert_eq!(estimate((0.0, 1.0), 0.0, within(0.0), |_| true), Err("refused"));
    }
}
