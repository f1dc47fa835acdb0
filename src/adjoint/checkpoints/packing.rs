//! A checkpoint as plain numbers: its time, then this rank's elements.

use std::cell::Cell;

use crate::runtime::{Fault, Opaque, Out, Real};
use crate::vector::{Space, Vector};

/// Moves one vector to and from a record.
pub struct Packing {
    y: Vector,
    space: Space,
    /// The numbers in a record.
    pub width: usize,
}

impl Packing {
    pub fn of(y: Vector) -> Result<Self, Fault> {
        let space = y.space();
        let length = match space.serial_length() {
            Some(length) => length,
            None if space.is_host() => space.host_arrays(y).iter().map(|array| array.len()).sum(),
            None => {
                let size = y.table().nvbufsize.get().ok_or(Fault::Unsupported("N_VBufSize"))?;
                let mut bytes = 0;
                Fault::check(size(Some(y), Out::to(&mut bytes)), "N_VBufSize")?;
                (bytes.max(0) as usize).div_ceil(size_of::<Real>())
            }
        };
        Ok(Self { y, space, width: 1 + length })
    }

    /// Fills a record of the right width.
    pub fn pack(&self, t: Real, record: &mut [Real]) -> Result<(), Fault> {
        record[0] = t;
        let values = &mut record[1..];
        if self.space.is_host() {
            self.pair(values, |value, element| *value = element.get());
            return Ok(());
        }
        let pack = self.y.table().nvbufpack.get().ok_or(Fault::Unsupported("N_VBufPack"))?;
        Fault::check(pack(Some(self.y), Opaque(values.as_mut_ptr().cast())), "N_VBufPack")
    }

    /// Fills the vector, and returns the time.
    pub fn unpack(&self, record: &mut [Real]) -> Result<Real, Fault> {
        let (t, values) = (record[0], &mut record[1..]);
        let (found, expected) = (self.width - 1, values.len());
        if found != expected {
            return Err(Fault::Length { what: "the vector for a checkpoint", found, expected });
        } else if self.space.is_host() {
            self.pair(values, |value, element| element.set(*value));
            return Ok(t);
        }
        let unpack = self.y.table().nvbufunpack.get().ok_or(Fault::Unsupported("N_VBufUnpack"))?;
        Fault::check(unpack(Some(self.y), Opaque(values.as_mut_ptr().cast())), "N_VBufUnpack")?;
        Ok(t)
    }

    /// Visits each value with its element of a host vector.
    fn pair(&self, values: &mut [Real], visit: impl Fn(&mut Real, &Cell<Real>)) {
        let visit = |(value, element)| visit(value, element);
        match self.space.cells(self.y) {
            Some(elements) => values.iter_mut().zip(elements).for_each(visit),
            None => {
                let elements = self.space.host_arrays(self.y).into_iter().flatten();
                values.iter_mut().zip(elements).for_each(visit);
            }
        }
    }
}
