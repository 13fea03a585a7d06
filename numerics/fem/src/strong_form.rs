//! The second derivatives of a quadratic, and the shape of its cell. They neglect the cell's curvature.

use crate::element::node_ends;
use crate::physics::{PointValues, Real};
use crate::tensor::{Tensor, dot, times_transpose, trace};

/// The gradient of each vertex's barycentric coordinate.
pub struct Corners<T, const D: usize>([[T; D]; 4]);

impl<T: Real, const D: usize> Corners<T, D> {
    /// `pull` turns slopes along the reference axes into gradients.
    #[inline(always)]
    pub fn new(pull: &Tensor<T, D>) -> Self {
        let mut gradients = [[pull[0][0].constant(0.0); D]; 4];
        for axis in 0..D {
            for k in 0..D {
                gradients[axis + 1][k] = pull[k][axis];
                gradients[0][k] = gradients[0][k] - pull[k][axis];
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

    /// Completes `jet`, from the field's reference `slopes` and the `pressures` at the vertices.
    #[inline(always)]
    pub fn complete(
        &self,
        jet: &mut PointValues<T, D>,
        pull: &Tensor<T, D>,
        slopes: &[Tensor<T, D>; 4],
        pressures: &[T; 4],
    ) {
        for vertex in 0..D + 1 {
            let (gradient, corner) = (times_transpose(&slopes[vertex], pull), &self.0[vertex]);
            for i in 0..D {
                jet.pressure_gradient[i] = jet.pressure_gradient[i] + pressures[vertex] * corner[i];
                jet.diffusion[i] = jet.diffusion[i] + dot(&gradient[i], corner) + trace(&gradient) * corner[i];
            }
        }
    }

    /// Completes the jet of `weight` times one shape function: that of a component `i` at `node`.
    #[inline(always)]
    pub fn complete_velocity(&self, jet: &mut PointValues<T, D>, node: usize, i: usize, weight: T) {
        let [first, second] = node_ends(D, node);
        let (a, b, weight) = (&self.0[first], &self.0[second], weight * if first == second { 2.0 } else { 4.0 });
        for k in 0..D {
            jet.diffusion[k] = (a[i] * b[k] + a[k] * b[i]) * weight;
        }
        jet.diffusion[i] = jet.diffusion[i] + dot(a, b) * weight * 2.0;
    }

    /// The same for the pressure at `vertex`.
    #[inline(always)]
    pub fn complete_pressure(&self, jet: &mut PointValues<T, D>, vertex: usize, weight: T) {
        for k in 0..D {
            jet.pressure_gradient[k] = self.0[vertex][k] * weight;
        }
    }
}
