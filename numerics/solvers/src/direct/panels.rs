//! How the factors are stored, and the two sweeps of a solve.
//!
//! For a front `[A B; C D]` with pivot block `A`, the forward panel is `[A⁻¹; C A⁻¹]` and the backward panel is
//! `[0; (A⁻¹ B)ᵀ]`. Both sweeps are then plain products that stream the panels once. For a symmetric matrix the
//! forward panel serves both.

use fearless_simd::{Simd, SimdBase, SimdFloat};

use super::plan::{Front, TreeSection};
use super::precision::{Precision, TILE, Tile};
use crate::simd::prefetch;
use crate::{parallel, vectorised};

/// This many columns go together, with a register for each. A panel lists its strips; a strip lists the tiles of its
/// first eight rows, then the next.
pub const STRIP: usize = 8;
/// How many bytes ahead the sweeps ask for their panels. The processor's own guess stops at each page.
const LEAD: isize = 4096;

/// The fewest tiles of a front that are worth handing to another thread.
const SMALLEST_SHARE: usize = 768;

type Lanes<T, S> = <<T as Tile>::Number as Precision>::Lanes<S>;

/// What a sweep needs of a front. Its rows lie in one list with the others', since the sweeps wait for every stray read.
#[derive(Clone, Copy)]
struct Shape {
    start: usize,
    pivots: usize,
    rows: usize,
}

impl Shape {
    fn of(front: &Front) -> Self {
        Self { start: front.start, pivots: front.pivots, rows: front.rows.len() }
    }

    /// The height, counted in tiles.
    fn height(self) -> usize {
        (self.pivots + self.rows).div_ceil(TILE)
    }

    /// The backward panel leaves out the tiles that hold only pivot rows.
    fn backward_height(self) -> usize {
        self.height() - self.pivots / TILE
    }
}

/// The factors of one part, and its share of the vector being solved for.
pub struct Panels<T: Tile> {
    pub forward: Vec<T>,
    /// Empty for a symmetric matrix.
    pub backward: Vec<T>,
    pub vector: Vec<T::Number>,
    shapes: Vec<Shape>,
    rows: Vec<u32>,
    front_vector: Vec<[T::Number; TILE]>,
}

/// Calls a kernel with the `$width` of a strip as a constant.
macro_rules! by_width {
    ($width:expr, $kernel:ident $arguments:tt) => {
        match $width {
            1 => $kernel::<_, _, 1> $arguments,
            2 => $kernel::<_, _, 2> $arguments,
            3 => $kernel::<_, _, 3> $arguments,
            4 => $kernel::<_, _, 4> $arguments,
            5 => $kernel::<_, _, 5> $arguments,
            6 => $kernel::<_, _, 6> $arguments,
            7 => $kernel::<_, _, 7> $arguments,
            _ => $kernel::<_, _, STRIP> $arguments,
        }
    };
}

impl<T: Tile> Panels<T> {
    pub fn new(part: &TreeSection) -> Self {
        let shapes: Vec<Shape> = part.fronts.iter().map(Shape::of).collect();
        let room = |height: fn(Shape) -> usize| Vec::with_capacity(shapes.iter().map(|&s| s.pivots * height(s)).sum());
        Self {
            forward: room(Shape::height),
            backward: room(Shape::backward_height),
            vector: vec![T::Number::default(); part.unknowns.len() + part.shared.len()],
            rows: part.fronts.iter().flat_map(|front| &front.rows).copied().collect(),
            front_vector: vec![Default::default(); shapes.iter().map(|shape| shape.height()).max().unwrap_or(0)],
            shapes,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.forward[..]) + size_of_val(&self.backward[..])
    }

    /// Up to this many `threads` share each large front, which changes no sum.
    pub fn sweep_forward(&mut self, threads: usize) {
        vectorised!(simd => self.forward_kernel(simd, threads));
    }

    pub fn sweep_backward(&mut self, threads: usize) {
        vectorised!(simd => self.backward_kernel(simd, threads));
    }

    #[inline(always)]
    fn forward_kernel<S: Simd>(&mut self, simd: S, threads: usize) {
        let mut tiles = &self.forward[..];
        let mut all_rows = &self.rows[..];
        for shape in &self.shapes {
            let pivots = &mut self.vector[shape.start..][..shape.pivots];
            let results = &mut self.front_vector[..shape.height()];
            let rows;
            (rows, all_rows) = all_rows.split_at(shape.rows);
            prefetch_all(rows, LEAD / 4);
            let panel = &tiles[..pivots.len() * results.len()];
            let height = results.len();
            tiles = &tiles[panel.len()..];
            // A load on one boundary, as in the motion of a mesh, leaves most fronts without any.
            if pivots.iter().all(|&value| value == T::Number::default()) {
                continue;
            }
            match threads.min(panel.len() / SMALLEST_SHARE) {
                0 | 1 => multiply(simd, panel, [0, height], pivots, results),
                shares => parallel::in_pieces_of(height.div_ceil(shares), results, |first, results| {
                    vectorised!(simd => multiply(simd, panel, [first, height], pivots, results));
                }),
            }
            let (solved, updates) = results.as_flattened().split_at(shape.pivots);
            pivots.copy_from_slice(solved);
            for (&row, &update) in rows.iter().zip(updates) {
                self.vector[row as usize] -= update;
            }
        }
    }

