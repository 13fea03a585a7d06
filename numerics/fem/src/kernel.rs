//! The integrals over cells, for four cells at once: one in each SIMD lane.
//!
//! The gradient of a quadratic is linear on the reference simplex. So gradients are formed at the vertices only and
//! interpolated from there, and test gradients take the same way back.

use fearless_simd::{Simd, SimdBase, f64x4};

use crate::dual::tangent;
use crate::element::{MAX_NODES, Sample, node_count, node_ends, quadrature, reference_volume};
use crate::fields::{CellFibres, Fields, fibres_at};
use crate::physics::{Physics, PointData, PointValues};
use crate::real::Real;
use crate::strong_form::Corners;
use crate::tensor::{Tensor, apply, dot, inverse_transpose, times_transpose, transpose};

pub const LANES: usize = 4;
/// The vector unknowns of a tetrahedron, and its four pressures.
pub const MAX_UNKNOWNS: usize = 3 * MAX_NODES + 4;

/// A vector of unknowns as its vector field and its pressure.
pub type Split<'a, const D: usize> = (&'a [[f64; D]], &'a [f64]);

/// The number in the space of each node of each lane's cell.
pub type BatchNodes = [[u32; LANES]; MAX_NODES];

/// The entries of four cells' matrices. Unknowns go node by node, with the pressures last.
pub type CellMatrices = [[[f64; LANES]; MAX_UNKNOWNS]; MAX_UNKNOWNS];

/// A quadratic vector field on a cell.
pub struct Quadratic<T, const D: usize> {
    pub nodes: [[T; D]; MAX_NODES],
    /// The field's derivatives along the reference axes, at each vertex.
    slopes: [Tensor<T, D>; 4],
}

impl<S: Simd, const D: usize> Quadratic<f64x4<S>, D> {
    #[inline(always)]
    fn gather(simd: S, field: &[[f64; D]], nodes: &BatchNodes) -> Self {
        let mut this = Self::zero(f64x4::splat(simd, 0.0));
        for node in 0..node_count(D) {
            let [a, b, c, d] = nodes[node];
            let [a, b, c, d] = [&field[a as usize], &field[b as usize], &field[c as usize], &field[d as usize]];
            for i in 0..D {
                this.nodes[node][i] = f64x4::load_array(simd, [a[i], b[i], c[i], d[i]]);
            }
        }
        this.differentiate();
        this
    }
}

impl<T: Real, const D: usize> Quadratic<T, D> {
    #[inline(always)]
    fn zero(zero: T) -> Self {
        Self { nodes: [[zero; D]; MAX_NODES], slopes: [[[zero; D]; D]; 4] }
    }

    /// At vertex v, ∂u/∂λᵥ = 3 uᵥ and ∂u/∂λⱼ = 4 uᵥⱼ - uⱼ.
    #[inline(always)]
    fn differentiate(&mut self) {
        for i in 0..D {
            let mut by = [[self.nodes[0][i]; 4]; 4];
            for node in 0..node_count(D) {
                let [a, b] = node_ends(D, node);
                if a == b {
                    by[a][a] = self.nodes[a][i] * 3.0;
                } else {
                    by[a][b] = self.nodes[node][i] * 4.0 - self.nodes[b][i];
                    by[b][a] = self.nodes[node][i] * 4.0 - self.nodes[a][i];
                }
            }
            for vertex in 0..D + 1 {
                for k in 0..D {
                    self.slopes[vertex][i][k] = by[vertex][k + 1] - by[vertex][0];
                }
            }
        }
    }

