//! Groups the columns of a sparse Jacobian so that no two in a group share a row. One evaluation
//! of the function then differences a whole group (Curtis, Powell and Reid, 1974).

use crate::solving::filled;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, TryReserveError};

type Result<T> = std::result::Result<T, TryReserveError>;

/// Lists of indices, stored end to end.
pub struct Lists {
    starts: Vec<usize>,
    items: Vec<usize>,
}

impl Lists {
    /// Sorts `(list, item)` pairs into `count` lists, keeping the order of each list's items.
    pub fn gather(
        count: usize,
        pairs: impl Iterator<Item = (usize, usize)> + Clone,
    ) -> Result<Self> {
        let mut starts = filled(count + 2, 0)?;
        pairs.clone().for_each(|(list, _)| starts[list + 2] += 1);
        (2..count + 2).for_each(|list| starts[list] += starts[list - 1]);
        let mut items = filled(starts[count + 1], 0)?;
        for (list, item) in pairs {
            items[starts[list + 1]] = item;
            starts[list + 1] += 1;
        }
        starts.pop();
        Ok(Self { starts, items })
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where each list starts among [`Lists::items`], and where the last ends.
    pub fn starts(&self) -> &[usize] {
        &self.starts
    }

    pub fn items(&self) -> &[usize] {
        &self.items
    }

    pub fn list(&self, index: usize) -> &[usize] {
        &self.items[self.starts[index]..self.starts[index + 1]]
    }

    /// Every `(list, item)`.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        (0..self.count()).flat_map(move |i| self.list(i).iter().map(move |&item| (i, item)))
    }

    /// The same sorted lists, with each item once.
    pub fn without_repeats(&self) -> Result<Self> {
        let distinct = |i| self.list(i).chunk_by(usize::eq).map(move |run| (i, run[0]));
        Self::gather(self.count(), (0..self.count()).flat_map(distinct))
    }

    /// For a square pattern: the lists in which each item occurs, in rising order.
    pub fn transposed(&self) -> Result<Self> {
        Self::gather(self.count(), self.pairs().map(|(list, item)| (item, list)))
    }
}

const UNCOLOURED: usize = usize::MAX;

/// With more groups than this, the first colouring stands.
const MOST_TUNED: usize = u64::BITS as usize;
const RECOLOURINGS: usize = 12;
/// The displacements that may be spent on finding one column another colour.
const LONGEST_CHAIN: usize = 2000;

/// The groups of columns, given the rows of each column and the columns of each row.
pub fn group_columns(columns: &Lists, rows: &Lists) -> Result<Lists> {
    let graph = Graph { columns, rows };
    let fewest_possible = (0..rows.count()).map(|i| rows.list(i).len()).max().unwrap_or(0);

    let mut groups = by_colour(&graph.colour_in_order(0..columns.count())?)?;
    let may_improve = |groups: &Lists| (fewest_possible + 1..=MOST_TUNED).contains(&groups.count());
    if may_improve(&groups)
        && let Some(colours) = graph.colour_by_saturation(groups.count() - 1)?
    {
        groups = by_colour(&colours)?;
    }
    // Colouring again, group by group, never takes more colours and often fewer (Culberson, 1992).
    for round in 0..RECOLOURINGS {
        if !may_improve(&groups) {
            break;
        }
        let mut order: Vec<usize> = (0..groups.count()).rev().collect();
        if round % 2 == 1 {
            order.sort_by_key(|&group| Reverse(groups.list(group).len()));
        }
        let columns = order.iter().flat_map(|&group| groups.list(group)).copied();
        groups = by_colour(&graph.colour_in_order(columns)?)?;
    }
    while may_improve(&groups)
        && let Some(colours) = graph.without_last_group(&groups)?
    {
        groups = by_colour(&colours)?;
    }
    Ok(groups)
}

fn by_colour(colours: &[usize]) -> Result<Lists> {
    let count = colours.iter().max().map_or(0, |last| last + 1);
    Lists::gather(count, colours.iter().copied().zip(0..))
}

/// Two columns are neighbours if they share a row.
struct Graph<'a> {
    columns: &'a Lists,
    rows: &'a Lists,
}

