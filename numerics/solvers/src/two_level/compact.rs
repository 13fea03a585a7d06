//! A matrix between nodes in single precision. A node's components fill one SIMD register.
//!
//! Rows of like length go four at a time, entry by entry. That keeps four sums under way, and the processor can tell
//! where each loop ends.

use fearless_simd::{Simd, SimdBase, SimdFloat, f32x4};
use rayon::prelude::*;

use crate::ranks::Entry;
use crate::simd::prefetch;
use crate::{Halo, Matrix, parallel, row, vectorised};

const ROWS_PER_TASK: usize = 1024;
const ROWS_AT_ONCE: usize = 4;

#[derive(Debug, Clone, Copy, Default)]
#[repr(align(16))]
pub struct Quad(pub [f32; 4]);

impl Entry for Quad {
    const WIDTH: usize = 3;

    fn pack(&self, numbers: &mut [f64]) {
        (0..3).for_each(|i| numbers[i] = self.0[i].into());
    }

    fn unpack(numbers: &[f64]) -> Self {
        Self([numbers[0] as f32, numbers[1] as f32, numbers[2] as f32, 0.0])
    }
}

trait Value: Copy + Default + Send + Sync {
    /// Makes the value from the entry at each row and column of its block.
    fn new(entry: impl Fn(usize, usize) -> f32) -> Self;

    fn add_product<S: Simd>(&self, x: &Quad, sum: f32x4<S>) -> f32x4<S>;
}

/// One number acts on every component.
impl Value for f32 {
    fn new(entry: impl Fn(usize, usize) -> f32) -> Self {
        entry(0, 0)
    }

    #[inline(always)]
    fn add_product<S: Simd>(&self, x: &Quad, sum: f32x4<S>) -> f32x4<S> {
        load(sum.simd, x).mul_add(*self, sum)
    }
}

/// The columns of a 3 by 3 block.
impl Value for [Quad; 3] {
    fn new(entry: impl Fn(usize, usize) -> f32) -> Self {
        [0, 1, 2].map(|k| Quad([0, 1, 2, 3].map(|i| entry(i, k))))
    }

    #[inline(always)]
    fn add_product<S: Simd>(&self, x: &Quad, mut sum: f32x4<S>) -> f32x4<S> {
        for k in 0..3 {
            sum = load(sum.simd, &self[k]).mul_add(x.0[k], sum);
        }
        sum
    }
}

/// The rows of one task.
pub struct Rows<V> {
    /// The rows that go abreast, counted within the task, and their length. Those past the task's end are empty.
    groups: Vec<([u16; ROWS_AT_ONCE], u32)>,
    entries: Vec<([u32; ROWS_AT_ONCE], [V; ROWS_AT_ONCE])>,
}

pub enum Compact {
    Scalar(Vec<Rows<f32>>),
    Block(Vec<Rows<[Quad; 3]>>),
}

fn tasks<V: Value>(matrix: &Matrix, width: usize, factor: f64, halo: &Halo) -> Vec<Rows<V>> {
    let nodes = matrix.rows() / width;
    let length =
        |node: usize| if node < nodes && halo.owns(node) { row(matrix, width * node).0.len() / width } else { 0 };
    let task = |first: usize| {
        let mut order: Vec<usize> = (first..nodes.next_multiple_of(ROWS_AT_ONCE).min(first + ROWS_PER_TASK)).collect();
        order.sort_by_key(|&node| length(node));
        let mut rows = Rows { groups: Vec::new(), entries: Vec::new() };
        for group in order.as_chunks::<ROWS_AT_ONCE>().0 {
            let longest = length(group[ROWS_AT_ONCE - 1]);
            rows.groups.push((group.map(|node| (node - first) as u16), longest as u32));
            rows.entries.extend((0..longest).map(|index| {
                let entries = group.map(|node| {
                    if index >= length(node) {
                        return (first as u32, V::default());
                    }
                    let value = |i: usize, k: usize| {
                        if i.max(k) < width {
                            (factor * row(matrix, width * node + i).1[width * index + k]) as f32
                        } else {
                            0.0
                        }
                    };
                    (row(matrix, width * node).0[width * index] / width as u32, V::new(value))
                });
                (entries.map(|entry| entry.0), entries.map(|entry| entry.1))
            }));
        }
        rows.entries.shrink_to_fit();
        rows
    };
    (0..nodes).into_par_iter().step_by(ROWS_PER_TASK).map(task).collect()
}

impl Compact {
    /// `factor` times `matrix`, which has a row for each node, or whole blocks of `width` rows and columns for each.
    /// Those of ghosts are left empty.
    pub fn new(matrix: &Matrix, width: usize, factor: f64, halo: &Halo) -> Self {
        if width > 1 {
            Self::Block(tasks(matrix, width, factor, halo))
        } else {
            Self::Scalar(tasks(matrix, width, factor, halo))
        }
    }

    /// Sets `y` to `keep x + forget y + weight d (b - A x)` for `[keep, forget, weight]`, where `d` is a diagonal.
    pub fn relax(&self, x: &[Quad], y: &mut [Quad], b: &[Quad], d: &[Quad], factors: [f32; 3]) {
        match self {
            Self::Scalar(tasks) => relax(tasks, [x, b, d], y, factors),
            Self::Block(tasks) => relax(tasks, [x, b, d], y, factors),
        }
    }
}

fn relax<V: Value>(tasks: &[Rows<V>], [x, b, d]: [&[Quad]; 3], y: &mut [Quad], factors: [f32; 3]) {
    parallel::in_pieces_of(ROWS_PER_TASK, y, |first, y| {
        let Rows { groups, entries } = &tasks[first / ROWS_PER_TASK];
        let mut products = [Quad::default(); ROWS_PER_TASK];
        vectorised!(simd => {
            let mut rest = &entries[..];
            for (rows, length) in groups {
                let own = &rest[..*length as usize];
                let mut sums = [f32x4::splat(simd, 0.0); ROWS_AT_ONCE];
                for entry in own {
                    prefetch(entry, 2048);
                    for k in 0..ROWS_AT_ONCE {
                        sums[k] = entry.1[k].add_product(&x[entry.0[k] as usize], sums[k]);
                    }
                }
                for k in 0..ROWS_AT_ONCE {
                    sums[k].store_array(&mut products[usize::from(rows[k])].0);
                }
                rest = &rest[own.len()..];
            }
            for ((y, product), ((x, b), d)) in y.iter_mut().zip(&products).zip(x[first..].iter().zip(&b[first..]).zip(&d[first..])) {
                let step = load(simd, d) * (load(simd, b) - load(simd, product));
                (load(simd, x) * factors[0] + load(simd, y) * factors[1] + step * factors[2]).store_array(&mut y.0);
            }
        });
    });
}

#[inline(always)]
fn load<S: Simd>(simd: S, quad: &Quad) -> f32x4<S> {
    f32x4::load_array_ref(simd, &quad.0)
}
