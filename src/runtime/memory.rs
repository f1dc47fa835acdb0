//! Memory helpers: objects through which blocks of host or device memory are made and copied.

#![allow(non_camel_case_types)]

use std::cell::Cell;
use std::ffi::c_ulong;

use super::{
    Context, Destroy, Fault, Handle, InContext, Op, Opaque, Out, Owned, SUNContext, SUNErrCode,
    sunbooleantype,
};

crate::c_enum! {
    /// Where a block of memory lies.
    pub enum SUNMemoryType {
        SUNMEMTYPE_HOST,
        SUNMEMTYPE_PINNED,
        SUNMEMTYPE_DEVICE,
        SUNMEMTYPE_UVM,
    }
}

/// A block of memory.
pub type SUNMemory = Option<Handle<SUNMemory_>>;

/// A block's address, place and size, and whether it is freed with this record.
#[repr(C)]
pub struct SUNMemory_ {
    pub ptr: Cell<Opaque>,
    pub r#type: Cell<SUNMemoryType>,
    pub own: Cell<sunbooleantype>,
    pub bytes: Cell<usize>,
    pub stride: Cell<usize>,
}

/// A memory helper.
pub type SUNMemoryHelper = Option<Handle<SUNMemoryHelper_>>;

/// A memory helper's table of operations.
pub type SUNMemoryHelper_Ops = Option<Handle<SUNMemoryHelper_Ops_>>;

type CopyFn =
    extern "C-unwind" fn(SUNMemoryHelper, SUNMemory, SUNMemory, usize, Opaque) -> SUNErrCode;

/// The operations of a memory helper. The first three are required.
#[repr(C)]
#[derive(Clone, Default)]
#[allow(clippy::type_complexity)]
pub struct SUNMemoryHelper_Ops_ {
    pub alloc: Op<
        extern "C-unwind" fn(
            SUNMemoryHelper,
            Out<SUNMemory>,
            usize,
            SUNMemoryType,
            Opaque,
        ) -> SUNErrCode,
    >,
    pub dealloc: Op<extern "C-unwind" fn(SUNMemoryHelper, SUNMemory, Opaque) -> SUNErrCode>,
    pub copy: Op<CopyFn>,
    pub allocstrided: Op<
        extern "C-unwind" fn(
            SUNMemoryHelper,
            Out<SUNMemory>,
            usize,
            usize,
            SUNMemoryType,
            Opaque,
        ) -> SUNErrCode,
    >,
    pub copyasync: Op<CopyFn>,
    pub getallocstats: Op<
        extern "C-unwind" fn(
            SUNMemoryHelper,
            SUNMemoryType,
            Out<c_ulong>,
            Out<c_ulong>,
            Out<usize>,
            Out<usize>,
        ) -> SUNErrCode,
    >,
    pub clone: Op<extern "C-unwind" fn(SUNMemoryHelper) -> SUNMemoryHelper>,
    pub destroy: Op<extern "C-unwind" fn(SUNMemoryHelper) -> SUNErrCode>,
}

/// The parts of a memory helper.
#[repr(C)]
pub struct SUNMemoryHelper_ {
    pub content: Cell<Opaque>,
    pub queue: Cell<Opaque>,
    pub ops: Cell<SUNMemoryHelper_Ops>,
    pub sunctx: Cell<SUNContext>,
}

impl Destroy for SUNMemory_ {}
impl Destroy for SUNMemoryHelper_Ops_ {}
impl Destroy for SUNMemoryHelper_ {}

impl SUNMemory_ {
    /// A record of memory that it does not own.
    pub(crate) fn borrowing(address: Opaque, place: SUNMemoryType) -> Result<Owned<Self>, Fault> {
        Owned::new(Self {
            ptr: address.into(),
            r#type: place.into(),
            own: 0.into(),
            bytes: 0.into(),
            stride: 1.into(),
        })
    }
}

impl InContext for SUNMemoryHelper_ {
    const NAME: &str = "memory helper";

    fn context(&self) -> SUNContext {
        self.sunctx.get()
    }
}

impl SUNMemoryHelper_ {
    pub(crate) fn new(context: Context, ops: SUNMemoryHelper_Ops_) -> Result<Owned<Self>, Fault> {
        let (content, queue) = Default::default();
        let helper =
            Owned::new(Self { content, queue, ops: None.into(), sunctx: Some(context).into() })?;
        helper.ops.set(Some(Handle::allocate(ops)?));
        Ok(helper)
    }

    pub(crate) fn table(&self) -> Result<Handle<SUNMemoryHelper_Ops_>, Fault> {
        self.ops.get().ok_or(Fault::NullArgument("the helper's table of operations"))
    }

    /// The given queue, or the default one if that is null.
    pub(crate) fn queue_or_default(&self, queue: Opaque) -> Opaque {
        if queue.is_null() { self.queue.get() } else { queue }
    }
}

impl Drop for SUNMemoryHelper_ {
    fn drop(&mut self) {
        drop(self.ops.take().map(Owned::adopt));
    }
}
