//! The operations of a built-in controller, written once for every control law.

#![forbid(unsafe_code)]

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::{
    _generic_SUNAdaptController, _generic_SUNAdaptController_Ops, Controller, SUNAdaptController,
    SUNAdaptController_Type,
};
use crate::runtime::options::{Arguments, CommandLine};
use crate::runtime::{
    Array, Context, Fault, File, Object, Out, Owned, Real, SUNErrCode, Text, TextMut, require,
};

pub const DEFAULT_BIAS: Real = 1.0;

/// A rule for the next step, with its memory of earlier ones. Errors reach it already biased.
pub trait Law: Copy + 'static {
    const NAME: &str;
    /// The reals and integers that it stores.
    const SPACE: (c_long, c_long);

    /// The next step divided by `h`, for an error that goes as `h^power`.
    fn growth(&self, h: Real, power: Real, error: Real) -> Real;
    fn record(&mut self, h: Real, error: Real);
    fn forget(&mut self);
    fn restore_defaults(&mut self);
    fn bias(&mut self) -> &mut Real;
    fn write(&self, file: File);
    /// Takes one of the law's own command-line options; false if `key` is none of them.
    fn set_option(controller: Controller, key: &str, values: &mut Arguments)
    -> Result<bool, Fault>;
}

/// The logarithm of an error. That of zero is kept finite, so that terms of opposite signs sum.
pub fn logarithm(error: Real) -> Real {
    error.clamp(Real::MIN_POSITIVE, Real::MAX).ln()
}

pub fn require_finite(gains: &[Real]) -> Result<(), Fault> {
    require!(gains.iter().all(|k| k.is_finite()), "a controller's parameters must be finite");
    Ok(())
}

pub fn controller<L: Law>(
    context: Context,
    law: L,
) -> Result<Owned<_generic_SUNAdaptController>, Fault> {
    let operations = _generic_SUNAdaptController_Ops {
        gettype: Cell::new(Some(kind)),
        estimatestep: Cell::new(Some(estimate_step::<L>)),
        reset: Cell::new(Some(reset::<L>)),
        setoptions: Cell::new(Some(set_options::<L>)),
        setdefaults: Cell::new(Some(set_defaults::<L>)),
        write: Cell::new(Some(write::<L>)),
        seterrorbias: Cell::new(Some(set_error_bias::<L>)),
        updateh: Cell::new(Some(update_h::<L>)),
        space: Cell::new(Some(space::<L>)),
        ..Default::default()
    };
    _generic_SUNAdaptController::with_content(context, operations, Cell::new(law))
}

/// Works on the law of a controller, if it is this one.
#[inline]
pub fn edit<L: Law, R>(controller: Controller, work: impl FnOnce(&mut L) -> R) -> Result<R, Fault> {
    let content = controller.content_as::<Cell<L>>(L::NAME)?;
    let mut law = content.get();
    let result = work(&mut law);
    content.set(law);
    Ok(result)
}

pub extern "C-unwind" fn kind(_: SUNAdaptController) -> SUNAdaptController_Type {
    SUNAdaptController_Type::Step
}

pub extern "C-unwind" fn estimate_step<L: Law>(
    controller: SUNAdaptController,
    h: Real,
    order: c_int,
    error: Real,
    next: Out<Real>,
) -> SUNErrCode {
    controller.call(|controller| {
        require!(order >= 0, "the order of the error estimate is {order}, which is negative");
        let mut law = controller.content_as::<Cell<L>>(L::NAME)?.get();
        let biased = *law.bias() * error;
        next.set(h * law.growth(h, Real::from(order) + 1.0, biased))
    })
}

pub extern "C-unwind" fn update_h<L: Law>(
    controller: SUNAdaptController,
    h: Real,
    error: Real,
) -> SUNErrCode {
    controller.call(|controller| {
        edit(controller, |law: &mut L| {
            let biased = *law.bias() * error;
            law.record(h, biased);
        })
    })
}

extern "C-unwind" fn set_options<L: Law>(
    controller: SUNAdaptController,
    id: Text,
    file_name: Text,
    argc: c_int,
    argv: Array<TextMut>,
) -> SUNErrCode {
    controller.call(|controller| {
        let line = CommandLine { id, file_name, argc, argv };
        controller.take_options(line, |key, values| L::set_option(controller, key, values))
    })
}

pub extern "C-unwind" fn reset<L: Law>(controller: SUNAdaptController) -> SUNErrCode {
    controller.call(|controller| edit(controller, L::forget))
}

pub extern "C-unwind" fn set_defaults<L: Law>(controller: SUNAdaptController) -> SUNErrCode {
    controller.call(|controller| edit(controller, L::restore_defaults))
}

pub extern "C-unwind" fn set_error_bias<L: Law>(
    controller: SUNAdaptController,
    bias: Real,
) -> SUNErrCode {
    controller.call(|controller| {
        require_finite(&[bias])?;
        edit(controller, |law: &mut L| *law.bias() = if bias > 0.0 { bias } else { DEFAULT_BIAS })
    })
}

pub extern "C-unwind" fn write<L: Law>(controller: SUNAdaptController, file: File) -> SUNErrCode {
    controller.call(|controller| {
        let file = file.required()?;
        edit(controller, |law: &mut L| law.write(file))
    })
}

pub extern "C-unwind" fn space<L: Law>(
    controller: SUNAdaptController,
    reals: Out<c_long>,
    integers: Out<c_long>,
) -> SUNErrCode {
    controller.call(|_| reals.set(L::SPACE.0).and(integers.set(L::SPACE.1)))
}
