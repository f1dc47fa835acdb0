//! A checkpoint as plain numbers: its time, then this rank's elements.

use std::cell::Cell;

use crate::runtime::{Fault, Opaque, Out, Real};
use crate::vector::Vector;

/// How many numbers that takes.
pub fn width(y: Vector) -> Result<usize, Fault> {
    let space = y.space();
    if let Some(length) = space.serial_length() {
        return Ok(1 + length);
    } else if space.is_host() {
        return Ok(1 + space.host_arrays(y).iter().map(|array| array.len()).sum::<usize>());
    }
    let (size, mut bytes) = (y.table().nvbufsize.get().ok_or(Fault::Unsupported("N_VBufSize"))?, 0);
    Fault::check(size(Some(y), Out::to(&mut bytes)), "N_VBufSize")?;
    Ok(1 + (bytes.max(0) as usize).div_ceil(size_of::<Real>()))
}

/// Fills a record that has the vector's [`width`].
pub fn pack(t: Real, y: Vector, record: &mut [Real]) -> Result<(), Fault> {
    record[0] = t;
    let values = &mut record[1..];
    if !on_host(y, values, |value, element| *value = element.get()) {
        let pack = y.table().nvbufpack.get().ok_or(Fault::Unsupported("N_VBufPack"))?;
        Fault::check(pack(Some(y), Opaque(values.as_mut_ptr().cast())), "N_VBufPack")?;
    }
    Ok(())
}

/// Fills the vector, and returns the time.
pub fn unpack(record: &mut [Real], y: Vector) -> Result<Real, Fault> {
    let (found, expected) = (width(y)? - 1, record.len() - 1);
    if found != expected {
        return Err(Fault::Length { what: "the vector for a checkpoint", found, expected });
    }
    let values = &mut record[1..];
    if !on_host(y, values, |value, element| element.set(*value)) {
        let unpack = y.table().nvbufunpack.get().ok_or(Fault::Unsupported("N_VBufUnpack"))?;
        Fault::check(unpack(Some(y), Opaque(values.as_mut_ptr().cast())), "N_VBufUnpack")?;
    }
    Ok(record[0])
}

/// Pairs the values with the vector's elements, if we can reach those.
fn on_host(y: Vector, values: &mut [Real], visit: impl Fn(&mut Real, &Cell<Real>)) -> bool {
    let space = y.space();
    if let Some(elements) = space.cells(y) {
        values.iter_mut().zip(elements).for_each(|(value, element)| visit(value, element));
    } else if space.is_host() {
        let elements = space.host_arrays(y).into_iter().flatten();
        values.iter_mut().zip(elements).for_each(|(value, element)| visit(value, element));
    }
    space.is_host()
}
