//! Where the host vectors' arrays lie. C may `free` them, so they come from its allocator.

use std::cell::Cell;

use crate::runtime::{Array, Fault, Real, free, prefer_huge_pages};

/// The elements in a cache line. Fewer are not worked on in SIMD registers.
const LINE: usize = 8;
/// A longer array gets pages of its own. They are left untouched, to cost nothing until used.
const SHORT: usize = 1 << 14;

thread_local! {
    /// The long arrays that have been freed and not made again.
    static VACANCIES: Cell<usize> = const { Cell::new(0) };
    static TURN: Cell<u8> = const { Cell::new(0) };
}

pub(super) fn allocate(length: usize) -> Result<Array<Real>, Fault> {
    let bytes = length.checked_mul(size_of::<Real>()).ok_or(Fault::OutOfMemory)?;
    let mut start = std::ptr::null_mut();
    // SAFETY: the alignment is a power of two; what is cleared lies in the new block.
    unsafe {
        if libc::posix_memalign(&raw mut start, alignment(length), bytes) != 0 {
            return Err(Fault::OutOfMemory);
        }
        if length <= SHORT {
            start.write_bytes(0, bytes);
        }
        prefer_huge_pages(start.cast(), bytes);
        Ok(Array::from_ptr(start.cast()))
    }
}

fn alignment(length: usize) -> usize {
    const AS_MALLOC: usize = 16;
    match length {
        ..LINE => AS_MALLOC,
        LINE..=SHORT => LINE * size_of::<Real>(),
        // An aligned request asks for more than its size, so it never fits the gap that another
        // has left. A program that keeps cloning would come to hold dozens of such gaps.
        _ if VACANCIES.replace(VACANCIES.get().saturating_sub(1)) > 0 => AS_MALLOC,
        // Otherwise all would start at one place in a page, and compete for the same sets of the cache.
        _ => 512 << TURN.replace((TURN.get() + 1) % 4),
    }
}

/// # Safety
/// As for [`free`].
pub(super) unsafe fn release(array: Array<Real>, length: usize) {
    if length > SHORT {
        VACANCIES.set(VACANCIES.get() + 1);
    }
    // SAFETY: as the caller promises.
    unsafe { free(array.as_ptr()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_array_that_follows_a_freed_one_fits_its_gap() {
        let length = SHORT + 1;
        // SAFETY: the array is new, and not used again.
        unsafe { release(allocate(length).unwrap(), length) };
        assert_eq!([alignment(SHORT), alignment(length)], [64, 16]);
        assert!(alignment(length) >= 512);
    }
}
