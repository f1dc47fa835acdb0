//! Compiles a loop for any x86-64, for AVX2 with FMA, and perhaps for AVX-512, and picks one at run
//! time. The last two do the same arithmetic in the same order, so their results are equal.

use std::arch::asm;
use std::arch::x86_64::{__m128d, __m256d, __m512d, _mm512_fnmadd_pd, _mm512_set1_pd};
use std::mem::{transmute, transmute_copy};
use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering};

use crate::runtime::Real;

/// The instruction set that a loop is compiled for.
pub trait Simd: Copy {
    /// Whether there are 32 registers of eight numbers, and not 16 of four or fewer.
    const IS_WIDE: bool = false;

    /// `a * b + c`, in one rounding where the processor can do that.
    fn mul_add(a: Real, b: Real, c: Real) -> Real;

    /// The same numbers, which the compiler must hold side by side in registers at this point.
    fn side_by_side(lanes: [Real; 4]) -> [Real; 4];
}

#[derive(Clone, Copy)]
pub struct Avx<const IS_WIDE: bool>;

#[derive(Clone, Copy)]
pub struct Portable;

impl<const IS_WIDE: bool> Simd for Avx<IS_WIDE> {
    const IS_WIDE: bool = IS_WIDE;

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

/// Keeps the compiler from grouping the lanes of wide registers in any other way than by eights.
#[inline(always)]
pub(super) fn hold_in_wide_registers<S: Simd>(lanes: &mut [Real]) {
    #[inline]
    #[target_feature(enable = "avx512f")]
    fn pin(mut register: __m512d) -> __m512d {
        // SAFETY: the assembly is empty.
        unsafe {
            asm!("/* {} */", inout(zmm_reg) register, options(pure, nomem, nostack, preserves_flags))
        };
        register
    }
    if const { S::IS_WIDE } {
        for eight in lanes.as_chunks_mut::<8>().0 {
            // SAFETY: eight numbers fill the register, and only `dispatch!` names a wide `S`.
            *eight = unsafe { transmute_copy(&pin(transmute_copy(eight))) };
        }
    }
}

/// `y -= factor x`
#[inline(always)]
pub(super) fn subtract_multiple<S: Simd, const N: usize>(
    y: &mut [Real; N],
    factor: Real,
    x: [Real; N],
) {
    // Lane by lane, 24 wide registers are more than the compiler will unroll.
    if const { S::IS_WIDE && N == 8 } {
        // SAFETY: eight numbers fill the register, and only `dispatch!` names a wide `S`.
        *y = unsafe {
            let (x, y) = (transmute_copy(&x), transmute_copy(y));
            transmute_copy(&_mm512_fnmadd_pd(x, _mm512_set1_pd(factor), y))
        };
        return;
    }
    // A sign on the factor would be taken out of a loop, as an instruction of its own.
    for i in 0..N {
        y[i] = S::mul_add(-x[i], factor, y[i]);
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
        self.next = hidden(current + self.step);
        Some(current)
    }
}

/// For a range of whole steps.
impl DoubleEndedIterator for PlainSteps {
    #[inline(always)]
    fn next_back(&mut self) -> Option<usize> {
        if self.next >= self.end {
            return None;
        }
        self.end = hidden(self.end - self.step);
        Some(self.end)
    }
}

/// The same number, of which the optimizer knows nothing.
#[inline(always)]
fn hidden(mut number: usize) -> usize {
    // SAFETY: the assembly is empty.
    unsafe { asm!("/* {} */", inout(reg) number, options(pure, nomem, nostack, preserves_flags)) };
    number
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

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Level {
    Portable = 1,
    Avx2,
    /// The processor lowers its clock for wide registers, which also slows the callbacks. Only a
    /// loop that is bound by arithmetic makes up for that.
    ThrottledAvx512,
    Avx512,
}

/// A [`Level`], or 0 until the first kernel runs.
static CHOICE: AtomicU8 = AtomicU8::new(0);

/// Whether the processor has this instruction set, and `GNOMON_SIMD` allows it.
#[inline]
pub fn has(level: Level) -> bool {
    let choice = CHOICE.load(Ordering::Relaxed);
    choice >= level as u8 || (choice == 0 && decide() >= level)
}

#[cold]
fn decide() -> Level {
    let limit = std::env::var_os("GNOMON_SIMD").unwrap_or_default();
    let has_avx2 = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
    let has_avx512 = is_x86_feature_detected!("avx512vl") && is_x86_feature_detected!("avx512dq");
    let level = match (has_avx2 && limit != "portable", has_avx512 && limit != "avx2") {
        // VBMI2 came with Ice Lake and Zen 4, which keep their clock.
        (true, true) if is_x86_feature_detected!("avx512vbmi2") => Level::Avx512,
        (true, true) => Level::ThrottledAvx512,
        (true, false) => Level::Avx2,
        (false, _) => Level::Portable,
    };
    CHOICE.store(level as u8, Ordering::Relaxed);
    level
}

/// For a level that the processor has.
#[cfg(test)]
pub(super) fn limit_to(level: Level) {
    CHOICE.store(level as u8, Ordering::Relaxed);
}

/// Defines functions whose bodies see a type `S: Simd`; callers do not name it.
///
/// Whatever a body calls must be `#[inline(always)]` to be compiled for `S`. Const parameters may
/// follow `S`, as in `fn name<S, const N: usize>(..)`. Loops that gain from AVX-512 come after a
/// first line `wide from LEVEL;`, where the [`Level`] may depend on their arguments.
#[macro_export]
macro_rules! dispatch {
    (@ $is_wide:expr; $($(#[$attribute:meta])* $visibility:vis fn $name:ident<$simd:ident $(, const $size:ident: $kind:ty)*>(
        $($argument:ident: $type:ty),* $(,)?
    ) $(-> $result:ty)? $body:block)*) => {$(
        $(#[$attribute])*
        #[inline]
        $visibility fn $name<$(const $size: $kind),*>($($argument: $type),*) $(-> $result)? {
            use $crate::kernels::simd::{Avx, Level, Portable, has};

            #[inline(always)]
            #[allow(clippy::extra_unused_type_parameters)]
            fn body<$simd: $crate::kernels::simd::Simd, $(const $size: $kind),*>(
                $($argument: $type),*
            ) $(-> $result)? $body

            #[target_feature(enable = "avx2,fma,avx512vl,avx512dq")]
            fn avx512<$(const $size: $kind),*>($($argument: $type),*) $(-> $result)? {
                body::<Avx<true>, $($size),*>($($argument),*)
            }

            #[target_feature(enable = "avx2,fma")]
            fn avx2<$(const $size: $kind),*>($($argument: $type),*) $(-> $result)? {
                body::<Avx<false>, $($size),*>($($argument),*)
            }

            #[inline(never)]
            fn portable<$(const $size: $kind),*>($($argument: $type),*) $(-> $result)? {
                body::<Portable, $($size),*>($($argument),*)
            }

            if $is_wide {
                // SAFETY: the processor has the features.
                unsafe { avx512::<$($size),*>($($argument),*) }
            } else if has(Level::Avx2) {
                // SAFETY: the processor has the features.
                unsafe { avx2::<$($size),*>($($argument),*) }
            } else {
                portable::<$($size),*>($($argument),*)
            }
        }
    )*};
    (wide from $level:expr; $($functions:tt)*) => {
        $crate::dispatch! { @ has($level); $($functions)* }
    };
    ($($functions:tt)*) => {
        $crate::dispatch! { @ false; $($functions)* }
    };
}

pub use dispatch;
