//! A pass over many blocks: through a vector's arrays, on its threads, and across its ranks.

use std::cell::Cell;

use smallvec::{SmallVec, smallvec};

use super::block::{Block, Reach};
use super::space::{BLOCK, Space, Storage, identity, merge};
use crate::runtime::{Comm, Fault, Real, Reduction, abandon};

/// Blocks whose sum is formed first. The groups' sums are added in order, so no sum depends on the
/// threads or on the direction.
const GROUP: usize = 4;

/// The fewest groups that repay waking a thread.
const LEAST_SHARE: usize = 2;

impl Space {
    /// How each of a vector's arrays is reached.
    fn reaches(&self) -> impl Iterator<Item = Reach> {
        let count = if let Storage::Parts { count, .. } = self.storage { count } else { 1 };
        (0..count).map(|index| match self.storage {
            Storage::Whole(reach) => reach,
            Storage::Parts { distributed, with_comm, on_host, .. } => {
                let distributed = distributed.checked_shr(index).is_some_and(|bits| bits & 1 != 0);
                Reach::Part { index, with_comm, on_host, distributed }
            }
        })
    }

    pub(super) fn sweep(
        &self,
        how: Reduction,
        totals: &mut [Real],
        work: &dyn Fn(&Block, &mut [Real]),
    ) {
        let Some(comm) = self.comm.filter(|_| !totals.is_empty()) else {
            return self.reaches().for_each(|reach| self.sweep_array(reach, how, totals, work));
        };
        let mut shares = Shares { comm, how, totals, are_whole: false };
        self.reaches().for_each(|reach| self.sweep_array(reach, how, shares.totals, work));
        shares.are_whole = true;
    }

    fn sweep_array(
        &self,
        reach: Reach,
        how: Reduction,
        totals: &mut [Real],
        work: &dyn Fn(&Block, &mut [Real]),
    ) {
        if self.longest <= BLOCK {
            return work(&self.block(reach, 0), totals);
        }
        let (length, width) = (Cell::new(self.longest), totals.len());
        let blank = || -> SmallVec<[Real; 32]> { smallvec![identity(how); width] };
        let (mut begun, is_part) = (blank(), matches!(reach, Reach::Part { .. }));
        // Only the operands know how long a part is, so its first block goes ahead to find out.
        if is_part {
            length.set(0);
            work(&Block { part_length: Some(&length), ..self.block(reach, 0) }, &mut begun);
        }
        let blocks = length.get().clamp(1, self.longest).div_ceil(BLOCK);
        let groups = blocks.div_ceil(GROUP);
        let mut values = SmallVec::<[Real; 64]>::new();
        if values.try_reserve_exact(groups * width).is_err() {
            abandon(Fault::OutOfMemory);
        }
        values.resize(groups * width, 0.0);
        let places = Cell::from_mut(&mut values[..]).as_slice_of_cells();
        let run_group = |group: usize| {
            let mut values = if group == 0 { SmallVec::from_slice(&begun) } else { blank() };
            for index in (group * GROUP).max(is_part.into())..blocks.min((group + 1) * GROUP) {
                work(&self.block(reach, index * BLOCK), &mut values);
            }
            places[group * width..]
                .iter()
                .zip(&values)
                .for_each(|(place, &value)| place.set(value));
        };
        match (groups / LEAST_SHARE).min(self.team.size.into()) {
            ..2 => (0..groups).for_each(|done| run_group(self.direction.piece(0..groups, done))),
            // SAFETY: each group has its own blocks and its own places.
            shares => unsafe { self.team.deal(groups, shares, self.direction, &run_group) },
        }
        values.chunks(width.max(1)).for_each(|group| merge(how, totals, group));
    }
}

/// A rank's shares, which are merged with the others' when this is dropped. So a rank that abandons
/// its pass still sends its message, and every rank gets NaN.
struct Shares<'a> {
    comm: Comm,
    how: Reduction,
    totals: &'a mut [Real],
    are_whole: bool,
}

impl Drop for Shares<'_> {
    fn drop(&mut self) {
        if !self.are_whole {
            self.totals.fill(Real::NAN);
        }
        self.comm.reduce(self.how, self.totals);
    }
}
