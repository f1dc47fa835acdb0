//! Any ARKODE integrator as a `SUNStepper`.

use std::ffi::{c_int, c_long};

use super::{Integrator, Result, Task};
use crate::flow::{Flow, SUNFullRhsMode, SUNStepper, SUNStepper_};
use crate::runtime::codes::{SUN_ERR_ARG_CORRUPT, SUN_ERR_OP_FAIL};
use crate::runtime::{
    Array, Fault, G, Mem, Out, Owned, Real, Required, SUNErrCode, Status, require,
};
use crate::solving::stop_time::{drift, is_between};
use crate::vector::{N_Vector, Vector, given};

/// The stepper borrows the integrator, which must outlive it.
pub fn new(ark: &Integrator) -> Result<Owned<SUNStepper_>> {
    let stepper = SUNStepper_::new(ark.context, Mem::of(ark).opaque())?;
    let ops = &stepper.ops;
    ops.evolve.set(Some(evolve));
    ops.one_step.set(Some(one_step));
    ops.full_rhs.set(Some(full_rhs));
    ops.reset.set(Some(reset));
    ops.reset_checkpoint_index.set(Some(reset_checkpoint_index));
    ops.set_stop_time.set(Some(set_stop_time));
    ops.set_direction.set(Some(set_direction));
    ops.set_forcing.set(ark.stepper.abilities().forcing.then_some(set_forcing));
    ops.steps.set(Some(steps));
    Ok(stepper)
}

/// Whether the stepper is an integrator of ours, which keeps its own copy of the state.
pub fn is_native(flow: Flow) -> bool {
    flow.ops.evolve.get().is_some_and(|given| {
        std::ptr::fn_addr_eq(given, evolve as extern "C-unwind" fn(_, _, _, _) -> _)
    }) && flow.ops.reset.get().is_some_and(|given| {
        std::ptr::fn_addr_eq(given, reset as extern "C-unwind" fn(_, _, _) -> _)
    })
}

/// Evolves any stepper, and returns the time reached and the vector that holds the solution there:
/// `room`, or a native stepper's own, which lasts until that stepper is next used.
pub fn evolve_or_lend(flow: Flow, tout: Real, room: Vector) -> Result<(Real, Vector), Fault> {
    if !is_native(flow) {
        return Ok((flow.evolve(tout, room)?, room));
    }
    let (mut reached, mut solution) = (tout, room);
    let code = operate(Some(flow), |ark| {
        let (arrival, lent) = ark.evolve_or_lend(tout, room, &mut reached, Task::Normal, true)?;
        solution = lent;
        Ok(arrival.code())
    });
    Fault::check(code, "SUNStepper_Evolve").map(|()| (reached, solution))
}

/// Takes a stepper from `t` all the way to `end`. One that returns early, as at a root, is called
/// again for as long as it gets nearer. `evolve` gives the time reached, and the result.
#[inline]
pub fn follow<R>(
    flow: Flow,
    mut t: Real,
    end: Real,
    evolve: impl Fn() -> Result<(Real, R), Fault>,
) -> Result<R, Fault> {
    let (slack, mut may_linger) = (drift(t, end), true);
    flow.set_stop_time(end)?;
    loop {
        let (reached, result) = evolve()?;
        if (end - reached).abs() <= slack {
            return Ok(result);
        }
        // A root may lie at the very start.
        let lingers = reached == t && std::mem::take(&mut may_linger);
        require!(
            is_between(reached, t, end) || lingers,
            "it stopped at t = {}, not at {}",
            G(reached),
            G(end)
        );
        t = reached;
    }
}

/// The body of an operation. ARKODE's own code is kept as the stepper's last flag.
#[inline]
#[track_caller]
pub fn operate<R: Status>(
    stepper: SUNStepper,
    work: impl FnOnce(&Integrator) -> Result<R>,
) -> SUNErrCode {
    let Some(stepper) = stepper else { return SUN_ERR_ARG_CORRUPT };
    stepper.last_flag.set(Mem::from(stepper.content.get()).call(work));
    if stepper.last_flag.get() < 0 { SUN_ERR_OP_FAIL } else { 0 }
}

fn advance(
    ark: &Integrator,
    tout: Real,
    y: N_Vector,
    reached: Out<Real>,
    task: Task,
) -> Result<c_int> {
    let mut t = ark.t.get();
    let arrival = ark.evolve(tout, y.required("vret")?, &mut t, task);
    reached.set(t)?;
    Ok(arrival?.code())
}

extern "C-unwind" fn evolve(
    stepper: SUNStepper,
    tout: Real,
    y: N_Vector,
    reached: Out<Real>,
) -> SUNErrCode {
    operate(stepper, |ark| advance(ark, tout, y, reached, Task::Normal))
}

extern "C-unwind" fn one_step(
    stepper: SUNStepper,
    tout: Real,
    y: N_Vector,
    reached: Out<Real>,
) -> SUNErrCode {
    operate(stepper, |ark| advance(ark, tout, y, reached, Task::OneStep))
}

extern "C-unwind" fn full_rhs(
    stepper: SUNStepper,
    t: Real,
    y: N_Vector,
    f: N_Vector,
    _: SUNFullRhsMode,
) -> SUNErrCode {
    operate(stepper, |ark| {
        ark.full_rhs(t, ark.like_y(y.required("v")?, "v")?, ark.like_y(f.required("f")?, "f")?)
    })
}

extern "C-unwind" fn reset(stepper: SUNStepper, t: Real, y: N_Vector) -> SUNErrCode {
    operate(stepper, |ark| ark.reset(t, y.required("the new state")?))
}

extern "C-unwind" fn reset_checkpoint_index(stepper: SUNStepper, index: c_long) -> SUNErrCode {
    operate(stepper, |ark| ark.set_checkpoint_index(index))
}

extern "C-unwind" fn set_stop_time(stepper: SUNStepper, t: Real) -> SUNErrCode {
    operate(stepper, |ark| ark.set_stop_time(t))
}

extern "C-unwind" fn set_direction(stepper: SUNStepper, sign: Real) -> SUNErrCode {
    operate(stepper, |ark| ark.set_direction(sign))
}

extern "C-unwind" fn set_forcing(
    stepper: SUNStepper,
    shift: Real,
    scale: Real,
    terms: Array<N_Vector>,
    count: c_int,
) -> SUNErrCode {
    operate(stepper, |ark| {
        require!(count >= 0, "the forcing has {count} terms");
        ark.set_forcing(shift, scale, given(terms, count as usize)?)
    })
}

extern "C-unwind" fn steps(stepper: SUNStepper, steps: Out<c_long>) -> SUNErrCode {
    operate(stepper, |ark| Ok(steps.set(ark.counters.steps.get())?))
}
