//! Records a forward run, and brings any segment of it back.

use std::cell::{Cell, Ref, RefCell};
use std::ffi::{c_int, c_long};

use super::points::{Lanes, Points};
use super::{Forward, Interpolation, Point, ReplayError};
use crate::runtime::{Array, Fault, Opaque, Real, UNIT_ROUNDOFF, require};
use crate::solving::stop_time::MOST_IDLE_STEPS;
use crate::vector::{N_Vector, Vector};

/// The steps between two checkpoints.
pub struct Segment<S> {
    pub start: Real,
    pub end: Real,
    /// The integrator at `start`.
    pub snapshot: S,
    /// The stop times that were in force, which a replay must honour too.
    stops: Vec<Real>,
}

impl<S> Segment<S> {
    /// What C knows the checkpoint by.
    pub fn address(&self) -> Opaque {
        Opaque::to(self)
    }
}

/// The forward solution at some time, in vectors that the next [`Tape::at`] overwrites.
#[derive(Clone, Copy)]
pub struct State {
    pub y: Vector,
    /// Filled only if slopes were asked for.
    pub yp: Vector,
    /// Null unless sensitivities were asked for.
    pub sensitivities: Array<Vector>,
    pub sensitivity_slopes: Array<Vector>,
}

/// The vectors of a [`State`], and the request that they now answer.
#[derive(Default)]
struct Latest {
    request: Option<(Real, bool, bool)>,
    storage: [Lanes; 2],
    vectors: [Vec<Vector>; 2],
}

/// The record of a forward run, whose integrator is saved as an `S`.
pub struct Tape<S> {
    steps_per_segment: usize,
    kind: Interpolation,
    keeps_sensitivities: Cell<bool>,
    /// +1 or -1, as the forward run goes.
    direction: Cell<Real>,
    /// Boxed, since C is told their addresses.
    #[allow(clippy::vec_box)]
    segments: RefCell<Vec<Box<Segment<S>>>>,
    /// The integrator as the forward run left it, while a replay has borrowed it.
    parked: RefCell<Option<S>>,
    /// Whether the integrator has been reinitialized since the last recorded step.
    has_restarted: Cell<bool>,
    /// The segment that `points` belongs to.
    loaded: Cell<Option<usize>>,
    /// Whether the forward run's next step may be added to that segment.
    is_open: Cell<bool>,
    points: RefCell<Points>,
    /// For the backward problems' callbacks.
    latest: RefCell<Latest>,
}

impl<S> Tape<S> {
    pub fn new(steps_per_segment: c_long, kind: Interpolation) -> Result<Self, Fault> {
        require!(
            steps_per_segment > 0,
            "the steps between checkpoints must be positive, not {steps_per_segment}"
        );
        Ok(Self {
            steps_per_segment: steps_per_segment as usize,
            kind,
            keeps_sensitivities: Cell::new(true),
            direction: Cell::new(1.0),
            segments: RefCell::default(),
            parked: RefCell::default(),
            has_restarted: Cell::new(false),
            loaded: Cell::new(None),
            is_open: Cell::new(false),
            points: RefCell::default(),
            latest: Default::default(),
        })
    }

    /// Forgets the run.
    pub fn clear(&self) {
        self.segments.borrow_mut().clear();
        self.unload();
    }

    fn unload(&self) {
        self.loaded.set(None);
        self.is_open.set(false);
        self.points.borrow_mut().clear();
    }

    pub fn omit_sensitivities(&self) {
        self.keeps_sensitivities.set(false);
    }

    /// The checkpoints beyond the initial one.
    pub fn checkpoints(&self) -> c_int {
        self.segments.borrow().len().saturating_sub(1) as c_int
    }

    /// Shows each segment and the one before it, last to first.
    pub fn segments(&self, mut visit: impl FnMut(&Segment<S>, Option<&Segment<S>>)) {
        let segments = self.segments.borrow();
        for (index, segment) in segments.iter().enumerate().rev() {
            visit(segment, index.checked_sub(1).map(|before| &*segments[before]));
        }
    }

    /// The [`Segment::address`] of the segment whose points are held, or null.
    pub fn current_checkpoint(&self) -> Opaque {
        self.loaded.get().map_or(Opaque::NULL, |index| self.segments.borrow()[index].address())
    }

    /// One of the points now held.
    pub fn point(&self, kind: Interpolation, index: c_int) -> Result<Point, Fault> {
        require!(self.kind == kind, "the run is stored for the other kind of interpolation");
        let points = self.points.borrow();
        let point = usize::try_from(index).ok().and_then(|index| points.get(index));
        point.ok_or_else(|| {
            crate::invalid!("point {index} is not among the {} held", points.count())
        })
    }

