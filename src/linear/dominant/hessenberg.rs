//! Eigenvalues of a small upper Hessenberg matrix, by Francis's double-shift QR iteration
//! (Golub and Van Loan, Matrix Computations, 7.5).

use std::ops::{Index, IndexMut};

use super::Eigenvalue;
use crate::runtime::Real;

const SWEEPS_PER_EIGENVALUE: usize = 100;

/// Beside entries of at most 1, no more than the rounding that a sweep leaves.
const NEGLIGIBLE: Real = 32.0 * Real::EPSILON;

/// A square matrix by rows, of which the leading `size` rows and columns count.
pub struct Hessenberg<'a> {
    pub entries: &'a mut [Real],
    pub stride: usize,
    pub size: usize,
}

impl Index<(usize, usize)> for Hessenberg<'_> {
    type Output = Real;

    fn index(&self, (i, j): (usize, usize)) -> &Real {
        &self.entries[i * self.stride + j]
    }
}

impl IndexMut<(usize, usize)> for Hessenberg<'_> {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut Real {
        &mut self.entries[i * self.stride + j]
    }
}

impl Hessenberg<'_> {
    /// The eigenvalue of largest modulus; of a conjugate pair, the one above the real axis.
    /// `None` if the iteration does not converge.
    pub fn dominant_eigenvalue(mut self) -> Option<Eigenvalue> {
        let scale = self.normalize();
        let mut dominant = Eigenvalue::default();
        let (mut end, mut sweeps) = (self.size, 0);
        while end > 0 {
            let start = self.unreduced_block_start(end);
            if end - start > 2 {
                sweeps += 1;
                if sweeps > SWEEPS_PER_EIGENVALUE {
                    return None;
                }
                self.sweep(start, end, sweeps % 10 == 0);
                continue;
            }
            let found = if end - start == 1 {
                Eigenvalue { real: self[(start, start)], imaginary: 0.0 }
            } else {
                self.larger_eigenvalue_of_pair(start)
            };
            if found.modulus() > dominant.modulus() {
                dominant = found;
            }
            (end, sweeps) = (start, 0);
        }
        Some(dominant.scaled(scale))
    }

    /// Divides by the largest entry, so that squares neither overflow nor underflow.
    fn normalize(&mut self) -> Real {
        let largest = self.entries.iter().fold(Real::MIN_POSITIVE, |most, h| most.max(h.abs()));
        self.entries.iter_mut().for_each(|h| *h /= largest);
        largest
    }

    fn unreduced_block_start(&self, end: usize) -> usize {
        (1..end).rev().find(|&k| self[(k, k - 1)].abs() <= NEGLIGIBLE).unwrap_or(0)
    }

    fn larger_eigenvalue_of_pair(&self, k: usize) -> Eigenvalue {
        let mean = 0.5 * (self[(k, k)] + self[(k + 1, k + 1)]);
        let discriminant = (self[(k, k)] - mean).powi(2) + self[(k, k + 1)] * self[(k + 1, k)];
        if discriminant < 0.0 {
            Eigenvalue { real: mean, imaginary: (-discriminant).sqrt() }
        } else {
            Eigenvalue { real: mean + discriminant.sqrt().copysign(mean), imaginary: 0.0 }
        }
    }

    /// One QR step on the block `start..end`, shifted by the eigenvalues of its last two rows. An
    /// `exceptional` shift breaks the cycles that those can fall into.
    fn sweep(&mut self, start: usize, end: usize, exceptional: bool) {
        let (m, n) = (end - 2, end - 1);
        let (a, d, coupling) = if exceptional {
            let shift = self[(n, n)] + 0.75 * (self[(n, m)].abs() + self[(m, m - 1)].abs());
            (shift, shift, 0.0)
        } else {
            (self[(m, m)], self[(n, n)], self[(m, n)] * self[(n, m)])
        };
        // The first column of (H - a)(H - d) - coupling makes a bulge, which is chased off the end.
        // Differences come first, or a cluster of eigenvalues would leave only rounding in it.
        let h = |i, j| self[(start + i, start + j)];
        let mut bulge = [
            (h(0, 0) - a) * (h(0, 0) - d) - coupling + h(0, 1) * h(1, 0),
            h(1, 0) * ((h(0, 0) - a) + (h(1, 1) - d)),
            h(1, 0) * h(2, 1),
        ];
        for k in start..n {
            if k + 2 < end {
                bulge[1] = self.rotate(k + 1, bulge[1], bulge[2], start, end);
            }
            self.rotate(k, bulge[0], bulge[1], start, end);
            if k > start {
                // The rounding that is left there would swamp a tiny subdiagonal in later sweeps.
                (k + 1..end.min(k + 3)).for_each(|i| self[(i, k - 1)] = 0.0);
            }
            bulge = [k + 1, k + 2, k + 3].map(|i| if i < end { self[(i, k)] } else { 0.0 });
        }
    }

    /// Applies to rows and columns k and k+1 of the block the rotation that takes (x, y) to (r, 0).
    fn rotate(&mut self, k: usize, x: Real, y: Real, start: usize, end: usize) -> Real {
        let r = x.hypot(y);
        if r > 0.0 {
            let (cos, sin) = (x / r, y / r);
            let mut turn = |first, second| {
                let (u, v) = (self[first], self[second]);
                (self[first], self[second]) = (cos * u + sin * v, cos * v - sin * u);
            };
            (start..end).for_each(|j| turn((k, j), (k + 1, j)));
            (start..end).for_each(|i| turn((i, k), (i, k + 1)));
        }
        r
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The dominant root of the monic polynomial with these factors, from its companion matrix.
    fn dominant_root(factors: &[Vec<Real>]) -> Eigenvalue {
        let polynomial = factors.iter().fold(vec![1.0], |p: Vec<Real>, factor| {
            let mut product = vec![0.0; p.len() + factor.len() - 1];
            for (i, a) in p.iter().enumerate() {
                factor.iter().enumerate().for_each(|(j, b)| product[i + j] += a * b);
            }
            product
        });
        let size = polynomial.len() - 1;
        let mut entries = vec![0.0; size * size];
        (0..size).for_each(|j| entries[j] = -polynomial[j + 1]);
        (1..size).for_each(|i| entries[i * size + i - 1] = 1.0);
        Hessenberg { entries: &mut entries, stride: size, size }.dominant_eigenvalue().unwrap()
    }

    #[test]
    fn finds_the_largest_of_known_roots() {
        let mut angle: Real = 1.0;
        for trial in 0..200 {
            let mut root = Eigenvalue::default();
            let factors: Vec<_> = (1..=1 + trial % 6)
                .map(|k| {
                    angle = (angle * 7.3 + 0.41) % 2.8 + 0.15;
                    let radius = 0.3 * Real::from(k);
                    if (trial / 6) >> (k - 1) & 1 == 0 {
                        root = Eigenvalue { real: radius.copysign(angle.cos()), imaginary: 0.0 };
                        vec![1.0, -root.real]
                    } else {
                        root = Eigenvalue { real: angle.cos(), imaginary: angle.sin() };
                        root = root.scaled(radius);
                        vec![1.0, -2.0 * root.real, radius * radius]
                    }
                })
                .collect();
            let found = dominant_root(&factors);
            assert!((found.real - root.real).hypot(found.imaginary - root.imaginary) < 1e-9);
        }
    }

    #[test]
    fn a_cyclic_permutation_does_not_stall_it() {
        let found = dominant_root(&[vec![1.0, 0.0, 0.0, 0.0, 0.0, -1.0]]);
        assert!((found.modulus() - 1.0).abs() < 1e-12);
    }
}
