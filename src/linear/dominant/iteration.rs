//! Power and Arnoldi iteration (Golub and Van Loan, Matrix Computations, 7.3 and 10.5).
//!
//! Both begin with warm-up power steps, whose result is also the next estimate's first guess.

#![forbid(unsafe_code)]

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::Eigenvalue;
use super::hessenberg::Hessenberg;
use crate::linear::SUNATimesFn;
use crate::runtime::codes::{SUN_ERR_OP_FAIL, SUN_ERR_USER_FCN_FAIL};
use crate::runtime::{Fault, File, G, Opaque, Real, Required, require};
use crate::vector::{Operation, OwnedVector, Space, Vector};

const DEFAULT_WARMUPS: c_int = 100;
const DEFAULT_MAX_ITERATIONS: c_long = 100;
const DEFAULT_TOLERANCE: Real = 0.005;
const LEAST_DIMENSION: c_int = 3;

/// A product that orthogonalization shrinks by this much lay in the Krylov space already.
const INVARIANCE: Real = 1e-12;

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Power,
    Arnoldi { dimension: usize },
}

impl Method {
    pub fn arnoldi(dimension: c_int) -> Self {
        Self::Arnoldi { dimension: dimension.max(LEAST_DIMENSION) as usize }
    }
}

pub struct Iteration {
    pub method: Method,
    pub product: Cell<(SUNATimesFn, Opaque)>,
    /// The first is the guess, of unit length.
    basis: Vec<OwnedVector>,
    warmups: Cell<c_int>,
    max_iterations: Cell<c_long>,
    tolerance: Cell<Real>,
    /// Products in the last estimate: one for each iteration.
    pub iterations: Cell<c_long>,
    /// The relative change in the last power step.
    pub residual: Cell<Real>,
}

impl Iteration {
    pub fn new(method: Method, guess: Vector) -> Result<Self, Fault> {
        guess.require(&[
            Operation::Clone,
            Operation::Destroy,
            Operation::DotProd,
            Operation::Scale,
        ])?;
        let vectors = match method {
            Method::Power => 2,
            Method::Arnoldi { dimension } => {
                guess.require(&[Operation::LinearSum])?;
                1 + dimension.min(guess.length().unwrap_or(dimension)).max(1)
            }
        };
        let iteration = Self {
            method,
            product: Cell::default(),
            basis: (0..vectors).map(|_| guess.duplicate()).collect::<Result<_, _>>()?,
            warmups: Cell::new(DEFAULT_WARMUPS),
            max_iterations: Cell::new(DEFAULT_MAX_ITERATIONS),
            tolerance: Cell::new(DEFAULT_TOLERANCE),
            iterations: Cell::new(0),
            residual: Cell::new(0.0),
        };
        iteration.set_guess(guess)?;
        Ok(iteration)
    }

    pub fn set_guess(&self, guess: Vector) -> Result<(), Fault> {
        guess.check_like(*self.basis[0], "the initial guess")?;
        let space = self.basis[0].space().with(guess);
        let length = space.dot(guess, guess).sqrt();
        require!(length > 0.0 && length.is_finite(), "the initial guess is zero or not finite");
        space.scale(1.0 / length, guess, *self.basis[0]);
        Ok(())
    }

    pub fn set_warmups(&self, count: c_int) {
        self.warmups.set(if count < 0 { DEFAULT_WARMUPS } else { count });
    }

    pub fn set_max_iterations(&self, count: c_long) {
        self.max_iterations.set(if count > 0 { count } else { DEFAULT_MAX_ITERATIONS });
    }

    pub fn set_tolerance(&self, tolerance: Real) -> Result<(), Fault> {
        require!(tolerance.is_finite(), "the relative tolerance must be finite");
        self.tolerance.set(if tolerance > 0.0 { tolerance } else { DEFAULT_TOLERANCE });
        Ok(())
    }

    pub fn estimate(&self) -> Result<Eigenvalue, Fault> {
        let space = self.basis[0].space();
        self.iterations.set(0);
        for _ in 0..self.warmups.get() {
            let (_, length) = self.multiply(space, 0)?;
            self.adopt_product(space, length);
        }
        match self.method {
            Method::Power => self.power(space),
            Method::Arnoldi { .. } => self.arnoldi(space),
        }
    }

