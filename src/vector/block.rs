//! A stretch of elements within a pass, and the operations that write to it.

use std::cell::Cell;
use std::mem::MaybeUninit;
use std::slice;

use super::table::entry;
use super::{Term, Terms, Vector, builtin, fallbacks};
use crate::kernels::columns::rotate;
use crate::kernels::vector::{self as kernel, Cells, map};
use crate::runtime::Real;

/// How a block gets at a vector's elements.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    /// The serial vector and the threaded ones.
    Flat,
    /// This rank's array of a parallel vector.
    Distributed,
    /// One part of a ManyVector.
    Part {
        index: u32,
        with_comm: bool,
        on_host: bool,
        distributed: bool,
    },
    Foreign,
}

/// The elements that a pass is at. For a vector with no known host array, that is all of them.
///
/// The output of an operation may be any of its inputs.
pub struct Block<'a> {
    pub(super) reach: Reach,
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) longest: usize,
    pub(super) inverse_length: Real,
    /// Where a part's first block notes the length of the arrays that it is shown.
    pub(super) part_length: Option<&'a Cell<usize>>,
}

/// The operands of one operation, as a kernel or a table takes them.
pub(super) enum Operands<'a, const K: usize> {
    Host([Cells<'a>; K]),
    Table([Vector; K]),
}

use Operands::{Host, Table};

/// Lends the items as a slice.
#[inline(always)]
pub(super) fn with_list<T: Copy, R>(
    items: impl ExactSizeIterator<Item = T>,
    work: impl FnOnce(&[T]) -> R,
) -> R {
    // Filling an array beforehand, or growing a list, costs as much as a short vector's arithmetic.
    let mut few = [const { MaybeUninit::<T>::uninit() }; 32];
    let many: Vec<_>;
    work(if items.len() <= few.len() {
        let mut count = 0;
        for (place, item) in few.iter_mut().zip(items) {
            place.write(item);
            count += 1;
        }
        // SAFETY: so many places have just been written.
        unsafe { slice::from_raw_parts(few.as_ptr().cast(), count) }
    } else {
        many = items.collect();
        &many
    })
}

/// Lends the terms as a kernel takes them.
#[inline(always)]
pub(super) fn with_cells<'a, R>(
    terms: impl ExactSizeIterator<Item = Term>,
    cells: impl Fn(Vector) -> Cells<'a>,
    work: impl FnOnce(&[kernel::Term]) -> R,
) -> R {
    with_list(terms.map(|(c, x)| (c, cells(x))), work)
}

#[inline(never)]
fn out_of_line(work: impl FnOnce()) {
    work();
}

