//! How the factors are stored, and the two sweeps of a solve.
//!
//! For a front `[A B; C D]` with pivot block `A`, the forward panel is `[A⁻¹; C A⁻¹]` and the backward panel is
//! `[0; (A⁻¹ B)ᵀ]`. Both sweeps are then plain products that stream the panels once. For a symmetric matrix the
//! forward panel serves both.

use fearless_simd::{Simd, SimdBase, SimdFloat, SimdFloatElement, f32x8, f64x8};

use super::plan::{Front, Part};
use crate::simd::prefetch;
use crate::vectorised;

pub const TILE: usize = 8;
/// How many bytes ahead the sweeps ask for their panels. The processor's own guess stops at each page.
const LEAD: isize = 2048;

pub trait Precision: SimdFloatElement + Default + Send + Sync + Into<f64> {
    type Lanes<S: Simd>: SimdFloat<S, Element = Self, Array = [Self; TILE]>;

    /// Rounds a number that belongs to a problem scaled to order one.
    fn round(value: f64) -> Self;
}

impl Precision for f32 {
    type Lanes<S: Simd> = f32x8<S>;

    #[inline(always)]
    fn round(value: f64) -> Self {
        single(value)
    }
}

/// Rounds a number of a problem scaled to order one. It drops what is far below the rounding error, since subnormal
/// products are very slow on some processors.
#[inline(always)]
pub fn single(value: f64) -> f32 {
    if value.abs() < 1e-15 { 0.0 } else { value as f32 }
}

impl Precision for f64 {
    type Lanes<S: Simd> = f64x8<S>;

    #[inline(always)]
    fn round(value: f64) -> Self {
        value
    }
}

/// Eight rows of one column. A panel lists all columns of its first eight rows, then those of the next eight.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Tile<T>(pub [T; TILE]);

impl Front {
    fn forward_tiles(&self) -> usize {
        self.size().div_ceil(TILE) * self.pivots
    }

    /// The backward panel leaves out the tiles that hold only pivot rows.
    fn backward_tiles(&self) -> usize {
        self.forward_tiles() - self.pivots / TILE * self.pivots
    }
}

/// The factors of one part, and its share of the vector being solved for.
pub struct Panels<T> {
    pub forward: Vec<Tile<T>>,
    /// Empty for a symmetric matrix.
    pub backward: Vec<Tile<T>>,
    pub vector: Vec<T>,
    front_vector: Vec<[T; TILE]>,
    sums: Vec<Tile<T>>,
}

impl<T: Precision> Panels<T> {
    pub fn new(part: &Part) -> Self {
        let largest = |measure: fn(&Front) -> usize| part.fronts.iter().map(measure).max().unwrap_or(0);
        Self {
            forward: Vec::with_capacity(part.fronts.iter().map(Front::forward_tiles).sum()),
            backward: Vec::with_capacity(part.fronts.iter().map(Front::backward_tiles).sum()),
            vector: vec![T::default(); part.unknowns.len() + part.shared.len()],
            front_vector: vec![Default::default(); largest(Front::size).div_ceil(TILE)],
            sums: vec![Tile::default(); largest(|front| front.pivots)],
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.forward[..]) + size_of_val(&self.backward[..])
    }

    pub fn sweep_forward(&mut self, part: &Part) {
        vectorised!(simd => self.forward_kernel(simd, part));
    }

    pub fn sweep_backward(&mut self, part: &Part) {
        vectorised!(simd => self.backward_kernel(simd, part));
    }

    #[inline(always)]
    fn forward_kernel<S: Simd>(&mut self, simd: S, part: &Part) {
        let mut rest = &self.forward[..];
        for front in &part.fronts {
            let panel;
            (panel, rest) = rest.split_at(front.forward_tiles());
            let pivots = &mut self.vector[front.start..][..front.pivots];
            let (factor_pairs, odd_factor) = pivots.as_chunks::<2>();
            for (tiles, result) in panel.chunks_exact(front.pivots).zip(&mut self.front_vector) {
                let mut sums = [T::Lanes::splat(simd, T::default()); 2];
                let (tile_pairs, odd_tile) = tiles.as_chunks::<2>();
                for (tiles, factors) in tile_pairs.iter().zip(factor_pairs) {
                    prefetch(tiles, LEAD);
                    for i in 0..2 {
                        let factor = T::Lanes::splat(simd, factors[i]);
                        sums[i] = T::Lanes::load_array_ref(simd, &tiles[i].0).mul_add(factor, sums[i]);
                    }
                }
                if let ([tile], &[factor]) = (odd_tile, odd_factor) {
                    sums[0] = T::Lanes::load_array_ref(simd, &tile.0).mul_add(T::Lanes::splat(simd, factor), sums[0]);
                }
                (sums[0] + sums[1]).store_array(result);
            }
            let (solved, updates) = self.front_vector.as_flattened().split_at(front.pivots);
            pivots.copy_from_slice(solved);
            for (&row, &update) in front.rows.iter().zip(updates) {
                let value = &mut self.vector[row as usize];
                *value -= update;
            }
        }
    }

    /// Reads the panels from their end to their start, as one stream for the prefetcher.
    #[inline(always)]
    fn backward_kernel<S: Simd>(&mut self, simd: S, part: &Part) {
        let symmetric = self.backward.is_empty();
        let mut rest = if symmetric { &self.forward[..] } else { &self.backward[..] };
        for front in part.fronts.iter().rev() {
            let panel = &rest[rest.len() - front.backward_tiles()..];
            rest = &rest[..rest.len() - if symmetric { front.forward_tiles() } else { front.backward_tiles() }];
            let known = &mut self.front_vector[front.pivots / TILE..front.size().div_ceil(TILE)];
            let Some(last) = known.len().checked_sub(1) else { continue };
            (known[0], known[last]) = Default::default();
            for (value, &row) in known.as_flattened_mut()[front.pivots % TILE..].iter_mut().zip(&front.rows) {
                *value = self.vector[row as usize];
            }
            let sums = &mut self.sums[..front.pivots];
            sums.fill(Tile::default());
            for (tiles, known) in panel.rchunks_exact(front.pivots).zip(known.iter().rev()) {
                let known = T::Lanes::load_array_ref(simd, known);
                for (tile, sum) in tiles.iter().zip(sums.iter_mut()).rev() {
                    prefetch(tile, -LEAD);
                    let so_far = T::Lanes::load_array_ref(simd, &sum.0);
                    T::Lanes::load_array_ref(simd, &tile.0).mul_add(known, so_far).store_array(&mut sum.0);
                }
            }
            for (value, sum) in self.vector[front.start..].iter_mut().zip(sums) {
                *value -= T::Lanes::load_array_ref(simd, &sum.0).reduce_sum();
            }
        }
    }
}
