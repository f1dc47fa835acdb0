//! How the vectors of one problem are laid out, and the passes that run over them.

use smallvec::{SmallVec, smallvec};

use super::block::{Block, Reach};
use super::builtin::{Arithmetic, Serial};
use super::{N_Vector, Stretch, Term, Vector, Weighting, builtin, fallbacks};
use crate::kernels::threads::{Direction, Team};
use crate::kernels::vector::{Cells, larger, smaller};
use crate::runtime::{Comm, Real, Reduction};

/// Elements in a block: a few vectors' blocks stay in the cache between the steps of a pass.
pub(super) const BLOCK: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Storage {
    /// One host array, or none that we know of.
    Whole(Reach),
    /// A ManyVector. Bit `i` of `distributed` says that part `i` is a parallel vector.
    Parts { count: u32, distributed: u64, with_comm: bool, on_host: bool },
}

/// The arithmetic of vectors of one kind and size. It holds no vector, and is cheap to copy.
#[derive(Clone, Copy, PartialEq)]
pub struct Space {
    pub(super) storage: Storage,
    /// The length of the longest host array on this rank.
    pub(super) longest: usize,
    /// Turns a sum of squares into a mean.
    pub(super) inverse_length: Real,
    pub(super) team: Team,
    pub(super) direction: Direction,
    pub(super) comm: Option<Comm>,
}

impl Default for Space {
    fn default() -> Self {
        Self::GENERAL
    }
}

impl Vector {
    /// The fastest space that honours this vector's table. Ask once in each call from C, since a
    /// user may change the table between calls.
    ///
    /// Its passes go backward, since most lie between two callbacks, whose loops go forward.
    #[inline(always)]
    pub fn space(self) -> Space {
        let space =
            if builtin::is_serial(self) { Serial::space(self) } else { builtin::recognize(self) };
        Space { direction: Direction::Backward, ..space }
    }
}

impl Space {
    /// Does everything by table operations, so it suits any vector.
    pub const GENERAL: Self = Self {
        storage: Storage::Whole(Reach::Foreign),
        longest: 0,
        inverse_length: 1.0,
        team: Team::ALONE,
        direction: Direction::Forward,
        comm: None,
    };

    /// For flat vectors of this length, if one block covers them.
    #[inline]
    pub(super) fn of_one_block(length: usize) -> Option<Self> {
        (1..=BLOCK).contains(&length).then(|| Self {
            storage: Storage::Whole(Reach::Flat),
            longest: length,
            inverse_length: 1.0 / length as Real,
            ..Self::GENERAL
        })
    }

    /// The space for our vectors together with another of the user's.
    #[inline(always)]
    pub fn with(self, other: Vector) -> Self {
        let is_alike = match builtin::is_serial(other) {
            true => self.storage == Storage::Whole(Reach::Flat),
            false => self.storage == builtin::recognize(other).storage,
        };
        if is_alike { self } else { Self::GENERAL }
    }

    /// Whether vectors of the two spaces are sure to be alike: single arrays of one length.
    #[inline]
    pub fn vouches_for(&self, other: &Self) -> bool {
        self.storage == Storage::Whole(Reach::Flat) && self == other
    }

    /// Whether [`Block::cells`] gives the elements.
    #[inline]
    pub fn is_host(&self) -> bool {
        !matches!(
            self.storage,
            Storage::Whole(Reach::Foreign) | Storage::Parts { on_host: false, .. }
        )
    }

    /// The length, if each vector is one array that this thread works on alone.
    #[inline]
    pub fn serial_length(&self) -> Option<usize> {
        let is_flat = matches!(self.storage, Storage::Whole(Reach::Flat));
        (is_flat && (self.team.size == 1 || self.longest <= BLOCK)).then_some(self.longest)
    }

    /// Whether a reduction is known to cost no message and no wait for a device.
    #[inline]
    pub fn reduces_cheaply(&self) -> bool {
        self.is_host() && self.comm.is_none()
    }

    /// All the elements, if there is a [`Self::serial_length`].
    #[inline]
    pub fn cells<'a>(&self, x: Vector) -> Option<Cells<'a>> {
        self.serial_length().map(|length| builtin::flat_cells(x, length))
    }

    /// This rank's arrays, in order; none off the host.
    pub fn host_arrays<'a>(&self, x: Vector) -> Vec<Cells<'a>> {
        match self.storage {
            Storage::Whole(Reach::Flat) => vec![builtin::local_array(x, false, None)],
            Storage::Whole(Reach::Distributed) => vec![builtin::local_array(x, true, None)],
            Storage::Whole(_) => Vec::new(),
            Storage::Parts { count, with_comm, .. } => {
                let parts = (0..count as usize).map(|index| builtin::part(x, with_comm, index));
                parts.flat_map(|part| part.space().host_arrays(part)).collect()
            }
        }
    }

