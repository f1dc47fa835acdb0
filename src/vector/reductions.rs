//! A block's share of each sum, norm and extreme.
//!
//! A foreign vector is one block, and its share is what its own global operation gives. A foreign
//! part of a ManyVector uses its local operation where it has one, but for a sum only if the ranks'
//! shares will be added.

use super::block::Operands::{Host, Table};
use super::block::{Reach, with_cells};
use super::table::entry;
use super::{Block, N_Vector, Operation, Term, Vector, fallbacks};
use crate::kernels::columns::dots;
use crate::kernels::vector::{
    self as kernel, Cells, Weights, fold, larger, map, quotient_or, smaller, sum,
};
use crate::runtime::{Op, Real};

/// The weights of a norm.
#[derive(Clone, Copy)]
pub enum Weighting {
    Stored(Vector),
    /// 1 / (relative |y| + absolute), formed as needed. Only for a space on the host.
    Formed {
        y: Vector,
        relative: Real,
        absolute: Real,
    },
}

impl Weighting {
    #[inline(always)]
    pub(super) fn on_host<'a>(self, cells: impl Fn(Vector) -> Cells<'a>) -> Weights<'a> {
        match self {
            Self::Stored(w) => Weights::Stored(cells(w)),
            Self::Formed { y, relative, absolute } => {
                Weights::Formed { y: cells(y), relative, absolute }
            }
        }
    }
}

