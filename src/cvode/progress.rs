//! Where a run stands, and what it has cost.

use std::cell::Cell;
use std::ffi::c_long;

use super::method::{PastSteps, StabilityDetector};
use crate::runtime::Real;

/// Declares a struct of cells that can take another's values through `&self`.
macro_rules! cells {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Default)]
        pub struct $name { $($(#[$field_doc])* pub $field: Cell<$type>,)* }

        impl $name {
            pub fn assign(&self, other: &Self) {
                $(self.$field.set(other.$field.get());)*
            }
        }
    };
}

cells! {
    /// All the scalars that the next step depends on, but for the past step sizes.
    Position {
        /// The origin of the Nordsieck arrays, and the step size and order that they are kept in.
        t: Real,
        h: Real,
        order: usize,
        steps: c_long,
        first_step: Real,
        last_step: Real,
        last_order: usize,
        next_step: Real,
        next_order: usize,
        /// The steps to go until other orders are considered.
        wait: usize,
        /// The last attempt's local error was this times its correction.
        error_constant: Real,
        /// The attempts since one failed below the smallest size; 0 once the steps have reached it.
        lapses: usize,
        /// The correction scale that goes with the lanes' earlier correction; 0 if there is none.
        earlier_scale: Real,
        /// The steps since size or order last changed.
        steady_steps: usize,
        stability: StabilityDetector,
        /// The number of steps at the last projection.
        projected_at: c_long,
    }
}

#[derive(Clone, Default)]
pub struct Progress {
    pub now: Position,
    pub past: PastSteps,
}

impl Progress {
    pub fn assign(&self, other: &Self) {
        self.now.assign(&other.now);
        self.past.copy_from(&other.past);
    }
}

cells! {
    /// The work of one nonlinear equation.
    SolveCounts {
        iterations: c_long,
        failures: c_long,
        /// Attempted steps that were lost to those failures.
        lost_steps: c_long,
    }
}

cells! {
    Counters {
        setups: c_long,
        order_reductions: c_long,
        /// Steps too short to change t: all of them, and the latest in a row.
        stalls: c_long,
        stalls_in_a_row: c_long,
    }
}
