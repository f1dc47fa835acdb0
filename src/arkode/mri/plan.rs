//! One form for every family of multirate methods: a list of stages, each of which may
//!
//! 1. advance the fast problem v' = fF(t, v) + Σₖ τᵏ rₖ, whose rₖ combine earlier slow slopes,
//! 2. add H times another combination of those slopes,
//! 3. solve for a multiple of its own implicit slope.
//!
//! Times are fractions of the slow step H.

use std::ffi::c_int;

use super::coupling::{Coupling, Family, is_negligible};
use crate::runtime::Real;

/// One of the two terms of the slow right-hand side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Explicit,
    Implicit,
}

/// The value of one part at one stage.
#[derive(Clone, Copy)]
pub struct Slope {
    pub part: Part,
    pub stage: usize,
    pub time: Real,
}

/// Nonzero weights, each with the position of its slope in [`Plan::slopes`].
pub type Combination = Vec<(Real, usize)>;

/// The polynomial of a fast problem, with τ = 0 at the start of its stage and τ = 1 at `end`.
pub struct Forcing {
    pub end: Real,
    pub coefficients: Vec<Combination>,
}

pub struct Stage {
    /// The row of the coupling.
    pub row: usize,
    /// The kind, as logs number it.
    pub kind: c_int,
    pub group: Option<usize>,
    /// The result is the embedded solution, and later stages carry on from the one before.
    pub is_embedding: bool,
    /// It is the embedding of an MRI-GARK method, which is not logged or postprocessed as a stage.
    pub is_aside: bool,
    /// It begins with the solution at the start of the step, rather than with the stage before.
    pub restarts: bool,
    pub start: Real,
    pub end: Real,
    /// `None` leaves the forcing as it is.
    pub forcing: Option<Forcing>,
    pub update: Combination,
    pub diagonal: Option<Real>,
}

impl Stage {
    pub fn advances(&self) -> bool {
        !is_negligible(self.end - self.start)
    }

    pub fn is_corrected(&self) -> bool {
        !self.update.is_empty() || self.diagonal.is_some()
    }

    /// Whether it only repeats the stage before.
    pub fn is_idle(&self) -> bool {
        !self.advances() && !self.is_corrected()
    }
}

#[derive(Default)]
pub struct Plan {
    pub stages: Vec<Stage>,
    /// The slopes that some stage needs, and those at the start of the step.
    pub slopes: Vec<Slope>,
    /// The number of coefficients of each forcing.
    pub powers: usize,
    pub is_embedded: bool,
    /// The log's name for this family's step.
    pub scope: &'static str,
}

impl Plan {
    /// For a `method` that passed its check, on a problem whose slow side has these `parts`.
    pub fn new(method: &Coupling, parts: &[Part], is_embedded: bool) -> Self {
        let embedding = method.stages();
        let mut rows: Vec<_> = match method.family {
            Family::Merk => method.groups.concat(),
            Family::StageRestart => (1..=embedding).collect(),
            _ => (1..embedding - 1).chain([embedding, embedding - 1]).collect(),
        };
        rows.retain(|&i| is_embedded || i != embedding);

        let is_needed =
            |&j: &usize| rows.iter().any(|&i| j < method.diagonal_of(i) && method.uses(i, j));
        let slopes = [0].into_iter().chain((1..embedding).filter(is_needed));
        let slopes = slopes
            .flat_map(|stage| {
                parts.iter().map(move |&part| Slope { part, stage, time: method.c[stage] })
            })
            .collect();

        let scope = match method.family {
            Family::Merk => "mriStep_TakeStepMERK",
            Family::StageRestart => "mriStep_TakeStepMRISR",
            _ => "mriStep_TakeStepMRIGARK",
        };
        let powers = method.powers();
        let mut plan = Self { stages: Vec::new(), slopes, powers, is_embedded, scope };
        for row in rows {
            let stage = match method.family {
                Family::Merk => plan.merk_stage(method, row),
                Family::StageRestart => plan.restarted_stage(method, row),
                _ => plan.gark_stage(method, row),
            };
            plan.stages.push(stage);
        }
        plan
    }

    /// The slopes at `stage`, with their positions.
    pub fn slopes_at(&self, stage: usize) -> impl Iterator<Item = (usize, Part)> {
        let here = self.slopes.iter().enumerate().filter(move |(_, slope)| slope.stage == stage);
        here.map(|(position, slope)| (position, slope.part))
    }

