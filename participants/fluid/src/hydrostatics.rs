//! Lets the pressure balance a body force exactly on curved cells.
//!
//! The pressure is linear on the reference simplex. On a curved cell the hydrostatic pressure `f·x` is not, and what is
//! left of gravity would stir a fluid at rest. So the equations take the known quadratic part `f·(x - x̄)` with the
//! pressure, where `x̄` is the position on the straight cell. That part is zero at the vertices.

use robin_fsi_common::Vector;
use robin_fsi_fem::{Fields, Physics, PointData, PointValues, Problem, Reactions, Real, Space};
use robin_fsi_input::Result;

/// The stress of a pressure that is this factor times the first component of the known source.
#[derive(Clone, Copy)]
struct KnownPressure(f64);

impl<const D: usize> Physics<D> for KnownPressure {
    const HAS_PRESSURE: bool = false;

    #[inline(always)]
    fn flux<T: Real>(&self, _: &PointValues<T, D>, data: &PointData<T, D>) -> PointValues<T, D> {
        let mut flux = PointValues::filled(data.source[0].constant(0.0));
        for i in 0..D {
            flux.gradient[i][i] = data.source[0] * -self.0;
        }
        flux
    }
}

pub struct BodyForce<const D: usize> {
    /// The force in each part of the mesh.
    forces: Vec<Vector<D>>,
    /// The quadratic part of the pressure at each node, as the first component, once for each part of the mesh.
    pressure: Vec<[f64; D]>,
}

impl<const D: usize> BodyForce<D> {
    pub fn new(space: &Space<D>, forces: Vec<Vector<D>>) -> Self {
        Self { pressure: vec![[0.0; D]; forces.len() * space.nodes.len()], forces }
    }

    /// Adds the force to `source`, and works out its part of the pressure.
    pub fn add_to(
        &mut self,
        source: &mut [[f64; D]],
        space: &Space<D>,
        positions: &[[f64; D]],
        time: f64,
    ) -> Result<()> {
        self.pressure.fill([0.0; D]);
        let parts = source.chunks_mut(positions.len()).zip(self.pressure.chunks_mut(positions.len()));
        for ((source, pressure), force) in parts.zip(&self.forces) {
            force.add_to(pressure, positions, time)?;
            for (node, &[a, b]) in space.node_ends().iter().enumerate() {
                let force = pressure[node];
                let [a, b] = [a, b].map(|end| positions[end as usize]);
                (0..D).for_each(|i| source[node][i] += force[i]);
                pressure[node][0] = (0..D).map(|i| force[i] * (positions[node][i] - (a[i] + b[i]) / 2.0)).sum();
            }
        }
        Ok(())
    }

    pub fn add_load(&self, problem: &mut Problem<D>, positions: &[[f64; D]], unknowns: &[f64]) {
        problem.add_load(&KnownPressure(-1.0), &self.fields(positions), unknowns);
    }

    pub fn add_forces(&self, reactions: &mut Reactions<D>, space: &Space<D>, positions: &[[f64; D]], unknowns: &[f64]) {
        reactions.add(space, &KnownPressure(1.0), &self.fields(positions), unknowns);
    }

    fn fields<'a>(&'a self, positions: &'a [[f64; D]]) -> Fields<'a, D> {
        Fields::new(positions, &self.pressure, &self.pressure)
    }
}
