//! Finds where event functions g_i(t, y(t)) change sign, by the Illinois method.
//!
//! Hiebert and Shampine, "Implicitly defined output points for solutions of ODEs" (1980).

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::stop_time::{fuzz, has_reached};
use crate::runtime::{Context, Fault, G, Held, Real, log_warning, require};
use crate::solving::filled;

/// How the solution is had at the time of an evaluation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sample {
    /// From the interpolant of the last step.
    Interpolated,
    /// As y_n + (t - t_n) y'_n: before the first step, or at or a rounding beyond the last.
    Tangent,
}

/// The solution along which roots are sought.
pub trait Path {
    type Error: From<RootError>;

    /// The time t_n that the integrator has reached, and its step size.
    fn position(&self) -> (Real, Real);

    /// Calls the event function at `t`, and returns its flag.
    fn events(&self, t: Real, sample: Sample, g: &[Cell<Real>]) -> Result<c_int, Self::Error>;
}

#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum RootError {
    #[error("the event function returned {flag} at t = {}", G(*t))]
    Failed { t: Real, flag: c_int },
    #[error("event function {index} is NaN at t = {}", G(*t))]
    NotANumber { t: Real, index: usize },
    /// The packages report this one as illegal input.
    #[error("event function {index} is 0 at t = {} and also just after, so its roots cannot be told apart", G(*t))]
    TooClose { t: Real, index: usize },
}

/// The root finder of one integrator.
#[derive(Default)]
pub struct Roots {
    watch: Held<Watch>,
    pub evaluations: Cell<c_long>,
    pub hides_inactive_warning: Cell<bool>,
}

#[derive(Clone, Default)]
struct Event {
    /// The sign of the crossings that count, or 0 for both.
    direction: Cell<c_int>,
    /// A function that is 0 from the start, or from just after a root, is ignored until it leaves 0.
    is_dormant: Cell<bool>,
    /// The sign of its crossing at the last root, or 0.
    found: Cell<c_int>,
    /// Its values at the ends of the bracket.
    low: Cell<Real>,
    high: Cell<Real>,
}

struct Watch {
    events: Box<[Event]>,
    /// Where the event function writes.
    trial: Box<[Cell<Real>]>,
    /// The time up to which all roots have been reported; `None` before the start.
    searched: Cell<Option<Real>>,
    at_root: Cell<bool>,
}

/// What the trial values show of the interval from the low end.
enum Finding {
    Nothing,
    ZeroAtEnd,
    /// Of those that change sign, this one's secant meets 0 first.
    SignChange(usize),
}

impl Roots {
    /// Watches this many functions. The same count again keeps their directions.
    pub fn set_count(&self, count: usize) -> Result<(), Fault> {
        match count {
            _ if count == self.count() => self.restart(),
            0 => self.watch.clear(),
            _ => {
                let (searched, at_root) = Default::default();
                self.watch.set(Watch {
                    events: filled(count, Default::default())?.into(),
                    trial: filled(count, Default::default())?.into(),
                    searched,
                    at_root,
                });
            }
        }
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.watch.get().map_or(0, |watch| watch.events.len())
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.watch.is_set()
    }

    /// Takes one direction for each function.
    pub fn set_directions(&self, directions: &[c_int]) -> Result<(), Fault> {
        require!(self.is_on(), "there are no event functions to give directions to");
        self.each(|index, event| event.direction.set(directions[index].signum()));
        Ok(())
    }

    /// Writes the sign of each function's crossing at the last root, or 0.
    pub fn write_found(&self, signs: &[Cell<c_int>]) {
        self.each(|index, event| signs[index].set(event.found.get()));
    }

    fn each(&self, visit: impl Fn(usize, &Event)) {
        if let Some(watch) = self.watch.get() {
            watch.events.iter().enumerate().for_each(|(index, event)| visit(index, event));
        }
    }

    /// Forgets the run so far.
    pub fn restart(&self) {
        if let Some(watch) = self.watch.get() {
            watch.searched.set(None);
            watch.at_root.set(false);
        }
    }

    /// Whether [`Self::start`] must be called: after a restart, or with new functions.
    #[inline]
    pub fn needs_start(&self) -> bool {
        self.watch.get().is_some_and(|watch| watch.searched.get().is_none())
    }