    /// Turns a sum of squares over all the elements of a host vector into their mean.
    #[inline]
    pub fn mean(&self, squares: Real) -> Real {
        squares * self.inverse_length
    }

    /// The communicator, if our own reductions use one.
    pub fn communicator(&self) -> Option<Comm> {
        self.comm
    }

    /// The same space, whose reductions cover only this rank.
    pub fn local(self) -> Self {
        Self { comm: None, ..self }
    }

    /// The same space, for a pass that comes right after another. No result depends on this.
    #[inline]
    pub fn forward(self) -> Self {
        Self { direction: Direction::Forward, ..self }
    }

    /// The one block that covers a short or foreign vector.
    #[inline]
    fn single_block(&self) -> Option<Block<'static>> {
        match self.storage {
            Storage::Whole(reach) if self.longest <= BLOCK && self.comm.is_none() => {
                Some(self.block(reach, 0))
            }
            _ => None,
        }
    }

    #[inline]
    pub(super) fn block(&self, reach: Reach, start: usize) -> Block<'static> {
        let end = self.longest.min(start + BLOCK);
        let Self { longest, inverse_length, .. } = *self;
        Block { reach, start, end, longest, inverse_length, part_length: None }
    }

    /// Runs several operations in one pass over memory.
    ///
    /// The work is called for each block, perhaps on several threads. So it must only apply the
    /// block's operations and kernels to the block's cells: it counts nothing and calls no user.
    #[inline]
    pub fn pass(&self, work: impl Fn(&Block)) {
        match self.single_block() {
            Some(block) => work(&block),
            None => self.sweep(Reduction::Sum, &mut [], &|block, _| work(block)),
        }
    }

    /// A [`pass`](Self::pass) that adds up what the blocks return, in one global reduction.
    #[inline]
    pub fn sums<const K: usize>(&self, work: impl Fn(&Block) -> [Real; K]) -> [Real; K] {
        if let Some(block) = self.single_block() {
            return work(&block);
        }
        let mut totals = [0.0; K];
        self.sweep(Reduction::Sum, &mut totals, &|block, sums| {
            sums.iter_mut().zip(work(block)).for_each(|(sum, share)| *sum += share);
        });
        totals
    }

    /// [`sums`](Self::sums), for one sum.
    #[inline]
    pub fn sum(&self, work: impl Fn(&Block) -> Real) -> Real {
        self.sums(|block| [work(block)])[0]
    }

    /// [`sums`](Self::sums), for any number of sums, to which the work adds its shares.
    #[inline]
    pub fn accumulate(&self, totals: &mut [Real], work: impl Fn(&Block, &mut [Real])) {
        totals.fill(0.0);
        match self.single_block() {
            Some(block) => work(&block, totals),
            None => self.sweep(Reduction::Sum, totals, &work),
        }
    }

    /// A [`pass`](Self::pass) that merges what the blocks return. A NaN reaches the result.
    #[inline]
    pub fn reduce(&self, how: Reduction, work: impl Fn(&Block) -> Real) -> Real {
        if let Some(block) = self.single_block() {
            return work(&block);
        }
        let mut total = [identity(how)];
        self.sweep(how, &mut total, &|block, value| merge(how, value, &[work(block)]));
        total[0]
    }
}

/// Offers each of a block's operations as a pass of its own.
macro_rules! passes {
    ($($name:ident($($argument:ident: $type:ty),*);)*) => {$(
        #[doc = concat!("[`Block::", stringify!($name), "`] on whole vectors.")]
        #[inline]
        pub fn $name(&self, $($argument: $type),*) {
            self.pass(|block| block.$name($($argument),*));
        }
    )*};
}

impl Space {
    passes! {
        fill(c: Real, z: Vector);
        scale(c: Real, x: Vector, z: Vector);
        linear_sum(a: Real, x: Vector, b: Real, y: Vector, z: Vector);
        scale_add_multi(a: &[Real], x: Vector, ys: &[Vector], zs: &[Vector]);
        product(x: Vector, y: Vector, z: Vector);
        quotient(x: Vector, y: Vector, z: Vector);
        abs(x: Vector, z: Vector);
        inverse(x: Vector, z: Vector);
        add_constant(x: Vector, b: Real, z: Vector);
        compare(c: Real, x: Vector, z: Vector);
    }

    /// [`Block::copy`] on whole vectors.
    pub fn copy(&self, x: Vector, z: Vector) {
        match self.tiny() {
            Some(short) => short.scaled(1.0, x, z),
            None => self.pass(|block| block.copy(x, z)),
        }
    }

    /// [`Block::combine`] on whole vectors.
    #[inline]
    pub fn combine(&self, terms: &[Term], z: Vector) {
        crate::pass!(self, |part| part.combined(terms, z));
    }

