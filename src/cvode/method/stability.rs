//! Detects that stability, not accuracy, limits the step of a BDF of order 3 to 5.
//!
//! If one weakly damped mode with characteristic root ζ dominates while step and order are
//! constant, the squared norm of each scaled derivative follows Rⁿ(A + B cos(2nθ + φ)), where
//! ζ = √R·exp(iθ). Five values of one derivative give a quartic equation for R; three derivatives
//! must agree on a root. (Hindmarsh, "Detecting stability barriers in BDF solvers", 1992.)

use crate::runtime::Real;

const TINY: Real = 1e-10;
/// The R above which the mode counts as undamped.
const UNDAMPED: Real = 0.98;
/// Standard deviations of successive ratios below which, for one derivative and for all of them,
/// the decay is plain geometric.
const STEADY_ONE: Real = 1e-4;
const STEADY_ALL: Real = 5e-4;
/// How nearly R must solve the quartics.
const ROOT_RESIDUAL: Real = 1e-3;
/// How nearly R must match the value that the BDF's characteristic equation implies.
const CONSISTENT: Real = 1e-2;

/// The squared norms of hᵏy⁽ᵏ⁾ for k = q - 1, q and q + 1 over the last five steps.
#[derive(Clone, Copy, Debug, Default)]
pub struct StabilityDetector([Series; 3]);

impl StabilityDetector {
    /// Notes the norms of z_{q-1}, z_q and z_{q+1} after a step of order q.
    pub fn record(&mut self, order: usize, norms: [Real; 3]) {
        for (k, (series, norm)) in (order - 1..).zip(self.0.iter_mut().zip(norms)) {
            let factorial: usize = (1..=k).product();
            series.0.rotate_right(1);
            series.0[0] = (factorial as Real * norm).powi(2);
        }
    }

    pub fn at_limit(&self, order: usize) -> bool {
        self.growth(order).is_some_and(|growth| growth > UNDAMPED)
    }

    /// R, if the data fit a single mode.
    pub(super) fn growth(&self, order: usize) -> Option<Real> {
        if self.0.iter().any(|series| series.smallest() < TINY * series.largest()) {
            return None;
        }
        let spreads = self.0.map(|series| series.ratio_variance().sqrt());
        let growth = if spreads.iter().any(|&spread| spread < STEADY_ONE) {
            self.geometric_growth()
                .filter(|_| spreads.iter().all(|&spread| spread <= STEADY_ALL))?
        } else {
            self.common_root()?
        };
        let [lower, middle, upper] = self.0.map(|series| series.mean_level(growth));
        let middle = middle.filter(|&level| level >= TINY)?;
        let (lower, upper, q) = (lower? / middle, upper? / middle, order as Real);
        let defect = upper * lower - 1.0 - 0.25 * (q * q - 1.0) * upper;
        let implied = 1.0 / (1.0 - 2.0 * defect / (q - 1.0));
        ((implied - growth).abs() <= CONSISTENT).then_some(growth)
    }

    fn geometric_growth(&self) -> Option<Real> {
        let means = self.0.map(|series| series.mean_ratio());
        let growth = means.iter().sum::<Real>() / 3.0;
        means.iter().all(|mean| (mean - growth).abs() <= STEADY_ALL).then_some(growth)
    }

    /// Eliminates R⁴ and R³ from the quartics, and polishes the result by Newton's method on
    /// whichever of them serves all three best.
    fn common_root(&self) -> Option<Real> {
        let quartics = self.0.map(|series| series.quartic());
        let mut rows = quartics.map(|quartic| quartic.0);
        for pivot in 0..3 {
            let row = rows[pivot];
            if row[pivot].abs() < TINY {
                return None;
            }
            for other in &mut rows[pivot + 1..] {
                let multiple = other[pivot] / row[pivot];
                other.iter_mut().zip(row).for_each(|(entry, above)| *entry -= multiple * above);
            }
        }
        let mut root = Some(-rows[2][3] / rows[2][2]).filter(|r| (TINY..=100.0).contains(r))?;
        let residual = |r: Real| quartics.iter().map(|q| q.at(r).abs()).fold(0.0, Real::max);
        for _ in 0..3 {
            if residual(root) < ROOT_RESIDUAL {
                break;
            }
            let iterates = quartics.iter().map(|quartic| quartic.newton_step(root));
            root = iterates.min_by(|&a, &b| residual(a).total_cmp(&residual(b)))?;
        }
        (residual(root) < ROOT_RESIDUAL).then_some(root)
    }
}

/// One derivative's squared norms, newest first.
#[derive(Clone, Copy, Debug, Default)]
struct Series([Real; 5]);

impl Series {
    fn smallest(&self) -> Real {
        self.0.into_iter().fold(Real::INFINITY, Real::min)
    }

    fn largest(&self) -> Real {
        self.0.into_iter().fold(0.0, Real::max)
    }

    fn ratios(&self) -> impl Iterator<Item = Real> {
        self.0.windows(2).map(|pair| pair[0] / pair[1])
    }

    fn mean_ratio(&self) -> Real {
        self.ratios().sum::<Real>() / 4.0
    }

    fn ratio_variance(&self) -> Real {
        let mean = self.mean_ratio();
        self.ratios().map(|ratio| (ratio - mean).powi(2)).sum::<Real>() / 4.0
    }

    /// What remains of the model when A, B, θ and φ are eliminated.
    fn quartic(&self) -> Quartic {
        let largest = self.largest();
        let [a, b, c, d, e] = self.0.map(|value| value / largest);
        Quartic([d * d - c * e, b * e - c * d, b * c - a * d, a * c - b * b])
    }

    /// RⁿA at the middle value: with the growth divided out, the second difference of a cosine is
    /// -4 sin²θ times the cosine, which leaves the constant.
    fn mean_level(&self, growth: Real) -> Option<Real> {
        let [a, b, c, d] = std::array::from_fn(|age| self.0[age] * growth.powi(age as i32));
        if (b - c).abs() < TINY * self.largest() {
            return None;
        }
        let four_sine_squared = -(a - 3.0 * b + 3.0 * c - d) / (b - c);
        let level = (c + (b - 2.0 * c + d) / four_sine_squared) / (growth * growth);
        (TINY..=4.0).contains(&four_sine_squared).then_some(level)
    }
}

/// The coefficients of R⁴, R³, R and 1.
#[derive(Clone, Copy)]
struct Quartic([Real; 4]);

impl Quartic {
    fn at(self, r: Real) -> Real {
        let [a, b, c, d] = self.0;
        d + r * (c + r * r * (b + r * a))
    }

    fn newton_step(self, r: Real) -> Real {
        let [a, b, c, _] = self.0;
        let slope = c + r * r * (3.0 * b + 4.0 * r * a);
        if slope.abs() > TINY { r - self.at(r) / slope } else { r }
    }
}