    /// Over [cᵢ₋₁, cᵢ] the forcing is Σⱼ (ωᵢⱼ(τ) fEⱼ + γᵢⱼ(τ) fIⱼ) / Δc. As Δc vanishes, this leaves
    /// an ordinary Runge-Kutta stage with the means of the polynomials for its weights.
    fn gark_stage(&self, method: &Coupling, row: usize) -> Stage {
        let own = method.diagonal_of(row);
        let weights = |part| if part == Part::Explicit { &method.omega } else { &method.gamma };
        let mut stage = self.bare_stage(method, row, method.c[own - 1]);
        stage.restarts = own == 1;
        if stage.advances() {
            let span = stage.end - stage.start;
            let weight = |k, part, j| weights(part).coefficient(k, row, j) / span;
            stage.forcing = Some(self.forcing(own, stage.end, weight));
        } else {
            stage.update = self.combination(own, |part, j| weights(part).mean(row, j));
            stage.kind =
                if stage.is_idle() { -1 } else { 1 + c_int::from(stage.diagonal.is_some()) };
        }
        stage
    }

    /// Over [0, cᵢ] the forcing is Σⱼ ωᵢⱼ(τ) (fEⱼ + fIⱼ) / cᵢ. The correction is H Σⱼ γᵢⱼ fIⱼ.
    fn restarted_stage(&self, method: &Coupling, row: usize) -> Stage {
        let mut stage = Stage { restarts: true, ..self.bare_stage(method, row, 0.0) };
        let (advances, span) = (stage.advances(), stage.end);
        let weight = |k, _, j| method.omega.coefficient(k, row, j) / span;
        stage.forcing = advances.then(|| self.forcing(row, span, weight));
        stage.update = self.combination(row, |part, j| {
            let correction = if part == Part::Implicit { method.gamma.mean(row, j) } else { 0.0 };
            if advances { correction } else { correction + method.omega.mean(row, j) }
        });
        stage
    }

    /// Throughout a group the forcing is Σⱼ ωᵢⱼ(τ) fEⱼ, where τ runs over the whole step.
    fn merk_stage(&self, method: &Coupling, row: usize) -> Stage {
        let group = method.groups.iter().position(|group| group.contains(&row));
        let before = self.stages.iter().rfind(|stage| stage.group == group && !stage.is_embedding);
        let start = before.map_or(0.0, |stage| stage.end);
        let weight = |k, _, j| method.omega.coefficient(k, row, j);
        let forcing = before.is_none().then(|| self.forcing(row, 1.0, weight));
        Stage { group, restarts: before.is_none(), forcing, ..self.bare_stage(method, row, start) }
    }

    fn bare_stage(&self, method: &Coupling, row: usize, start: Real) -> Stage {
        let has_implicit_part = self.slopes.iter().any(|slope| slope.part == Part::Implicit);
        let diagonal = (has_implicit_part && method.is_implicit(row))
            .then(|| method.gamma.mean(row, method.diagonal_of(row)));
        Stage {
            row,
            kind: 0,
            group: None,
            is_embedding: row == method.stages(),
            is_aside: row == method.stages() && method.family.is_gark(),
            restarts: false,
            start,
            end: method.end_of(row),
            forcing: None,
            update: Combination::new(),
            diagonal: diagonal.filter(|&weight| !is_negligible(weight)),
        }
    }

    fn forcing(
        &self,
        before: usize,
        end: Real,
        weight: impl Fn(usize, Part, usize) -> Real,
    ) -> Forcing {
        let coefficient = |k| self.combination(before, |part, j| weight(k, part, j));
        Forcing { end, coefficients: (0..self.powers).map(coefficient).collect() }
    }

    /// The slopes of the stages `before` this one, each by its `weight`.
    fn combination(&self, before: usize, weight: impl Fn(Part, usize) -> Real) -> Combination {
        let earlier = self.slopes.iter().enumerate().filter(|(_, slope)| slope.stage < before);
        let terms = earlier.map(|(position, slope)| (weight(slope.part, slope.stage), position));
        terms.filter(|&(weight, _)| weight != 0.0).collect()
    }
}
