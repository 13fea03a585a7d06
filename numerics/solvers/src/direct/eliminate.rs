//! The numeric phase: multifrontal elimination in the precision `W`, with pivoting inside each pivot block.

use faer::linalg::matmul::matmul;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};

use super::panels::{Panels, STRIP};
use super::plan::{Child, Front, Plan, TreeSection};
use super::precision::{Precision, TILE, Tile};
use crate::{Matrix, parallel, vectorised};

/// The columns that one pass of the inversion takes, before a matrix product updates the others.
const INVERSION_BLOCK: usize = 16;
/// A product with at least this many columns and multiplications is halved, so that threads can share it.
const SHARED_COLUMNS: usize = 256;
const SHARED_MULTIPLICATIONS: usize = 1 << 22;

/// Runs of successive rows are added with SIMD instructions if their mean length is at least this.
const LONG_RUN: usize = 24;

/// The matrix to factorise, which is scaled by `scales` from both sides.
#[derive(Clone, Copy)]
pub struct Scaled<'a> {
    pub matrix: &'a Matrix,
    pub scales: &'a [f64],
    pub symmetric: bool,
}

/// The memory of a numeric phase. It is empty until one needs it.
#[derive(Default)]
pub struct Workspaces<W> {
    /// There is one for each thread. The first also has room for the trunk.
    pub of_threads: Vec<Workspace<W>>,
    /// The Schur complement of each branch's root.
    pub root_updates: Vec<Vec<W>>,
}

impl<W: Precision> Workspaces<W> {
    pub fn new(plan: &Plan) -> Self {
        let mut of_threads = vec![Workspace::new(plan.branches.iter().chain([&plan.trunk]))];
        let count = parallel::thread_count().min(plan.branches.len()).max(1);
        of_threads.resize_with(count, || Workspace::new(plan.branches.iter()));
        let root_updates = plan.branches.iter().map(|part| Vec::with_capacity(part.shared.len().pow(2))).collect();
        Self { of_threads, root_updates }
    }

    pub fn bytes(&self) -> usize {
        let of_roots: usize = self.root_updates.iter().map(Vec::capacity).sum();
        size_of::<W>() * (of_roots + self.of_threads.iter().map(Workspace::entries).sum::<usize>())
    }
}

/// The dense working memory of one thread.
pub struct Workspace<W> {
    front: Vec<W>,
    product: Vec<W>,
    swaps: Vec<usize>,
    runs: Vec<[usize; 2]>,
    /// The Schur complements that wait for their parents. A branch ends with its root's alone.
    pub updates: Vec<W>,
}

