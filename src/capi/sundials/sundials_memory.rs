//! Memory helpers, through which blocks of host or device memory are made and copied.
//!
//! ```c before
//! #include <stdlib.h>
//! #include <sundials/sundials_context.h>
//! ```

use std::ffi::c_ulong;

pub use crate::runtime::memory::{
    SUNMemory, SUNMemory_, SUNMemoryHelper, SUNMemoryHelper_, SUNMemoryHelper_Ops,
    SUNMemoryHelper_Ops_, SUNMemoryType,
};
use crate::runtime::{
    Fault, Object, Opaque, Out, Owned, Required, SUNContext, SUNErrCode, construct, sunbooleantype,
};

/// Makes a record of no memory.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryNewEmpty(sunctx: SUNContext) -> SUNMemory {
    construct(sunctx, |_| SUNMemory_::borrowing(Opaque::NULL, SUNMemoryType::SUNMEMTYPE_HOST))
}

/// Makes a second record of a block, which does not own it.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_Alias(
    helper: SUNMemoryHelper,
    mem: SUNMemory,
) -> SUNMemory {
    helper.query(|_| {
        let block = mem.required("mem")?;
        let alias = SUNMemory_::borrowing(block.ptr.get(), block.r#type.get())?;
        alias.bytes.set(block.bytes.get());
        alias.stride.set(block.stride.get());
        Ok(alias.release())
    })
}

/// Makes a record of the caller's memory, which does not own it.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_Wrap(
    helper: SUNMemoryHelper,
    ptr: Opaque,
    mem_type: SUNMemoryType,
) -> SUNMemory {
    helper.query(|_| {
        let is_known = SUNMemoryType::NAMED.iter().any(|&(_, known)| known == mem_type);
        crate::require!(is_known, "{} is not a type of memory", mem_type.0);
        SUNMemory_::borrowing(ptr, mem_type).map(Owned::release)
    })
}

/// Allocates a block of `mem_size` bytes.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_Alloc(
    helper: SUNMemoryHelper,
    memptr: Out<SUNMemory>,
    mem_size: usize,
    mem_type: SUNMemoryType,
    queue: Opaque,
) -> SUNErrCode {
    helper.call(|it| {
        let alloc = it.table()?.alloc.get().ok_or(Fault::Unsupported("alloc"))?;
        Ok(alloc(helper, memptr, mem_size, mem_type, it.queue_or_default(queue)))
    })
}

/// Allocates a block of `mem_size` bytes, and records its stride.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_AllocStrided(
    helper: SUNMemoryHelper,
    memptr: Out<SUNMemory>,
    mem_size: usize,
    stride: usize,
    mem_type: SUNMemoryType,
    queue: Opaque,
) -> SUNErrCode {
    helper.call(|it| {
        let alloc = it.table()?.allocstrided.get().ok_or(Fault::Unsupported("allocstrided"))?;
        Ok(alloc(helper, memptr, mem_size, stride, mem_type, it.queue_or_default(queue)))
    })
}

/// Frees a record, and its block if it owns it.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_Dealloc(
    helper: SUNMemoryHelper,
    mem: SUNMemory,
    queue: Opaque,
) -> SUNErrCode {
    helper.call(|it| {
        let dealloc = it.table()?.dealloc.get().ok_or(Fault::Unsupported("dealloc"))?;
        Ok(mem.map_or(0, |_| dealloc(helper, mem, it.queue_or_default(queue))))
    })
}

/// Copies bytes from one block to another.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_Copy(
    helper: SUNMemoryHelper,
    dst: SUNMemory,
    src: SUNMemory,
    mem_size: usize,
    queue: Opaque,
) -> SUNErrCode {
    helper.call(|it| {
        let copy = it.table()?.copy.get().ok_or(Fault::Unsupported("copy"))?;
        Ok(copy(helper, dst, src, mem_size, it.queue_or_default(queue)))
    })
}

/// Starts a copy; a helper that cannot do that copies at once.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_CopyAsync(
    helper: SUNMemoryHelper,
    dst: SUNMemory,
    src: SUNMemory,
    mem_size: usize,
    queue: Opaque,
) -> SUNErrCode {
    helper.call(|it| {
        let table = it.table()?;
        let copy = table.copyasync.get().or(table.copy.get()).ok_or(Fault::Unsupported("copy"))?;
        Ok(copy(helper, dst, src, mem_size, it.queue_or_default(queue)))
    })
}

/// Gives the counts of allocations and frees, and the bytes in use now and at most.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_GetAllocStats(
    helper: SUNMemoryHelper,
    mem_type: SUNMemoryType,
    num_allocations: Out<c_ulong>,
    num_deallocations: Out<c_ulong>,
    bytes_allocated: Out<usize>,
    bytes_high_watermark: Out<usize>,
) -> SUNErrCode {
    helper.call(|it| {
        let get = it.table()?.getallocstats.get().ok_or(Fault::Unsupported("getallocstats"))?;
        Ok(get(
            helper,
            mem_type,
            num_allocations,
            num_deallocations,
            bytes_allocated,
            bytes_high_watermark,
        ))
    })
}

/// Makes a helper of the same kind. One that has content must provide `clone`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_Clone(helper: SUNMemoryHelper) -> SUNMemoryHelper {
    let clone = helper.query(|it| match it.table()?.clone.get() {
        Some(clone) => Ok(clone(helper)),
        None if it.content.get().is_null() => {
            let context = it.sunctx.get().required("the helper's context")?;
            Ok(Some(SUNMemoryHelper_::new(context, Clone::clone(&*it.table()?))?.release()))
        }
        None => Err(Fault::Unsupported("clone")),
    });
    clone.flatten()
}

/// Frees a helper. One that has content must provide `destroy`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_Destroy(helper: SUNMemoryHelper) -> SUNErrCode {
    if helper.is_none() {
        return 0;
    }
    helper.call(|it| match it.table()?.destroy.get() {
        Some(destroy) => Ok(destroy(helper)),
        None if it.content.get().is_null() => {
            drop(Owned::adopt(it));
            Ok(0)
        }
        None => Err(Fault::Unsupported("destroy")),
    })
}

/// Sets the queue for calls that give none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_SetDefaultQueue(
    helper: SUNMemoryHelper,
    queue: Opaque,
) -> SUNErrCode {
    helper.call(|it| {
        it.queue.set(queue);
        Ok(())
    })
}

/// Makes a helper with no content and no operations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_NewEmpty(sunctx: SUNContext) -> SUNMemoryHelper {
    construct(sunctx, |context| SUNMemoryHelper_::new(context, Default::default()))
}

/// Gives `dst` the operations of `src`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_CopyOps(
    src: SUNMemoryHelper,
    dst: SUNMemoryHelper,
) -> SUNErrCode {
    src.call(|source| {
        let copy = Clone::clone(&*source.table()?);
        // SAFETY: the table consists of cells, and nothing else is using it.
        unsafe { dst.required("dst")?.table()?.as_ptr().write(copy) };
        Ok(())
    })
}

/// Whether the helper has `alloc`, `dealloc` and `copy`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMemoryHelper_ImplementsRequiredOps(
    helper: SUNMemoryHelper,
) -> sunbooleantype {
    let table = helper.and_then(|it| it.ops.get());
    table
        .and_then(|ops| ops.alloc.get().and(ops.dealloc.get()).and(ops.copy.get()))
        .is_some()
        .into()
}
