//! The body of an export: run under the guard, report a failure, return C's kind of result.

use std::ffi::c_int;

use super::guard::guard;
use super::{Destroy, Failure, Fault, Handle, Owned, SUNContext, Site, report};

/// What a successful call returns: nothing, or a non-negative flag.
pub trait Status {
    fn status(self) -> c_int;
}

impl Status for () {
    #[inline]
    fn status(self) -> c_int {
        0
    }
}

impl Status for c_int {
    #[inline]
    fn status(self) -> c_int {
        self
    }
}

/// Runs the work, and reports its failure as coming from `site`.
#[inline]
pub(super) fn run<R, E: Failure + From<Fault>>(
    context: SUNContext,
    site: impl Fn() -> Site + Copy,
    work: impl FnOnce() -> Result<R, E>,
) -> Result<R, c_int> {
    // Only a code crosses the guard's frame: copying a whole error out of it would stall each call.
    guard(
        move || work().map_err(|error| report(context, site(), error)),
        move |panic| Err(report(context, site(), E::from(panic))),
    )
}

/// The body of an export that returns a `SUNErrCode`.
#[inline]
#[track_caller]
pub fn attempt<R: Status, F: FnOnce() -> Result<R, Fault>>(context: SUNContext, work: F) -> c_int {
    attempt_as(context, work)
}

/// The body of an export that returns the codes of another error type.
#[inline]
#[track_caller]
pub fn attempt_as<E: Failure + From<Fault>, R: Status, F: FnOnce() -> Result<R, E>>(
    context: SUNContext,
    work: F,
) -> c_int {
    run(context, Site::of::<F>(), work).map_or_else(|code| code, R::status)
}

/// The body of an export that returns a value: `None` after a failure, which has been reported.
#[inline]
#[track_caller]
pub fn evaluate<R, F: FnOnce() -> Result<R, Fault>>(context: SUNContext, work: F) -> Option<R> {
    run(context, Site::of::<F>(), work).ok()
}

/// The body of a constructor, which needs a context and returns null on failure.
#[track_caller]
pub fn construct<T: Destroy, F: FnOnce(super::Context) -> Result<Owned<T>, Fault>>(
    context: SUNContext,
    make: F,
) -> Option<Handle<T>> {
    let work = || make(context.ok_or(Fault::NullObject("context"))?);
    run(context, Site::of::<F>(), work).ok().map(Owned::release)
}

/// An object of the interface whose failures go to its context.
pub trait InContext {
    /// What messages call it.
    const NAME: &str;

    fn context(&self) -> SUNContext;
}

/// The bodies of exports whose first argument is such an object.
pub trait Object<T> {
    /// Returns a `SUNErrCode`, or the work's flag.
    fn call<R: Status, F: FnOnce(Handle<T>) -> Result<R, Fault>>(self, work: F) -> c_int;

    /// Returns the work's value, or `None` after reporting a failure.
    fn query<R, F: FnOnce(Handle<T>) -> Result<R, Fault>>(self, work: F) -> Option<R>;

    /// [`query`](Self::query) without the guard, for accessors that callbacks use on each element.
    /// The work must not panic.
    fn read<R, F: FnOnce(Handle<T>) -> Result<R, Fault>>(self, work: F) -> Option<R>;
}

impl<T: InContext> Object<T> for Option<Handle<T>> {
    #[inline]
    #[track_caller]
    fn call<R: Status, F: FnOnce(Handle<T>) -> Result<R, Fault>>(self, work: F) -> c_int {
        run_on(self, Site::of::<F>(), work).map_or_else(|code| code, R::status)
    }

    #[inline]
    #[track_caller]
    fn query<R, F: FnOnce(Handle<T>) -> Result<R, Fault>>(self, work: F) -> Option<R> {
        run_on(self, Site::of::<F>(), work).ok()
    }

    #[inline]
    #[track_caller]
    fn read<R, F: FnOnce(Handle<T>) -> Result<R, Fault>>(self, work: F) -> Option<R> {
        let outcome = self.ok_or(Fault::NullObject(T::NAME)).and_then(work);
        let site = Site::of::<F>();
        outcome
            .map_err(|fault| report(self.and_then(|object| object.context()), site(), fault))
            .ok()
    }
}

#[inline]
fn run_on<T: InContext, R>(
    object: Option<Handle<T>>,
    site: impl Fn() -> Site + Copy,
    work: impl FnOnce(Handle<T>) -> Result<R, Fault>,
) -> Result<R, c_int> {
    match object {
        Some(object) => run(object.context(), site, || work(object)),
        None => Err(report(None, site(), Fault::NullObject(T::NAME))),
    }
}