    #[inline]
    pub fn dot(&self, x: Vector, y: Vector) -> Real {
        self.sum(|block| block.dot(x, y))
    }

    /// x · y for each y, in one pass and one global reduction.
    pub fn dots(&self, x: Vector, ys: &[Vector], products: &mut [Real]) {
        self.accumulate(products, |block, sums| block.add_dots([x], ys, sums));
    }

    #[inline]
    pub fn wrms_norm(&self, x: Vector, w: Vector) -> Real {
        crate::sum!(self, |part| part.weighted_mean_square(x, w)).sqrt()
    }

    /// Whether the norms of vectors like `x` can share a global reduction.
    pub fn pools_norms(&self, x: Vector, mask: N_Vector) -> bool {
        self.comm.is_some() || (self.foreign().is_some() && fallbacks::pools_norms(x, mask))
    }

    /// The largest norm of an `xs[i]` under the weights `ws[i]`, in one global reduction if the
    /// vectors allow that; NaN if any is.
    pub fn largest_wrms_norm(&self, xs: &[Vector], ws: &[Vector], mask: N_Vector) -> Real {
        let mut norms: SmallVec<[Real; 16]> = smallvec![0.0; xs.len()];
        if self.foreign().is_some() && xs.len() > 1 && fallbacks::pools_norms(xs[0], mask) {
            fallbacks::wrms_norms(xs, ws, mask, &mut norms);
        } else {
            self.accumulate(&mut norms, |block, sums| {
                for (sum, (&x, &w)) in sums.iter_mut().zip(xs.iter().zip(ws)) {
                    *sum += block.mean_square_where(x, w, mask);
                }
            });
            norms.iter_mut().for_each(|norm| *norm = norm.sqrt());
        }
        norms.into_iter().fold(0.0, larger)
    }

    pub fn masked_wrms_norm(&self, x: Vector, w: Vector, mask: Vector) -> Real {
        self.sum(|block| block.masked_mean_square(x, w, mask)).sqrt()
    }

    /// The norm of a combination: see [`Block::mean_square_of`].
    pub fn wrms_norm_of(&self, terms: &[Term], weighting: Weighting, scratch: Vector) -> Real {
        match self.short().filter(|_| !terms.is_empty()) {
            Some(short) => short.mean_square_of(terms, weighting),
            None => self.sum(|block| block.mean_square_of(terms, weighting, scratch)),
        }
        .sqrt()
    }

    pub fn wl2_norm(&self, x: Vector, w: Vector) -> Real {
        self.sum(|block| block.squares(x, w)).sqrt()
    }

    #[inline]
    pub fn l1_norm(&self, x: Vector) -> Real {
        self.sum(|block| block.l1_norm(x))
    }

    #[inline]
    pub fn max_norm(&self, x: Vector) -> Real {
        self.reduce(Reduction::Max, |block| block.max_norm(x))
    }

    /// The largest |w x|. Only table operations write to the scratch vector.
    pub fn weighted_max_norm(&self, x: Vector, w: Vector, scratch: Vector) -> Real {
        self.reduce(Reduction::Max, |block| block.weighted_max_norm(x, w, scratch))
    }

    #[inline]
    pub fn min(&self, x: Vector) -> Real {
        self.reduce(Reduction::Min, |block| block.min(x))
    }

    /// The smallest x / y where y is not 0, or `Real::MAX`.
    pub fn min_quotient(&self, x: Vector, y: Vector) -> Real {
        self.reduce(Reduction::Min, |block| block.min_quotient(x, y))
    }

    #[inline]
    pub fn is_finite(&self, x: Vector) -> bool {
        crate::sum!(self, |part| part.flaw(x)) == 0.0
    }

    /// z = 1 / x where x is not 0. Returns whether it is 0 nowhere.
    pub fn try_inverse(&self, x: Vector, z: Vector) -> bool {
        self.sum(|block| block.try_inverse(x, z)) == 0.0
    }

    /// Marks with 1 where x breaks its constraint. Returns whether it breaks none.
    pub fn check_constraints(&self, constraints: Vector, x: Vector, marks: Vector) -> bool {
        self.sum(|block| block.mark_violations(constraints, x, marks)) == 0.0
    }
}

pub(super) fn identity(how: Reduction) -> Real {
    match how {
        Reduction::Sum => 0.0,
        Reduction::Max => Real::MIN,
        Reduction::Min => Real::MAX,
    }
}

pub(super) fn merge(how: Reduction, totals: &mut [Real], values: &[Real]) {
    for (total, &value) in totals.iter_mut().zip(values) {
        *total = match how {
            Reduction::Sum => *total + value,
            Reduction::Max => larger(*total, value),
            Reduction::Min => smaller(*total, value),
        };
    }
}
