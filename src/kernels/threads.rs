//! Runs the shares of one loop on several threads.

use std::any::Any;
use std::arch::asm;
use std::cell::RefCell;
use std::ffi::{c_int, c_uint, c_void};
use std::iter::repeat_with;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// The threads that a vector was asked to use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Team {
    pub size: u16,
    /// Such a program's own idle OpenMP threads spin, and would starve a pool of ours.
    pub prefers_openmp: bool,
}

/// The order in which a pass takes its pieces. It is best to start where the last loop over the same
/// arrays ended, since the cache still holds that end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// The piece to take after `done` of the `pieces`.
    #[inline]
    pub fn piece(self, pieces: Range<usize>, done: usize) -> usize {
        /// Within each of about so many stretches the addresses rise, as prefetchers like best.
        const STRETCHES: usize = 32;
        if self == Self::Forward {
            return pieces.start + done;
        }
        let stretch = (pieces.len() / STRETCHES).max(1);
        let below = pieces.len().saturating_sub((done / stretch + 1) * stretch);
        pieces.start + below + done % stretch
    }
}

impl Team {
    pub const ALONE: Self = Self { size: 1, prefers_openmp: false };

    /// Calls `work(item)` for each item in `0..items`, on `shares` threads. Each starts on its own
    /// stretch, which its cache may hold, and then helps those that the machine has held back.
    ///
    /// # Safety
    /// No item writes what another reads or writes.
    pub unsafe fn deal(
        self,
        items: usize,
        shares: usize,
        direction: Direction,
        work: &dyn Fn(usize),
    ) {
        #[repr(align(128))]
        struct Next(AtomicUsize);

        let start = |share: usize| share * items / shares;
        let next: Vec<_> = (0..shares).map(|_| Next(0.into())).collect();
        let run_share = |own: usize| {
            for share in (own..shares).chain(0..own) {
                let claims = repeat_with(|| next[share].0.fetch_add(1, Ordering::Relaxed));
                let stretch = start(share)..start(share + 1);
                for done in claims.take_while(|&done| done < stretch.len()) {
                    work(direction.piece(stretch.clone(), done));
                }
            }
        };
        // SAFETY: each item is claimed once.
        unsafe { self.run(shares, &run_share) }
    }

    /// Calls `work(share)` for each share in `0..shares`, side by side, and waits for all.
    ///
    /// # Safety
    /// No share writes what another reads or writes.
    unsafe fn run(self, shares: usize, work: &dyn Fn(usize)) {
        let job = Job { work, shares, mode: FloatMode::current(), panic: Mutex::new(None) };
        match OpenMp::find().filter(|_| self.prefers_openmp) {
            Some(runtime) => runtime.run(&job),
            None => run_on_pool(&job),
        }
        if let Ok(Some(payload)) = job.panic.into_inner() {
            resume_unwind(payload);
        }
    }
}

struct Job<'a> {
    work: &'a dyn Fn(usize),
    shares: usize,
    mode: FloatMode,
    /// Carried to the calling thread, where the guard is.
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

// SAFETY: the caller of `Team::run` promises that the shares are disjoint.
unsafe impl Sync for Job<'_> {}

impl Job<'_> {
    fn run(&self, share: usize) {
        let own_mode = FloatMode::current();
        self.mode.adopt();
        let outcome = catch_unwind(AssertUnwindSafe(|| (self.work)(share)));
        own_mode.adopt();
        if let Err(payload) = outcome
            && let Ok(mut place) = self.panic.lock()
        {
            *place = Some(payload);
        }
    }
}

/// How a thread rounds, and whether it flushes subnormals. Helpers work as their caller does.
#[derive(Clone, Copy)]
struct FloatMode(u32);

impl FloatMode {
    fn current() -> Self {
        let mut word = 0;
        // SAFETY: the instruction writes four bytes.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack, preserves_flags)) };
        Self(word)
    }

    fn adopt(self) {
        /// The rest are the flags of past exceptions.
        const CONTROLS: u32 = !0x3f;
        if (Self::current().0 ^ self.0) & CONTROLS != 0 {
            // SAFETY: the word is one that a thread of this program runs our kernels under.
            unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const self.0, options(nostack)) };
        }
    }
}

/// The helpers of one calling thread, so that separate simulations share nothing.
struct Pool {
    /// A forked child has the pool's memory but not its threads.
    process: u32,
    helpers: std::mem::ManuallyDrop<ThreadPool>,
}

impl Drop for Pool {
    fn drop(&mut self) {
        if self.process == std::process::id() {
            // SAFETY: the field is not used again.
            unsafe { std::mem::ManuallyDrop::drop(&mut self.helpers) }
        }
    }
}

thread_local!(static POOL: RefCell<Option<Pool>> = const { RefCell::new(None) });