    /// Writes `A v_j` to `v_{j+1}`, and returns its component along `v_j` and its length.
    fn multiply(&self, space: Space, j: usize) -> Result<(Real, Real), Fault> {
        let (product, data) = self.product.get();
        let (v, image) = (*self.basis[j], *self.basis[j + 1]);
        self.iterations.update(|count| count + 1);
        let flag = product.required("the matrix-vector product")?(data, Some(v), Some(image));
        if flag != 0 {
            let message = format!("the matrix-vector product returned {flag}");
            return Err(Fault::Coded(SUN_ERR_USER_FCN_FAIL, message));
        }
        let mut dots = [0.0; 2];
        space.dots(image, &[v, image], &mut dots);
        if !dots[1].is_finite() {
            let message = "the matrix-vector product is not finite";
            return Err(Fault::Coded(SUN_ERR_OP_FAIL, message.into()));
        }
        Ok((dots[0], dots[1].sqrt()))
    }

    /// Makes the product the guess, unless it vanished.
    fn adopt_product(&self, space: Space, length: Real) {
        if length > 0.0 {
            space.scale(1.0 / length, *self.basis[1], *self.basis[0]);
        }
    }

    fn power(&self, space: Space) -> Result<Eigenvalue, Fault> {
        let mut real = 0.0;
        for _ in 0..self.max_iterations.get() {
            let (quotient, length) = self.multiply(space, 0)?;
            let change = (quotient - real).abs();
            real = quotient;
            self.residual.set(if change == 0.0 { 0.0 } else { change / real.abs() });
            if self.residual.get() < self.tolerance.get() {
                break;
            }
            self.adopt_product(space, length);
        }
        Ok(Eigenvalue { real, imaginary: 0.0 })
    }

    fn arnoldi(&self, space: Space) -> Result<Eigenvalue, Fault> {
        let basis: Vec<Vector> = self.basis.iter().map(|v| **v).collect();
        let stride = basis.len() - 1;
        let mut entries = Vec::new();
        entries.try_reserve_exact(stride * stride)?;
        entries.resize(stride * stride, 0.0);
        let mut projection = Hessenberg { entries: &mut entries, stride, size: 0 };
        let mut components = vec![0.0; stride];
        for j in 0..stride {
            let (_, length) = self.multiply(space, j)?;
            let (known, next) = (&basis[..=j], basis[j + 1]);
            // Gram-Schmidt twice, since warm-ups leave the products nearly parallel.
            for _ in 0..2 {
                space.dots(next, known, &mut components[..=j]);
                let removed = components.iter().zip(known).map(|(&c, &v)| (-c, v));
                space.combine(&[(1.0, next)].into_iter().chain(removed).collect::<Vec<_>>(), next);
                (0..=j).for_each(|i| projection[(i, j)] += components[i]);
            }
            projection.size = j + 1;
            let rest = if j + 1 < stride { space.dot(next, next).sqrt() } else { 0.0 };
            if rest <= INVARIANCE * length {
                break;
            }
            projection[(j + 1, j)] = rest;
            space.scale(1.0 / rest, next, next);
        }
        let stalled = || Fault::Coded(SUN_ERR_OP_FAIL, "the QR iteration did not converge".into());
        projection.dominant_eigenvalue().ok_or_else(stalled)
    }

    pub fn write(&self, file: File) {
        let row =
            |label: &str, value: &dyn std::fmt::Display| writeln!(file, "{label:24} = {value}");
        if let Method::Arnoldi { dimension } = self.method {
            writeln!(file, "\nArnoldi Iteration SUNDomEigEstimator:");
            row("Krylov dimension", &dimension);
            row("Num. preprocessing iters", &self.warmups.get());
        } else {
            writeln!(file, "\nPower Iteration SUNDomEigEstimator:");
            row("Max. iters", &self.max_iterations.get());
            row("Num. preprocessing iters", &self.warmups.get());
            row("Relative tolerance", &G(self.tolerance.get()));
            row("Residual", &G(self.residual.get()));
        }
        row("Num. iters", &self.iterations.get());
        row("Num. ATimes calls", &self.iterations.get());
        writeln!(file);
    }
}