    /// Reads the panels from their end to their start, as one stream for the prefetcher.
    #[inline(always)]
    fn backward_kernel<S: Simd>(&mut self, simd: S, threads: usize) {
        let symmetric = self.backward.is_empty();
        let mut tiles = if symmetric { &self.forward[..] } else { &self.backward[..] };
        let mut all_rows = &self.rows[..];
        for shape in self.shapes.iter().rev() {
            let known = &mut self.front_vector[..shape.backward_height()];
            let rows = &all_rows[all_rows.len() - shape.rows..];
            all_rows = &all_rows[..all_rows.len() - shape.rows];
            prefetch_all(rows, -LEAD / 4);
            if let Some(last) = known.len().checked_sub(1) {
                (known[0], known[last]) = Default::default();
                for (value, &row) in known.as_flattened_mut()[shape.pivots % TILE..].iter_mut().zip(rows) {
                    *value = self.vector[row as usize];
                }
            }
            let height = if symmetric { shape.height() } else { known.len() };
            let values = &mut self.vector[shape.start..][..shape.pivots];
            let panel = &tiles[tiles.len() - shape.pivots * height..];
            tiles = &tiles[..tiles.len() - panel.len()];
            match threads.min(values.len() * known.len() / SMALLEST_SHARE) {
                0 | 1 => subtract(simd, panel, height, known, values),
                shares => parallel::in_pieces_of(
                    values.len().div_ceil(shares).next_multiple_of(STRIP),
                    values,
                    |first, values| {
                        vectorised!(simd => subtract(simd, &panel[first * height..], height, known, values));
                    },
                ),
            }
        }
    }
}

/// Sets `results` to `panel` times `factors`. They are those from the `first` of its `height` tiles.
#[inline(always)]
fn multiply<S: Simd, T: Tile>(
    simd: S,
    panel: &[T],
    [first, height]: [usize; 2],
    factors: &[T::Number],
    results: &mut [[T::Number; TILE]],
) {
    for (index, factors) in factors.chunks(STRIP).enumerate() {
        let strip = &panel[index * STRIP * height + first * factors.len()..];
        by_width!(factors.len(), add_strip(simd, strip, factors, results, index == 0));
    }
}

/// Takes the transpose of the last rows of `panel` times `known` off `values`. A column has `height` tiles.
#[inline(always)]
fn subtract<S: Simd, T: Tile>(
    simd: S,
    panel: &[T],
    height: usize,
    known: &[[T::Number; TILE]],
    values: &mut [T::Number],
) {
    for (index, values) in values.chunks_mut(STRIP).enumerate().rev() {
        let strip = &panel[index * STRIP * height..][..values.len() * height];
        by_width!(values.len(), subtract_strip(simd, strip, known, values));
    }
}

/// Asks for every cache line that lies `lead` bytes from one of `items`.
#[inline(always)]
fn prefetch_all<T>(items: &[T], lead: isize) {
    for item in items.iter().step_by((64 / size_of::<T>()).max(1)) {
        prefetch(item, lead);
    }
}

/// Adds `strip` times `factors` to `results`, or sets them to it if it `is_first`.
#[inline(always)]
fn add_strip<S: Simd, T: Tile, const W: usize>(
    simd: S,
    strip: &[T],
    factors: &[T::Number],
    results: &mut [[T::Number; TILE]],
    is_first: bool,
) {
    let zero = Lanes::<T, S>::splat(simd, T::Number::default());
    let mut spread = [zero; W];
    for i in 0..W {
        spread[i] = Lanes::<T, S>::splat(simd, factors[i]);
    }
    for (tiles, result) in strip.as_chunks::<W>().0.iter().zip(results) {
        prefetch_all(tiles, LEAD);
        let mut sums = [if is_first { zero } else { Lanes::<T, S>::load_array_ref(simd, result) }, zero];
        for i in 0..W {
            sums[i % 2] = tiles[i].load(simd).mul_add(spread[i], sums[i % 2]);
        }
        (sums[0] + sums[1]).store_array(result);
    }
}

/// Takes the transpose of the last rows of `strip` times `known` off `values`.
#[inline(always)]
fn subtract_strip<S: Simd, T: Tile, const W: usize>(
    simd: S,
    strip: &[T],
    known: &[[T::Number; TILE]],
    values: &mut [T::Number],
) {
    let mut sums = [Lanes::<T, S>::splat(simd, T::Number::default()); W];
    for (tiles, known) in strip.as_chunks::<W>().0.iter().rev().zip(known.iter().rev()) {
        prefetch_all(tiles, -LEAD);
        let known = Lanes::<T, S>::load_array_ref(simd, known);
        for i in 0..W {
            sums[i] = tiles[i].load(simd).mul_add(known, sums[i]);
        }
    }
    for i in 0..W {
        values[i] -= sums[i].reduce_sum();
    }
}
