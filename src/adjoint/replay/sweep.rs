//! Leads the backward problems through the segments of a tape, last to first.

use std::ffi::c_int;

use super::tape::within;
use super::{Forward, ReplayError, Tape};
use crate::runtime::Real;

/// A problem that is integrated against the direction of the forward run.
pub trait Backward {
    type Error;

    /// The time that its last step reached, or its initial time.
    fn time(&self) -> Real;

    /// The time of its last output, or its initial time.
    fn reported(&self) -> Real;

    /// Whether it has taken no step since it was (re)initialized.
    fn is_fresh(&self) -> bool;

    /// Whether a time that it has passed lies within its last step.
    fn covers(&self, t: Real) -> bool;

    /// Solves towards `tout` without passing `stop`, and returns the solver's flag.
    fn advance(&self, stop: Real, tout: Real, one_step: bool) -> Result<c_int, Self::Error>;
}

/// Brings every problem that starts after `tout` to that time, or else takes one step with those
/// that are furthest behind. Returns the last solve's flag.
pub fn sweep<F: Forward, B: Backward<Error = F::Error>>(
    tape: &Tape<F::Snapshot>,
    forward: &F,
    problems: &[B],
    tout: Real,
    one_step: bool,
) -> Result<c_int, F::Error> {
    if problems.is_empty() {
        return Err(ReplayError::NoBackwardProblem.into());
    }
    let (start, end) = tape.span()?;
    let outside = ReplayError::OutputOutside { t: tout, start, end };
    let tout = within(tout, start, end, 100.0).ok_or(outside)?;
    for problem in problems.iter().filter(|problem| problem.is_fresh()) {
        tape.check_start(problem.time())?;
    }
    if problems.iter().all(|problem| problem.is_fresh() && tape.precedes(problem.time(), tout)) {
        return Err(ReplayError::OutputBeforeStart(tout).into());
    }

    // A solver reports a stop time without a step if it stands within its own rounding of it.
    let position = |problem: &B| {
        let (time, reported) = (problem.time(), problem.reported());
        if tape.precedes(time, reported) { time } else { reported }
    };
    let goal = if one_step { start } else { tout };
    let is_pending = |problem: &&B| tape.precedes(goal, problem.reported());
    let later = |a: Real, b: Real| if tape.precedes(a, b) { b } else { a };

    let mut flag = 0;
    // A problem that has passed the output time finds it within its last step, or else stays where
    // it is. It fails only if no other problem is left to answer.
    let has_passed = |problem: &&B| !problem.is_fresh() && tape.precedes(problem.reported(), goal);
    let can_answer = |problem: &B| {
        !tape.precedes(problem.reported(), goal) || has_passed(&problem) && problem.covers(tout)
    };
    let is_hopeless = !problems.iter().any(can_answer);
    for problem in problems.iter().filter(has_passed).filter(|it| is_hopeless || it.covers(tout)) {
        flag = problem.advance(start, tout, false)?;
    }
    while let Some(latest) = problems.iter().filter(is_pending).map(position).reduce(later) {
        if tape.precedes(goal, latest) {
            tape.seek(forward, latest)?;
        }
        let (segment, stop) = tape.segment_before(latest);
        let is_inside = |problem: &&B| tape.segment_before(position(problem)).0 == segment;
        for problem in problems.iter().filter(is_pending).filter(is_inside) {
            flag = problem.advance(stop, tout, one_step)?;
        }
        if one_step {
            break;
        }
    }
    Ok(flag)
}