impl Graph<'_> {
    fn neighbours(&self, column: usize) -> impl Iterator<Item = usize> {
        self.columns.list(column).iter().flat_map(|&row| self.rows.list(row)).copied()
    }

    /// Gives each column in turn the first colour that no neighbour has.
    fn colour_in_order(&self, order: impl Iterator<Item = usize>) -> Result<Vec<usize>> {
        let n = self.columns.count();
        let mut colours = filled(n, UNCOLOURED)?;
        let mut barred_for = filled(n, UNCOLOURED)?;
        for column in order {
            let taken = self.neighbours(column).map(|other| colours[other]);
            taken
                .filter(|&colour| colour != UNCOLOURED)
                .for_each(|colour| barred_for[colour] = column);
            colours[column] = barred_for.iter().take_while(|&&by| by == column).count();
        }
        Ok(colours)
    }

    /// Always colours next the column with the fewest choices left (Brélaz, 1979), which does well
    /// on grids however they are numbered. Gives up rather than use more than `limit` colours.
    fn colour_by_saturation(&self, limit: usize) -> Result<Option<Vec<usize>>> {
        let n = self.columns.count();
        let mut colours = filled(n, UNCOLOURED)?;
        let mut barred = filled(n, 0_u64)?;
        let mut queue = BinaryHeap::new();
        queue.try_reserve(n)?;
        let degree = |column| self.columns.list(column).len();
        queue.extend((0..n).map(|column| (0, Reverse(0), degree(column), Reverse(column))));
        let mut clock = 0_usize;
        while let Some((.., Reverse(column))) = queue.pop() {
            if colours[column] != UNCOLOURED {
                continue;
            }
            let colour = barred[column].trailing_ones() as usize;
            if colour >= limit {
                return Ok(None);
            }
            colours[column] = colour;
            clock += 1;
            for other in self.neighbours(column) {
                if colours[other] == UNCOLOURED && barred[other] >> colour & 1 == 0 {
                    barred[other] |= 1 << colour;
                    queue.try_reserve(1)?;
                    let saturation = barred[other].count_ones();
                    queue.push((saturation, Reverse(clock), degree(other), Reverse(other)));
                }
            }
        }
        Ok(Some(colours))
    }

    /// Tries to find room for the last group's columns in the others. A column with no free colour
    /// takes one that a single neighbour has, and that neighbour looks next. This closes the seams
    /// of a periodic grid, where the orders above meet themselves.
    fn without_last_group(&self, groups: &Lists) -> Result<Option<Vec<usize>>> {
        let limit = groups.count() - 1;
        let mut colours = filled(self.columns.count(), UNCOLOURED)?;
        for (colour, column) in groups.pairs().filter(|&(colour, _)| colour < limit) {
            colours[column] = colour;
        }
        let mut seed = 1;
        let mut place = |mut column: usize| {
            let mut lost = 0;
            for _ in 0..LONGEST_CHAIN {
                let (taken, contested, holders) = self.colours_around(column, &colours);
                let free = taken.trailing_ones() as usize;
                if free < limit {
                    colours[column] = free;
                    return true;
                }
                let mut open = (0..limit).filter(|&colour| (contested | lost) >> colour & 1 == 0);
                let choice = next(&mut seed, open.clone().count().max(1));
                let Some(colour) = open.nth(choice) else { break };
                (colours[column], colours[holders[colour]]) = (colour, UNCOLOURED);
                (column, lost) = (holders[colour], 1 << colour);
            }
            false
        };
        Ok(groups.list(limit).iter().all(|&column| place(column)).then_some(colours))
    }

    /// As bits, the colours that a neighbour has and those that several have; and a holder of each.
    fn colours_around(&self, column: usize, colours: &[usize]) -> (u64, u64, [usize; MOST_TUNED]) {
        let (mut taken, mut contested, mut holders) = (0, 0, [0; MOST_TUNED]);
        for other in self.neighbours(column).filter(|&other| colours[other] != UNCOLOURED) {
            let colour = colours[other];
            if std::mem::replace(&mut holders[colour], other) != other {
                contested |= taken & 1 << colour;
            }
            taken |= 1 << colour;
        }
        (taken, contested, holders)
    }
}