/// `pthread_exit` drops no thread-locals of the main thread, whose helpers would then keep the
/// process alive. It does call the destructors of keys.
fn end_pool_with_main_thread() {
    extern "C" fn end(_: *mut c_void) {
        _ = POOL.try_with(RefCell::take);
    }

    let mut key = 0;
    // SAFETY: the key's value is never read. The library stays loaded while `POOL` awaits its drop.
    unsafe {
        if libc::syscall(libc::SYS_gettid) == libc::getpid().into()
            && libc::pthread_key_create(&raw mut key, Some(end)) == 0
        {
            libc::pthread_setspecific(key, std::ptr::dangling());
        }
    }
}

fn run_on_pool(job: &Job) {
    // The pool is gone by the time that `atexit` handlers run.
    let has_run = POOL.try_with(|pool| {
        let pool = &mut *pool.borrow_mut();
        let (process, needed) = (std::process::id(), job.shares - 1);
        let serves =
            |pool: &Pool| pool.process == process && pool.helpers.current_num_threads() >= needed;
        if !pool.as_ref().is_some_and(serves) {
            let is_first = pool.as_ref().is_none_or(|pool| pool.process != process);
            let helpers = ThreadPoolBuilder::new().num_threads(needed).build().ok();
            *pool = helpers
                .map(|helpers| Pool { process, helpers: std::mem::ManuallyDrop::new(helpers) });
            if is_first && pool.is_some() {
                end_pool_with_main_thread();
            }
        }
        let Some(pool) = pool else { return false };
        pool.helpers.in_place_scope(|scope| {
            (1..job.shares).for_each(|share| scope.spawn(move |_| job.run(share)));
            job.run(0);
        });
        true
    });
    if has_run != Ok(true) {
        (0..job.shares).for_each(|share| job.run(share));
    }
}

/// The process that loaded the library. GCC's OpenMP runtime may hang in any child of it.
fn first_process() -> u32 {
    static FIRST: OnceLock<u32> = OnceLock::new();

    #[used]
    #[unsafe(link_section = ".init_array")]
    static ON_LOADING: extern "C" fn() = {
        extern "C" fn note() {
            first_process();
        }
        note
    };

    *FIRST.get_or_init(std::process::id)
}

/// The OpenMP runtime that the program has loaded. GCC's and LLVM's both have these entry points.
struct OpenMp {
    parallel: unsafe extern "C" fn(extern "C" fn(*const c_void), *const c_void, c_uint, c_uint),
    thread_number: extern "C" fn() -> c_int,
    thread_count: extern "C" fn() -> c_int,
}

impl OpenMp {
    fn find() -> Option<&'static Self> {
        static FOUND: OnceLock<Option<OpenMp>> = OnceLock::new();

        /// # Safety
        /// `F` is the function pointer type of that symbol.
        unsafe fn symbol<F>(name: &std::ffi::CStr) -> Option<F> {
            // SAFETY: the name is a C string, and a null address becomes `None`.
            unsafe { std::mem::transmute_copy(&libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr())) }
        }

        // SAFETY: the fields have the types that the OpenMP ABI gives these symbols.
        let found = FOUND.get_or_init(|| unsafe {
            Some(Self {
                parallel: symbol(c"GOMP_parallel")?,
                thread_number: symbol(c"omp_get_thread_num")?,
                thread_count: symbol(c"omp_get_num_threads")?,
            })
        });
        found.as_ref().filter(|_| first_process() == std::process::id())
    }

    fn run(&self, job: &Job) {
        extern "C" fn member(region: *const c_void) {
            // SAFETY: the pointer is to `region` below, which outlives the parallel region.
            let (runtime, job) = unsafe { *region.cast::<(&OpenMp, &Job)>() };
            // The runtime may grant fewer threads than were asked for.
            let (first, stride) = ((runtime.thread_number)(), (runtime.thread_count)());
            (first as usize..job.shares).step_by(stride as usize).for_each(|share| job.run(share));
        }

        let region = (self, job);
        // SAFETY: `member` takes this pointer, and the call returns when every thread is done.
        unsafe { (self.parallel)(member, (&raw const region).cast(), job.shares as c_uint, 0) }
    }
}

#[cfg(test)]
mod tests {
    use super::Direction;

    #[test]
    fn a_backward_pass_takes_each_piece_once_from_the_last_to_the_first() {
        for count in 1..300 {
            let piece = |done| Direction::Backward.piece(5..5 + count, done);
            let mut pieces = Vec::from_iter((0..count).map(piece));
            let reach = count.div_ceil(32);
            assert!(pieces[0] >= 5 + count - reach && pieces[count - 1] < 5 + reach);
            pieces.sort();
            assert!(pieces.into_iter().eq(5..5 + count));
        }
    }
}
