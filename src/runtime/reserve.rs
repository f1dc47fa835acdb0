//! Keeps a little memory in hand for when `malloc` fails.
//!
//! Whatever grows with the problem is allocated fallibly, and its failure becomes an error code. But
//! Rust ends the program when a `Box` or a `String` cannot be had, and even the report that memory
//! has run out needs a `String`. Such small blocks then come from here.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::UnsafeCell;
use std::ptr;
use std::sync::atomic::{AtomicBool, Ordering};

const BYTES: usize = 1024;
const BLOCKS: usize = 128;

#[repr(align(64))]
struct Block(UnsafeCell<[u8; BYTES]>);

/// Until they are used, the blocks take up addresses but no memory.
struct WithReserve {
    blocks: [Block; BLOCKS],
    taken: [AtomicBool; BLOCKS],
}

// SAFETY: a block is used only by whoever has set its flag.
unsafe impl Sync for WithReserve {}

#[global_allocator]
static ALLOCATOR: WithReserve = WithReserve {
    blocks: [const { Block(UnsafeCell::new([0; BYTES])) }; BLOCKS],
    taken: [const { AtomicBool::new(false) }; BLOCKS],
};

impl WithReserve {
    /// A zeroed block, or null.
    #[cold]
    fn take(&self, layout: Layout) -> *mut u8 {
        let fits = layout.size() <= BYTES && layout.align() <= align_of::<Block>();
        let claim = |taken: &AtomicBool| fits && !taken.swap(true, Ordering::Acquire);
        let Some(index) = self.taken.iter().position(claim) else { return ptr::null_mut() };
        let block = self.blocks[index].0.get().cast::<u8>();
        // SAFETY: this thread has just claimed the block, which is large enough.
        unsafe { block.write_bytes(0, layout.size()) };
        block
    }

    /// The flag of a block that is from the reserve.
    #[inline]
    fn flag(&self, memory: *mut u8) -> Option<&AtomicBool> {
        self.taken.get(memory.addr().wrapping_sub(self.blocks.as_ptr().addr()) / BYTES)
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
