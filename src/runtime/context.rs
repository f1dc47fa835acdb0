//! The context: error handlers, last error, logger and profiler of one simulation.

use std::cell::Cell;
use std::ffi::{CString, c_int};
use std::panic::Location;

use super::codes::{self, SUN_SUCCESS};
use super::notices::Notices;
use super::{
    Comm, Destroy, Failure, Fault, File, Handle, InContext, Level, Logger, Opaque, Owned, Profiler,
    SUNComm, SUNErrCode, SUNLogger, SUNProfiler, Text, c_string, sunbooleantype, watch,
};

pub type Context = Handle<SUNContext_>;

/// What the objects of one simulation share.
pub type SUNContext = Option<Handle<SUNContext_>>;

/// An entry in a context's stack of error handlers.
pub type SUNErrHandler = Option<Handle<SUNErrHandler_>>;

/// Hears of an error: where it arose, its message and its code.
pub type SUNErrHandlerFn = Option<
    extern "C-unwind" fn(
        line: c_int,
        func: Text,
        file: Text,
        msg: Text,
        err_code: SUNErrCode,
        err_user_data: Opaque,
        sunctx: SUNContext,
    ),
>;

/// The content of a context.
#[repr(C)]
pub struct SUNContext_ {
    pub profiler: Cell<SUNProfiler>,
    pub own_profiler: Cell<sunbooleantype>,
    pub logger: Cell<SUNLogger>,
    pub own_logger: Cell<sunbooleantype>,
    pub last_err: Cell<SUNErrCode>,
    pub err_handler: Cell<SUNErrHandler>,
    pub comm: SUNComm,
    notices: Notices,
}

/// An error handler, and the one that was pushed before it.
#[repr(C)]
pub struct SUNErrHandler_ {
    pub previous: Cell<SUNErrHandler>,
    pub call: Cell<SUNErrHandlerFn>,
    pub data: Cell<Opaque>,
}

impl Destroy for SUNContext_ {}
impl Destroy for SUNErrHandler_ {}

impl InContext for SUNContext_ {
    const NAME: &str = "context";

    fn context(&self) -> SUNContext {
        Some(Handle::to(self))
    }
}

impl SUNErrHandler_ {
    pub fn new(call: SUNErrHandlerFn, data: Opaque) -> Result<Owned<Self>, Fault> {
        call.ok_or(Fault::NullArgument("the handler"))?;
        Owned::new(Self { previous: None.into(), call: call.into(), data: data.into() })
    }
}

impl SUNContext_ {
    /// A context that logs its errors, set up by the environment.
    pub fn new(comm: SUNComm) -> Result<Owned<Self>, Fault> {
        let context = Owned::new(Self {
            profiler: None.into(),
            own_profiler: 0.into(),
            logger: None.into(),
            own_logger: 1.into(),
            last_err: SUN_SUCCESS.into(),
            err_handler: None.into(),
            comm,
            notices: Notices::default(),
        })?;
        context.logger.set(Some(Logger::from_environment(Comm(comm))?.release()));
        context.push_handler(Some(log_error), Opaque::NULL)?;
        if Profiler::is_asked_for() {
            let profiler = Profiler::new(Comm(comm), "SUNContext Default")?;
            context.profiler.set(Some(profiler.release()));
            context.own_profiler.set(1);
        }
        Ok(context)
    }

    pub fn push_handler(&self, call: SUNErrHandlerFn, data: Opaque) -> Result<(), Fault> {
        let handler = SUNErrHandler_::new(call, data)?.release();
        handler.previous.set(self.err_handler.replace(Some(handler)));
        Ok(())
    }

    /// Returns whether there was a handler to remove.
    pub fn pop_handler(&self) -> bool {
        let top = self.err_handler.get().map(Owned::adopt);
        top.map(|top| self.err_handler.set(top.previous.get())).is_some()
    }

    /// The caller keeps the new logger.
    pub fn set_logger(&self, logger: SUNLogger) {
        lend(&self.logger, &self.own_logger, logger);
    }

    /// The caller keeps the new profiler.
    pub fn set_profiler(&self, profiler: SUNProfiler) {
        lend(&self.profiler, &self.own_profiler, profiler);
    }

    #[inline(always)]
    pub fn logs(&self, level: Level) -> bool {
        level.may_be_on() && self.logger.get().is_some_and(|logger| logger.is_on(level))
    }

    /// Whether the steps are logged or timed.
    #[inline(always)]
    pub fn is_watched(&self) -> bool {
        watch::is_raised() && (self.logs(Level::Info) || self.profiler.get().is_some())
    }

