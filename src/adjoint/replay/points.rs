//! The steps of one segment, and interpolation between them.

use super::{Forward, ReplayError, basis};
use crate::runtime::{Fault, Real};
use crate::vector::{N_Vector, OwnedVector, Terms, Vector};

/// By how much a polynomial may multiply the errors of its points.
const MOST_GAIN: Real = 20.0;

/// How the forward solution is found between its steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpolation {
    /// The cubic through the values and derivatives at both ends of a step.
    Hermite,
    /// The polynomial through past values, of the degree that the step had.
    Polynomial,
}

/// The solution where a step ended.
#[derive(Clone, Copy)]
pub struct Point {
    pub t: Real,
    pub order: usize,
    pub value: Vector,
    pub slope: Option<Vector>,
}

impl Point {
    /// The value and the slope, each with the user's vector for it, where there are both.
    pub fn paired_with(&self, [y, yp]: [N_Vector; 2]) -> impl Iterator<Item = (Vector, Vector)> {
        [Some(self.value).zip(y), self.slope.zip(yp)].into_iter().flatten()
    }
}

/// Vectors that are made when first needed, and then serve segment after segment.
#[derive(Default)]
pub(super) struct Lanes {
    owned: Vec<OwnedVector>,
    in_use: usize,
}

impl Lanes {
    pub fn resize(&mut self, count: usize, template: Vector) -> Result<(), Fault> {
        while self.owned.len() < count {
            self.owned.push(template.duplicate()?);
        }
        self.in_use = count;
        Ok(())
    }

    pub fn get(&self, lane: usize) -> Option<Vector> {
        self.owned[..self.in_use].get(lane).map(|vector| **vector)
    }
}

#[derive(Default)]
struct Record {
    t: Real,
    order: usize,
    values: Lanes,
    slopes: Lanes,
}

#[derive(Default)]
pub(super) struct Points {
    records: Vec<Record>,
    count: usize,
}

impl Points {
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn lanes(&self) -> usize {
        self.held().first().map_or(0, |record| record.values.in_use)
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Whether the vectors that are kept for reuse are like this one.
    pub fn suit(&self, y: Vector) -> bool {
        let kept = self.records.first().and_then(|record| record.values.owned.first());
        kept.is_none_or(|kept| kept.check_like(y, "").is_ok())
    }

    fn held(&self) -> &[Record] {
        &self.records[..self.count]
    }

    /// The times of the first and last points.
    pub fn span(&self) -> Option<(Real, Real)> {
        Some((self.held().first()?.t, self.held().last()?.t))
    }

    pub fn get(&self, index: usize) -> Option<Point> {
        let Record { t, order, values, slopes } = self.held().get(index)?;
        Some(Point { t: *t, order: *order, value: values.get(0)?, slope: slopes.get(0) })
    }

    /// Appends the point that the run is at.
    pub fn push<F: Forward>(
        &mut self,
        run: &F,
        lanes: usize,
        kind: Interpolation,
    ) -> Result<(), F::Error> {
        // A step shorter than the rounding of its time takes the place of the one before.
        if self.span().is_some_and(|(_, last)| last == run.time()) {
            self.count -= 1;
        }
        // A segment with too few points for its polynomial falls back on Hermite's cubic.
        let needs_slopes = kind == Interpolation::Hermite || self.count <= run.last_order();
        let slopes = if needs_slopes { lanes } else { 0 };
        let record = self.vacancy(lanes, slopes, run.template()).map_err(ReplayError::from)?;
        (record.t, record.order) = (run.time(), run.last_order());
        for (lane, value) in (0..).map_while(|lane| record.values.get(lane)).enumerate() {
            run.sample(lane, value, record.slopes.get(lane))?;
        }
        self.count += 1;
        Ok(())
    }

    fn vacancy(
        &mut self,
        values: usize,
        slopes: usize,
        like: Vector,
    ) -> Result<&mut Record, Fault> {
        if self.count == self.records.len() {
            self.records.try_reserve(1)?;
            self.records.push(Record::default());
        }
        let record = &mut self.records[self.count];
        record.values.resize(values, like)?;
        record.slopes.resize(slopes, like)?;
        Ok(record)
    }

    /// Interpolates at `t` into each lane of `values`, and of `slopes` if it has them.
    /// There are at least two points.
    pub fn interpolate(
        &self,
        kind: Interpolation,
        t: Real,
        values: &[Vector],
        slopes: &[Vector],
    ) -> Result<(), ReplayError> {
        let held = self.held();
        let direction = (held[1].t - held[0].t).signum();
        let passed = held.partition_point(|record| direction * (t - record.t) > 0.0);
        let right = passed.clamp(1, held.len() - 1);
        let (a, b) = (&held[right - 1], &held[right]);
        let has_slopes = a.slopes.in_use > 0 && b.slopes.in_use > 0;
        if kind != Interpolation::Hermite && !(b.order >= held.len() && has_slopes) {
            let degree = b.order.clamp(1, held.len() - 1);
            let stencil = &held[right.saturating_sub(degree)..][..=degree];
            let nodes: basis::PerPoint = stencil.iter().map(|record| record.t).collect();
            let [value, slope] = basis::lagrange(&nodes, t);
            // A segment's first stencils reach ahead, perhaps into a cluster of tiny steps.
            let gain = || value.iter().map(|weight| weight.abs()).sum::<Real>();
            if right >= degree || !has_slopes || gain() <= MOST_GAIN {
                let sources = stencil.iter().map(|record| &record.values);
                combine(&value, sources.clone(), values)?;
                return combine(&slope, sources, slopes);
            }
        }
        let [value, slope] = basis::hermite(a.t, b.t, t);
        let sources = [&a.values, &b.values, &a.slopes, &b.slopes];
        combine(&value, sources.into_iter(), values)?;
        combine(&slope, sources.into_iter(), slopes)
    }
}

/// Forms the same combination in each lane.
fn combine<'a>(
    weights: &[Real],
    sources: impl Iterator<Item = &'a Lanes> + Clone,
    results: &[Vector],
) -> Result<(), ReplayError> {
    for (lane, &result) in results.iter().enumerate() {
        let mut terms = Terms::new();
        for (&weight, source) in weights.iter().zip(sources.clone()) {
            terms.push((weight, source.get(lane).ok_or(ReplayError::NoSensitivities)?));
        }
        result.space().with(terms[0].1).combine(&terms, result);
    }
    Ok(())
}
