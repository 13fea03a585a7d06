//! Plane stress, for any law. At each point, Newton's method finds the strain across the plane that leaves no stress there.
//!
//! The tension follows from that condition, and not from `λ` times the dilation. So an incompressible sheet needs no
//! pressure among its unknowns.

use robin_fsi_fem::Real;
use robin_fsi_fem::tensor::Tensor;

use crate::laws::{Deformation, Lame, Law};

/// The first guess is close, so this many steps reach the rounding error even at large strains.
const STEPS: usize = 4;
/// The step of the finite difference that gives the slope.
const DIFFERENCE: f64 = 1e-7;

/// The displacement gradient in space, with no strain across the plane of a 2D mesh.
#[inline(always)]
pub fn in_space<T: Real, const D: usize>(h: &Tensor<T, D>) -> Tensor<T, 3> {
    let mut full = [[h[0][0].constant(0.0); 3]; 3];
    for i in 0..D {
        full[i][..D].copy_from_slice(&h[i]);
    }
    full
}

/// The displacement gradient in space under plane stress, and the tension `λ dilation`.
#[inline(always)]
pub fn solve_across<T: Real, const D: usize>(law: &Law, lame: Lame, plane: Deformation<T, D>) -> (Tensor<T, 3>, T) {
    let mut h = in_space(plane.h);
    let zero = h[2][2];
    let thinning = law.dilation(plane.h) * (lame.lambda / (lame.lambda + 2.0 * lame.mu));
    let mut strain = if law.is_geometrically_linear() { -thinning } else { -thinning / (thinning + 1.0) };
    let mut tension = zero;
    let mut misfit = zero;
    // One loop makes all evaluations, so that the law is inlined once. The odd ones only give the slope.
    for evaluation in 0..2 * STEPS + 1 {
        let is_for_slope = evaluation % 2 == 1;
        let trial = if is_for_slope { strain + DIFFERENCE } else { strain };
        h[2][2] = trial + 0.5;
        let above = law.dilation(&h);
        h[2][2] = trial + -0.5;
        let dilation_slope = above - law.dilation(&h);
        h[2][2] = trial;
        let (stress, dilation) =
            law.stress(Lame { lambda: 0.0, ..lame }, Deformation { h: &h, fibres: plane.fibres }, zero);
        tension = -stress[2][2] / dilation_slope;
        let new_misfit = dilation * lame.lambda - tension;
        if is_for_slope {
            strain = strain - misfit * DIFFERENCE / (new_misfit - misfit);
        }
        misfit = new_misfit;
    }
    (h, tension)
}
