//! Keeps the start of every so many steps in a file, each at the offset that its number gives.

use std::cell::{Cell, RefCell};
use std::ffi::c_long;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use super::packing::Packing;
use super::{Interval, Place, Store, entry};
use crate::runtime::codes::{SUN_ERR_FILE_OPEN, SUN_ERR_OP_FAIL};
use crate::runtime::{Fault, Real, require};
use crate::vector::Vector;

pub struct ScratchFile {
    interval: Interval,
    folder: PathBuf,
    /// It has no name, so it goes when it is closed, however the program ends.
    file: File,
    is_written: RefCell<Vec<bool>>,
    /// The numbers in a checkpoint.
    width: Cell<usize>,
}

const BYTES: usize = size_of::<Real>();

/// The numbers that one read or write moves.
const CHUNK: usize = 1 << 13;

impl ScratchFile {
    pub fn new(folder: &Path, interval: c_long) -> Result<Self, Fault> {
        let interval = Interval::new(interval)?;
        let file = nameless_file(folder).map_err(|cause| {
            Fault::Coded(
                SUN_ERR_FILE_OPEN,
                format!("cannot make a scratch file in {folder:?}: {cause}"),
            )
        })?;
        let (is_written, width) = Default::default();
        Ok(Self { interval, folder: folder.into(), file, is_written, width })
    }

    fn record(&self) -> Result<Vec<Real>, Fault> {
        let mut record = Vec::new();
        record.try_reserve_exact(self.width.get())?;
        record.resize(self.width.get(), 0.0);
        Ok(record)
    }

    /// The offset of each chunk of a step's checkpoint.
    fn offsets(&self, step: c_long) -> impl Iterator<Item = u64> {
        (step as u64 * (self.width.get() * BYTES) as u64..).step_by(CHUNK * BYTES)
    }

    fn failure(&self, doing: &str, cause: io::Error) -> Fault {
        Fault::Coded(
            SUN_ERR_OP_FAIL,
            format!("cannot {doing} a checkpoint in {:?}: {cause}", self.folder),
        )
    }
}

fn nameless_file(folder: &Path) -> io::Result<File> {
    let mut attempt = 0;
    loop {
        let path = folder.join(format!("gnomon-{}-{attempt}.checkpoints", std::process::id()));
        match File::options().read(true).write(true).create_new(true).mode(0o600).open(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            opened => return opened.and_then(|file| fs::remove_file(&path).map(|()| file)),
        }
    }
}

impl Store for ScratchFile {
    fn wants(&self, place: Place) -> bool {
        place.stage == 0 && self.interval.includes(place.step)
    }

    fn insert(&self, place: Place, t: Real, y: Vector) -> Result<(), Fault> {
        require!(place.stage == 0, "this scheme keeps only stage 0, the start of a step");
        let packing = Packing::of(y)?;
        let width = packing.width;
        if self.width.replace(width) != width {
            self.is_written.take();
        }
        *entry(&mut self.is_written.borrow_mut(), place.step)? = false;
        let mut record = self.record()?;
        packing.pack(t, &mut record)?;
        for (chunk, offset) in record.chunks(CHUNK).zip(self.offsets(place.step)) {
            let bytes: Vec<_> = chunk.iter().map(|value| value.to_ne_bytes()).collect();
            self.file
                .write_all_at(bytes.as_flattened(), offset)
                .map_err(|cause| self.failure("write", cause))?;
        }
        *entry(&mut self.is_written.borrow_mut(), place.step)? = true;
        Ok(())
    }

    fn load(&self, place: Place, _peek: bool, y: Vector) -> Result<Option<Real>, Fault> {
        if place.stage != 0 || self.is_written.borrow().get(place.step as usize) != Some(&true) {
            return Ok(None);
        }
        let mut record = self.record()?;
        for (chunk, offset) in record.chunks_mut(CHUNK).zip(self.offsets(place.step)) {
            let mut bytes = vec![[0; BYTES]; chunk.len()];
            self.file
                .read_exact_at(bytes.as_flattened_mut(), offset)
                .map_err(|cause| self.failure("read", cause))?;
            chunk
                .iter_mut()
                .zip(bytes)
                .for_each(|(value, bytes)| *value = Real::from_ne_bytes(bytes));
        }
        Packing::of(y)?.unpack(&mut record).map(Some)
    }

    fn set_dense(&self, on: bool) {
        self.interval.is_dense.set(on);
    }
}
