//! Compiles a loop twice, for AVX2 with FMA and for any x86-64, and picks one at run time.

use std::arch::asm;
use std::arch::x86_64::{__m128d, __m256d};
use std::mem::transmute;
use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering};

use crate::runtime::Real;

/// The instruction set that a loop is compiled for.
pub trait Simd: Copy {
    /// `a * b + c`, in one rounding where the processor can do that.
    fn mul_add(a: Real, b: Real, c: Real) -> Real;

    /// The same numbers, which the compiler must hold side by side in registers at this point.
    fn side_by_side(lanes: [Real; 4]) -> [Real; 4];
}

#[derive(Clone, Copy)]
pub struct Avx2;

#[derive(Clone, Copy)]
pub struct Portable;

impl Simd for Avx2 {
    #[inline(always)]
    fn mul_add(a: Real, b: Real, c: Real) -> Real {
        a.mul_add(b, c)
    }

    #[inline(always)]
    fn side_by_side(lanes: [Real; 4]) -> [Real; 4] {
        #[inline]
        #[target_feature(enable = "avx")]
        fn pin(mut register: __m256d) -> __m256d {
            // SAFETY: the assembly is empty.
            unsafe {
                asm!("/* {} */", inout(ymm_reg) register, options(pure, nomem, nostack, preserves_flags))
            };
            register
        }
        // SAFETY: the two types have one layout, and only `dispatch!` names this instruction set.
        unsafe { transmute(pin(transmute::<[Real; 4], __m256d>(lanes))) }
    }
}

impl Simd for Portable {
    #[inline(always)]
    fn mul_add(a: Real, b: Real, c: Real) -> Real {
        a * b + c
    }

    #[inline(always)]
    fn side_by_side([a, b, c, d]: [Real; 4]) -> [Real; 4] {
        let ([a, b], [c, d]) = (as_pair([a, b]), as_pair([c, d]));
        [a, b, c, d]
    }
}

/// [`Simd::side_by_side`], for two numbers.
#[inline(always)]
pub fn as_pair(lanes: [Real; 2]) -> [Real; 2] {
    // SAFETY: the two types have one layout, and the assembly is empty.
    unsafe {
        let mut register: __m128d = transmute(lanes);
        asm!("/* {} */", inout(xmm_reg) register, options(pure, nomem, nostack, preserves_flags));
        transmute(register)
    }
}

/// Every `step`-th number of a range, for a loop that the compiler neither unrolls nor vectorizes.
///
/// On a few elements, the tests for length and overlap that those need cost more than the loop. And
/// a loop whose body fills SIMD registers already would be vectorized again, across its turns,
/// which gathers every operand from single elements.
pub struct PlainSteps {
    next: usize,
    end: usize,
    step: usize,
}

#[inline(always)]
pub fn plain_steps(range: Range<usize>, step: usize) -> PlainSteps {
    PlainSteps { next: range.start, end: range.end, step }
}

impl Iterator for PlainSteps {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let current = self.next;
        if current >= self.end {
            return None;
        }
        self.next += self.step;
        // SAFETY: the assembly is empty. It only hides the counter from the optimizer.
        unsafe {
            asm!("/* {} */", inout(reg) self.next, options(pure, nomem, nostack, preserves_flags))
        };
        Some(current)
    }
}

/// The same for 0..n.
#[inline(always)]
pub fn plain_range(n: usize) -> PlainSteps {
    plain_steps(0..n, 1)
}

/// Asks for the cache line at an address, which need not be valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch never faults, and has no effect that a program can see.
    unsafe {
        asm!("prefetcht0 [{}]", in(reg) address, options(readonly, nostack, preserves_flags))
    };
}

const UNDECIDED: u8 = 0;
const AVX2: u8 = 1;
const PORTABLE: u8 = 2;
static CHOICE: AtomicU8 = AtomicU8::new(UNDECIDED);

/// Whether the processor has AVX2 and FMA, and `GNOMON_SIMD` is not `portable`.
#[inline]
pub fn has_avx2() -> bool {
    let choice = CHOICE.load(Ordering::Relaxed);
    choice == AVX2 || (choice == UNDECIDED && decide())
}

#[cold]
fn decide() -> bool {
    let wanted = std::env::var_os("GNOMON_SIMD").is_none_or(|choice| choice != "portable");
    let usable = wanted && is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    CHOICE.store(if usable { AVX2 } else { PORTABLE }, Ordering::Relaxed);
    usable
}

/// Defines functions whose bodies see a type `S: Simd`; callers do not name it.
///
/// Whatever a body calls must be `#[inline(always)]` to be compiled for `S`. Const parameters may
/// follow `S`, as in `fn name<S, const N: usize>(..)`.
#[macro_export]
macro_rules! dispatch {
    ($($(#[$attribute:meta])* $visibility:vis fn $name:ident<$simd:ident $(, const $size:ident: $kind:ty)*>(
        $($argument:ident: $type:ty),* $(,)?
    ) $(-> $result:ty)? $body:block)*) => {$(
        $(#[$attribute])*
        #[inline]
        $visibility fn $name<$(const $size: $kind),*>($($argument: $type),*) $(-> $result)? {
            use $crate::kernels::simd::{Avx2, Portable, has_avx2};

            #[inline(always)]
            #[allow(clippy::extra_unused_type_parameters)]
            fn body<$simd: $crate::kernels::simd::Simd, $(const $size: $kind),*>(
                $($argument: $type),*
            ) $(-> $result)? $body

            #[target_feature(enable = "avx2,fma")]
            fn avx2<$(const $size: $kind),*>($($argument: $type),*) $(-> $result)? {
                body::<Avx2, $($size),*>($($argument),*)
            }

            #[inline(never)]
            fn portable<$(const $size: $kind),*>($($argument: $type),*) $(-> $result)? {
                body::<Portable, $($size),*>($($argument),*)
            }

            if has_avx2() {
                // SAFETY: the processor has both features.
                unsafe { avx2::<$($size),*>($($argument),*) }
            } else {
                portable::<$($size),*>($($argument),*)
            }
        }
    )*};
}

pub use dispatch;