    /// Writes a line if [`Self::logs`] says so. The `log_` macros skip the arguments otherwise.
    #[cold]
    pub fn log(&self, level: Level, scope: &str, label: &str, text: std::fmt::Arguments) {
        if let Some(logger) = self.logger.get().filter(|logger| logger.is_on(level)) {
            logger.write(level, scope, label, text.to_string().as_bytes());
        }
    }

    /// Counts the work's time under this name, if there is a profiler.
    #[inline]
    pub fn timed<R>(&self, name: &str, work: impl FnOnce() -> R) -> R {
        if !watch::is_raised() {
            return work();
        }
        watch::aside(move || {
            self.profiler.get().inspect(|profiler| profiler.begin(name));
            let result = work();
            self.profiler.get().inspect(|profiler| _ = profiler.end(name));
            result
        })
    }

    /// Calls the handlers, newest first.
    fn announce(&self, site: Site, code: c_int, message: CString) {
        self.last_err.set(code);
        let Some(shown) = self.notices.post(message) else { return };
        let [function, file] = [site.function(), site.place.file()].map(|x| self.notices.name(x));
        let message = Text::of(&shown);
        let line = site.place.line() as c_int;
        let mut next = self.err_handler.get();
        while let Some(handler) = next {
            // A handler may pop itself.
            next = handler.previous.get();
            if let Some(call) = handler.call.get() {
                call(line, function, file, message, code, handler.data.get(), self.context());
            }
        }
    }
}

/// Puts a borrowed part in the place of one that the context may own.
fn lend<T: Destroy>(
    place: &Cell<Option<Handle<T>>>,
    owned: &Cell<sunbooleantype>,
    part: Option<Handle<T>>,
) {
    if place.get() != part {
        let old = place.replace(part);
        drop(old.filter(|_| owned.get() != 0).map(Owned::adopt));
        owned.set(0);
    }
}

impl Drop for SUNContext_ {
    fn drop(&mut self) {
        if let Some(profiler) = self.profiler.get() {
            profiler.print_as_asked();
        }
        self.set_profiler(None);
        self.set_logger(None);
        while self.pop_handler() {}
    }
}

/// The export in which a failure is reported.
#[derive(Clone, Copy)]
pub struct Site {
    path: &'static str,
    place: &'static Location<'static>,
}

impl Site {
    /// The function in which the closure type `F` is written. It is put together only for a report,
    /// since copying it would stall each call.
    #[inline]
    #[track_caller]
    pub fn of<F>() -> impl Fn() -> Self + Copy {
        let place = Location::caller();
        move || Self { path: std::any::type_name::<F>(), place }
    }

    #[inline]
    #[track_caller]
    pub fn named(function: &'static str) -> Self {
        Self { path: function, place: Location::caller() }
    }

    fn function(self) -> &'static str {
        let path = self.path.split('<').next().unwrap_or_default();
        path.rsplit("::").find(|part| !part.starts_with('{')).unwrap_or_default()
    }
}

/// Tells the context's handlers of an error, or `stderr` without a context, and returns its code.
#[cold]
#[inline(never)]
pub fn report<E: Failure>(context: SUNContext, site: Site, error: E) -> c_int {
    let code = error.code();
    if !error.is_quiet() {
        let message = c_string(&error.to_string());
        drop(error);
        deliver(context, site, code, message, E::LINGERS);
    }
    code
}

fn deliver(context: SUNContext, site: Site, code: c_int, message: CString, lingers: bool) {
    let Some(context) = context else {
        let scope = format!("{}:{}", site.place.file(), site.place.line());
        let line = Logger::line(Level::Error, 0, &scope, site.function(), message.as_bytes());
        return File::stderr().write_bytes(&line);
    };
    context.announce(site, code, message);
    if !lingers {
        context.last_err.set(SUN_SUCCESS);
    }
}

/// The handler that every context starts with. Without a context it writes to `stderr`.
pub extern "C-unwind" fn log_error(
    line: c_int,
    function: Text,
    file: Text,
    message: Text,
    code: SUNErrCode,
    _data: Opaque,
    context: SUNContext,
) {
    let scope = format!("{}:{line}", file.get().unwrap_or_default());
    let label = function.get().unwrap_or_default();
    let message = message.c_str().unwrap_or(codes::meaning(code)).to_bytes();
    match context.map(|context| context.logger.get()) {
        Some(Some(logger)) => logger.write(Level::Error, &scope, &label, message),
        Some(None) => {}
        None => File::stderr().write_bytes(&Logger::line(Level::Error, 0, &scope, &label, message)),
    }
}