    /// The transpose of `differentiate`: adds to the nodes what has been collected in the slopes.
    #[inline(always)]
    fn collect_slopes(&mut self) {
        for i in 0..D {
            let mut by = [[self.nodes[0][i]; 4]; 4];
            for vertex in 0..D + 1 {
                by[vertex][0] = by[vertex][0].constant(0.0);
                for k in 0..D {
                    by[vertex][k + 1] = self.slopes[vertex][i][k];
                    by[vertex][0] = by[vertex][0] - self.slopes[vertex][i][k];
                }
            }
            for node in 0..node_count(D) {
                let [a, b] = node_ends(D, node);
                if a == b {
                    self.nodes[a][i] = self.nodes[a][i] + by[a][a] * 3.0;
                } else {
                    self.nodes[node][i] = self.nodes[node][i] + (by[a][b] + by[b][a]) * 4.0;
                    self.nodes[b][i] = self.nodes[b][i] - by[a][b];
                    self.nodes[a][i] = self.nodes[a][i] - by[b][a];
                }
            }
        }
    }

    #[inline(always)]
    fn value(&self, sample: &Sample) -> [T; D] {
        let mut value = self.nodes[0];
        for i in 0..D {
            value[i] = value[i] * sample.shape[0];
            for node in 1..node_count(D) {
                value[i] = value[i].plus_product(self.nodes[node][i], value[i].constant(sample.shape[node]));
            }
        }
        value
    }

    #[inline(always)]
    fn slope(&self, sample: &Sample) -> Tensor<T, D> {
        let mut slope = self.slopes[0];
        for i in 0..D {
            for k in 0..D {
                let mut sum = slope[i][k] * sample.at[0];
                for vertex in 1..D + 1 {
                    sum = sum.plus_product(self.slopes[vertex][i][k], sum.constant(sample.at[vertex]));
                }
                slope[i][k] = sum;
            }
        }
        slope
    }
}

/// A vector of unknowns, or of residuals, on a cell.
pub struct Local<T, const D: usize> {
    pub field: Quadratic<T, D>,
    pub pressure: [T; 4],
}

impl<S: Simd, const D: usize> Local<f64x4<S>, D> {
    #[inline(always)]
    pub fn gather(simd: S, (field, pressure): Split<D>, nodes: &BatchNodes, has_pressure: bool) -> Self {
        let mut values = [f64x4::splat(simd, 0.0); 4];
        for vertex in 0..if has_pressure { D + 1 } else { 0 } {
            let [a, b, c, d] = nodes[vertex];
            let lanes = [pressure[a as usize], pressure[b as usize], pressure[c as usize], pressure[d as usize]];
            values[vertex] = f64x4::load_array(simd, lanes);
        }
        Self { field: Quadratic::gather(simd, field, nodes), pressure: values }
    }
}

impl<T: Real, const D: usize> Local<T, D> {
    #[inline(always)]
    fn values_at<P: Physics<D>>(&self, sample: &Sample, map: &Map<T, D>) -> PointValues<T, D> {
        let mut pressure = self.pressure[0] * sample.at[0];
        for vertex in 1..D + 1 {
            pressure = pressure.plus_product(self.pressure[vertex], pressure.constant(sample.at[vertex]));
        }
        let gradient = times_transpose(&self.field.slope(sample), &map.to_gradient);
        let mut values = PointValues {
            value: self.field.value(sample),
            gradient,
            pressure,
            ..PointValues::filled(pressure.constant(0.0))
        };
        if P::NEEDS_STRONG_FORM {
            Corners::new(&map.to_gradient).complete(&mut values, &map.to_gradient, &self.field.slopes, &self.pressure);
        }
        values
    }

    /// Adds `flux` times each test function. `collect_slopes` completes the sums.
    #[inline(always)]
    fn test(&mut self, sample: &Sample, map: &Map<T, D>, flux: &PointValues<T, D>) {
        let weight = map.weight;
        let pulled = times_transpose(&flux.gradient, &transpose(&map.to_gradient));
        for i in 0..D {
            let value = flux.value[i] * weight;
            for node in 0..node_count(D) {
                let sum = &mut self.field.nodes[node][i];
                *sum = sum.plus_product(value, value.constant(sample.shape[node]));
            }
        }
        for vertex in 0..D + 1 {
            let share = weight * sample.at[vertex];
            self.pressure[vertex] = self.pressure[vertex].plus_product(flux.pressure, share);
            for i in 0..D {
                for k in 0..D {
                    let sum = &mut self.field.slopes[vertex][i][k];
                    *sum = sum.plus_product(pulled[i][k], share);
                }
            }
        }
    }
}

