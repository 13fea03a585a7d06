//! What a participant supplies: its equations at one point.

use robin_fsi_solvers::Singular;

use crate::fields::Fibres;
use crate::preconditioner::{Preconditioner, PreconditionerInput};
use crate::real::Real;

/// The unknown fields at a point, or what multiplies the same parts of a test function.
#[derive(Debug, Clone, Copy)]
pub struct PointValues<T, const D: usize> {
    pub value: [T; D],
    /// `gradient[i][k]` is the derivative of component `i` along axis `k`.
    pub gradient: [[T; D]; D],
    pub pressure: T,
    /// `∇p` and `div (∇u + ∇uᵀ)`, for a physics that needs its strong form. No test function has them.
    pub pressure_gradient: [T; D],
    pub diffusion: [T; D],
}

impl<T: Copy, const D: usize> PointValues<T, D> {
    #[inline(always)]
    pub fn filled(value: T) -> Self {
        Self {
            value: [value; D],
            gradient: [[value; D]; D],
            pressure: value,
            pressure_gradient: [value; D],
            diffusion: [value; D],
        }
    }
}

/// The known fields at a point.
#[derive(Debug, Clone, Copy)]
pub struct PointData<T, const D: usize> {
    pub source: [T; D],
    pub motion: [T; D],
    pub motion_gradient: [[T; D]; D],
    /// The cell's metric `G`: the cell is about `1 / √(e·G e)` long in the direction `e`.
    pub metric: [[T; D]; D],
    /// The unit fibres. They are zero if there are none.
    pub fibres: Fibres<T>,
}

/// The weak form `∫ value·v + gradient:∇v + pressure q = 0` for all test functions `v` and `q`.
///
/// The pointwise methods must be `#[inline(always)]`, to compile with the caller's SIMD instructions.
pub trait Physics<const D: usize>: Copy + Sync {
    const HAS_PRESSURE: bool;
    /// Whether these are the equations of a flow. The monolithic preconditioner suits a flow, and not a slender solid.
    const IS_FLOW: bool = false;
    /// Whether the flux reads `pressure_gradient` and `diffusion`, which cost extra work.
    const NEEDS_STRONG_FORM: bool = false;
    /// Whether the flux may read the `fibres`.
    const NEEDS_FIBRES: bool = false;

    /// The physics of one part of the mesh.
    #[inline(always)]
    fn in_part(&self, _part: usize) -> Self {
        *self
    }

    /// The factors of the test functions at one point. The Jacobian follows from this by automatic differentiation.
    fn flux<T: Real>(&self, unknown: &PointValues<T, D>, data: &PointData<T, D>) -> PointValues<T, D>;

    /// Whether the equations have a mass term. With a pressure, that makes an iterative solver cheap and sure.
    fn has_inertia(&self) -> bool {
        false
    }

    /// The physics' own preconditioner for the iterative solver, which a physics with a pressure must have.
    /// The default is a two-level method on the assembled Jacobian.
    fn preconditioner(&self, _input: &PreconditionerInput<D>) -> Option<Result<Box<dyn Preconditioner<D>>, Singular>> {
        None
    }

    /// A number that is positive unless the material is turned inside out.
    #[inline(always)]
    fn volume_ratio<T: Real>(&self, unknown: &PointValues<T, D>, _data: &PointData<T, D>) -> T {
        unknown.pressure.constant(1.0)
    }
}
