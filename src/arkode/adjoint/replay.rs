//! Gets a recorded step's stages back: from the scheme, or by repeating steps from a checkpoint.

use std::cell::Cell;
use std::ffi::c_long;

use super::tape::{Problem, Tape};
use super::transpose::Transposed;
use crate::adjoint::checkpoints::{Place, Scheme};
use crate::runtime::codes::{SUN_ERR_CHECKPOINT_MISMATCH, SUN_ERR_CHECKPOINT_NOT_FOUND};
use crate::runtime::{Context, Fault, G, Real, log_debug};
use crate::solving::stop_time::fuzz;
use crate::vector::Vector;

const SCOPE: &str = "erkStep_TakeStep_Adjoint";

pub struct Replay<'a> {
    pub context: Context,
    pub tape: &'a Tape,
    pub scheme: Scheme,
    pub problem: &'a Problem,
    pub method: &'a Transposed,
    pub repeated: &'a Cell<c_long>,
}

impl Replay<'_> {
    /// Puts step `n` in the method's stages. Unless this is a `peek`, the scheme may drop it.
    pub fn fetch(&self, n: usize, peek: bool) -> Result<(), Fault> {
        let step = self.place(n, 0).step;
        self.scheme.store.iter().for_each(|store| store.end_before(step + 1));
        if self.load_stages(n, peek)? {
            return Ok(());
        }
        let from = self.load_nearest(n)?;
        let (start_step, stop_step) = (self.place(from, 0).step, step + 1);
        let (t0, tf) = (G(self.time(from, 0)), G(self.time(n + 1, 0)));
        let span = format_args!(
            "start_step = {start_step}, stop_step = {stop_step}, t0 = {t0}, tf = {tf}"
        );
        log_debug!(self.context, SCOPE, "begin-recompute", "{span}");
        self.repeat(from..n + 1)?;
        log_debug!(self.context, SCOPE, "end-recompute", "{span}");
        if !peek {
            self.load_stages(n, false)?;
        }
        Ok(())
    }

    /// Takes these steps again from the method's start, and offers their stages to the scheme.
    pub fn repeat(&self, steps: std::ops::Range<usize>) -> Result<(), Fault> {
        self.scheme.set_dense(true)?;
        let outcome = steps.clone().try_for_each(|n| {
            if n > steps.start {
                self.method.follow();
                self.load_jump(n);
            }
            let (t, h) = self.tape.run.borrow().step(n);
            self.method.forward(self.problem, t, h)?;
            self.repeated.update(|count| count + 1);
            self.offer(n)
        });
        outcome.and(self.scheme.set_dense(false))
    }

    fn offer(&self, n: usize) -> Result<(), Fault> {
        for (i, stage) in self.method.stages.iter().enumerate() {
            let (place, t) = (self.place(n, i), self.time(n, i));
            if self.scheme.wants(place, t)? {
                self.scheme.insert(place, t, stage.get())?;
                self.tape.run.borrow_mut().is_saved[n] = true;
            }
        }
        Ok(())
    }

    fn load_stages(&self, n: usize, peek: bool) -> Result<bool, Fault> {
        for (i, stage) in self.method.stages.iter().enumerate().rev() {
            if !self.load(n, i, peek, stage.get())? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Makes the method start from the latest node up to `n` that is kept, and returns that node.
    fn load_nearest(&self, n: usize) -> Result<usize, Fault> {
        let (start, result) = (self.method.start(), self.method.tableau.stages());
        for node in (0..=n).rev() {
            log_debug!(
                self.context,
                SCOPE,
                "searching-for-checkpoint",
                "start_step = {}, stop_step = {}",
                self.place(node, 0).step,
                self.place(n + 1, 0).step
            );
            if self.load_jump(node)
                || self.load(node, 0, true, start)?
                || (node > 0 && self.load(node - 1, result, true, start)?)
            {
                return Ok(node);
            }
        }
        let (step, t) = (self.place(n, 0).step, G(self.time(n, 0)));
        let cause = format!("the scheme has no checkpoint at or before step {step}, at t = {t}");
        Err(Fault::Coded(SUN_ERR_CHECKPOINT_NOT_FOUND, cause))
    }

    fn load_jump(&self, node: usize) -> bool {
        let jump = self.tape.run.borrow().jump(node);
        jump.inspect(|&state| state.space().copy(state, self.method.start())).is_some()
    }

    fn load(&self, n: usize, stage: usize, peek: bool, y: Vector) -> Result<bool, Fault> {
        if !self.tape.run.borrow().is_saved[n] {
            return Ok(false);
        }
        let place = self.place(n, stage);
        let Some(found) = self.scheme.load(place, peek, y)? else { return Ok(false) };
        let (wanted, (_, h)) = (self.time(n, stage), self.tape.run.borrow().step(n));
        if (found - wanted).abs() > fuzz(wanted, h) {
            let (step, found, wanted) = (place.step, G(found), G(wanted));
            let cause = format!(
                "the checkpoint of step {step}, stage {stage} is of t = {found}, not {wanted}"
            );
            return Err(Fault::Coded(SUN_ERR_CHECKPOINT_MISMATCH, cause));
        }
        Ok(true)
    }

    fn place(&self, n: usize, stage: usize) -> Place {
        Place { step: self.tape.run.borrow().first + n as c_long, stage: stage as c_long }
    }

    fn time(&self, n: usize, stage: usize) -> Real {
        let run = self.tape.run.borrow();
        match stage {
            0 => run.time(n),
            _ if stage == self.method.tableau.stages() => run.time(n + 1),
            _ => self.method.tableau.time(stage, run.step(n).0, run.step(n).1),
        }
    }
}