/// The map from the reference simplex at a quadrature point.
struct Map<T, const D: usize> {
    /// The inverse transpose of its Jacobian, which turns slopes into gradients.
    to_gradient: Tensor<T, D>,
    weight: T,
}

/// All that a physics sees on four cells.
pub struct Cells<S: Simd, const D: usize> {
    positions: Quadratic<f64x4<S>, D>,
    source: Quadratic<f64x4<S>, D>,
    motion: Quadratic<f64x4<S>, D>,
    unknown: Local<f64x4<S>, D>,
    fibres: Option<CellFibres<f64x4<S>>>,
    zero: f64x4<S>,
}

impl<S: Simd, const D: usize> Cells<S, D> {
    #[inline(always)]
    pub fn gather<P: Physics<D>>(
        simd: S,
        fields: &Fields<D>,
        unknown: Split<D>,
        nodes: &BatchNodes,
        cells: &[u32; LANES],
    ) -> Self {
        let has_fibres = P::NEEDS_FIBRES && !fields.fibres.is_empty();
        Self {
            fibres: if has_fibres { Some(gather_fibres(simd, fields.fibres, cells)) } else { None },
            positions: Quadratic::gather(simd, fields.positions, nodes),
            source: Quadratic::gather(simd, fields.source, nodes),
            motion: Quadratic::gather(simd, fields.motion, nodes),
            unknown: Local::gather(simd, unknown, nodes, P::HAS_PRESSURE),
            zero: f64x4::splat(simd, 0.0),
        }
    }

    #[inline(always)]
    fn map(&self, sample: &Sample) -> Map<f64x4<S>, D> {
        let (to_gradient, determinant) = inverse_transpose(&self.positions.slope(sample));
        Map { to_gradient, weight: determinant * (sample.weight * reference_volume(D)) }
    }

    #[inline(always)]
    fn data_at(&self, sample: &Sample, map: &Map<f64x4<S>, D>) -> PointData<f64x4<S>, D> {
        let motion_gradient = times_transpose(&self.motion.slope(sample), &map.to_gradient);
        PointData {
            source: self.source.value(sample),
            motion: self.motion.value(sample),
            motion_gradient,
            metric: Corners::new(&map.to_gradient).metric(),
            fibres: match &self.fibres {
                Some(corners) => fibres_at(corners, D, &sample.at),
                None => [[self.zero; 3]; 2],
            },
        }
    }

    /// The residuals, and the least volume ratio, which is zero if a cell is inverted.
    #[inline(always)]
    pub fn residuals<P: Physics<D>>(&self, physics: &P) -> (Local<f64x4<S>, D>, f64) {
        let mut residuals = Local { field: Quadratic::zero(self.zero), pressure: [self.zero; 4] };
        let [mut least_weight, mut least_ratio] = [self.zero + f64::MAX; 2];
        for sample in quadrature(D) {
            let map = self.map(sample);
            let unknown = self.unknown.values_at::<P>(sample, &map);
            let data = self.data_at(sample, &map);
            least_weight = least_weight.min(map.weight);
            least_ratio = least_ratio.min(physics.volume_ratio(&unknown, &data));
            residuals.test(sample, &map, &physics.flux(&unknown, &data));
        }
        residuals.field.collect_slopes();
        (residuals, if least_weight.reduce_min() > 0.0 { least_ratio.reduce_min() } else { 0.0 })
    }

    /// The integral of the flux's `value`, and the least volume ratio.
    #[inline(always)]
    pub fn integrals<P: Physics<D>>(&self, physics: &P) -> ([f64x4<S>; D], f64) {
        let mut integrals = [self.zero; D];
        let mut least_ratio = self.zero + f64::MAX;
        for sample in quadrature(D) {
            let map = self.map(sample);
            let unknown = self.unknown.values_at::<P>(sample, &map);
            let data = self.data_at(sample, &map);
            least_ratio = least_ratio.min(physics.volume_ratio(&unknown, &data));
            let value = physics.flux(&unknown, &data).value;
            for i in 0..D {
                integrals[i] = integrals[i].plus_product(value[i], map.weight);
            }
        }
        (integrals, least_ratio.reduce_min())
    }

