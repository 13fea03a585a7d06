//! A matrix between nodes in single precision. A node's components fill one SIMD register.

use fearless_simd::{Simd, SimdBase, SimdFloat, f32x4};
use rayon::prelude::*;

use crate::{Matrix, row, vectorised};

const ROWS_PER_TASK: usize = 2048;

#[derive(Debug, Clone, Copy, Default)]
#[repr(align(16))]
pub struct Quad(pub [f32; 4]);

enum Values {
    /// One number acts on every component.
    Scalar(Vec<f32>),
    /// The columns of a 3 by 3 block.
    Block(Vec<[Quad; 3]>),
}

pub struct Compact {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Values,
}

impl Compact {
    /// `factor` times `matrix`, which has a row for each node, or whole blocks of `width` rows and columns for each.
    pub fn new(matrix: &Matrix, width: usize, factor: f64) -> Self {
        let (mut starts, mut columns, mut blocks) =
            (vec![0], Vec::with_capacity(matrix.nnz() / width.pow(2)), Vec::new());
        for node in 0..matrix.rows() / width {
            columns.extend(row(matrix, width * node).0.iter().step_by(width).map(|column| column / width as u32));
            if width > 1 {
                blocks.resize(columns.len(), [Quad::default(); 3]);
                for i in 0..width {
                    for (index, value) in row(matrix, width * node + i).1.iter().enumerate() {
                        blocks[starts[node] + index / width][index % width].0[i] = (factor * value) as f32;
                    }
                }
            }
            starts.push(columns.len());
        }
        let scalars = || matrix.data().iter().map(|value| (factor * value) as f32).collect();
        Self { starts, columns, values: if width > 1 { Values::Block(blocks) } else { Values::Scalar(scalars()) } }
    }

    /// Sets `y` to `keep x + forget y + weight d (b - A x)` for `[keep, forget, weight]`, where `d` is a diagonal.
    pub fn relax(&self, x: &[Quad], y: &mut [Quad], b: &[Quad], d: &[Quad], factors: [f32; 3]) {
        y.par_chunks_mut(ROWS_PER_TASK).enumerate().for_each(|(task, y)| {
            vectorised!(simd => {
                for (node, y) in (task * ROWS_PER_TASK..).zip(y) {
                    let [x_here, y_here] = [load(simd, &x[node]), load(simd, y)];
                    let step = load(simd, &d[node]) * (load(simd, &b[node]) - self.row_times(simd, node, x));
                    (x_here * factors[0] + y_here * factors[1] + step * factors[2]).store_array(&mut y.0);
                }
            });
        });
    }

    #[inline(always)]
    fn row_times<S: Simd>(&self, simd: S, node: usize, x: &[Quad]) -> f32x4<S> {
        let span = self.starts[node]..self.starts[node + 1];
        let (columns, mut sums) = (&self.columns[span.clone()], [f32x4::splat(simd, 0.0); 3]);
        match &self.values {
            Values::Scalar(values) => {
                let ((triples, rest), (values, rest_values)) =
                    (columns.as_chunks::<3>(), values[span].as_chunks::<3>());
                for (columns, values) in triples.iter().zip(values) {
                    for k in 0..3 {
                        sums[k] = load(simd, &x[columns[k] as usize]).mul_add(values[k], sums[k]);
                    }
                }
                for (&column, &value) in rest.iter().zip(rest_values) {
                    sums[0] = load(simd, &x[column as usize]).mul_add(value, sums[0]);
                }
            }
            Values::Block(blocks) => {
                for (&column, block) in columns.iter().zip(&blocks[span]) {
                    for k in 0..3 {
                        sums[k] = load(simd, &block[k]).mul_add(x[column as usize].0[k], sums[k]);
                    }
                }
            }
        }
        sums[0] + sums[1] + sums[2]
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, quad: &Quad) -> f32x4<S> {
    f32x4::load_array_ref(simd, &quad.0)
}
