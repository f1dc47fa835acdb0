//! Inner steppers made from an ARKODE integrator and from a `SUNStepper`.

use std::ffi::c_int;
use std::ptr::fn_addr_eq;

use super::inner::{EvolveFn, Inner, InnerStepper};
use crate::arkode::codes::*;
use crate::arkode::{Arrival, Error, Integrator, Result, Task, as_flow};
use crate::flow::{Flow, SUNFullRhsMode};
use crate::runtime::{Fault, G, Mem, Out, Real, attempt_as, require};
use crate::solving::stop_time::are_opposed;
use crate::vector::Vector;

pub fn from_integrator(ark: &Integrator) -> Result<InnerStepper> {
    if !ark.stepper.abilities().forcing {
        return Err(Error::Unsupported("forcing"));
    }
    let inner = InnerStepper::new(Mem::of(ark).opaque(), ark.context);
    inner.ops.evolve.set(Some(evolve));
    inner.ops.full_rhs.set(Some(full_rhs));
    inner.ops.reset.set(Some(reset));
    inner.ops.get_error.set(Some(get_error));
    inner.ops.reset_error.set(Some(reset_error));
    inner.ops.set_tolerance.set(Some(set_tolerance));
    Ok(inner)
}

fn integrator(inner: Inner) -> Mem<Integrator> {
    inner.content.get().into()
}

/// Tells an integrator of ours that its right-hand side may have changed under the slope it keeps.
pub(super) fn note_change(inner: Inner) {
    let is_ours = inner.ops.evolve.get().is_some_and(|f| fn_addr_eq(f, evolve as EvolveFn));
    let memory = match inner.flow.get() {
        Some(flow) => as_flow::is_native(flow).then(|| flow.content.get().into()),
        None => is_ours.then(|| integrator(inner)),
    };
    if let Some(Ok(ark)) = memory.map(Mem::get) {
        ark.forget_slopes();
    }
}

extern "C-unwind" fn evolve(inner: Inner, t0: Real, tout: Real, y: Vector) -> c_int {
    let code = integrator(inner).call(|ark| {
        inner.with_forcing(|shift, scale, terms| ark.set_forcing(shift, scale, terms))?;
        let outcome = advance(ark, tout - t0, tout, y);
        ark.set_forcing(0.0, 1.0, &[]).and(outcome)
    });
    match code {
        ARK_TOO_MUCH_WORK | ARK_CONV_FAILURE | ARK_ERR_FAILURE => 1,
        code => code.signum(),
    }
}

/// Goes all the way to `tout`, past any roots that the integrator was told to find.
fn advance(ark: &Integrator, direction: Real, tout: Real, y: Vector) -> Result<()> {
    if are_opposed(direction, ark.direction()) {
        ark.set_direction(direction)?;
    }
    ark.set_stop_time(tout)?;
    while ark.evolve(tout, y, &mut 0.0, Task::Normal)? == Arrival::Root {}
    Ok(())
}

extern "C-unwind" fn full_rhs(inner: Inner, t: Real, y: Vector, f: Vector, _mode: c_int) -> c_int {
    integrator(inner).call(|ark| ark.full_rhs(t, ark.like_y(y, "the slow state")?, f)).signum()
}

extern "C-unwind" fn reset(inner: Inner, t: Real, y: Vector) -> c_int {
    integrator(inner).call(|ark| ark.reset(t, y)).signum()
}

extern "C-unwind" fn get_error(inner: Inner, error: Out<Real>) -> c_int {
    let report = |ark: &Integrator| match ark.accumulated_error()? {
        Some(total) => Ok(error.set(total).map(|()| 0)?),
        None => Ok(1),
    };
    integrator(inner).call(report).signum()
}

extern "C-unwind" fn reset_error(inner: Inner) -> c_int {
    integrator(inner).call(|ark| ark.reset_accumulated_error()).signum()
}

extern "C-unwind" fn set_tolerance(inner: Inner, tolerance: Real) -> c_int {
    let set = |ark: &Integrator| {
        require!(tolerance > 0.0, "the relative tolerance for the fast part is {}", G(tolerance));
        ark.set_relative_tolerance(tolerance);
        Ok(())
    };
    integrator(inner).call(set).signum()
}

pub fn from_flow(flow: Flow) -> InnerStepper {
    let inner = InnerStepper::new(flow.into(), flow.context);
    inner.flow.set(Some(flow));
    inner.ops.evolve.set(Some(evolve_flow));
    inner.ops.full_rhs.set(Some(full_rhs_of_flow));
    inner.ops.reset.set(Some(reset_flow));
    inner
}

fn with_flow(inner: Inner, work: impl FnOnce(Flow) -> Result<(), Fault>) -> c_int {
    attempt_as(Some(inner.context), || {
        let outcome = inner.flow.get().ok_or(Fault::NullObject("SUNStepper")).and_then(work);
        outcome.map_err(|fault| Error::new(ARK_SUNSTEPPER_ERR, fault.to_string()))
    })
}

extern "C-unwind" fn evolve_flow(inner: Inner, t0: Real, tout: Real, y: Vector) -> c_int {
    with_flow(inner, |flow| {
        inner.with_forcing(|shift, scale, terms| flow.set_forcing(shift, scale, terms))?;
        let turns = inner.goes_backward.replace(tout < t0) != (tout < t0);
        let outcome = if turns { flow.face(tout - t0) } else { Ok(()) };
        let outcome = outcome.and_then(|()| {
            let evolve = || flow.evolve(tout, y).map(|reached| (reached, ()));
            as_flow::follow(flow, t0, tout, evolve)
        });
        flow.set_forcing(0.0, 1.0, &[]).and(outcome)
    })
}

extern "C-unwind" fn full_rhs_of_flow(
    inner: Inner,
    t: Real,
    y: Vector,
    f: Vector,
    _mode: c_int,
) -> c_int {
    with_flow(inner, |flow| flow.full_rhs(t, y, f, SUNFullRhsMode::Other))
}

extern "C-unwind" fn reset_flow(inner: Inner, t: Real, y: Vector) -> c_int {
    with_flow(inner, |flow| flow.reset(t, y))
}
