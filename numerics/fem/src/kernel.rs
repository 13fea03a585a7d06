//! The integrals over cells, for several cells at once: one in each SIMD lane.
//!
//! The gradient of a quadratic is linear on the reference simplex. So gradients are formed at the vertices only and
//! interpolated from there, and test gradients take the same way back.

use crate::dual::tangent;
use crate::element::{MAX_NODES, Sample, node_count, node_ends, quadrature, reference_volume};
use crate::fields::{CellFibres, Fields, fibres_at};
use crate::lanes::{Lanes, MAX_LANES};
use crate::physics::{Physics, PointData, PointValues};
use crate::real::Real;
use crate::strong_form::Corners;
use crate::tensor::{Tensor, apply, dot, inverse_transpose, times_transpose, transpose};

/// The vector unknowns of a tetrahedron, and its four pressures.
pub const MAX_UNKNOWNS: usize = 3 * MAX_NODES + 4;

/// A vector of unknowns as its vector field and its pressure.
pub type Split<'a, const D: usize> = (&'a [[f64; D]], &'a [f64]);

/// The number in the space of each node of each lane's cell.
pub type BatchNodes = [[u32; MAX_LANES]; MAX_NODES];

/// The matrices of a batch's cells, by column, row and lane. Unknowns go node by node, with the pressures last.
#[repr(align(64))]
pub struct CellMatrices {
    entries: [f64; MAX_UNKNOWNS * MAX_UNKNOWNS * MAX_LANES],
    lanes: usize,
}

impl CellMatrices {
    pub fn zero() -> Self {
        Self { entries: [0.0; _], lanes: 0 }
    }

    #[inline]
    pub fn entry(&self, row: usize, column: usize, lane: usize) -> f64 {
        self.entries[(column * MAX_UNKNOWNS + row) * self.lanes + lane]
    }

    #[inline(always)]
    fn column<V: Lanes>(&mut self, column: usize) -> &mut [f64] {
        &mut self.entries[column * MAX_UNKNOWNS * V::COUNT..][..MAX_UNKNOWNS * V::COUNT]
    }
}

/// A quadratic vector field on a cell.
pub struct Quadratic<T, const D: usize> {
    pub nodes: [[T; D]; MAX_NODES],
    /// The field's derivatives along the reference axes, at each vertex.
    slopes: [Tensor<T, D>; 4],
}

