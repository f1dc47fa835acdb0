//! The products and preconditioning that an iterative solver asks for.

use std::ffi::c_int;

use super::backend::Kind;
use super::system::Linearization;
use super::{Interface, MassPoint, Outcome, Package, Point, Result, System};
use crate::kernels::vector::{map, map_each};
use crate::linear::operator::{Difference, Differencing, Length, Operator, Reply};
use crate::linear::{SUNLS_ATIMES_FAIL_REC, SUNLS_ATIMES_FAIL_UNREC, SUNLinearSolver_ID as Id};
use crate::runtime::{Context, Fault, Opaque, Real, invalid};
use crate::solving::statistics::count;
use crate::vector::{Operation, Vector};

/// How often a difference product shortens its increment for a function that refuses it.
const PRODUCT_TRIES: usize = 3;

/// Takes an ODE's difference quotients for a solver that scales by the error weights.
pub(super) struct Prober<'a> {
    interface: &'a Interface,
    subject: &'a Linearization<'a>,
    moved: Vector,
}

impl Differencing for Prober<'_> {
    fn operator(&self) -> Opaque {
        Opaque::to(self.interface)
    }

    fn probe(&self, v: Vector, length: Length, w: Vector) -> (c_int, Difference) {
        let Self { interface, subject, moved } = *self;
        let Linearization { at, space, .. } = *subject;
        count(&interface.counters.products);
        let (norm, mut pending) = match length {
            Length::Known(norm) => (norm, None),
            Length::OneAfter(factor) => (1.0, Some(factor)),
        };
        // The step has a WRMS norm of 1.
        let increment = space.mean(1.0).recip().sqrt() / norm;
        let (flag, increment) = interface.probe(subject, increment, (moved, None), w, |sigma| {
            let pending = pending.take();
            space.pass(|block| {
                let [v, weights, y, moved] = block.host_cells_of([v, at.weights, at.y, moved]);
                match pending {
                    None => {
                        map([v, weights, y], moved, move |[v, weight, y]| y + sigma * (v / weight))
                    }
                    Some(factor) => map_each([v, weights, y], [v, moved], move |[v, weight, y]| {
                        [factor * v, y + sigma * (factor * v / weight)]
                    }),
                }
            });
        });
        (flag, Difference { c: at.gamma / increment, f: at.f })
    }
}