impl Block<'_> {
    /// The entry, if this block is a part and so needs no communication.
    fn local<F: Copy>(&self, entry: &Op<F>) -> Option<F> {
        entry.get().filter(|_| self.reach != Reach::Foreign)
    }

    fn ranks_will_add(&self) -> bool {
        matches!(self.reach, Reach::Part { with_comm: true, .. })
    }

    /// The entry for this rank's share of a sum, if that is wanted.
    fn local_sum<F: Copy>(&self, entry: &Op<F>) -> Option<F> {
        entry.get().filter(|_| self.ranks_will_add())
    }

    /// A part's global sum then counts on its first rank only.
    fn once(&self, part: Vector, total: Real) -> Real {
        let counts =
            !self.ranks_will_add() || part.communicator().is_none_or(|comm| comm.rank() == 0);
        if counts { total } else { 0.0 }
    }

    pub fn dot(&self, x: Vector, y: Vector) -> Real {
        match self.open([x, y]) {
            Host([x, y]) => dots([x], [y])[0][0],
            Table([x, y]) => match self.local_sum(&x.table().nvdotprodlocal) {
                Some(local) => local(Some(x), Some(y)),
                None => self.once(x, entry!(x, nvdotprod)(Some(x), Some(y))),
            },
        }
    }

    /// Adds x · y to `sums`, which has a row for each x, with an entry for each y.
    pub fn add_dots<const X: usize>(&self, xs: [Vector; X], ys: &[Vector], sums: &mut [Real]) {
        if let Some(xs) = self.cells(xs) {
            let done = self.add_dots_by::<X, 4>(xs, ys, 0, sums);
            let done = self.add_dots_by::<X, 2>(xs, ys, done, sums);
            self.add_dots_by::<X, 1>(xs, ys, done, sums);
            return;
        }
        for (x, row) in xs.into_iter().zip(sums.chunks_mut(ys.len().max(1))) {
            if self.reach != Reach::Foreign || !fallbacks::try_add_dots(x, ys, row) {
                row.iter_mut().zip(ys).for_each(|(sum, &y)| *sum += self.dot(x, y));
            }
        }
    }

    /// Takes the columns from `next` on, `K` at a time, and returns the first that is left.
    #[inline(always)]
    fn add_dots_by<const X: usize, const K: usize>(
        &self,
        xs: [Cells; X],
        ys: &[Vector],
        mut next: usize,
        sums: &mut [Real],
    ) -> usize {
        while let Some(&group) = ys[next..].first_chunk::<K>() {
            for (row, products) in dots(xs, self.host_cells_of(group)).into_iter().enumerate() {
                let sums = &mut sums[row * ys.len() + next..][..K];
                sums.iter_mut().zip(products).for_each(|(sum, product)| *sum += product);
            }
            next += K;
        }
        next
    }

    /// The share of Σ (w x)².
    pub fn squares(&self, x: Vector, w: Vector) -> Real {
        match self.open([x, w]) {
            Host(cells) => sum(cells, |[x, w]| (x * w) * (x * w)),
            Table([x, w]) => match self.local_sum(&x.table().nvwsqrsumlocal) {
                Some(local) => local(Some(x), Some(w)),
                None if x.offers(Operation::WL2Norm)
                    && (self.reach == Reach::Foreign || !x.offers(Operation::WrmsNorm)) =>
                {
                    self.once(x, entry!(x, nvwl2norm)(Some(x), Some(w)).powi(2))
                }
                None => self.squares_from_norm(x, entry!(x, nvwrmsnorm)(Some(x), Some(w))),
            },
        }
    }

    /// The share of Σ (w x)² where the mask is positive.
    pub fn masked_squares(&self, x: Vector, w: Vector, mask: Vector) -> Real {
        match self.open([x, w, mask]) {
            Host(cells) => {
                sum(cells, |[x, w, mask]| if mask > 0.0 { (x * w) * (x * w) } else { 0.0 })
            }
            Table([x, w, mask]) => match self.local_sum(&x.table().nvwsqrsummasklocal) {
                Some(local) => local(Some(x), Some(w), Some(mask)),
                None => self
                    .squares_from_norm(x, entry!(x, nvwrmsnormmask)(Some(x), Some(w), Some(mask))),
            },
        }
    }

    fn squares_from_norm(&self, x: Vector, norm: Real) -> Real {
        self.once(x, norm * norm * entry!(x, nvgetlength)(Some(x)) as Real)
    }

    /// Turns a host block's sum of squares into its share of the mean.
    #[inline]
    pub fn mean(&self, squares: Real) -> Real {
        squares * self.inverse_length
    }

    /// The share of the mean of (w x)², whose root is the WRMS norm.
    #[inline]
    pub fn mean_square(&self, x: Vector, w: Vector) -> Real {
        match self.reach {
            Reach::Foreign => entry!(x, nvwrmsnorm)(Some(x), Some(w)).powi(2),
            _ => self.mean(self.squares(x, w)),
        }
    }

    pub fn masked_mean_square(&self, x: Vector, w: Vector, mask: Vector) -> Real {
        match self.reach {
            Reach::Foreign => entry!(x, nvwrmsnormmask)(Some(x), Some(w), Some(mask)).powi(2),
            _ => self.mean(self.masked_squares(x, w, mask)),
        }
    }

    /// The same where the mask is positive, if there is one.
    pub fn mean_square_where(&self, x: Vector, w: Vector, mask: N_Vector) -> Real {
        match mask {
            Some(mask) => self.masked_mean_square(x, w, mask),
            None => self.mean_square(x, w),
        }
    }

    /// The share of the mean of (w Σ c x)². Only table operations write to the scratch vector.
    pub fn mean_square_of(&self, terms: &[Term], weighting: Weighting, scratch: Vector) -> Real {
        match weighting {
            _ if terms.is_empty() => 0.0,
            Weighting::Stored(w) if !self.is_host() => {
                self.combine(terms, scratch);
                self.mean_square(scratch, w)
            }
            _ => {
                let cells = |x| self.host_cells(x);
                let weights = weighting.on_host(cells);
                self.mean(with_cells(terms.iter().copied(), cells, |terms| {
                    kernel::squares_of_combination(terms, weights)
                }))
            }
        }
    }

    pub fn l1_norm(&self, x: Vector) -> Real {
        match self.open([x]) {
            Host(cells) => sum(cells, |[x]| x.abs()),
            Table([x]) => match self.local_sum(&x.table().nvl1normlocal) {
                Some(local) => local(Some(x)),
                None => self.once(x, entry!(x, nvl1norm)(Some(x))),
            },
        }
    }

    /// 0 if every element is finite, and NaN otherwise, so it can be added to any sum.
    ///
    /// On a foreign vector it costs a global reduction.
    pub fn non_finite(&self, x: Vector) -> Real {
        let mark = match self.open([x]) {
            Host(cells) => return sum(cells, |[x]| x * 0.0),
            Table([x]) if x.offers(Operation::WrmsNorm) => entry!(x, nvwrmsnorm)(Some(x), Some(x)),
            Table(_) => self.l1_norm(x),
        };
        // A sum shows a NaN, which a maximum may miss; but a sum may overflow on finite elements.
        0.0 * if mark.is_infinite() { self.max_norm(x) } else { mark }
    }

    pub fn max_norm(&self, x: Vector) -> Real {
        match self.open([x]) {
            Host(cells) => fold(cells, 0.0, larger, |[x]| x.abs()),
            Table([x]) => self
                .local(&x.table().nvmaxnormlocal)
                .unwrap_or_else(|| entry!(x, nvmaxnorm))(Some(x)),
        }
    }

    pub fn weighted_max_norm(&self, x: Vector, w: Vector, scratch: Vector) -> Real {
        if let Some(cells) = self.cells([x, w]) {
            return fold(cells, 0.0, larger, |[x, w]| (x * w).abs());
        }
        self.product(x, w, scratch);
        self.max_norm(scratch)
    }

    pub fn min(&self, x: Vector) -> Real {
        match self.open([x]) {
            Host(cells) => fold(cells, Real::MAX, smaller, |[x]| x),
            Table([x]) => {
                self.local(&x.table().nvminlocal).unwrap_or_else(|| entry!(x, nvmin))(Some(x))
            }
        }
    }

    pub fn min_quotient(&self, x: Vector, y: Vector) -> Real {
        match self.open([x, y]) {
            Host(cells) => fold(cells, Real::MAX, smaller, |[x, y]| quotient_or(x, y, Real::MAX)),
            Table([x, y]) => {
                let local = self.local(&x.table().nvminquotientlocal);
                local.unwrap_or_else(|| entry!(x, nvminquotient))(Some(x), Some(y))
            }
        }
    }

    /// z = 1 / x where x is not 0. The share is positive if x is 0 somewhere.
    pub fn try_inverse(&self, x: Vector, z: Vector) -> Real {
        match self.open([x, z]) {
            Host([x, z]) => {
                let zeros = sum([x], |[x]| Real::from(x == 0.0));
                map([x, z], z, |[x, old]| quotient_or(1.0, x, old));
                zeros
            }
            Table([x, z]) => {
                let test =
                    self.local(&z.table().nvinvtestlocal).unwrap_or_else(|| entry!(z, nvinvtest));
                Real::from(test(Some(x), Some(z)) == 0)
            }
        }
    }

    /// Marks with 1 where x breaks its constraint. The share is positive if it breaks one.
    ///
    /// A constraint of ±2 asks for x of that sign, one of ±1 allows 0 too, and 0 asks nothing.
    pub fn mark_violations(&self, constraints: Vector, x: Vector, marks: Vector) -> Real {
        match self.open([constraints, x, marks]) {
            Host([c, x, marks]) => {
                let breaks = |c: Real, x: Real| {
                    (c.abs() > 1.5) & (x * c <= 0.0) | (c.abs() > 0.5) & (x * c < 0.0)
                };
                map([c, x], marks, |[c, x]| Real::from(breaks(c, x)));
                sum([marks], |[mark]| mark)
            }
            Table([c, x, marks]) => {
                let test = self
                    .local(&x.table().nvconstrmasklocal)
                    .unwrap_or_else(|| entry!(x, nvconstrmask));
                Real::from(test(Some(c), Some(x), Some(marks)) == 0)
            }
        }
    }
}
