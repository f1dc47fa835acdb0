//! Keeps every stage of every so many steps in memory, indexed by step.

use std::cell::{Cell, RefCell};
use std::ffi::c_long;

use super::packing::Packing;
use super::{Interval, Place, Store, entry};
use crate::runtime::{Fault, Real, require};
use crate::vector::Vector;

pub struct Fixed {
    interval: Interval,
    keeps_loaded: bool,
    /// Each step's packed stages. A stage's number is its place in the order of insertion, and a
    /// time of NaN marks one that was dropped.
    steps: RefCell<Vec<Vec<Real>>>,
    /// The numbers in a stage, and the most that a step has had.
    width: Cell<usize>,
    step_size: Cell<usize>,
    filling: Cell<Option<c_long>>,
}

impl Fixed {
    pub fn new(interval: c_long, keeps_loaded: bool) -> Result<Self, Fault> {
        let (steps, width, step_size, filling) = Default::default();
        Ok(Self {
            interval: Interval::new(interval)?,
            keeps_loaded,
            steps,
            width,
            step_size,
            filling,
        })
    }

    /// Lends a step's stages to work that may call a user's vector.
    fn with_step<R>(
        &self,
        step: c_long,
        work: impl FnOnce(&mut Vec<Real>) -> Result<R, Fault>,
    ) -> Result<R, Fault> {
        let mut stages = std::mem::take(entry(&mut self.steps.borrow_mut(), step)?);
        let outcome = work(&mut stages);
        *entry(&mut self.steps.borrow_mut(), step)? = stages;
        outcome
    }
}

impl Store for Fixed {
    fn wants(&self, place: Place) -> bool {
        self.interval.includes(place.step)
    }

    fn insert(&self, place: Place, t: Real, y: Vector) -> Result<(), Fault> {
        require!(!t.is_nan(), "the checkpoint's time is NaN");
        let packing = Packing::of(y)?;
        let width = packing.width;
        if self.width.replace(width) != width {
            self.steps.take();
            self.step_size.set(0);
        }
        let is_new = self.filling.replace(Some(place.step)) != Some(place.step) || place.stage == 0;
        self.with_step(place.step, |stages| {
            if is_new {
                stages.clear();
            }
            let start = stages.len();
            self.step_size.update(|size| size.max(start + width));
            stages.try_reserve_exact(self.step_size.get() - start)?;
            stages.resize(start + width, 0.0);
            packing.pack(t, &mut stages[start..]).inspect_err(|_| stages.truncate(start))
        })
    }

    fn load(&self, place: Place, peek: bool, y: Vector) -> Result<Option<Real>, Fault> {
        if place.step as usize >= self.steps.borrow().len() {
            return Ok(None);
        }
        let width = self.width.get();
        self.with_step(place.step, |stages| {
            let stage = stages.chunks_exact_mut(width).nth(place.stage as usize);
            let Some(stage) = stage.filter(|stage| !stage[0].is_nan()) else { return Ok(None) };
            let t = Packing::of(y)?.unpack(stage)?;
            if !peek && !self.keeps_loaded {
                stage[0] = Real::NAN;
                match stages.chunks_exact(width).rposition(|stage| !stage[0].is_nan()) {
                    Some(last) => stages.truncate((last + 1) * width),
                    None => *stages = Vec::new(),
                }
            }
            Ok(Some(t))
        })
    }

    fn set_dense(&self, on: bool) {
        self.interval.is_dense.set(on);
    }
}
