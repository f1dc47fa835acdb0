//! The norms by which a corrected step is judged.

use super::{Elements, History};
use crate::ida::formula::Formula;
use crate::ida::selection::Norms;
use crate::kernels::differences::{Measure, Squares, at_once, in_runs};
use crate::kernels::vector::{Cells, larger};
use crate::runtime::{Real, abandon};
use crate::vector::{ANY, Block, N_Vector, Vector};

/// What a step's errors are measured by.
#[derive(Clone, Copy)]
pub(in crate::ida) struct ErrorTest<'a> {
    pub formula: &'a Formula,
    /// Otherwise the last of the norms is 0.
    pub may_rise: bool,
    pub mask: N_Vector,
    pub scratch: Vector,
}

impl ErrorTest<'_> {
    /// The [`Norms`] one after the other. Each but that of e is of c φⱼ added to e, or to the last sum.
    fn in_turn<T: Copy>(
        self,
        (e, sum): (T, T),
        of_e: Real,
        measure: impl Fn(Real, usize, T) -> Real,
    ) -> Norms {
        let (k, beta) = (self.formula.order, &self.formula.beta);
        [
            of_e,
            if k > 1 { measure(beta[k], k, e) } else { 0.0 },
            if k > 2 { measure(beta[k - 1], k - 1, sum) } else { 0.0 },
            if self.may_rise { measure(-1.0, k + 1, e) } else { 0.0 },
        ]
    }
}

impl<'a> Elements<'a> {
    #[inline(always)]
    fn measure(&self, formula: &Formula, may_rise: bool, mask: Option<Cells<'a>>) -> Measure<'a> {
        let (k, e) = (formula.order, self.correction);
        let phi = [self.phi[k - 1], self.phi[k], if may_rise { self.phi[k + 1] } else { e }];
        let beta = [formula.beta[k - 1], formula.beta[k]];
        Measure { e, phi, beta, weights: self.weights, mask, sums: [Squares::NONE; 4] }
    }
}

impl History {
    /// The norms that judge the corrected step.
    #[inline(always)]
    pub(in crate::ida) fn errors<const N: usize>(&self, test: ErrorTest) -> Norms {
        let means = match &self.short::<N>() {
            Some(own) => {
                let mask = test.mask.and_then(|mask| self.space.cells(mask));
                let mut measure = own.measure(test.formula, test.may_rise, mask);
                at_once::<N>(own.length(), &mut measure);
                measure.sums.map(|sum| self.space.mean(sum.total()))
            }
            None => self.mean_square_errors(test),
        };
        means.map(Real::sqrt)
    }

    #[inline(never)]
    fn mean_square_errors(&self, test: ErrorTest) -> Norms {
        self.space.sums(|block| self.share_of_errors(block, test))
    }

    /// The largest [`errors`](Self::errors) of vectors that are corrected together. They share
    /// their global reductions.
    pub(in crate::ida) fn largest_errors<'a, const N: usize>(
        histories: impl IntoIterator<Item = &'a Self>,
        test: ErrorTest,
    ) -> Norms {
        let largest = |a: Norms, b: Norms| std::array::from_fn(|i| larger(a[i], b[i]));
        let mut histories = histories.into_iter().peekable();
        let can_pool =
            |first: &&&Self| N == ANY && first.space.pools_norms(first.phi(0), test.mask);
        let Some(&first) = histories.peek().filter(can_pool) else {
            return histories.map(|one| one.errors::<N>(test)).fold(Norms::default(), largest);
        };
        let histories: Vec<_> = histories.collect();
        if first.space.communicator().is_none() {
            return Self::largest_errors_by_table(&histories, test);
        }
        let mut means = vec![Norms::default(); histories.len()];
        first.space.accumulate(means.as_flattened_mut(), |block, sums| {
            let shares = histories.iter().flat_map(|one| one.share_of_errors(block, test));
            sums.iter_mut().zip(shares).for_each(|(sum, share)| *sum += share);
        });
        means.into_iter().fold(Norms::default(), largest).map(Real::sqrt)
    }

    fn share_of_errors(&self, block: &Block, test: ErrorTest) -> Norms {
        let ErrorTest { formula, may_rise, mask, scratch } = test;
        if block.is_host() {
            return self.with_block(block, |own| {
                let mask = mask.map(|mask| block.host_cells(mask));
                let mut measure = own.measure(formula, may_rise, mask);
                in_runs(own.length(), &mut measure);
                measure.sums.map(|sum| block.mean(sum.total()))
            });
        }
        let e = *self.correction;
        test.in_turn((e, scratch), self.mean_square(block, e, mask), |c, j, x| {
            block.linear_sum(c, self.phi(j), 1.0, x, scratch);
            self.mean_square(block, scratch, mask)
        })
    }

    /// Each of the largest errors by one fused operation of a user's vector.
    fn largest_errors_by_table(histories: &[&Self], test: ErrorTest) -> Norms {
        let each =
            |role: fn(&Self) -> Vector| Vec::from_iter(histories.iter().map(|one| role(one)));
        let (space, weights) = (histories[0].space, each(|one| *one.weights));
        let (e, sums) = (each(|one| *one.correction), each(Self::spare));
        let largest = |xs: &[Vector]| space.largest_wrms_norm(xs, &weights, test.mask);
        test.in_turn((&e, &sums), largest(&e), |c, j, xs| {
            for ((one, &x), &sum) in histories.iter().zip(xs).zip(&sums) {
                space.linear_sum(c, one.phi(j), 1.0, x, sum);
            }
            largest(&sums)
        })
    }

    fn spare(&self) -> Vector {
        **self.spare.get_or_init(|| self.phi(0).duplicate().unwrap_or_else(|fault| abandon(fault)))
    }
}
