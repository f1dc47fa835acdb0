//! The scalar types of the interface, and the macros that declare its enums and second names.

#![allow(non_camel_case_types)]

use std::ffi::{c_int, c_long};

pub type Real = f64;

#[cfg(not(feature = "index32"))]
pub type Index = i64;
#[cfg(feature = "index32")]
pub type Index = i32;

pub type sunrealtype = Real;
pub type sunindextype = Index;
pub type sunbooleantype = c_int;

/// A count of steps, calls or iterations.
pub type suncountertype = c_long;

/// `SUN_SUCCESS`, or one of the `SUN_ERR_` codes.
pub type SUNErrCode = c_int;

pub const UNIT_ROUNDOFF: Real = Real::EPSILON;

/// The largest number whose square does not overflow.
pub const LARGEST_ROOT: Real = 1.3407807929942596e154;

/// Declares a C enum as an integer with named constants, since C may pass any value.
///
/// The constants are associated with the type, and a `match` on them needs a `_` arm.
#[macro_export]
macro_rules! c_enum {
    ($(#[$doc:meta])* $visibility:vis enum $name:ident {
        $($(#[$variant_doc:meta])* $variant:ident $(= $value:expr)?),* $(,)?
    }) => {
        $(#[$doc])*
        #[repr(transparent)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        #[allow(non_camel_case_types)]
        $visibility struct $name(pub ::std::ffi::c_int);

        #[allow(non_upper_case_globals, non_camel_case_types, dead_code)]
        #[allow(clippy::upper_case_acronyms, clippy::enum_variant_names)]
        const _: () = {
            enum Place { $($variant),* }
            const STATED: &[&[i32]] = &[$(&[$($value)?]),*];

            // As in C, two constants may be equal, and one without a value follows the one before.
            const fn value(place: usize) -> i32 {
                match STATED[place] {
                    [stated] => *stated,
                    _ if place == 0 => 0,
                    _ => value(place - 1) + 1,
                }
            }

            impl $name {
                $($(#[$variant_doc])* pub const $variant: Self = Self(value(Place::$variant as usize));)*
                /// Every constant, with its Rust name.
                pub const NAMED: &[(&str, Self)] = &[$((stringify!($variant), Self::$variant)),*];
            }
        };
    };
}

/// Exports each `Alias => Target` as a jump, so the alias has its target's signature.
#[macro_export]
macro_rules! aliases {
    ($($(#[$doc:meta])* $alias:ident => $target:path),* $(,)?) => {$(
        $(#[$doc])*
        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        extern "C-unwind" fn $alias() {
            ::std::arch::naked_asm!("jmp {}", sym $target)
        }
    )*};
}

c_enum! {
    /// How statistics are printed.
    pub enum SUNOutputFormat {
        #[doc(alias = "SUN_OUTPUTFORMAT_TABLE")]
        Table = 0,
        #[doc(alias = "SUN_OUTPUTFORMAT_CSV")]
        Csv = 1,
    }
}

c_enum! {
    /// Where checkpoints are kept.
    pub enum SUNDataIOMode {
        #[doc(alias = "SUNDATAIOMODE_INMEM")]
        InMemory = 0,
    }
}