/// The next of a fixed sequence of numbers below `bound`.
fn next(seed: &mut u64, bound: usize) -> usize {
    *seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    (*seed >> 33) as usize % bound
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks that the groups are a partition in which no two columns meet, and counts them.
    fn count_groups(n: usize, entries: &[(usize, usize)]) -> usize {
        let columns = Lists::gather(n, entries.iter().copied()).unwrap();
        let groups = group_columns(&columns, &columns.transposed().unwrap()).unwrap();
        let mut all = groups.items().to_vec();
        all.sort_unstable();
        assert!(all.into_iter().eq(0..n));
        for group in 0..groups.count() {
            let mut owner = vec![None; n];
            for &column in groups.list(group) {
                for &row in columns.list(column) {
                    assert_eq!(*owner[row].get_or_insert(column), column);
                }
            }
        }
        groups.count()
    }

    fn five_points(nx: usize, ny: usize, number: &[usize]) -> Vec<(usize, usize)> {
        let mut entries = Vec::new();
        for (i, j) in (0..nx).flat_map(|i| (0..ny).map(move |j| (i, j))) {
            let (west, south) = (i.wrapping_sub(1), j.wrapping_sub(1));
            for (p, q) in [(i, j), (west, j), (i + 1, j), (i, south), (i, j + 1)] {
                if p < nx && q < ny {
                    entries.push((number[i + nx * j], number[p + nx * q]));
                }
            }
        }
        entries
    }

    #[test]
    fn five_point_grids_need_five_groups_however_numbered() {
        let mut seed = 1;
        for (nx, ny) in [(1, 1), (2, 9), (5, 5), (7, 30), (31, 17), (64, 64)] {
            let n = nx * ny;
            let mut number: Vec<usize> = (0..n).collect();
            assert!(count_groups(n, &five_points(nx, ny, &number)) <= 5);
            (1..n).for_each(|k| number.swap(k, next(&mut seed, k + 1)));
            assert!(count_groups(n, &five_points(nx, ny, &number)) <= 5);
        }
    }

    fn torus(nx: usize, ny: usize, number: &[usize]) -> Vec<(usize, usize)> {
        let neighbours = |k: usize| {
            let (i, j) = (k % nx, k / nx);
            let shifts = [(0, 0), (1, 0), (nx - 1, 0), (0, 1), (0, ny - 1)];
            shifts.map(|(p, q)| (number[k], number[(i + p) % nx + nx * ((j + q) % ny)]))
        };
        (0..nx * ny).flat_map(neighbours).collect()
    }

    #[test]
    fn periodic_grids_need_at_most_eight_groups_however_numbered() {
        let mut seed = 3;
        let small = (2..=16).flat_map(|nx| (2..=16).map(move |ny| (nx, ny)));
        for (nx, ny) in small.chain([(21, 13), (32, 32), (64, 64)]) {
            // On 3 by 3, any two columns share a row.
            let (n, most) = (nx * ny, if (nx, ny) == (3, 3) { 9 } else { 8 });
            let mut number: Vec<usize> = (0..n).collect();
            assert!(count_groups(n, &torus(nx, ny, &number)) <= most, "{nx} by {ny}");
            (1..n).for_each(|k| number.swap(k, next(&mut seed, k + 1)));
            assert!(count_groups(n, &torus(nx, ny, &number)) <= most, "{nx} by {ny}, shuffled");
        }
    }

    #[test]
    fn a_band_needs_its_width_and_a_full_row_every_column() {
        let band =
            (0..40_usize).flat_map(|j| (j.saturating_sub(2)..40.min(j + 4)).map(move |i| (j, i)));
        assert_eq!(count_groups(40, &band.collect::<Vec<_>>()), 6);
        assert_eq!(count_groups(90, &(0..90).map(|j| (j, 3)).collect::<Vec<_>>()), 90);
    }

    #[test]
    fn random_patterns_are_grouped_validly() {
        let mut seed = 2;
        for _ in 0..200 {
            let n = 1 + next(&mut seed, 60);
            let entries: Vec<_> = (0..next(&mut seed, 5 * n))
                .map(|_| (next(&mut seed, n), next(&mut seed, n)))
                .collect();
            assert!(count_groups(n, &entries) <= n);
        }
    }
}