impl<W: Precision> Workspace<W> {
    /// Makes room for any one of these `parts`.
    fn new<'a>(parts: impl Iterator<Item = &'a TreeSection> + Clone) -> Self {
        let largest =
            |measure: fn(&Front) -> usize| parts.clone().flat_map(|part| &part.fronts).map(measure).max().unwrap_or(0);
        Self {
            front: vec![W::default(); largest(|front| front.size().pow(2))],
            product: vec![W::default(); largest(|front| front.pivots * front.rows.len().max(INVERSION_BLOCK))],
            swaps: vec![0; largest(|front| front.pivots)],
            runs: Vec::with_capacity(largest(Front::size)),
            updates: Vec::with_capacity(parts.clone().map(most_waiting_entries).max().unwrap_or(0)),
        }
    }

    fn entries(&self) -> usize {
        self.front.len() + self.product.len() + self.updates.capacity()
    }

    /// Fills `panels`. `branches` are those that hang from this part, with the Schur complements of their roots.
    pub fn eliminate<T: Tile>(
        &mut self,
        part: &TreeSection,
        system: Scaled,
        branches: (&[TreeSection], &[Vec<W>]),
        panels: &mut Panels<T>,
    ) {
        self.updates.clear();
        panels.forward.clear();
        panels.backward.clear();
        for front in &part.fronts {
            self.assemble(part, front, system, branches);
            let size = front.size();
            let pivots = front.pivots;
            let rows = front.rows.len();
            let dense = &mut self.front[..size * size];
            invert(dense, size, &mut self.swaps[..pivots], &mut self.product);
            let (inverse, right, mut below, mut corner) =
                MatMut::from_column_major_slice_mut(dense, size, size).split_at_mut(pivots, pivots);
            let mut product = MatMut::from_column_major_slice_mut(&mut self.product[..rows * pivots], rows, pivots);
            multiply(product.rb_mut(), Accum::Replace, below.rb(), inverse.rb(), 1.0);
            multiply(corner.rb_mut(), Accum::Add, product.rb(), right.rb(), -1.0);
            below.copy_from(product);
            pack(dense, size, pivots, 0, &mut panels.forward);
            if !system.symmetric {
                let (inverse, right, below, _) =
                    MatMut::from_column_major_slice_mut(dense, size, size).split_at_mut(pivots, pivots);
                multiply(below, Accum::Replace, right.rb().transpose(), inverse.rb().transpose(), 1.0);
                pack(dense, size, pivots, pivots / TILE * TILE, &mut panels.backward);
            }
            for column in dense.chunks_exact(size).skip(pivots) {
                self.updates.extend(column[pivots..].iter().map(|&value| value.without_underflow()));
            }
        }
    }

    fn assemble(&mut self, part: &TreeSection, front: &Front, system: Scaled, branches: (&[TreeSection], &[Vec<W>])) {
        let size = front.size();
        let dense = &mut self.front[..size * size];
        dense.fill(W::default());
        let columns = system.matrix.indices();
        let values = system.matrix.data();
        for entry in &front.entries {
            let [index, mirror, row, column] = [entry.index, entry.mirror, entry.row, entry.column].map(|i| i as usize);
            let scale = system.scales[columns[index] as usize] * system.scales[columns[mirror] as usize];
            dense[row + column * size] = W::round(scale * values[index]);
            dense[column + row * size] = W::round(scale * values[mirror]);
        }
        for child in front.children.iter().rev() {
            match *child {
                Child::Own(index) => {
                    let positions = &part.fronts[index].rows_in_parent;
                    let start = self.updates.len() - positions.len().pow(2);
                    extend_add(dense, size, positions, &self.updates[start..], &mut self.runs);
                    self.updates.truncate(start);
                }
                Child::Branch(index) => {
                    let fronts = &branches.0[index].fronts;
                    extend_add(
                        dense,
                        size,
                        &fronts[fronts.len() - 1].rows_in_parent,
                        &branches.1[index],
                        &mut self.runs,
                    );
                }
            }
        }
    }
}

/// The most entries of Schur complements that wait for their parents at one time, while `part` is eliminated.
fn most_waiting_entries(part: &TreeSection) -> usize {
    let mut waiting = 0;
    let mut most = 0;
    for front in &part.fronts {
        for child in &front.children {
            if let Child::Own(index) = *child {
                waiting -= part.fronts[index].rows.len().pow(2);
            }
        }
        waiting += front.rows.len().pow(2);
        most = most.max(waiting);
    }
    most
}

/// Adds a child's `update` to the rows and columns of `dense` at these `positions`. `runs` is working memory.
fn extend_add<W: Precision>(dense: &mut [W], size: usize, positions: &[u32], update: &[W], runs: &mut Vec<[usize; 2]>) {
    runs.clear();
    runs.extend(positions.chunk_by(|a, b| a + 1 == *b).map(|run| [run[0] as usize, run.len()]));
    let has_long_runs = positions.len() >= LONG_RUN * runs.len();
    vectorised!(_simd => for (&column, mut values) in positions.iter().zip(update.chunks_exact(positions.len())) {
        let target = &mut dense[column as usize * size..][..size];
        if !has_long_runs {
            for (&row, &value) in positions.iter().zip(values) {
                target[row as usize] += value;
            }
            continue;
        }
        for &[start, length] in runs.iter() {
            for (sum, &value) in target[start..].iter_mut().zip(&values[..length]) {
                *sum += value;
            }
            values = &values[length..];
        }
    });
}

/// Appends the first `columns` columns of `dense`, from `first_row` down, as tiles.
fn pack<W: Precision, T: Tile>(dense: &[W], size: usize, columns: usize, first_row: usize, panel: &mut Vec<T>) {
    let round = |value: W| T::Number::round(value.into());
    vectorised!(simd => {
        for strip in dense[..size * columns].chunks(size * STRIP) {
            for row in (first_row..size).step_by(TILE) {
                for column in strip.chunks_exact(size) {
                    let mut tile = [T::Number::default(); TILE];
                    match column[row..].first_chunk::<TILE>() {
                        Some(values) => (0..TILE).for_each(|i| tile[i] = round(values[i])),
                        None => tile.iter_mut().zip(&column[row..]).for_each(|(to, &from)| *to = round(from)),
                    }
                    panel.push(T::store(simd, tile));
                }
            }
        }
    });
}

