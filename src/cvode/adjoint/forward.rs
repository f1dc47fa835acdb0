//! Saving the forward run, and repeating parts of it.

use crate::adjoint::replay::Forward;
use crate::cvode::history::Lane;
use crate::cvode::method::Formula;
use crate::cvode::progress::{Position, Progress};
use crate::cvode::{Error, Kind, Result, Run};
use crate::runtime::{Real, require};
use crate::vector::{OwnedVector, Vector};

pub struct Snapshot {
    progress: Progress,
    lacks_history: bool,
    /// For each group in use, what [`needed`] lists of each lane.
    groups: Vec<(Kind, Vec<OwnedVector>)>,
}

impl Snapshot {
    pub fn position(&self) -> &Position {
        &self.progress.now
    }
}

/// The vectors of a lane that later steps read.
fn needed<'a>(lane: &'a Lane, now: &Position) -> impl Iterator<Item = Vector> + use<'a> {
    let order = now.order.get();
    let for_raising = (now.next_order.get() > order).then_some(lane.correction);
    let for_choosing = (now.earlier_scale.get() != 0.0).then(|| lane.earlier_correction());
    lane.z[..=order].iter().copied().chain(for_raising).chain(for_choosing)
}

impl Forward for Run<'_> {
    type Snapshot = Snapshot;
    type Error = Error;

    fn time(&self) -> Real {
        self.now.t.get()
    }

    fn last_order(&self) -> usize {
        self.now.last_order.get()
    }

    fn lanes(&self) -> usize {
        1 + self.sensitivity.map_or(0, |part| part.group.lanes.len())
    }

    fn template(&self) -> Vector {
        self.problem.template()
    }

    fn sample(&self, lane: usize, value: Vector, slope: Option<Vector>) -> Result<()> {
        let sensitivity = self.sensitivity.zip(lane.checked_sub(1));
        let lane = sensitivity.map_or(self.y, |(part, i)| &part.group.lanes[i]);
        self.state.space.copy(lane.z[0], value);
        slope.inspect(|&slope| self.state.space.scale(1.0 / self.now.h.get(), lane.z[1], slope));
        Ok(())
    }

    fn snapshot(&self) -> Result<Snapshot> {
        let mut groups = Vec::new();
        for group in self.groups {
            let mut copies = Vec::new();
            for x in group.lanes.iter().flat_map(|lane| needed(lane, self.now)) {
                let copy = x.duplicate()?;
                group.space.copy(x, *copy);
                copies.push(copy);
            }
            groups.push((group.kind, copies));
        }
        self.iteration.wants_new_jacobian.set(true);
        Ok(Snapshot {
            progress: self.progress.clone(),
            lacks_history: self.lacks_history.get(),
            groups,
        })
    }

    fn restore(&self, snapshot: &Snapshot) -> Result<()> {
        self.prepare()?;
        let mut is_incomplete = false;
        for group in self.groups {
            let places = || group.lanes.iter().flat_map(|lane| needed(lane, snapshot.position()));
            let saved = snapshot.groups.iter().find(|(kind, _)| *kind == group.kind);
            if saved.is_none() && group.kind != Kind::Sensitivity {
                // Nothing reads an integral that was added later, so any value will do.
                is_incomplete = true;
                continue;
            }
            let copies = saved.map_or(&[][..], |(_, copies)| copies);
            require!(
                copies.len() == places().count(),
                "the {} are not those that were recorded",
                group.kind.unknowns()
            );
            copies[0].check_like(group.scratch, "a recorded vector")?;
            copies.iter().zip(places()).for_each(|(copy, x)| group.space.copy(**copy, x));
        }
        self.progress.assign(&snapshot.progress);
        self.lacks_history.set(snapshot.lacks_history);
        self.iteration.wants_new_jacobian.set(true);
        if is_incomplete { self.restart_history() } else { Ok(()) }
    }

    fn replay_step(&self, stop: Option<Real>) -> Result<Real> {
        // Later steps are weighed along with their limits.
        if self.now.steps.get() == 0 {
            self.weigh()?;
        }
        self.restart_after_sliver();
        self.stop_time.replaced_by(stop, || {
            self.check_limits(0, 0.0, false)?;
            self.step(&mut Formula::new(self.family))
        })?;
        Ok(self.now.t.get())
    }
}
