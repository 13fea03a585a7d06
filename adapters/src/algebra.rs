//! Linear algebra on interface fields.

use robin_fsi_algebra::Ranks;
pub use robin_fsi_algebra::vector::{add_scaled, dot, fill};

/// Conjugate gradients for a matrix that is close to a diagonal of areas, as a mass matrix is.
#[derive(Debug, Clone)]
pub struct MassSolver {
    /// The reciprocal of each entry's area. A zero takes the entry out of the system.
    pub reciprocals: Vec<f64>,
    /// A solve ends at this fraction of its first residual.
    pub tolerance: f64,
    residual: Vec<f64>,
    direction: Vec<f64>,
    product: Vec<f64>,
}

impl MassSolver {
    pub fn new(areas: &[f64], dimensions: usize) -> Self {
        let reciprocal = |&area: &f64| std::iter::repeat_n(if area > 0.0 { 1.0 / area } else { 0.0 }, dimensions);
        let [residual, direction, product] = [(); 3].map(|()| vec![0.0; areas.len() * dimensions]);
        Self {
            reciprocals: areas.iter().flat_map(reciprocal).collect(),
            tolerance: 1e-12,
            residual,
            direction,
            product,
        }
    }

    /// Replaces the right-hand side `x` by the solution.
    pub fn solve(&mut self, ranks: &dyn Ranks, mut multiply: impl FnMut(&[f64], &mut [f64]), x: &mut [f64]) {
        let Self { reciprocals, tolerance, residual, direction, product } = self;
        residual.copy_from_slice(x);
        x.fill(0.0);
        direction.fill(0.0);
        let mut first = None;
        let mut last = f64::INFINITY;
        for _ in 0..500 {
            let size = ranks.total(residual.iter().zip(&*reciprocals).map(|(r, d)| r * r * d).sum());
            if size <= tolerance.powi(2) * *first.get_or_insert(size) {
                return;
            }
            (0..x.len()).for_each(|i| direction[i] = reciprocals[i] * residual[i] + size / last * direction[i]);
            multiply(direction, product);
            let length = size / ranks.dot(direction, product);
            add_scaled(x, length, direction);
            add_scaled(residual, -length, product);
            last = size;
        }
    }
}
