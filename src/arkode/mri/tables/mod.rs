//! The built-in multirate methods.

mod explicit;
mod imex;
mod implicit;
mod merk;
mod stage_restart;

use std::ffi::c_int;

use super::coupling::{Coupling, Family, Polynomials};
use crate::runtime::Real;

/// The root of 6γ³ - 18γ² + 9γ - 1 that makes three implicit stages L-stable.
const GAMMA: Real = 0.435866521508459;

/// A method as its paper prints it. Each matrix starts at the second stage and ends with the
/// embedding; trailing zeros and trailing rows of zeros are left out.
pub struct Published {
    family: Family,
    /// Of the method and of its embedding.
    orders: (c_int, c_int),
    c: &'static [Real],
    omega: &'static [&'static [&'static [Real]]],
    gamma: &'static [&'static [&'static [Real]]],
}

impl Published {
    fn load(&self) -> Coupling {
        let powers = self.omega.len().max(self.gamma.len());
        let mut method = Coupling::blank(self.family, powers, self.c.len());
        (method.order, method.embedding_order) = self.orders;
        method.c.copy_from_slice(self.c);
        fill(&mut method.omega, self.omega);
        fill(&mut method.gamma, self.gamma);
        method
    }
}

fn fill(polynomials: &mut Polynomials, matrices: &[&[&[Real]]]) {
    for (matrix, rows) in polynomials.0.iter_mut().zip(matrices) {
        for (to, from) in matrix[1..].iter_mut().zip(*rows) {
            to[..from.len()].copy_from_slice(from);
        }
    }
}

type Entry = (&'static str, fn() -> Coupling);

const FIRST_ID: c_int = 200;

/// In the order of their identifiers.
pub const METHODS: [Entry; 26] = [
    ("ARKODE_MIS_KW3", || explicit::KW3.load()),
    ("ARKODE_MRI_GARK_ERK33a", || explicit::ERK33A.load()),
    ("ARKODE_MRI_GARK_ERK45a", || explicit::ERK45A.load()),
    ("ARKODE_MRI_GARK_IRK21a", || implicit::IRK21A.load()),
    ("ARKODE_MRI_GARK_ESDIRK34a", || implicit::ESDIRK34A.load()),
    ("ARKODE_MRI_GARK_ESDIRK46a", || implicit::ESDIRK46A.load()),
    ("ARKODE_IMEX_MRI_GARK3a", || imex::IMEX3A.load()),
    ("ARKODE_IMEX_MRI_GARK3b", || imex::IMEX3B.load()),
    ("ARKODE_IMEX_MRI_GARK4", || imex::IMEX4.load()),
    ("ARKODE_MRI_GARK_FORWARD_EULER", || explicit::FORWARD_EULER.load()),
    ("ARKODE_MRI_GARK_RALSTON2", || explicit::RALSTON2.load()),
    ("ARKODE_MRI_GARK_ERK22a", || explicit::ERK22A.load()),
    ("ARKODE_MRI_GARK_ERK22b", || explicit::ERK22B.load()),
    ("ARKODE_MRI_GARK_RALSTON3", || explicit::RALSTON3.load()),
    ("ARKODE_MRI_GARK_BACKWARD_EULER", || implicit::BACKWARD_EULER.load()),
    ("ARKODE_MRI_GARK_IMPLICIT_MIDPOINT", || implicit::IMPLICIT_MIDPOINT.load()),
    ("ARKODE_IMEX_MRI_GARK_EULER", || imex::IMEX_EULER.load()),
    ("ARKODE_IMEX_MRI_GARK_TRAPEZOIDAL", || imex::IMEX_TRAPEZOIDAL.load()),
    ("ARKODE_IMEX_MRI_GARK_MIDPOINT", || imex::IMEX_MIDPOINT.load()),
    ("ARKODE_MERK21", merk::merk21),
    ("ARKODE_MERK32", merk::merk32),
    ("ARKODE_MERK43", merk::merk43),
    ("ARKODE_MERK54", merk::merk54),
    ("ARKODE_IMEX_MRI_SR21", || stage_restart::SR21.load()),
    ("ARKODE_IMEX_MRI_SR32", || stage_restart::SR32.load()),
    ("ARKODE_IMEX_MRI_SR43", || stage_restart::SR43.load()),
];

pub fn by_id(id: c_int) -> Option<Coupling> {
    let position = usize::try_from(id.checked_sub(FIRST_ID)?).ok()?;
    METHODS.get(position).map(|(_, load)| load())
}

pub fn by_name(name: &[u8]) -> Option<Coupling> {
    METHODS.iter().find(|(known, _)| known.as_bytes() == name).map(|(_, load)| load())
}

/// The method of this `order` for a slow part with these terms, if there is one.
pub fn default(order: c_int, [explicit, implicit]: [bool; 2], embedded: bool) -> Option<Coupling> {
    let published = match (explicit, implicit, order, embedded) {
        (_, _, 1, true) => return None,
        (_, false, 1, _) => explicit::FORWARD_EULER,
        (_, false, 2, _) => explicit::ERK22B,
        (_, false, 3, false) => explicit::KW3,
        (_, false, 3, true) => explicit::ERK33A,
        (_, false, 4, _) => explicit::ERK45A,
        (_, false, 5, _) => return Some(merk::merk54()),
        (false, _, 1, _) => implicit::BACKWARD_EULER,
        (false, _, 2, _) => implicit::IRK21A,
        (false, _, 3, _) => implicit::ESDIRK34A,
        (false, _, 4, _) => implicit::ESDIRK46A,
        (_, _, 1, false) => imex::IMEX_EULER,
        (_, _, 2, false) => imex::IMEX_TRAPEZOIDAL,
        (_, _, 3, false) => imex::IMEX3B,
        (_, _, 4, false) => imex::IMEX4,
        (_, _, 2, true) => stage_restart::SR21,
        (_, _, 3, true) => stage_restart::SR32,
        (_, _, 4, true) => stage_restart::SR43,
        _ => return None,
    };
    Some(published.load())
}