    /// The first and last times of the run.
    pub fn span(&self) -> Result<(Real, Real), ReplayError> {
        let segments = self.segments.borrow();
        let ends = segments.first().zip(segments.last());
        ends.map(|(first, last)| (first.start, last.end)).ok_or(ReplayError::NoForwardRun)
    }

    /// Whether the run passes `a` before `b`.
    pub(super) fn precedes(&self, a: Real, b: Real) -> bool {
        self.direction.get() * (b - a) > 0.0
    }

    /// The same, by more than rounding.
    fn clearly_precedes(&self, a: Real, b: Real) -> bool {
        self.precedes(a, b) && within(a, b, b, 50.0).is_none()
    }

    /// Checks that a backward problem may start at `t`.
    pub fn check_start(&self, t: Real) -> Result<(), ReplayError> {
        let (start, end) = self.span()?;
        within(t, start, end, 100.0).map(drop).ok_or(ReplayError::StartOutside { t, start, end })
    }

    /// The same, for a problem that may be set up before there is a run.
    pub fn check_early_start(&self, t: Real) -> Result<(), ReplayError> {
        if self.span().is_ok() { self.check_start(t) } else { Ok(()) }
    }

    /// Has the next step begin a segment, since no replay could lead to its state.
    pub fn end_segment(&self) {
        self.is_open.set(false);
    }

    /// To be called when the integrator is reinitialized at `y`. A run on other vectors is forgotten.
    pub fn note_restart(&self, y: Vector) {
        if !self.points.borrow().suit(y) {
            self.clear();
            self.points.take();
            self.latest.take();
        }
        self.parked.take();
        self.has_restarted.set(true);
    }

    /// Puts the integrator back after a replay. A solve must begin with this, since a callback may
    /// have thrown its way out of one.
    pub fn give_back<F: Forward<Snapshot = S>>(&self, run: &F) -> Result<(), F::Error> {
        self.parked.take().map_or(Ok(()), |parked| run.restore(&parked))
    }

    /// To be called before each step of the forward run, with the stop time then in force.
    pub fn before_step<F: Forward<Snapshot = S>>(
        &self,
        run: &F,
        stop: Option<Real>,
    ) -> Result<(), F::Error> {
        let has_restarted = self.has_restarted.take();
        if run.last_order() == 0 {
            self.cut(run.time());
        } else if has_restarted {
            // It has since taken steps unrecorded, to which no checkpoint leads.
            self.clear();
        } else if self.span().is_ok_and(|(_, end)| end != run.time()) {
            // Steps were taken unrecorded, which a replay will make up for.
            self.end_at(run.time());
            self.unload();
        }
        if !self.is_open.get() || self.points.borrow().count() > self.steps_per_segment {
            let (start, snapshot) = (run.time(), run.snapshot()?);
            self.unload();
            self.record(run)?;
            let mut segments = self.segments.borrow_mut();
            self.loaded.set(Some(segments.len()));
            self.is_open.set(true);
            segments.push(Box::new(Segment { start, end: start, snapshot, stops: Vec::new() }));
        }
        if let (Some(stop), Some(segment)) = (stop, self.segments.borrow_mut().last_mut())
            && segment.stops.last() != Some(&stop)
        {
            segment.stops.push(stop);
        }
        Ok(())
    }

    /// To be called after each accepted step of the forward run.
    pub fn after_step<F: Forward<Snapshot = S>>(&self, run: &F) -> Result<(), F::Error> {
        self.end_at(run.time());
        self.record(run)
    }

    fn end_at(&self, t: Real) {
        if let Some(segment) = self.segments.borrow_mut().last_mut() {
            segment.end = t;
            self.direction.set((t - segment.start).signum());
        }
    }

    /// The run starts anew at `t`. What came before stays, if `t` lies on it.
    fn cut(&self, t: Real) {
        let is_on_run = self.check_start(t).is_ok();
        let is_kept = |start: Real| is_on_run && self.precedes(start, t);
        let kept = self.segments.borrow().partition_point(|segment| is_kept(segment.start));
        self.segments.borrow_mut().truncate(kept);
        self.end_at(t);
        self.unload();
    }

    fn record<F: Forward>(&self, run: &F) -> Result<(), F::Error> {
        let lanes = if self.keeps_sensitivities.get() { run.lanes() } else { 1 };
        self.latest.borrow_mut().request = None;
        self.points.borrow_mut().push(run, lanes, self.kind)
    }

    /// The segment that a backward step from `t` enters, and its start. A segment that starts only
    /// a rounding before `t` leaves no room for a step.
    pub(super) fn segment_before(&self, t: Real) -> (usize, Real) {
        let segments = self.segments.borrow();
        let index =
            segments.partition_point(|segment| self.clearly_precedes(segment.start, t)).max(1) - 1;
        (index, segments[index].start)
    }