    /// The derivatives of the residuals in one `direction`.
    #[inline(always)]
    pub fn products<P: Physics<D>>(&self, physics: &P, direction: &Local<f64x4<S>, D>) -> Local<f64x4<S>, D> {
        let mut products = Local { field: Quadratic::zero(self.zero), pressure: [self.zero; 4] };
        for sample in quadrature(D) {
            let map = self.map(sample);
            let unknown = self.unknown.values_at::<P>(sample, &map);
            let data = self.data_at(sample, &map);
            products.test(sample, &map, &tangent(physics, &unknown, &data, &direction.values_at::<P>(sample, &map)));
        }
        products.field.collect_slopes();
        products
    }

    /// The derivatives of the residuals: `matrices[column][row]`.
    #[inline(always)]
    pub fn jacobians<P: Physics<D>>(&self, physics: &P, matrices: &mut CellMatrices) {
        let nodes = node_count(D);
        let pressures = if P::HAS_PRESSURE { D + 1 } else { 0 };
        for column in &mut matrices[..nodes * D + pressures] {
            column[..nodes * D + pressures].fill([0.0; LANES]);
        }
        for sample in quadrature(D) {
            let map = self.map(sample);
            let unknown = self.unknown.values_at::<P>(sample, &map);
            let data = self.data_at(sample, &map);
            let mut gradients = [[self.zero; D]; MAX_NODES];
            for node in 0..nodes {
                for k in 0..D {
                    gradients[node][k] = self.zero.constant(sample.slopes[node][k]);
                }
                gradients[node] = apply(&map.to_gradient, &gradients[node]);
            }
            for column in 0..nodes * D + pressures {
                let mut change = PointValues::filled(self.zero);
                let node = column / D;
                let i = column % D;
                if node < nodes {
                    change.value[i] = map.weight * sample.shape[node];
                    for k in 0..D {
                        change.gradient[i][k] = map.weight * gradients[node][k];
                    }
                } else {
                    change.pressure = map.weight * sample.at[column - nodes * D];
                }
                if P::NEEDS_STRONG_FORM && node < nodes {
                    Corners::new(&map.to_gradient).complete_velocity(&mut change, node, i, map.weight);
                } else if P::NEEDS_STRONG_FORM {
                    Corners::new(&map.to_gradient).complete_pressure(&mut change, column - nodes * D, map.weight);
                }
                let flux = tangent(physics, &unknown, &data, &change);
                let entries = &mut matrices[column];
                for node in 0..nodes {
                    for i in 0..D {
                        let term = dot(&flux.gradient[i], &gradients[node]) + flux.value[i] * sample.shape[node];
                        accumulate(&mut entries[node * D + i], term);
                    }
                }
                for vertex in 0..pressures {
                    accumulate(&mut entries[nodes * D + vertex], flux.pressure * sample.at[vertex]);
                }
            }
        }
    }
}

#[inline(always)]
fn gather_fibres<S: Simd>(simd: S, fibres: &[CellFibres<f64>], &[a, b, c, d]: &[u32; LANES]) -> CellFibres<f64x4<S>> {
    let mut gathered = [[[f64x4::splat(simd, 0.0); 3]; 2]; 4];
    let of_cell = |cell: u32| fibres[cell as usize].as_flattened().as_flattened();
    let [a, b, c, d] = [of_cell(a), of_cell(b), of_cell(c), of_cell(d)];
    for (i, entry) in gathered.as_flattened_mut().as_flattened_mut().iter_mut().enumerate() {
        *entry = f64x4::load_array(simd, [a[i], b[i], c[i], d[i]]);
    }
    gathered
}

#[inline(always)]
fn accumulate<S: Simd>(sum: &mut [f64; LANES], term: f64x4<S>) {
    (f64x4::load_array_ref(term.simd, sum) + term).store_array(sum);
}
