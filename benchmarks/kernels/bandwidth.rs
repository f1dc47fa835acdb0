//! How near the fused vector kernels come to the speed of memory: `cargo bench --bench bandwidth`.
//!
//! A kernel's rate counts each array that it reads or writes once. The yardstick is the C library's
//! `memcpy` on the same arrays, in the same run. An argument gives another length than 2^23.

use std::hint::black_box;
use std::time::Instant;

use gnomon::runtime::{Comm, Fault, SUNContext_};
use gnomon::vector::builtin::{Serial, Supply};
use gnomon::vector::{Term, Weighting};

/// The best of several trials, in bytes per second.
fn rate(arrays: usize, length: usize, kernel: &dyn Fn()) -> f64 {
    let repeats = (1 << 22) / length + 1;
    let trial = |_| {
        let start = Instant::now();
        (0..repeats).for_each(|_| kernel());
        (repeats * arrays * length * size_of::<f64>()) as f64 / start.elapsed().as_secs_f64()
    };
    (0..15).map(trial).fold(0.0, f64::max)
}

fn main() -> Result<(), Fault> {
    let length = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(1usize << 23).max(1);
    let context = SUNContext_::new(Comm::null().0)?;
    let first = Serial::make(*context, length as _, Supply::Allocated)?;
    let owned = (0..10).map(|_| first.duplicate()).collect::<Result<Vec<_>, _>>()?;
    let v: Vec<_> = owned.iter().map(|vector| **vector).collect();
    let space = first.space();
    v.iter().for_each(|&vector| space.fill(1.0, vector));
    let (w, z) = (v[8], v[9]);
    let terms: Vec<Term> = v[..8].iter().map(|&x| (0.125, x)).collect();
    let formed = Weighting::Formed { y: w, relative: 1e-3, absolute: 1e-6 };
    let source = space.cells(v[0]).expect("a serial vector has an array");
    let target = space.cells(z).expect("a serial vector has an array");

    let kernels: [(&str, usize, &dyn Fn()); 9] = [
        ("memcpy", 2, &|| gnomon::kernels::vector::copy(source, target)),
        ("linear sum", 3, &|| space.linear_sum(0.5, v[0], 0.25, v[1], z)),
        ("combination of 5", 6, &|| space.combine(&terms[..5], z)),
        ("combination of 8", 9, &|| space.combine(&terms, z)),
        ("combination of 5, in place", 6, &|| {
            space.combine(&[&terms[..4], &[(0.5, z)]].concat(), z)
        }),
        ("weighted norm", 2, &|| _ = black_box(space.wrms_norm(v[0], w))),
        ("norm of a combination of 4", 5, &|| {
            _ = black_box(space.wrms_norm_of(&terms[..4], formed, z))
        }),
        ("dot product", 2, &|| _ = black_box(space.dot(v[0], w))),
        ("8 dot products", 9, &|| space.dots(w, &v[..8], black_box(&mut [0.0; 8]))),
    ];
    let rates = kernels.map(|(name, arrays, kernel)| (name, rate(arrays, length, kernel)));
    for (name, rate) in rates {
        println!("{name:28} {:6.1} GB/s {:5.0}%", rate / 1e9, 100.0 * rate / rates[0].1);
    }
    Ok(())
}