    /// Makes the points around `t` available to [`Tape::at`], replaying their segment if need be.
    pub fn seek<F: Forward<Snapshot = S>>(&self, run: &F, t: Real) -> Result<(), F::Error> {
        self.span()?;
        self.load(run, self.segment_before(t).0)
    }

    fn load<F: Forward<Snapshot = S>>(&self, run: &F, index: usize) -> Result<(), F::Error> {
        if self.loaded.get() == Some(index) {
            return Ok(());
        }
        if self.parked.borrow().is_none() {
            self.parked.replace(Some(run.snapshot()?));
        }
        self.unload();
        let start = self.segments.borrow()[index].start;
        let replayed = self.replay(run, index);
        let restored = self.give_back(run);
        replayed.map_err(|error| ReplayError::Replay { start, cause: error.to_string() })?;
        self.loaded.set(Some(index));
        restored
    }

    /// Options may have changed since the recording, so the steps are not counted on to repeat.
    fn replay<F: Forward<Snapshot = S>>(&self, run: &F, index: usize) -> Result<(), F::Error> {
        let (mut t, end, mut stops) = {
            let segment = &self.segments.borrow()[index];
            run.restore(&segment.snapshot)?;
            (segment.start, segment.end, segment.stops.clone())
        };
        let direction = self.direction.get();
        stops.sort_by(|a, b| (direction * a).total_cmp(&(direction * b)));
        let mut stops = stops.into_iter().peekable();
        self.record(run)?;
        let mut idle = 0;
        while self.precedes(t, end) {
            while stops.next_if(|&stop| !self.clearly_precedes(t, stop)).is_some() {}
            let reached = run.replay_step(stops.peek().copied())?;
            (t, idle) = (reached, if reached == t { idle + 1 } else { 0 });
            if idle > MOST_IDLE_STEPS {
                return Err(ReplayError::Stalled.into());
            }
            self.record(run)?;
        }
        Ok(())
    }

    /// The forward solution at `t`, which lies in the segment now held.
    #[inline]
    pub fn at(&self, t: Real, slopes: bool, sensitivities: bool) -> Result<State, ReplayError> {
        let latest = &mut *self.latest.borrow_mut();
        // A Newton iteration asks for the same time again and again.
        if latest.request != Some((t, slopes, sensitivities)) {
            latest.request = None;
            self.interpolate(latest, t, slopes, sensitivities)?;
            latest.request = Some((t, slopes, sensitivities));
        }
        let [values, slopes] = &latest.vectors;
        let rest = |lanes: &[Vector]| {
            if sensitivities { Array::of_shared(&lanes[1..]) } else { Array::NULL }
        };
        Ok(State {
            y: values[0],
            yp: slopes[0],
            sensitivities: rest(values),
            sensitivity_slopes: rest(slopes),
        })
    }

    /// The same, in a user's vectors. It clones none, since one rank may ask alone.
    pub fn look_up(&self, t: Real, y: Vector, yp: N_Vector) -> Result<(), ReplayError> {
        self.points_around(t)?.interpolate(self.kind, t, &[y], yp.as_slice())
    }

    #[inline]
    fn points_around(&self, t: Real) -> Result<Ref<'_, Points>, ReplayError> {
        let points = self.points.borrow();
        let (start, end) =
            points.span().filter(|_| points.count() > 1).ok_or(ReplayError::NoForwardRun)?;
        within(t, start, end, 1e6).ok_or(ReplayError::NotHeld { t, start, end })?;
        Ok(points)
    }

    fn interpolate(
        &self,
        latest: &mut Latest,
        t: Real,
        with_slopes: bool,
        sensitivities: bool,
    ) -> Result<(), ReplayError> {
        let points = self.points_around(t)?;
        let lanes = if sensitivities { points.lanes().max(2) } else { 1 };
        let template = points.get(0).ok_or(ReplayError::NoForwardRun)?.value;
        for (storage, vectors) in latest.storage.iter_mut().zip(&mut latest.vectors) {
            if vectors.len() < lanes {
                storage.resize(lanes, template)?;
                *vectors = (0..).map_while(|lane| storage.get(lane)).collect();
            }
        }
        let [values, slopes] = &latest.vectors;
        let slopes = if with_slopes { &slopes[..lanes] } else { &[] };
        points.interpolate(self.kind, t, &values[..lanes], slopes)
    }
}

/// The point between `a` and `b` nearest to `t`, if it is within so many roundings of `t`.
pub(super) fn within(t: Real, a: Real, b: Real, roundings: Real) -> Option<Real> {
    let nearest = t.max(a.min(b)).min(a.max(b));
    ((t - nearest).abs() <= roundings * UNIT_ROUNDOFF * (a.abs() + b.abs())).then_some(nearest)
}