/// Inverts the leading block of `dense`, one row and column for each of `swaps`, by blocked Gauss-Jordan
/// elimination with row pivoting. A singular block gives numbers that are not finite.
fn invert<W: Precision>(dense: &mut [W], stride: usize, swaps: &mut [usize], scratch: &mut [W]) {
    let n = swaps.len();
    for start in (0..n).step_by(INVERSION_BLOCK) {
        let end = (start + INVERSION_BLOCK).min(n);
        vectorised!(_simd => eliminate_columns(dense, stride, start..end, swaps));
        // The block's columns now hold what the same row operations do to the block's rows of any other column.
        let (before, rest) = dense[..n * stride].split_at_mut(start * stride);
        let (block, after) = rest.split_at_mut((end - start) * stride);
        let block = MatRef::from_column_major_slice(block, stride, end - start).subrows(0, n);
        for others in [before, after].into_iter().filter(|others| !others.is_empty()) {
            let count = others.len() / stride;
            for (column, taken) in others.chunks_exact_mut(stride).zip(scratch.chunks_exact_mut(end - start)) {
                taken.copy_from_slice(&column[start..end]);
                column[start..end].fill(W::default());
            }
            let taken = MatRef::from_column_major_slice(&scratch[..(end - start) * count], end - start, count);
            let others = MatMut::from_column_major_slice_mut(others, stride, count).subrows_mut(0, n);
            multiply(others, Accum::Add, block, taken, 1.0);
        }
    }
    for (pivot, &other) in swaps.iter().enumerate().rev().filter(|(pivot, other)| pivot != *other) {
        let (first, second) = dense.split_at_mut(other * stride);
        first[pivot * stride..][..n].swap_with_slice(&mut second[..n]);
    }
}

#[inline(always)]
fn eliminate_columns<W: Precision>(dense: &mut [W], stride: usize, block: std::ops::Range<usize>, swaps: &mut [usize]) {
    let n = swaps.len();
    for pivot in block.clone() {
        let column = &dense[pivot * stride..][..n];
        let mut best = pivot;
        for row in pivot + 1..n {
            // A swap must be worth its cost.
            if column[row].into().abs() > 4.0 * column[best].into().abs() {
                best = row;
            }
        }
        swaps[pivot] = best;
        if best != pivot {
            dense.chunks_exact_mut(stride).take(n).for_each(|column| column.swap(pivot, best));
        }
        let (before, rest) =
            dense[block.start * stride..block.end * stride].split_at_mut((pivot - block.start) * stride);
        let (column, after) = rest.split_at_mut(stride);
        let column = &mut column[..n];
        let reciprocal = W::round(1.0) / column[pivot];
        for value in column.iter_mut() {
            *value = -*value * reciprocal;
        }
        column[pivot] = reciprocal;
        for other in before.chunks_exact_mut(stride).chain(after.chunks_exact_mut(stride)) {
            let factor = other[pivot];
            for (value, &multiplier) in other.iter_mut().zip(column.iter()) {
                *value += factor * multiplier;
            }
            other[pivot] = factor * reciprocal;
        }
    }
}

/// Sets `result` to `factor` times the product, or adds that to it. The halves do not depend on the number of threads.
fn multiply<W: Precision>(result: MatMut<W>, accumulation: Accum, left: MatRef<W>, right: MatRef<W>, factor: f64) {
    let columns = result.ncols();
    if columns < SHARED_COLUMNS || columns * left.nrows() * left.ncols() < SHARED_MULTIPLICATIONS {
        return matmul(result, accumulation, left, right, W::round(factor), Par::Seq);
    }
    let (first_result, second_result) = result.split_at_col_mut(columns / 2);
    let (first, second) = right.split_at_col(columns / 2);
    rayon::join(
        || multiply(first_result, accumulation, left, first, factor),
        || multiply(second_result, accumulation, left, second, factor),
    );
}
