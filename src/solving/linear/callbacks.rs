//! The users' functions, in the three shapes that the packages give them, each called at a [`Point`].

use std::cell::Cell;
use std::ffi::c_int;

use super::Point;
use super::system::Linearization;
use crate::matrix::Matrix;
use crate::runtime::{Index, Opaque, Real};
use crate::vector::Vector;

/// An `int*` that goes in and out.
type Switch<'a> = &'a Cell<c_int>;

macro_rules! signatures {
    ($($name:ident($($argument:ty),*);)*) => {
        use super::*;
        $(pub type $name = extern "C-unwind" fn($($argument),*) -> c_int;)*
    };
}

/// ARKODE's and CVODE's signatures.
pub mod ode {
    signatures! {
        Rhs(Real, Vector, Vector, Opaque);
        Jacobian(Real, Vector, Vector, Matrix, Opaque, Vector, Vector, Vector);
        LinSys(Real, Vector, Vector, Matrix, c_int, Switch, Real, Opaque, Vector, Vector, Vector);
        MassLinSys(
            Real, Vector, Vector, Matrix, Option<Matrix>, c_int, Switch, Real, Opaque,
            Vector, Vector, Vector
        );
        PrecSetup(Real, Vector, Vector, c_int, Switch, Real, Opaque);
        PrecSolve(Real, Vector, Vector, Vector, Vector, Real, Real, c_int, Opaque);
        TimesSetup(Real, Vector, Vector, Opaque);
        Times(Vector, Vector, Real, Vector, Vector, Opaque, Vector);
        Local(Index, Real, Vector, Vector, Opaque);
        Exchange(Index, Real, Vector, Opaque);
    }
}

/// IDA's signatures.
pub mod dae {
    signatures! {
        Residual(Real, Vector, Vector, Vector, Opaque);
        Jacobian(Real, Real, Vector, Vector, Vector, Matrix, Opaque, Vector, Vector, Vector);
        PrecSetup(Real, Vector, Vector, Vector, Real, Opaque);
        PrecSolve(Real, Vector, Vector, Vector, Vector, Vector, Real, Real, Opaque);
        TimesSetup(Real, Vector, Vector, Vector, Real, Opaque);
        Times(Real, Vector, Vector, Vector, Vector, Vector, Real, Opaque, Vector, Vector);
        Local(Index, Real, Vector, Vector, Vector, Opaque);
        Exchange(Index, Real, Vector, Vector, Opaque);
    }
}

/// KINSOL's signatures.
pub mod algebraic {
    signatures! {
        Function(Vector, Vector, Opaque);
        Jacobian(Vector, Vector, Matrix, Opaque, Vector, Vector);
        PrecSetup(Vector, Vector, Vector, Vector, Opaque);
        PrecSolve(Vector, Vector, Vector, Vector, Vector, Opaque);
        Times(Vector, Vector, Vector, Switch, Opaque);
        Local(Index, Vector, Vector, Opaque);
        Exchange(Index, Vector, Opaque);
    }
}

/// The signatures of ARKODE's mass matrix.
pub mod mass {
    signatures! {
        Fill(Real, Matrix, Opaque, Vector, Vector, Vector);
        Setup(Real, Opaque);
        Times(Vector, Vector, Real, Opaque);
        PrecSolve(Real, Vector, Vector, Real, c_int, Opaque);
    }
}

impl Point {
    /// y′ for a DAE's callbacks. A DAE's point always has it.
    fn slope(&self) -> Vector {
        self.yp.unwrap_or(self.y)
    }
}

/// A stand-in for the system's own function in difference quotients.
#[derive(Clone, Copy)]
pub enum Function {
    Ode(ode::Rhs),
    Dae(dae::Residual),
    Algebraic(algebraic::Function),
}

impl Function {
    pub(super) fn call(self, at: &Point, y: Vector, yp: Option<Vector>, value: Vector) -> c_int {
        match self {
            Self::Ode(f) => f(at.t, y, value, at.data),
            Self::Dae(f) => f(at.t, y, yp.unwrap_or(y), value, at.data),
            Self::Algebraic(f) => f(y, value, at.data),
        }
    }
}

#[derive(Clone, Copy)]
pub enum JacobianFn {
    Ode(ode::Jacobian),
    Dae(dae::Jacobian),
    Algebraic(algebraic::Jacobian),
}

impl JacobianFn {
    pub(super) fn call(self, at: &Point, jacobian: Matrix, [u, v, w]: [Vector; 3]) -> c_int {
        match self {
            Self::Ode(f) => f(at.t, at.y, at.f, jacobian, at.data, u, v, w),
            Self::Dae(f) => f(at.t, at.gamma, at.y, at.slope(), at.f, jacobian, at.data, u, v, w),
            Self::Algebraic(f) => f(at.y, at.f, jacobian, at.data, u, v),
        }
    }
}

/// A function that forms I − γJ, or M − γJ, itself.
#[derive(Clone, Copy)]
pub enum LinearSystemFn {
    Identity(ode::LinSys),
    Mass(ode::MassLinSys),
}

