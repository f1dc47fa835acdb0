//! The profiler: named timers, and a table of where the time went.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ffi::CString;
use std::os::unix::ffi::OsStringExt;
use std::time::{Duration, Instant};

use super::{Comm, Destroy, Fault, File, Handle, InContext, Owned, Real, Reduction, SUNContext};

/// A profiler.
pub type SUNProfiler = Option<Handle<Profiler>>;

/// The timer that runs from creation or reset.
const WHOLE: &str = "From profiler epoch";

#[doc(alias = "SUNProfiler_")]
#[repr(C)]
pub struct Profiler {
    comm: Comm,
    title: String,
    timers: RefCell<HashMap<String, Timer>>,
}

#[derive(Default)]
struct Timer {
    started: Option<Instant>,
    /// Nested integrators enter a timer again; only the outermost entry counts its time.
    depth: usize,
    elapsed: Duration,
    count: u64,
}

impl Timer {
    fn seconds(&self) -> Real {
        (self.elapsed + self.started.map_or(Duration::ZERO, |start| start.elapsed())).as_secs_f64()
    }
}

impl Destroy for Profiler {}

impl Drop for Profiler {
    fn drop(&mut self) {
        self.comm.free();
    }
}

impl InContext for Profiler {
    const NAME: &str = "profiler";

    fn context(&self) -> SUNContext {
        None
    }
}

/// Where `SUNPROFILER_PRINT` asks for a context's table to go.
fn destination() -> Option<CString> {
    match std::env::var_os("SUNPROFILER_PRINT")?.into_vec().as_slice() {
        b"" | b"0" => None,
        b"1" | b"TRUE" => Some(c"stdout".into()),
        name => CString::new(name).ok(),
    }
}

impl Profiler {
    pub fn new(comm: Comm, title: &str) -> Result<Owned<Self>, Fault> {
        super::watch::raise();
        let profiler = Owned::new(Self {
            comm: comm.duplicate(),
            title: title.into(),
            timers: RefCell::default(),
        })?;
        profiler.begin(WHOLE);
        Ok(profiler)
    }

    pub(super) fn is_asked_for() -> bool {
        destination().is_some()
    }

    #[cold]
    pub fn begin(&self, name: &str) {
        let mut timers = self.timers.borrow_mut();
        let timer = match timers.get_mut(name) {
            Some(timer) => timer,
            None => timers.entry(name.into()).or_default(),
        };
        timer.count += 1;
        timer.depth += 1;
        timer.started.get_or_insert_with(Instant::now);
    }

    /// Returns whether there is such a timer.
    #[cold]
    pub fn end(&self, name: &str) -> bool {
        let mut timers = self.timers.borrow_mut();
        let Some(timer) = timers.get_mut(name) else { return false };
        timer.depth = timer.depth.saturating_sub(1);
        if let Some(start) = timer.started.take_if(|_| timer.depth == 0) {
            timer.elapsed += start.elapsed();
        }
        true
    }

    pub fn seconds(&self, name: &str) -> Option<Real> {
        self.timers.borrow().get(name).map(Timer::seconds)
    }

    pub fn reset(&self) {
        self.timers.borrow_mut().values_mut().for_each(|timer| *timer = Timer::default());
        self.begin(WHOLE);
    }

    /// The clock's resolution in seconds.
    pub fn resolution() -> Real {
        let mut tick = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: the pointer leads to a `timespec`.
        unsafe { libc::clock_getres(libc::CLOCK_MONOTONIC, &raw mut tick) };
        tick.tv_sec as Real + 1e-9 * tick.tv_nsec as Real
    }

    /// Rank 0 prints its timers, longest first. Every rank must call this.
    pub fn print(&self, file: File) {
        let names = self.timers.borrow().keys().cloned().collect::<Vec<_>>().join("\0");
        let names = self.comm.broadcast(names.into_bytes());
        let names = String::from_utf8_lossy(&names);
        let mut rows: Vec<_> =
            names.split('\0').map(|name| (name, self.across_ranks(name))).collect();
        if self.comm.rank() != 0 {
            return;
        }
        rows.sort_by(|(_, [a, _]), (_, [b, _])| b.total_cmp(a));
        let whole = rows.iter().find(|row| row.0 == WHOLE).map_or(0.0, |(_, [most, _])| *most);
        writeln!(file, "\nProfile: {} (timer resolution {:e} s)", self.title, Self::resolution());
        let columns = ["% time (inclusive)", "max/rank", "average/rank", "count"];
        writeln!(file, "{:40}{}", "", columns.map(|column| format!("{column:>20}")).concat());
        for (name, [most, mean]) in rows {
            let count = self.timers.borrow().get(name).map_or(0, |timer| timer.count);
            let share = 100.0 * most / whole;
            writeln!(file, "{name:40}{share:19.2}%{most:19.6}s{mean:19.6}s{count:20}");
        }
    }

    /// The largest and the mean time of a timer.
    fn across_ranks(&self, name: &str) -> [Real; 2] {
        let seconds = self.seconds(name).unwrap_or(0.0);
        let mean = self.comm.reduced(Reduction::Sum, seconds) / Real::from(self.comm.size());
        [self.comm.reduced(Reduction::Max, seconds), mean]
    }

    pub(super) fn print_as_asked(&self) {
        let Some(name) = destination() else { return };
        let file = File::open(&name, c"a").unwrap_or_else(|cause| {
            writeln!(File::stderr(), "SUNPROFILER_PRINT: {cause}");
            File::stderr()
        });
        self.print(file);
        // SAFETY: the file was opened just above.
        unsafe { file.close() };
    }
}
