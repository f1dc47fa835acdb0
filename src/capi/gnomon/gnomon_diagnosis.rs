//! Why a solve failed. `mem` is the memory of ARKODE, CVODE(S), IDA(S) or KINSOL.
//!
//! ```c before
//! #include <sundials/sundials_errors.h>
//! ```

use std::ffi::{c_int, c_long};

use super::any_solver::AnySolver;
use crate::runtime::{ConstArray, Index, Opaque, Out, Real, SUNErrCode, Text, attempt, require};

/// Copies names for the first `count` components on this rank, for messages to use. A NULL or empty
/// name leaves its component unnamed.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn GnomonSetComponentNames(
    mem: Opaque,
    count: Index,
    names: ConstArray<Text>,
) -> SUNErrCode {
    attempt(AnySolver::context_of(mem), || {
        let AnySolver { diagnostics, .. } = AnySolver::find(mem)?;
        require!(count >= 0, "the number of names is {count}");
        let names = names.slice(count as usize)?.iter();
        diagnostics.set_names(names.map(|name| name.get().unwrap_or_default().into()).collect());
        Ok(())
    })
}

/// Gives the message of the last explained failure, and the name of the callback at fault. Each is
/// NULL if there is none, and lasts until the solver next runs. Any result's pointer may be NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn GnomonGetFailureMessage(
    mem: Opaque,
    message: Out<Text>,
    callback: Out<Text>,
) -> SUNErrCode {
    attempt(AnySolver::context_of(mem), || {
        let AnySolver { diagnostics, .. } = AnySolver::find(mem)?;
        diagnostics.with_last(|last| {
            message.set_if_given(last.map_or(Text::NULL, |last| Text::of(&last.message)));
            callback.set_if_given(
                last.and_then(|last| last.callback.as_deref()).map_or(Text::NULL, Text::of),
            );
        });
        Ok(())
    })
}

/// Gives that failure's time and step size, NaN in KINSOL, and the steps or iterations completed
/// before it, -1 if there is no failure. Any result's pointer may be NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn GnomonGetFailureStep(
    mem: Opaque,
    t: Out<Real>,
    h: Out<Real>,
    steps: Out<c_long>,
) -> SUNErrCode {
    attempt(AnySolver::context_of(mem), || {
        let AnySolver { diagnostics, .. } = AnySolver::find(mem)?;
        diagnostics.with_last(|last| {
            let (time, step_size) =
                last.and_then(|last| last.position).unwrap_or((Real::NAN, Real::NAN));
            t.set_if_given(time);
            h.set_if_given(step_size);
            steps.set_if_given(last.map_or(-1, |last| last.step));
        });
        Ok(())
    })
}

/// Gives the component that is `place`-th most to blame, from 0: its index on this rank, or -1 past
/// the last, and its weighted size or non-finite value. Any result's pointer may be NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn GnomonGetFailureComponent(
    mem: Opaque,
    place: c_int,
    index: Out<Index>,
    size: Out<Real>,
) -> SUNErrCode {
    attempt(AnySolver::context_of(mem), || {
        let AnySolver { diagnostics, .. } = AnySolver::find(mem)?;
        require!(place >= 0, "the place {place} is negative");
        let culprit = diagnostics.with_last(|last| last?.culprits.get(place as usize).copied());
        index.set_if_given(culprit.map_or(-1, |culprit| culprit.index as Index));
        size.set_if_given(culprit.map_or(0.0, |culprit| culprit.size));
        Ok(())
    })
}
