//! Which states to keep when only a few fit. State n is the one from which step n starts.
//!
//! A sweep of known length follows Griewank and Walther's optimal schedule (ACM TOMS 26, 2000).
//! Otherwise the checkpoints move as in Wang, Moin and Iaccarino (SIAM J. Sci. Comput. 31, 2009),
//! which repeats no step more often than the optimum does.

use std::ffi::c_long;

struct Checkpoint<T> {
    step: c_long,
    /// How often the online rule has moved it. One of a higher level makes earlier ones
    /// dispensable.
    level: u32,
    item: T,
}

/// At most `capacity` items, each of which stands for a state.
pub struct Placement<T> {
    capacity: usize,
    /// In order of step.
    held: Vec<Checkpoint<T>>,
    /// The sweep under way is known to take the steps before this one.
    end: c_long,
}

impl<T> Placement<T> {
    /// `steps` is the length of the first sweep, or zero if it is unknown.
    pub fn new(capacity: usize, steps: c_long) -> Self {
        Self { capacity, held: Vec::new(), end: steps }
    }

    pub fn get(&self, step: c_long) -> Option<&T> {
        let index = self.held.binary_search_by_key(&step, |held| held.step).ok()?;
        Some(&self.held[index].item)
    }

    /// Plans for a sweep whose last step is `end - 1`.
    pub fn aim(&mut self, end: c_long) {
        self.end = end;
    }

    /// Gives up the states from `step` on.
    pub fn drop_from(&mut self, step: c_long) -> impl Iterator<Item = T> {
        let kept = self.held.partition_point(|held| held.step < step);
        self.held.drain(kept..).map(|held| held.item)
    }

    pub fn wants(&self, step: c_long) -> bool {
        let Some(latest) = self.held.last() else { return true };
        if step <= latest.step {
            return false;
        }
        let free = self.capacity - self.held.len();
        if step >= self.end {
            return self.capacity > 1;
        }
        free > 0 && step == latest.step + first_leg(self.end - latest.step, free + 1)
    }

    /// Gives up a state if there is no room for another. Returns the next one's level too.
    pub fn make_room(&mut self) -> (u32, Option<T>) {
        let (level, evicted) = if self.held.len() < self.capacity {
            (0, None)
        } else if let Some(index) = self.last_dispensable() {
            (0, Some(self.held.remove(index)))
        } else {
            let moved = self.held.pop();
            (moved.as_ref().map_or(0, |moved| moved.level + 1), moved)
        };
        (level, evicted.map(|held| held.item))
    }

    /// Takes a state after all that are held, once there is room.
    pub fn push(&mut self, step: c_long, level: u32, item: T) {
        self.held.push(Checkpoint { step, level, item });
    }

    /// The first state is never dispensable.
    fn last_dispensable(&self) -> Option<usize> {
        (1..self.held.len() - 1).rev().find(|&i| self.held[i].level < self.held[i + 1].level)
    }
}

/// How far to advance before the next checkpoint, to reverse `steps` steps with `slots`
/// checkpoints, the one at their start included.
///
/// With no step taken more than r times, s slots reverse β(s, r) = C(s + r, r) steps.
fn first_leg(steps: c_long, slots: usize) -> c_long {
    let (steps, s) = (steps.max(1) as u128, slots as u128);
    // β(s, r − 1) and β(s − 1, r − 1), for the least r that suffices.
    let (mut before, mut after, mut r) = (1, 1, 1);
    while before * (s + r) / r < steps {
        (before, after) = (before * (s + r) / r, after * (s + r - 1) / r);
        r += 1;
    }
    before.min(steps - after).max(1) as c_long
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The steps taken to reach each state in reverse order, the first sweep included.
    fn steps_to_reverse(steps: c_long, capacity: usize, known: bool) -> c_long {
        let mut placement = Placement::new(capacity, if known { steps } else { 0 });
        let mut taken = 0;
        let mut sweep = |placement: &mut Placement<()>, from: c_long, to: c_long| {
            for step in from..=to {
                if placement.wants(step) {
                    let (level, _) = placement.make_room();
                    placement.push(step, level, ());
                }
                assert!(placement.held.len() <= capacity);
            }
            taken += to - from;
        };
        sweep(&mut placement, 0, steps - 1);
        for step in (0..steps - 1).rev() {
            placement.drop_from(step + 1).for_each(drop);
            placement.aim(step + 1);
            let from = placement.held.last().unwrap().step;
            sweep(&mut placement, from, step);
        }
        taken
    }

    /// The least possible count for each number of steps, by dynamic programming.
    fn optimum(steps: usize, capacity: usize) -> Vec<c_long> {
        let mut best: Vec<c_long> = (0..=steps as c_long).map(|l| l * (l - 1) / 2).collect();
        for _ in 1..capacity {
            let fewer = best.clone();
            for l in 2..=steps {
                best[l] = (1..l).map(|m| m as c_long + fewer[l - m] + best[m]).min().unwrap();
            }
        }
        best
    }

    #[test]
    fn a_known_length_is_reversed_optimally_and_an_unknown_one_within_one_more_sweep() {
        for capacity in 1..=7 {
            for (steps, &least) in (0..).zip(&optimum(150, capacity)).skip(1) {
                assert_eq!(steps_to_reverse(steps, capacity, true), least, "{steps} in {capacity}");
                assert!(
                    steps_to_reverse(steps, capacity, false) <= least + steps,
                    "{steps} in {capacity}"
                );
            }
        }
    }
}