impl<V: Lanes, const D: usize> Quadratic<V, D> {
    #[inline(always)]
    fn gather(zero: V, field: &[[f64; D]], nodes: &BatchNodes) -> Self {
        let mut this = Self::zero(zero);
        for node in 0..node_count(D) {
            // One check of the bounds for each lane serves all components.
            let mut components = [[0.0; MAX_LANES]; D];
            for lane in 0..V::COUNT {
                let value = &field[nodes[node][lane] as usize];
                for i in 0..D {
                    components[i][lane] = value[i];
                }
            }
            for i in 0..D {
                this.nodes[node][i] = zero.load(&components[i]);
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

impl<V: Lanes, const D: usize> Local<V, D> {
    #[inline(always)]
    pub fn gather(zero: V, (field, pressure): Split<D>, nodes: &BatchNodes, has_pressure: bool) -> Self {
        let mut values = [zero; 4];
        for vertex in 0..if has_pressure { D + 1 } else { 0 } {
            values[vertex] = gather_entry(zero, pressure, &nodes[vertex], 1, 0);
        }
        Self { field: Quadratic::gather(zero, field, nodes), pressure: values }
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

/// All that a physics sees on the cells of a batch.
pub struct Cells<V: Lanes, const D: usize> {
    positions: Quadratic<V, D>,
    source: Quadratic<V, D>,
    motion: Quadratic<V, D>,
    unknown: Local<V, D>,
    fibres: Option<CellFibres<V>>,
    zero: V,
}

impl<V: Lanes, const D: usize> Cells<V, D> {
    #[inline(always)]
    pub fn gather<P: Physics<D>>(
        zero: V,
        fields: &Fields<D>,
        unknown: Split<D>,
        nodes: &BatchNodes,
        cells: &[u32; MAX_LANES],
    ) -> Self {
        let has_fibres = P::NEEDS_FIBRES && !fields.fibres.is_empty();
        Self {
            fibres: if has_fibres { Some(gather_fibres(zero, fields.fibres, cells)) } else { None },
            positions: Quadratic::gather(zero, fields.positions, nodes),
            source: Quadratic::gather(zero, fields.source, nodes),
            motion: Quadratic::gather(zero, fields.motion, nodes),
            unknown: Local::gather(zero, unknown, nodes, P::HAS_PRESSURE),
            zero,
        }
    }

    #[inline(always)]
    fn map(&self, sample: &Sample) -> Map<V, D> {
        let (to_gradient, determinant) = inverse_transpose(&self.positions.slope(sample));
        Map { to_gradient, weight: determinant * (sample.weight * reference_volume(D)) }
    }

    #[inline(always)]
    fn data_at(&self, sample: &Sample, map: &Map<V, D>) -> PointData<V, D> {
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
    pub fn residuals<P: Physics<D>>(&self, physics: &P) -> (Local<V, D>, f64) {
        let mut residuals = Local { field: Quadratic::zero(self.zero), pressure: [self.zero; 4] };
        let [mut least_weight, mut least_ratio] = [self.zero + f64::MAX; 2];
        for sample in quadrature(D) {
            let map = self.map(sample);
            let unknown = self.unknown.values_at::<P>(sample, &map);
            let data = self.data_at(sample, &map);
            least_weight = least_weight.lesser(map.weight);
            least_ratio = least_ratio.lesser(physics.volume_ratio(&unknown, &data));
            residuals.test(sample, &map, &physics.flux(&unknown, &data));
        }
        residuals.field.collect_slopes();
        (residuals, if least_weight.least() > 0.0 { least_ratio.least() } else { 0.0 })
    }

    /// The integral of the flux's `value`, and the least volume ratio.
    #[inline(always)]
    pub fn integrals<P: Physics<D>>(&self, physics: &P) -> ([V; D], f64) {
        let mut integrals = [self.zero; D];
        let mut least_ratio = self.zero + f64::MAX;
        for sample in quadrature(D) {
            let map = self.map(sample);
            let unknown = self.unknown.values_at::<P>(sample, &map);
            let data = self.data_at(sample, &map);
            least_ratio = least_ratio.lesser(physics.volume_ratio(&unknown, &data));
            let value = physics.flux(&unknown, &data).value;
            for i in 0..D {
                integrals[i] = integrals[i].plus_product(value[i], map.weight);
            }
        }
        (integrals, least_ratio.least())
    }

    /// The derivatives of the residuals in one `direction`.
    #[inline(always)]
    pub fn products<P: Physics<D>>(&self, physics: &P, direction: &Local<V, D>) -> Local<V, D> {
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

    /// The derivatives of the residuals.
    #[inline(always)]
    pub fn jacobians<P: Physics<D>>(&self, physics: &P, matrices: &mut CellMatrices) {
        let nodes = node_count(D);
        let pressures = if P::HAS_PRESSURE { D + 1 } else { 0 };
        matrices.lanes = V::COUNT;
        for column in 0..nodes * D + pressures {
            matrices.column::<V>(column)[..(nodes * D + pressures) * V::COUNT].fill(0.0);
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
                let entries = matrices.column::<V>(column);
                for node in 0..nodes {
                    for i in 0..D {
                        let term = dot(&flux.gradient[i], &gradients[node]) + flux.value[i] * sample.shape[node];
                        accumulate(entries, node * D + i, term);
                    }
                }
                for vertex in 0..pressures {
                    accumulate(entries, nodes * D + vertex, flux.pressure * sample.at[vertex]);
                }
            }
        }
    }
}

/// The entries of `values`, `stride` for each item, at this `offset` in each lane's item.
#[inline(always)]
fn gather_entry<V: Lanes>(zero: V, values: &[f64], items: &[u32; MAX_LANES], stride: usize, offset: usize) -> V {
    let mut entries = [0.0; MAX_LANES];
    for lane in 0..V::COUNT {
        entries[lane] = values[stride * items[lane] as usize + offset];
    }
    zero.load(&entries)
}

#[inline(always)]
fn gather_fibres<V: Lanes>(zero: V, fibres: &[CellFibres<f64>], cells: &[u32; MAX_LANES]) -> CellFibres<V> {
    let values = fibres.as_flattened().as_flattened().as_flattened();
    let mut gathered = [[[zero; 3]; 2]; 4];
    let entries = gathered.as_flattened_mut().as_flattened_mut();
    for offset in 0..entries.len() {
        entries[offset] = gather_entry(zero, values, cells, entries.len(), offset);
    }
    gathered
}

#[inline(always)]
fn accumulate<V: Lanes>(column: &mut [f64], row: usize, term: V) {
    let sum = &mut column[row * V::COUNT..];
    (term.load(sum) + term).store(sum);
}
