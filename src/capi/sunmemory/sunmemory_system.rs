//! The memory helper for host memory from `malloc`.
//!
//! ```c before
//! #include <sundials/sundials_memory.h>
//! ```

use std::cell::Cell;
use std::ffi::c_ulong;

use crate::runtime::memory::{
    SUNMemory, SUNMemory_, SUNMemoryHelper, SUNMemoryHelper_, SUNMemoryHelper_Ops_, SUNMemoryType,
};
use crate::runtime::{
    Array, Fault, Handle, Object, Opaque, Out, Owned, Required, SUNContext, SUNErrCode, construct,
    free,
};

#[derive(Default)]
struct Usage {
    allocations: Cell<c_ulong>,
    frees: Cell<c_ulong>,
    bytes: Cell<usize>,
    most_bytes: Cell<usize>,
}

/// The helper's counters, which are all of host memory.
fn usage(helper: &SUNMemoryHelper_, place: SUNMemoryType) -> Result<Handle<Usage>, Fault> {
    if place != SUNMemoryType::SUNMEMTYPE_HOST {
        return Err(Fault::Incompatible("the system helper has only host memory".into()));
    }
    // SAFETY: the caller gave a system helper, whose content is this.
    unsafe { helper.content.get().cast() }.ok_or(Fault::WrongObject("system memory helper"))
}

/// Makes the helper.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_Sys(sunctx: SUNContext) -> SUNMemoryHelper {
    construct(sunctx, |context| {
        let ops = SUNMemoryHelper_Ops_::default();
        ops.alloc.set(Some(SUNMemoryHelper_Alloc_Sys));
        ops.allocstrided.set(Some(SUNMemoryHelper_AllocStrided_Sys));
        ops.dealloc.set(Some(SUNMemoryHelper_Dealloc_Sys));
        ops.copy.set(Some(SUNMemoryHelper_Copy_Sys));
        ops.getallocstats.set(Some(SUNMemoryHelper_GetAllocStats_Sys));
        ops.clone.set(Some(SUNMemoryHelper_Clone_Sys));
        ops.destroy.set(Some(SUNMemoryHelper_Destroy_Sys));
        let helper = SUNMemoryHelper_::new(context, ops)?;
        helper.content.set(Handle::allocate(Usage::default())?.into());
        Ok(helper)
    })
}

/// Allocates `mem_size` bytes.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_Alloc_Sys(
    helper: SUNMemoryHelper,
    memptr: Out<SUNMemory>,
    mem_size: usize,
    mem_type: SUNMemoryType,
    queue: Opaque,
) -> SUNErrCode {
    SUNMemoryHelper_AllocStrided_Sys(helper, memptr, mem_size, 1, mem_type, queue)
}

/// Allocates `mem_size` bytes, and records their stride.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_AllocStrided_Sys(
    helper: SUNMemoryHelper,
    memptr: Out<SUNMemory>,
    mem_size: usize,
    stride: usize,
    mem_type: SUNMemoryType,
    _queue: Opaque,
) -> SUNErrCode {
    helper.call(|helper| {
        memptr.set(None)?;
        let usage = usage(&helper, mem_type)?;
        let block = SUNMemory_::borrowing(Opaque::NULL, mem_type)?;
        block.ptr.set(Opaque(Array::<u8>::allocate(mem_size)?.as_ptr().cast()));
        block.own.set(1);
        block.bytes.set(mem_size);
        block.stride.set(stride);
        usage.allocations.update(|count| count + 1);
        usage.bytes.update(|bytes| bytes + mem_size);
        usage.most_bytes.update(|most| most.max(usage.bytes.get()));
        memptr.set(Some(block.release()))
    })
}

/// Frees a record, and its block if it owns it.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_Dealloc_Sys(
    helper: SUNMemoryHelper,
    mem: SUNMemory,
    _queue: Opaque,
) -> SUNErrCode {
    helper.call(|helper| {
        let Some(block) = mem else { return Ok(()) };
        if block.own.get() != 0 && !block.ptr.get().is_null() {
            let usage = usage(&helper, block.r#type.get())?;
            usage.frees.update(|count| count + 1);
            usage.bytes.update(|bytes| bytes.saturating_sub(block.bytes.get()));
            // SAFETY: the record owns the block, which came from `malloc`.
            unsafe { free(block.ptr.get().0) };
        }
        drop(Owned::adopt(block));
        Ok(())
    })
}

/// Copies bytes from one host block to another.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_Copy_Sys(
    helper: SUNMemoryHelper,
    dst: SUNMemory,
    src: SUNMemory,
    memory_size: usize,
    _queue: Opaque,
) -> SUNErrCode {
    helper.call(|helper| {
        let bytes = |block: SUNMemory, name| {
            let block = block.required(name)?;
            usage(&helper, block.r#type.get())?;
            // A wrapped block's size is not known, and is recorded as 0.
            let room = block.bytes.get();
            crate::require!(room == 0 || memory_size <= room, "{name} has only {room} bytes");
            // SAFETY: the block has that many bytes.
            unsafe { Array::from_ptr(block.ptr.get().0.cast::<u8>()) }.cells(memory_size)
        };
        let (to, from) = (bytes(dst, "dst")?, bytes(src, "src")?);
        // SAFETY: both have `memory_size` cells.
        unsafe { from.as_ptr().copy_to(to.as_ptr().cast_mut(), memory_size) };
        Ok(())
    })
}

/// Gives the counts of allocations and frees, and the bytes in use now and at most.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_GetAllocStats_Sys(
    helper: SUNMemoryHelper,
    mem_type: SUNMemoryType,
    num_allocations: Out<c_ulong>,
    num_deallocations: Out<c_ulong>,
    bytes_allocated: Out<usize>,
    bytes_high_watermark: Out<usize>,
) -> SUNErrCode {
    helper.call(|helper| {
        let usage = usage(&helper, mem_type)?;
        num_allocations.set(usage.allocations.get())?;
        num_deallocations.set(usage.frees.get())?;
        bytes_allocated.set(usage.bytes.get())?;
        bytes_high_watermark.set(usage.most_bytes.get())
    })
}

/// Makes another system helper, with its counts at zero.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_Clone_Sys(helper: SUNMemoryHelper) -> SUNMemoryHelper {
    helper.query(|helper| Ok(SUNMemoryHelper_Sys(helper.sunctx.get()))).flatten()
}

/// Frees the helper, but not the blocks that it made.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_Destroy_Sys(helper: SUNMemoryHelper) -> SUNErrCode {
    if let Some(helper) = helper.map(Owned::adopt) {
        // SAFETY: the content came from `malloc`, and goes with the helper.
        unsafe { free(helper.content.get().0) };
    }
    0
}
