//! Keeps a little memory in hand for when `malloc` fails.
//!
//! Whatever grows with the problem is allocated fallibly, and its failure becomes an error code. But
//! Rust ends the program when a `Box` or a `String` cannot be had, and even the report that memory
//! has run out needs a `String`. Such small blocks then come from here.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::UnsafeCell;
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering};

/// The matrix product cannot report a failure either. It packs its operands into at most this many
/// bytes, which it aligns for SIMD.
const PACKING_BYTES: usize = 3 << 20;
const PACKING_ALIGNMENT: usize = 32;

#[repr(align(64))]
struct Block<const BYTES: usize>(UnsafeCell<[u8; BYTES]>);

struct Pool<const BYTES: usize, const BLOCKS: usize> {
    blocks: [Block<BYTES>; BLOCKS],
    taken: [AtomicBool; BLOCKS],
}

// SAFETY: a block is used only by whoever has set its flag.
unsafe impl<const BYTES: usize, const BLOCKS: usize> Sync for Pool<BYTES, BLOCKS> {}

impl<const BYTES: usize, const BLOCKS: usize> Pool<BYTES, BLOCKS> {
    const fn new() -> Self {
        Self {
            blocks: [const { Block(UnsafeCell::new([0; BYTES])) }; BLOCKS],
            taken: [const { AtomicBool::new(false) }; BLOCKS],
        }
    }

    /// A zeroed block.
    fn take(&self, layout: Layout) -> Option<*mut u8> {
        let fits = layout.size() <= BYTES && layout.align() <= align_of::<Block<BYTES>>();
        let claim = |taken: &AtomicBool| fits && !taken.swap(true, Ordering::Acquire);
        let block = self.blocks[self.taken.iter().position(claim)?].0.get().cast::<u8>();
        // SAFETY: this thread has just claimed the block, which is large enough.
        unsafe { block.write_bytes(0, layout.size()) };
        Some(block)
    }

    /// The flag of a block that is from this pool.
    #[inline]
    fn flag(&self, memory: *mut u8) -> Option<&AtomicBool> {
        self.taken.get(memory.addr().wrapping_sub(self.blocks.as_ptr().addr()) / BYTES)
    }
}

/// Until they are used, the pools take up addresses but no memory.
struct WithReserve {
    small: Pool<1024, 128>,
    packing: Pool<PACKING_BYTES, 1>,
}

#[global_allocator]
static ALLOCATOR: WithReserve = WithReserve { small: Pool::new(), packing: Pool::new() };

impl WithReserve {
    #[cold]
    fn take(&self, layout: Layout) -> *mut u8 {
        let packing =
            || (layout.align() >= PACKING_ALIGNMENT).then(|| self.packing.take(layout))?;
        self.small.take(layout).or_else(packing).unwrap_or(ptr::null_mut())
    }

    #[inline]
    fn flag(&self, memory: *mut u8) -> Option<&AtomicBool> {
        self.small.flag(memory).or_else(|| self.packing.flag(memory))
    }
}

// SAFETY: each block is the system's or an unshared one of the reserve, and returns to its source.
unsafe impl GlobalAlloc for WithReserve {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that the system needs.
        let memory = unsafe { System.alloc(layout) };
        if memory.is_null() { self.take(layout) } else { memory }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        let memory = unsafe { System.alloc_zeroed(layout) };
        if memory.is_null() { self.take(layout) } else { memory }
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        match self.flag(memory) {
            Some(taken) => taken.store(false, Ordering::Release),
            // SAFETY: a block that is not from the reserve is the system's.
            None => unsafe { System.dealloc(memory, layout) },
        }
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller vouches for the block and the new size. The system is given only its
        // own blocks, and the copy is within both.
        unsafe {
            let wanted = Layout::from_size_align_unchecked(size, layout.align());
            let moved = if self.flag(memory).is_some() {
                self.alloc(wanted)
            } else {
                let grown = System.realloc(memory, layout, size);
                if !grown.is_null() {
                    return grown;
                }
                self.take(wanted)
            };
            if !moved.is_null() {
                ptr::copy_nonoverlapping(memory, moved, layout.size().min(size));
                self.dealloc(memory, layout);
            }
            moved
        }
    }
}