impl LinearSystemFn {
    pub(super) fn call(
        self,
        at: &Point,
        (a, m): (Matrix, Option<Matrix>),
        may_reuse: bool,
        renewed: Switch,
        [u, v, w]: [Vector; 3],
    ) -> c_int {
        let Point { t, y, f: fy, gamma, data, .. } = *at;
        match self {
            Self::Identity(f) => f(t, y, fy, a, may_reuse.into(), renewed, gamma, data, u, v, w),
            Self::Mass(f) => f(t, y, fy, a, m, may_reuse.into(), renewed, gamma, data, u, v, w),
        }
    }
}

/// A user's preconditioner: its setup and its solve.
#[derive(Clone, Copy)]
pub enum Preconditioner {
    Ode(Option<ode::PrecSetup>, Option<ode::PrecSolve>),
    Dae(Option<dae::PrecSetup>, Option<dae::PrecSolve>),
    Algebraic(Option<algebraic::PrecSetup>, Option<algebraic::PrecSolve>),
}

impl Preconditioner {
    pub(super) const NONE: Self = Self::Ode(None, None);

    /// Whether it has a setup, and whether it has a solve.
    pub(super) fn parts(self) -> (bool, bool) {
        match self {
            Self::Ode(setup, solve) => (setup.is_some(), solve.is_some()),
            Self::Dae(setup, solve) => (setup.is_some(), solve.is_some()),
            Self::Algebraic(setup, solve) => (setup.is_some(), solve.is_some()),
        }
    }

    pub(super) fn setup(self, at: &Point, may_reuse: bool, renewed: Switch) -> c_int {
        let Point { t, y, f: fy, gamma, data, .. } = *at;
        match self {
            Self::Ode(Some(f), _) => f(t, y, fy, may_reuse.into(), renewed, gamma, data),
            Self::Dae(Some(f), _) => f(t, y, at.slope(), fy, gamma, data),
            Self::Algebraic(Some(f), _) => f(y, at.weights, fy, at.residual_weights, data),
            _ => 0,
        }
    }

    pub(super) fn solve(
        self,
        &Linearization { at, space, .. }: &Linearization,
        r: Vector,
        z: Vector,
        delta: Real,
        side: c_int,
    ) -> c_int {
        let Point { t, y, f: fy, gamma, data, .. } = *at;
        match self {
            Self::Ode(_, Some(f)) => f(t, y, fy, r, z, gamma, delta, side, data),
            Self::Dae(_, Some(f)) => f(t, y, at.slope(), fy, r, z, gamma, delta, data),
            Self::Algebraic(_, Some(f)) => {
                space.copy(r, z);
                f(y, at.weights, fy, at.residual_weights, z, data)
            }
            _ => -1,
        }
    }
}

/// A user's product of the Jacobian with a vector.
#[derive(Clone, Copy)]
pub enum Product {
    Ode(Option<ode::TimesSetup>, ode::Times),
    Dae(Option<dae::TimesSetup>, dae::Times),
    Algebraic(algebraic::Times),
}

impl Product {
    /// The setup's flag, if there is a setup.
    pub(super) fn setup(self, at: &Point) -> Option<c_int> {
        match self {
            Self::Ode(f, _) => Some(f?(at.t, at.y, at.f, at.data)),
            Self::Dae(f, _) => Some(f?(at.t, at.y, at.slope(), at.f, at.gamma, at.data)),
            Self::Algebraic(_) => None,
        }
    }

    pub(super) fn call(
        self,
        at: &Point,
        v: Vector,
        product: Vector,
        is_new_point: Switch,
        [u, w]: [Vector; 2],
    ) -> c_int {
        let Point { t, y, f: fy, gamma, data, .. } = *at;
        match self {
            Self::Ode(_, f) => f(v, product, t, y, fy, data, u),
            Self::Dae(_, f) => f(t, y, at.slope(), fy, v, product, gamma, data, u, w),
            Self::Algebraic(f) => f(v, product, y, is_new_point, data),
        }
    }
}

/// One process's approximation to the system's function, and the exchange of data that it needs.
#[derive(Clone, Copy)]
pub enum LocalFn {
    Ode(ode::Local, Option<ode::Exchange>),
    Dae(dae::Local, Option<dae::Exchange>),
    Algebraic(algebraic::Local, Option<algebraic::Exchange>),
}

impl LocalFn {
    pub(super) fn exchange(self, n: Index, at: &Point) -> c_int {
        match self {
            Self::Ode(_, Some(f)) => f(n, at.t, at.y, at.data),
            Self::Dae(_, Some(f)) => f(n, at.t, at.y, at.slope(), at.data),
            Self::Algebraic(_, Some(f)) => f(n, at.y, at.data),
            _ => 0,
        }
    }

    pub(super) fn call(
        self,
        n: Index,
        at: &Point,
        y: Vector,
        yp: Option<Vector>,
        value: Vector,
    ) -> c_int {
        match self {
            Self::Ode(f, _) => f(n, at.t, y, value, at.data),
            Self::Dae(f, _) => f(n, at.t, y, yp.unwrap_or(y), value, at.data),
            Self::Algebraic(f, _) => f(n, y, value, at.data),
        }
    }
}
