//! The second derivatives of a quadratic, and the shape of its cell. They neglect the cell's curvature.

use crate::element::node_ends;
use crate::physics::PointValues;
use crate::real::Real;
use crate::tensor::{Tensor, dot, times_transpose, trace};

/// The gradient of each vertex's barycentric coordinate.
pub struct Corners<T, const D: usize>([[T; D]; 4]);

impl<T: Real, const D: usize> Corners<T, D> {
    /// `to_gradient` turns slopes along the reference axes into gradients.
    #[inline(always)]
    pub fn new(to_gradient: &Tensor<T, D>) -> Self {
        let mut gradients = [[to_gradient[0][0].constant(0.0); D]; 4];
        for axis in 0..D {
            for k in 0..D {
                gradients[axis + 1][k] = to_gradient[k][axis];
                gradients[0][k] = gradients[0][k] - to_gradient[k][axis];
            }
        }
        Self(gradients)
    }

    /// `½ Σ ∇λ ⊗ ∇λ`, which is the same in whatever order the vertices come.
    #[inline(always)]
    pub fn metric(&self) -> Tensor<T, D> {
        let mut metric = [[self.0[0][0].constant(0.0); D]; D];
        for gradient in &self.0[..=D] {
            for i in 0..D {
                for k in 0..D {
                    metric[i][k] = metric[i][k] + gradient[i] * gradient[k] * 0.5;
                }
            }
        }
        metric
    }

    /// Completes `values`, from the field's reference `slopes` and the `pressures` at the vertices.
    #[inline(always)]
    pub fn complete(
        &self,
        values: &mut PointValues<T, D>,
        to_gradient: &Tensor<T, D>,
        slopes: &[Tensor<T, D>; 4],
        pressures: &[T; 4],
    ) {
        for vertex in 0..D + 1 {
            let gradient = times_transpose(&slopes[vertex], to_gradient);
            let corner = &self.0[vertex];
            for i in 0..D {
                values.pressure_gradient[i] = values.pressure_gradient[i] + pressures[vertex] * corner[i];
                values.diffusion[i] = values.diffusion[i] + dot(&gradient[i], corner) + trace(&gradient) * corner[i];
            }
        }
    }

    /// Completes the `values` of `weight` times one shape function: that of a component `i` at `node`.
    #[inline(always)]
    pub fn complete_velocity(&self, values: &mut PointValues<T, D>, node: usize, i: usize, weight: T) {
        let [first, second] = node_ends(D, node);
        let a = &self.0[first];
        let b = &self.0[second];
        let weight = weight * if first == second { 2.0 } else { 4.0 };
        for k in 0..D {
            values.diffusion[k] = (a[i] * b[k] + a[k] * b[i]) * weight;
        }
        values.diffusion[i] = values.diffusion[i] + dot(a, b) * weight * 2.0;
    }

    /// Completes the `values` of `weight` times the pressure's shape function at `vertex`.
    #[inline(always)]
    pub fn complete_pressure(&self, values: &mut PointValues<T, D>, vertex: usize, weight: T) {
        for k in 0..D {
            values.pressure_gradient[k] = self.0[vertex][k] * weight;
        }
    }
}