    /// After the first step, warns of a function that is still identically 0.
    #[cold]
    pub fn warn_of_dormant(&self, context: Context, export: &str) {
        let any = |watch: &Watch| watch.events.iter().any(|event| event.is_dormant.get());
        if !self.hides_inactive_warning.get() && self.watch.get().is_some_and(|watch| any(&watch)) {
            log_warning!(context, export, "an event function is still 0 after the first step");
        }
    }

    /// Begins the search at `t`: the initial time, or the last that the user saw if steps were taken.
    ///
    /// A zero at `t` is no root.
    pub fn start<P: Path>(&self, path: &P, t: Real) -> Result<(), P::Error> {
        let Some(watch) = self.watch.get() else { return Ok(()) };
        let (t_n, h) = path.position();
        let sample =
            |t| if has_reached(t, t_n, h) { Sample::Tangent } else { Sample::Interpolated };
        self.evaluate(&watch, path, t, sample(t))?;
        for (event, g) in watch.pairs() {
            event.low.set(g);
            event.is_dormant.set(g == 0.0);
            event.found.set(0);
        }
        if watch.pairs().any(|(_, g)| g == 0.0) {
            let later = t + fuzz(t_n, h).max(0.1 * h.abs()).copysign(h);
            self.evaluate(&watch, path, later, sample(later))?;
            watch.wake();
        }
        watch.searched.set(Some(t));
        watch.at_root.set(false);
        Ok(())
    }

    /// On entry: the first root in the part of the last step that is still to be searched. A call
    /// that failed has reported the step's end, but may have left such a part.
    pub fn pending<P: Path>(&self, path: &P, tout: Option<Real>) -> Result<Option<Real>, P::Error> {
        let (t_n, h) = path.position();
        let searched = self.watch.get().and_then(|watch| watch.searched.get());
        match self.resume(path)? {
            None if searched.is_some_and(|t| (t_n - t).abs() > fuzz(t_n, h)) => {
                self.search(path, tout)
            }
            root => Ok(root),
        }
    }

    /// On re-entry after a root: moves off any exact zero there. Returns the time again if that
    /// shows a root of another function.
    pub fn resume<P: Path>(&self, path: &P) -> Result<Option<Real>, P::Error> {
        let Some(watch) = self.watch.get().filter(|watch| watch.at_root.get()) else {
            return Ok(None);
        };
        let Some(t) = watch.searched.get() else { return Ok(None) };
        self.evaluate(&watch, path, t, Sample::Interpolated)?;
        for (event, g) in watch.pairs() {
            event.low.set(g);
            event.found.set(0);
        }
        let is_zero = |event: &Event| !event.is_dormant.get() && event.low.get() == 0.0;
        if !watch.events.iter().any(is_zero) {
            return Ok(None);
        }
        let (t_n, h) = path.position();
        let later = t + fuzz(t_n, h).copysign(h);
        let sample =
            if has_reached(later, t_n, h) { Sample::Tangent } else { Sample::Interpolated };
        self.evaluate(&watch, path, later, sample)?;
        if let Some(index) = watch.pairs().position(|(event, g)| is_zero(event) && g == 0.0) {
            return Err(RootError::TooClose { t, index }.into());
        }
        watch.pairs().filter(|(event, _)| is_zero(event)).for_each(|(event, g)| event.low.set(g));
        let arrivals = watch.pairs().filter(|(event, g)| *g == 0.0 && event.has_root_by(*g));
        let mut root = None;
        for (event, _) in arrivals {
            event.found.set(event.crossing());
            event.is_dormant.set(true);
            root = Some(t);
        }
        Ok(root)
    }

