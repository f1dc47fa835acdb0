//! The logger: one stream for each level, and lines of the form `[LEVEL][rank N][scope][label] text`.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, CString, c_int};
use std::os::unix::ffi::OsStringExt;

use super::{Comm, Destroy, Fault, File, Handle, InContext, Owned, SUNContext};

/// A logger.
pub type SUNLogger = Option<Handle<Logger>>;

crate::c_enum! {
    /// The kinds of message.
    pub enum SUNLogLevel {
        SUN_LOGLEVEL_ALL = -1,
        SUN_LOGLEVEL_NONE = 0,
        SUN_LOGLEVEL_ERROR = 1,
        SUN_LOGLEVEL_WARNING = 2,
        SUN_LOGLEVEL_INFO = 3,
        SUN_LOGLEVEL_DEBUG = 4,
    }
}

/// The values of `SUNLOGGER_LEVEL`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Error = 1,
    Warning,
    Info,
    Debug,
    /// Whole vectors, which go to the debug stream.
    Vectors,
}

impl Level {
    pub const STREAMS: [Self; 4] = [Self::Error, Self::Warning, Self::Info, Self::Debug];

    /// False if no logger of this process writes the level.
    #[inline(always)]
    pub fn may_be_on(self) -> bool {
        self <= Self::Warning || super::watch::is_raised()
    }

    fn stream(self) -> usize {
        self.min(Self::Debug) as usize - 1
    }

    fn name(self) -> &'static str {
        ["ERROR", "WARNING", "INFO", "DEBUG"][self.stream()]
    }
}

#[doc(alias = "SUNLogger_")]
#[repr(C)]
pub struct Logger {
    /// The highest level that is written.
    verbosity: u8,
    rank: c_int,
    /// The rank that writes, or a negative number for all.
    output_rank: c_int,
    /// Whether this rank writes. Without a communicator it always does.
    is_heard: bool,
    streams: [Cell<File>; 4],
    /// Levels that name the same file share one stream.
    opened: RefCell<Vec<(CString, File)>>,
}

impl Destroy for Logger {}

impl InContext for Logger {
    const NAME: &str = "logger";

    fn context(&self) -> SUNContext {
        None
    }
}

fn number_in_environment<T: std::str::FromStr>(variable: &str) -> Option<T> {
    std::env::var(variable).ok()?.trim().parse().ok()
}

impl Logger {
    pub fn new(comm: Comm, output_rank: c_int) -> Result<Owned<Self>, Fault> {
        let verbosity = number_in_environment("SUNLOGGER_LEVEL").unwrap_or(Level::Warning as u8);
        if verbosity > Level::Warning as u8 {
            super::watch::raise();
        }
        let streams = [File::stderr(), File::stdout(), File::stdout(), File::stdout()];
        let (rank, opened) = (comm.rank(), RefCell::default());
        let is_heard = output_rank < 0
            || output_rank == rank
            || comm == Comm::null()
            || !cfg!(feature = "mpi");
        Owned::new(Self {
            verbosity,
            rank,
            output_rank,
            is_heard,
            streams: streams.map(Cell::new),
            opened,
        })
    }

    pub fn from_environment(comm: Comm) -> Result<Owned<Self>, Fault> {
        let logger = Self::new(comm, number_in_environment("SUNLOGGER_OUTPUT_RANK").unwrap_or(0))?;
        for level in Level::STREAMS {
            let name = std::env::var_os(format!("SUNLOGGER_{}_FILENAME", level.name()));
            if let Some(name) = name.and_then(|name| CString::new(name.into_vec()).ok()) {
                logger.send_to(level, &name)?;
            }
        }
        Ok(logger)
    }

    pub fn output_rank(&self) -> c_int {
        self.output_rank
    }

    /// Directs a level to a file; an empty name silences it. A level that is off opens no file.
    pub fn send_to(&self, level: Level, name: &CStr) -> Result<(), Fault> {
        let is_written = self.is_on(level) && !name.is_empty();
        let file = if is_written { self.open(name)? } else { File::NULL };
        self.streams[level.stream()].replace(file).flush();
        Ok(())
    }

    fn open(&self, name: &CStr) -> Result<File, Fault> {
        let mut opened = self.opened.borrow_mut();
        if let Some(&(_, file)) = opened.iter().find(|(known, _)| known.as_c_str() == name) {
            return Ok(file);
        }
        let file = File::open(name, c"w+")?;
        opened.push((name.into(), file));
        Ok(file)
    }

    #[inline]
    pub fn is_on(&self, level: Level) -> bool {
        level as u8 <= self.verbosity && self.is_heard
    }

    /// Where a level goes: null if nowhere.
    pub fn stream(&self, level: Level) -> File {
        if self.is_on(level) { self.streams[level.stream()].get() } else { File::NULL }
    }

    pub fn write(&self, level: Level, scope: &str, label: &str, text: &[u8]) {
        let stream = self.stream(level);
        stream.write_bytes(&Self::line(level, self.rank, scope, label, text));
        if level == Level::Error {
            stream.flush();
        }
    }

    pub(super) fn line(
        level: Level,
        rank: c_int,
        scope: &str,
        label: &str,
        text: &[u8],
    ) -> Vec<u8> {
        let start = format!("[{}][rank {rank}][{scope}][{label}] ", level.name());
        [start.as_bytes(), text, b"\n"].concat()
    }
}

impl Drop for Logger {
    fn drop(&mut self) {
        for (_, file) in self.opened.take() {
            // SAFETY: only this logger's streams refer to the file.
            unsafe { file.close() };
        }
    }
}

#[doc(hidden)]
#[macro_export]
macro_rules! log_at {
    ($level:ident, $context:expr, $scope:expr, $label:expr, $($text:tt)+) => {
        if let Some(context) = Option::<$crate::runtime::Context>::from($context)
            && $crate::runtime::Level::$level.may_be_on()
        {
            let level = $crate::runtime::Level::$level;
            $crate::runtime::aside(move || {
                if context.logs(level) {
                    context.log(level, $scope, $label, format_args!($($text)+));
                }
            });
        }
    };
}

/// `log_warning!(context, "CVode", "text {}", value)`: the scope is the place in the source.
#[macro_export]
macro_rules! log_warning {
    ($context:expr, $function:expr, $($text:tt)+) => {
        $crate::log_at!(Warning, $context, concat!(file!(), ":", line!()), $function, $($text)+)
    };
}

/// `log_info!(context, "ARKodeEvolve", "begin-step-attempt", "h = {}", G(h))`, at level 3.
/// Where the context is a constant `None`, no code is left.
#[macro_export]
macro_rules! log_info {
    ($($arguments:tt)+) => { $crate::log_at!(Info, $($arguments)+) };
}

/// Like [`log_info!`], at level 4.
#[macro_export]
macro_rules! log_debug {
    ($($arguments:tt)+) => { $crate::log_at!(Debug, $($arguments)+) };
}

/// Like [`log_info!`], at level 5.
#[macro_export]
macro_rules! log_detail {
    ($($arguments:tt)+) => { $crate::log_at!(Vectors, $($arguments)+) };
}