impl Block<'_> {
    pub(super) const FOREIGN: Self = Self {
        reach: Reach::Foreign,
        start: 0,
        end: 0,
        longest: 0,
        inverse_length: 1.0,
        part_length: None,
    };

    #[inline]
    pub fn is_host(&self) -> bool {
        !matches!(self.reach, Reach::Foreign | Reach::Part { on_host: false, .. })
    }

    /// The block's elements of each vector, for a kernel of the caller's own; `None` off the host.
    #[inline(always)]
    pub fn cells<'a, const K: usize>(&self, vectors: [Vector; K]) -> Option<[Cells<'a>; K]> {
        if self.is_host() { Some(self.host_cells_of(vectors)) } else { None }
    }

    /// The same, where the block [`is_host`](Self::is_host).
    #[inline(always)]
    pub fn host_cells_of<'a, const K: usize>(&self, vectors: [Vector; K]) -> [Cells<'a>; K] {
        // An array's `map` is not always compiled in line.
        let mut cells: [Cells; K] = [&[]; K];
        if self.reach == Reach::Flat {
            assert!(self.start <= self.end && self.end <= self.longest);
            for k in 0..K {
                cells[k] = &builtin::flat_cells(vectors[k], self.longest)[self.start..self.end];
            }
        } else {
            for k in 0..K {
                cells[k] = self.distant_cells(vectors[k]);
            }
        }
        cells
    }

    /// The same, for one vector.
    #[inline(always)]
    pub fn host_cells<'a>(&self, x: Vector) -> Cells<'a> {
        self.host_cells_of([x])[0]
    }

    fn distant_cells<'a>(&self, x: Vector) -> Cells<'a> {
        let array = match self.reach {
            Reach::Distributed => builtin::local_array(x, true, Some(self.longest)),
            Reach::Part { distributed, on_host: true, .. } => {
                builtin::local_array(self.part(x), distributed, None)
            }
            _ => unreachable!("the block is not on the host"),
        };
        self.part_length.inspect(|length| length.set(length.get().max(array.len())));
        // A part may be shorter than the longest.
        &array[self.start.min(array.len())..self.end.min(array.len())]
    }

    /// The vector whose table does this block's work.
    #[inline]
    pub(super) fn part(&self, x: Vector) -> Vector {
        match self.reach {
            Reach::Part { index, with_comm, .. } => builtin::part(x, with_comm, index as usize),
            _ => x,
        }
    }

    #[inline(always)]
    pub(super) fn open<'a, const K: usize>(&self, mut vectors: [Vector; K]) -> Operands<'a, K> {
        if self.is_host() {
            return Host(self.host_cells_of(vectors));
        }
        for x in &mut vectors {
            *x = self.part(*x);
        }
        Table(vectors)
    }

    /// [`open`](Self::open) for the commonest operations: a foreign vector's is called in line.
    #[inline(always)]
    fn either<const K: usize>(
        &self,
        vectors: [Vector; K],
        on_host: impl FnOnce([Cells; K]),
        by_table: impl Fn([Vector; K]),
    ) {
        if self.reach == Reach::Foreign {
            return by_table(vectors);
        }
        out_of_line(move || match self.open(vectors) {
            Host(cells) => on_host(cells),
            Table(parts) => by_table(parts),
        });
    }

    /// z = c
    #[inline]
    pub fn fill(&self, c: Real, z: Vector) {
        self.either([z], move |[z]| kernel::fill(c, z), move |[z]| entry!(z, nvconst)(c, Some(z)));
    }

    /// z = x
    #[inline]
    pub fn copy(&self, x: Vector, z: Vector) {
        if x != z {
            let by_table = |[x, z]: [Vector; 2]| entry!(z, nvscale)(1.0, Some(x), Some(z));
            self.either([x, z], |[x, z]| kernel::copy(x, z), by_table);
        }
    }

    /// z = c x
    #[inline]
    pub fn scale(&self, c: Real, x: Vector, z: Vector) {
        self.either(
            [x, z],
            move |cells| kernel::scale(c, cells),
            move |[x, z]| entry!(z, nvscale)(c, Some(x), Some(z)),
        );
    }

    /// z = a x + b y
    #[inline]
    pub fn linear_sum(&self, a: Real, x: Vector, b: Real, y: Vector, z: Vector) {
        self.either(
            [x, y, z],
            move |cells| kernel::linear_sum(a, b, cells),
            move |[x, y, z]| entry!(z, nvlinearsum)(a, Some(x), b, Some(y), Some(z)),
        );
    }

    /// z = Σ c x, added in the order given. No terms give 0.
    #[inline]
    pub fn combine(&self, terms: &[Term], z: Vector) {
        match self.reach {
            Reach::Foreign if !terms.is_empty() => fallbacks::combine(terms, z),
            _ => self.combine_arrays(terms, z),
        }
    }

    fn combine_arrays(&self, terms: &[Term], z: Vector) {
        if terms.is_empty() {
            self.fill(0.0, z);
        } else if self.is_host() {
            let cells = |x| self.host_cells(x);
            with_cells(terms.iter().copied(), cells, |terms| kernel::combine(terms, cells(z)));
        } else {
            let mut parts = Terms::new();
            terms.iter().for_each(|&(c, x)| parts.push((c, self.part(x))));
            fallbacks::combine(&parts, self.part(z));
        }
    }

    /// zs\[i] = a\[i] x + ys\[i]
    #[inline]
    pub fn scale_add_multi(&self, a: &[Real], x: Vector, ys: &[Vector], zs: &[Vector]) {
        if self.reach != Reach::Foreign || !fallbacks::try_scale_add_multi(a, x, ys, zs) {
            a.iter().zip(ys).zip(zs).for_each(|((&a, &y), &z)| self.linear_sum(a, x, 1.0, y, z));
        }
    }

    /// z = x y
    pub fn product(&self, x: Vector, y: Vector, z: Vector) {
        match self.open([x, y, z]) {
            Host([x, y, z]) => map([x, y], z, |[x, y]| x * y),
            // Some users' products copy x to z first, so only x may be z.
            Table([x, y, z]) if y == z => entry!(z, nvprod)(Some(y), Some(x), Some(z)),
            Table([x, y, z]) => entry!(z, nvprod)(Some(x), Some(y), Some(z)),
        }
    }

    /// z = x / y
    pub fn quotient(&self, x: Vector, y: Vector, z: Vector) {
        match self.open([x, y, z]) {
            Host([x, y, z]) => map([x, y], z, |[x, y]| x / y),
            Table([x, y, z]) => entry!(z, nvdiv)(Some(x), Some(y), Some(z)),
        }
    }

    /// z = |x|
    pub fn abs(&self, x: Vector, z: Vector) {
        match self.open([x, z]) {
            Host([x, z]) => map([x], z, |[x]| x.abs()),
            Table([x, z]) => entry!(z, nvabs)(Some(x), Some(z)),
        }
    }

    /// z = 1 / x
    pub fn inverse(&self, x: Vector, z: Vector) {
        match self.open([x, z]) {
            Host([x, z]) => map([x], z, |[x]| 1.0 / x),
            Table([x, z]) => entry!(z, nvinv)(Some(x), Some(z)),
        }
    }

    /// z = x + b
    pub fn add_constant(&self, x: Vector, b: Real, z: Vector) {
        match self.open([x, z]) {
            Host([x, z]) => map([x], z, |[x]| x + b),
            Table([x, z]) => entry!(z, nvaddconst)(Some(x), b, Some(z)),
        }
    }

    /// z = 1 where |x| ≥ c, and 0 elsewhere
    pub fn compare(&self, c: Real, x: Vector, z: Vector) {
        match self.open([x, z]) {
            Host([x, z]) => map([x], z, |[x]| Real::from(x.abs() >= c)),
            Table([x, z]) => entry!(z, nvcompare)(c, Some(x), Some(z)),
        }
    }

    /// (x, y) = (c x - s y, s x + c y) for each column x and the next, y, in turn.
    ///
    /// Only table operations write to the scratch vector.
    pub fn rotate(&self, rotations: &[(Real, Real)], columns: &[Vector], scratch: Vector) {
        if self.is_host() {
            let cells = columns.iter().map(|&x| self.host_cells(x));
            return with_list(cells, |cells| rotate(rotations, cells));
        }
        for (&(c, s), pair) in rotations.iter().zip(columns.windows(2)) {
            self.linear_sum(c, pair[0], -s, pair[1], scratch);
            self.linear_sum(s, pair[0], c, pair[1], pair[1]);
            self.copy(scratch, pair[0]);
        }
    }
}