    /// The first root after those reported, up to t_n or `tout`, whichever comes first.
    pub fn search<P: Path>(&self, path: &P, tout: Option<Real>) -> Result<Option<Real>, P::Error> {
        let Some(watch) = self.watch.get() else { return Ok(None) };
        let Some(start) = watch.searched.get() else { return Ok(None) };
        let (t_n, h) = path.position();
        let end = tout.filter(|&tout| !has_reached(tout, t_n, h)).unwrap_or(t_n);
        watch.at_root.set(false);
        if has_reached(start, end, h) {
            return Ok(None);
        }
        self.evaluate(&watch, path, end, Sample::Interpolated)?;
        watch.move_high();
        let root = match watch.finding() {
            Finding::Nothing => None,
            Finding::ZeroAtEnd => Some(end),
            Finding::SignChange(first) => Some(self.narrow(&watch, path, [start, end], first)?),
        };
        for event in &watch.events {
            let high = event.high.get();
            if root.is_some() {
                event.found.set(if event.has_root_by(high) { event.crossing() } else { 0 });
            }
            event.is_dormant.update(|was| was && high == 0.0);
            event.low.set(high);
        }
        watch.searched.set(root.or(Some(end)));
        watch.at_root.set(root.is_some());
        Ok(root)
    }

    /// Shrinks a bracket until it is as short as rounding allows, and returns its far end.
    fn narrow<P: Path>(
        &self,
        watch: &Watch,
        path: &P,
        [mut low, mut high]: [Real; 2],
        mut first: usize,
    ) -> Result<Real, P::Error> {
        let (t_n, h) = path.position();
        let tolerance = fuzz(t_n, h).max(fuzz(low, 0.0)).max(Real::MIN_POSITIVE);
        // While one end stays put, its value counts for less and less.
        let (mut weight, mut high_moved_last) = (1.0, None);
        while (high - low).abs() > tolerance {
            let (g_low, g_high) = (watch.events[first].low.get(), watch.events[first].high.get());
            let back = g_high / (g_high - weight * g_low);
            let t = high - (high - low) * kept_inside(back, tolerance / (high - low).abs());
            self.evaluate(watch, path, t, Sample::Interpolated)?;
            let high_moves = match watch.finding() {
                Finding::ZeroAtEnd => {
                    watch.move_high();
                    return Ok(t);
                }
                Finding::SignChange(index) => {
                    (high, first) = (t, index);
                    watch.move_high();
                    true
                }
                Finding::Nothing => {
                    low = t;
                    watch.pairs().for_each(|(event, g)| event.low.set(g));
                    watch.searched.set(Some(t));
                    false
                }
            };
            weight = match high_moved_last.replace(high_moves) {
                Some(before) if before == high_moves => weight * if high_moves { 0.5 } else { 2.0 },
                _ => 1.0,
            };
        }
        Ok(high)
    }

    fn evaluate<P: Path>(
        &self,
        watch: &Watch,
        path: &P,
        t: Real,
        sample: Sample,
    ) -> Result<(), P::Error> {
        self.evaluations.update(|count| count + 1);
        let flag = path.events(t, sample, &watch.trial)?;
        match watch.trial.iter().position(|g| g.get().is_nan()) {
            _ if flag != 0 => Err(RootError::Failed { t, flag }.into()),
            Some(index) => Err(RootError::NotANumber { t, index }.into()),
            None => Ok(()),
        }
    }
}

/// Keeps a fraction of the bracket half a tolerance from both ends, so that each trial gains.
fn kept_inside(fraction: Real, tolerance: Real) -> Real {
    let margin = (0.5 * tolerance).max(0.1);
    match fraction {
        // Infinite values of g give no secant.
        _ if fraction.is_nan() => 0.5,
        _ if fraction < 0.5 * tolerance => margin,
        _ if 1.0 - fraction < 0.5 * tolerance => 1.0 - margin,
        _ => fraction,
    }
}

impl Event {
    /// The sign of a crossing from the low end.
    fn crossing(&self) -> c_int {
        if self.low.get() > 0.0 { -1 } else { 1 }
    }

    /// Whether going from the low end to this value meets a root that counts.
    fn has_root_by(&self, g: Real) -> bool {
        let low = self.low.get();
        let is_wanted = low == 0.0 || self.direction.get() != -self.crossing();
        let counts = is_wanted && !self.is_dormant.get();
        counts && (g == 0.0 || (low != 0.0 && (low < 0.0) != (g < 0.0)))
    }
}

impl Watch {
    fn pairs(&self) -> impl Iterator<Item = (&Event, Real)> {
        self.events.iter().zip(self.trial.iter().map(Cell::get))
    }

