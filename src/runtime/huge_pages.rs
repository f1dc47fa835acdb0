//! Huge pages for long arrays, which then take fewer faults to fill and fewer translations to sweep.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

const PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;

/// About what the 512 small pages in a huge one take to fill. A huge page takes several times
/// that if the kernel must first compact memory, or a virtual machine get it back from its host.
const WORTHWHILE: Duration = Duration::from_millis(1);

static HAVE_BEEN_SLOW: AtomicBool = AtomicBool::new(false);

/// Asks for huge pages, unless the first of them, or that of an earlier array, is slow to come.
#[inline]
pub fn prefer_huge_pages(start: *mut u8, bytes: usize) {
    if bytes < 2 * HUGE_PAGE || HAVE_BEEN_SLOW.load(Relaxed) {
        return;
    }
    let skipped = start.align_offset(HUGE_PAGE);
    let first = start.wrapping_add(skipped);
    let advise = |length: usize, advice: c_int| {
        // SAFETY: neither kind of advice changes any contents, wherever it points.
        unsafe { libc::madvise(first.cast(), length, advice) };
    };
    advise(HUGE_PAGE, libc::MADV_HUGEPAGE);
    let asked = Instant::now();
    advise(PAGE, libc::MADV_POPULATE_WRITE);
    if asked.elapsed() <= WORTHWHILE {
        advise((bytes - skipped) / PAGE * PAGE, libc::MADV_HUGEPAGE);
    } else {
        HAVE_BEEN_SLOW.store(true, Relaxed);
    }
}
