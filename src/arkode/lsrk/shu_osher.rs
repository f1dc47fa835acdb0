//! Coefficients of the strong-stability-preserving methods.
//!
//! Each is a chain of forward Euler steps that now and then blends in one earlier value, so two
//! registers suffice (Ketcheson, SIAM J. Sci. Comput. 30, 2008). The embeddings are from Fekete,
//! Conde and Shadid, J. Comput. Appl. Math. 412 (2022).

use crate::runtime::Real;

/// A scheme, by its order.
#[derive(Clone, Copy, PartialEq)]
pub enum Scheme {
    /// SSP(s,2).
    Second { stages: usize },
    /// SSP(n²,3).
    Third { root: usize },
    /// SSP(10,4).
    Fourth,
}

/// Stage j takes the Euler step `e = z_{j-1} + δ h f(z_{j-1})` and makes z_j of it.
#[derive(Clone, Copy)]
pub struct Stage {
    pub blend: Blend,
    /// z_j belongs to the time `t + c h`.
    pub c: Real,
    /// The weight of `f(z_{j-1})` in the embedded solution.
    pub embedding: Real,
}

#[derive(Clone, Copy)]
pub enum Blend {
    /// `z_j = e`.
    None,
    /// `z_j = e`, which is also kept for later.
    Keep,
    /// `z_j = θ e + (1 - θ) y`.
    WithStart(Real),
    /// `z_j = θ e + (1 - θ) kept`.
    WithKept(Real),
    /// `z_j = θ e + (1 - θ) y`, and `kept = κ e + (1 - κ) y`.
    Fork { theta: Real, kappa: Real },
}

impl Scheme {
    pub fn stages(self) -> usize {
        match self {
            Scheme::Second { stages } => stages,
            Scheme::Third { root } => root * root,
            Scheme::Fourth => 10,
        }
    }

    /// The scheme of the same order with this many stages, or with its default.
    pub fn with_stages(self, stages: Option<usize>) -> Result<Self, &'static str> {
        match (self, stages) {
            (Scheme::Second { .. }, Some(1)) => Err("SSP(s,2) needs at least two stages"),
            (Scheme::Second { .. }, _) => Ok(Scheme::Second { stages: stages.unwrap_or(10) }),
            (Scheme::Third { .. }, _) => {
                let stages = stages.unwrap_or(9);
                let root = stages.isqrt();
                let is_valid = root >= 2 && root * root == stages;
                let scheme = is_valid.then_some(Scheme::Third { root });
                scheme.ok_or("the stages of SSP(s,3) must be a square of at least 4")
            }
            (Scheme::Fourth, None | Some(10)) => Ok(self),
            (Scheme::Fourth, _) => Err("SSP(10,4) always has ten stages"),
        }
    }

    /// δ, the reciprocal of the SSP coefficient.
    pub fn euler_fraction(self) -> Real {
        let coefficient = match self {
            Scheme::Second { stages } => stages - 1,
            Scheme::Third { root } => root * root - root,
            Scheme::Fourth => 6,
        };
        1.0 / coefficient as Real
    }

    /// Stage j, counted from 1.
    #[inline(never)] // In line, every scheme's quotients would be formed, some by zero.
    pub fn stage(self, j: usize) -> Stage {
        // A blend sets the clock back by `lag` Euler steps.
        let (blend, lag, embedding) = match self {
            Scheme::Second { stages } => second_order(stages, j),
            Scheme::Third { root } => third_order(root, j),
            Scheme::Fourth => fourth_order(j),
        };
        Stage { blend, c: (j - lag) as Real * self.euler_fraction(), embedding }
    }
}

fn second_order(stages: usize, j: usize) -> (Blend, usize, Real) {
    let s = stages as Real;
    let first_weight = if stages == 2 { 0.694021459207626 } else { (s + 1.0) / (s * s) };
    match j {
        1 => (Blend::None, 0, first_weight),
        _ if j < stages => (Blend::None, 0, 1.0 / s),
        _ => (Blend::WithStart((s - 1.0) / s), 1, 2.0 / s - first_weight),
    }
}

fn third_order(n: usize, j: usize) -> (Blend, usize, Real) {
    let (kept, blended) = ((n - 1) * (n - 2) / 2, n * (n + 1) / 2);
    let theta = (n - 1) as Real / (2 * n - 1) as Real;
    let blend = match j {
        _ if j == kept => Blend::Keep,
        _ if j != blended => Blend::None,
        _ if kept == 0 => Blend::WithStart(theta),
        _ => Blend::WithKept(theta),
    };
    (blend, if j < blended { 0 } else { n }, 1.0 / (n * n) as Real)
}

fn fourth_order(j: usize) -> (Blend, usize, Real) {
    const EMBEDDING: [Real; 10] = [0.2, 0.0, 0.0, 0.3, 0.0, 0.0, 0.2, 0.0, 0.3, 0.0];
    let (blend, lag) = match j {
        ..5 => (Blend::None, 0),
        5 => (Blend::Fork { theta: 0.4, kappa: 0.9 }, 3),
        6..10 => (Blend::None, 3),
        _ => (Blend::WithKept(0.6), 4),
    };
    (blend, lag, EMBEDDING[j - 1])
}