    fn move_high(&self) {
        self.pairs().for_each(|(event, g)| event.high.set(g));
    }

    fn wake(&self) {
        for (event, g) in self.pairs().filter(|(event, g)| event.is_dormant.get() && *g != 0.0) {
            event.is_dormant.set(false);
            event.low.set(g);
        }
    }

    fn finding(&self) -> Finding {
        let (mut finding, mut farthest_back) = (Finding::Nothing, -1.0);
        for (index, (event, g)) in
            self.pairs().enumerate().filter(|(_, (event, g))| event.has_root_by(*g))
        {
            let back = (g / (g - event.low.get())).abs().min(1.0);
            if g != 0.0 && back > farthest_back {
                (finding, farthest_back) = (Finding::SignChange(index), back);
            } else if matches!(finding, Finding::Nothing) {
                finding = Finding::ZeroAtEnd;
            }
        }
        finding
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One step from 0 to `end`, with the event functions given in closed form.
    struct Curves {
        end: Real,
        functions: Vec<fn(Real) -> Real>,
    }

    impl Path for Curves {
        type Error = RootError;

        fn position(&self) -> (Real, Real) {
            (self.end, self.end)
        }

        fn events(&self, t: Real, _: Sample, g: &[Cell<Real>]) -> Result<c_int, RootError> {
            g.iter().zip(&self.functions).for_each(|(g, function)| g.set(function(t)));
            Ok(0)
        }
    }

    fn all_roots(
        path: &Curves,
        directions: &[c_int],
    ) -> Result<Vec<(Real, Vec<c_int>)>, RootError> {
        let roots = Roots::default();
        roots.set_count(directions.len()).and(roots.set_directions(directions)).unwrap();
        roots.start(path, 0.0)?;
        let mut found = Vec::new();
        while let Some(t) =
            roots.resume(path)?.map_or_else(|| roots.search(path, None), |t| Ok(Some(t)))?
        {
            let signs = vec![Cell::new(0); directions.len()];
            roots.write_found(&signs);
            found.push((t, signs.iter().map(Cell::get).collect()));
        }
        Ok(found)
    }

    #[test]
    fn roots_come_in_order_with_their_signs_in_both_directions_of_time() {
        for end in [2.0, -2.0] {
            let functions: Vec<fn(Real) -> Real> =
                vec![Real::cos, |t| t.abs() - 0.5, |t| t * t - 2.0, |t| t];
            let found = all_roots(&Curves { end, functions }, &[0, 0, -1, 0]).unwrap();
            let expected = [(0.5, [0, 1, 0, 0]), (std::f64::consts::FRAC_PI_2, [-1, 0, 0, 0])];
            assert_eq!(found.len(), 2);
            for ((t, signs), (exact, exact_signs)) in found.iter().zip(expected) {
                assert!((t.abs() - exact).abs() < 1e-13);
                assert_eq!(signs, &exact_signs);
            }
        }
    }

    #[test]
    fn a_function_that_falls_to_zero_just_after_a_root_is_reported_once() {
        let functions: Vec<fn(Real) -> Real> = vec![|t| t - 1.0, |t| Real::from(t <= 1.0)];
        let (path, roots) = (Curves { end: 2.0, functions }, Roots::default());
        roots.set_count(2).unwrap();
        roots.start(&path, 0.0).unwrap();
        assert_eq!(roots.search(&path, Some(1.0)).unwrap(), Some(1.0));
        assert_eq!(roots.pending(&path, None).unwrap(), Some(1.0));
        assert_eq!(roots.pending(&path, None).unwrap(), None);
    }

    #[test]
    fn tiny_and_infinite_values_are_bracketed_and_nan_is_refused() {
        let root = |function| all_roots(&Curves { end: 1.0, functions: vec![function] }, &[0]);
        assert!((root(|t| 1e-200 * (t * t - 0.09)).unwrap()[0].0 - 0.3).abs() < 1e-13);
        assert!((root(|t| Real::INFINITY.copysign(t - 0.3)).unwrap()[0].0 - 0.3).abs() < 1e-13);
        assert!(matches!(root(|t| (0.5 - t).sqrt()), Err(RootError::NotANumber { index: 0, .. })));
    }
}