impl Interface {
    /// The quick way to take products, where A is I − γ J and `scale` is the solver's S₂.
    #[inline]
    pub(super) fn prober<'a>(
        &'a self,
        subject: &'a Linearization,
        scale: Vector,
    ) -> std::result::Result<Option<Prober<'a>>, Fault> {
        let applies = self.is_ode()
            && self.backend.kind == Kind::Krylov
            && self.options.get().product.is_none()
            && subject.system.mass().is_none()
            && subject.space.is_host()
            && scale == subject.at.weights;
        let moved = applies.then(|| self.scratch[0].ensure(subject.at.y)).transpose()?;
        Ok(moved.map(|moved| Prober { interface: self, subject, moved }))
    }

    /// `product = A v` at the system's point.
    pub fn multiply(&self, system: &dyn System, v: Vector, product: Vector) -> Result<Outcome> {
        let subject = &Linearization { system, at: &system.point(), space: system.space() };
        self.backend.judge(match self.product(subject, v, product)? {
            0 => 0,
            1.. => SUNLS_ATIMES_FAIL_REC,
            _ => SUNLS_ATIMES_FAIL_UNREC,
        })
    }

    fn product(&self, subject: &Linearization, v: Vector, product: Vector) -> Reply {
        let Linearization { system, at, space } = *subject;
        let first = self.scratch[0].ensure(at.y)?;
        let second = if self.is_ode() { first } else { self.scratch[1].ensure(at.y)? };
        count(&self.counters.products);
        // With Some(1 / σ), `product` holds only the function's value at y + σ v.
        let mut difference = None;
        let flag = match self.options.get().product {
            Some(times) => {
                let flag = times.call(at, v, product, &self.is_new_point, [first, second]);
                self.backend.watch("the Jacobian-vector product", flag)
            }
            None => {
                let (flag, increment) = self.probe_along(subject, v, product, [first, second])?;
                difference = Some(if increment == 0.0 { 0.0 } else { 1.0 / increment });
                flag
            }
        };
        if flag != 0 {
            return Ok(flag);
        }
        if !self.is_ode() {
            difference.inspect(|&scale| space.linear_sum(scale, product, -scale, at.f, product));
            return Ok(0);
        }
        let mut mass_term = v;
        if let Some(mass) = system.mass() {
            mass_term = first;
            let flag = mass.apply_at(MassPoint { t: at.t, data: at.data }, v, mass_term)?;
            if flag != 0 {
                return Ok(self.backend.watch("the mass-matrix product", flag));
            }
        }
        let gamma = at.gamma;
        space.pass(|block| match (difference, block.cells([mass_term, product, at.f])) {
            (Some(scale), Some(cells)) => {
                let newton = |[mv, moved, f]: [Real; 3]| mv - gamma * (scale * (moved - f));
                map(cells, cells[1], newton);
            }
            _ => {
                difference.inspect(|&c| block.linear_sum(c, product, -c, at.f, product));
                block.linear_sum(1.0, mass_term, -gamma, product, product);
            }
        });
        Ok(0)
    }

    /// Evaluates the function a small step σ along `v`, and returns its flag and σ.
    fn probe_along(
        &self,
        subject: &Linearization,
        v: Vector,
        value: Vector,
        [y, yp]: [Vector; 2],
    ) -> std::result::Result<(c_int, Real), Fault> {
        let Linearization { at, space, .. } = *subject;
        let increment = self.product_increment(subject, v, [y, yp])?;
        if increment.is_infinite() {
            // v is 0, and so is the product.
            space.copy(at.f, value);
            return Ok((0, 0.0));
        }
        Ok(self.probe(subject, increment, (y, at.yp.and(Some(yp))), value, |sigma| {
            space.pass(|block| {
                block.linear_sum(sigma, v, 1.0, at.y, y);
                at.yp.inspect(|&slope| block.linear_sum(at.gamma * sigma, v, 1.0, slope, yp));
            });
        }))
    }

    /// Has `displace` write (y, y′) for an increment, and evaluates the function there. Returns
    /// its flag, and the increment that it took.
    #[inline]
    fn probe(
        &self,
        &Linearization { system, at, .. }: &Linearization,
        mut increment: Real,
        (y, yp): (Vector, Option<Vector>),
        value: Vector,
        mut displace: impl FnMut(Real),
    ) -> (c_int, Real) {
        let tries = if self.backend.package == Package::Kinsol { 1 } else { PRODUCT_TRIES };
        let function = self.options.get().product_function;
        let mut flag = 1;
        for _ in 0..tries {
            displace(increment);
            count(&self.counters.evaluations);
            flag = match function {
                Some(function) => {
                    let data = self.options.get().product_data.unwrap_or(at.data);
                    function.call(&Point { data, ..*at }, y, yp, value)
                }
                None => system.evaluate(at, y, yp, value),
            }
            .min(1);
            if flag <= 0 {
                break;
            }
            increment *= 0.25;
        }
        (self.backend.watch(self.differenced_name(), flag), increment)
    }

    fn product_increment(
        &self,
        &Linearization { at, space, .. }: &Linearization,
        v: Vector,
        [scaled_v, scaled_y]: [Vector; 2],
    ) -> std::result::Result<Real, Fault> {
        let factor = self.options.get().increment_factor;
        Ok(match (self.backend.package, self.backend.solver.id()) {
            // GMRES's basis vectors have unit 2-norm under the weights.
            (Package::Ida, Id::SUNLINEARSOLVER_SPGMR | Id::SUNLINEARSOLVER_SPFGMR) => {
                factor * self.backend.norm_factor.get()
            }
            // Brown and Saad (1990), in the scaled variables.
            (Package::Kinsol, _) => {
                v.require(&[Operation::Prod, Operation::DotProd, Operation::L1Norm])?;
                let [overlap, square, sum] = space.sums(|block| {
                    block.product(v, at.weights, scaled_v);
                    block.product(at.y, at.weights, scaled_y);
                    let dot = |other| block.dot(other, scaled_v);
                    [dot(scaled_y), dot(scaled_v), block.l1_norm(scaled_v)]
                });
                let size = at.relative_increment * overlap.abs().max(sum) / square;
                if square == 0.0 { Real::INFINITY } else { size.copysign(overlap + 0.0) }
            }
            _ => {
                let unit =
                    self.backend.solver.krylov().filter(|it| it.normalizes_under(at.weights));
                match unit.and_then(|_| v.length()) {
                    Some(length) => factor * (length as Real).sqrt(),
                    None => factor / space.wrms_norm(v, at.weights),
                }
            }
        })
    }

    #[inline]
    fn visiting(&self, work: impl FnOnce(&Linearization) -> Reply) -> Reply {
        let idle = || Err(invalid!("the linear solver was last attached to a solver that is idle"));
        self.visit.with(work).unwrap_or_else(idle)
    }
}

impl Operator for Interface {
    fn context(&self) -> Context {
        self.backend.context
    }

    fn apply(&self, v: Vector, product: Vector) -> Reply {
        self.visiting(|subject| {
            if self.backend.solver.id() == Id::SUNLINEARSOLVER_CUSTOM {
                v.check_like(subject.at.y, "the vector from the linear solver")?;
                product.check_like(subject.at.y, "the product for the linear solver")?;
            }
            self.product(subject, v, product)
        })
    }

    fn prepare_preconditioner(&self) -> Reply {
        self.visiting(|subject| self.set_preconditioner_up(subject))
    }

    fn precondition(&self, r: Vector, z: Vector, tolerance: Real, side: c_int) -> Reply {
        count(&self.counters.preconditioner_solves);
        if let Some(band) = self.band.get() {
            return band.solve(r, z).map(|()| 0);
        }
        self.visiting(|subject| {
            let flag = self.options.get().preconditioner.solve(subject, r, z, tolerance, side);
            Ok(self.backend.watch("the preconditioner solve", flag))
        })
    }
}
