//! The basic boundary conditions, which both participants have: prescribed components of the unknown, and loads.

use std::collections::{BTreeMap, HashMap};

use robin_fsi_fem::tensor::dot;
use robin_fsi_fem::{Constraints, Space};
use robin_fsi_input::{Place, Result};
use robin_fsi_mesh::Facet;
use robin_fsi_mesh::point::show;

use crate::boundary_keys::{AXES, BoundaryKeys};
use crate::{InterfaceMode, Region, Scalar, Vector};

/// A plane of symmetry bends gently, which is refused, if the cosine between two of its normals lies in this range.
/// Planes may meet at a sharper edge. A gentle bend would lock the nodes along it.
const GENTLE_BEND: std::ops::Range<f64> = 0.75..1.0 - 1e-8;

struct Prescribed {
    nodes: Vec<u32>,
    component: usize,
    /// `None` stands for zero.
    value: Option<Scalar>,
}

struct Load<const D: usize> {
    facets: Vec<Facet>,
    pressure: Option<Scalar>,
    traction: Option<Vector<D>>,
    is_on_interface: bool,
}

#[derive(Default)]
pub struct Boundaries<const D: usize> {
    /// Where two boundaries meet, the later entry holds. The zeros come last.
    prescribed: Vec<Prescribed>,
    /// The nodes of oblique planes of symmetry, each with its normal.
    normals: Vec<(u32, [f64; D])>,
    loads: Vec<Load<D>>,
    /// The facets of all boundaries that have a table.
    covered: Vec<Facet>,
    /// The keys of each boundary that has a table.
    pub given_keys: BTreeMap<String, Vec<String>>,
    /// Whether a table may lie on the interface, as for a solid that runs alone.
    pub may_cover_interface: bool,
}

impl<const D: usize> Boundaries<D> {
    /// Adds the table of the boundary `name`, and returns this rank's facets of that boundary.
    pub fn add(&mut self, region: &Region<D>, name: &str, keys: &BoundaryKeys) -> Result<Vec<Facet>> {
        let Region { space, scope, .. } = region;
        let place = region.root.at("boundary").at(name);
        let facets = region.facets(&[name], &place)?;
        keys.check(D, &place)?;
        let is_on_interface = region.touches_interface(name);
        if is_on_interface && !self.may_cover_interface {
            let help = "the coupling sets the condition there: remove this table, or take the boundary off the interface. \
                        Only a solid that runs alone takes loads there";
            return Err(place.error(format!("`{name}` lies on the interface")).help(help));
        }
        let whole = keys.whole.as_ref().map(|f| scope.vector::<D>(f, &place.at(keys.field))).transpose()?;
        for component in 0..D {
            let key = place.at(format!("{}_{}", keys.field, AXES[component]));
            let single = keys.components[component].as_ref().map(|formula| scope.scalar(formula, &key)).transpose()?;
            if let Some(value) = single.or_else(|| whole.as_ref().map(|vector| vector.0[component].clone())) {
                self.prescribe(space.nodes_on(&facets), component, Some(value).filter(|value| !value.is_zero()));
            }
        }
        // A participant's own condition overwrites these zeros in each step.
        if keys.is_held || keys.has_prescribing_condition() {
            self.hold(space, &facets);
        }
        if keys.symmetry {
            self.add_symmetry(space, &facets, &place)?;
        }
        let pressure = scope.nonzero_scalar(keys.pressure, &place.at("pressure"))?.filter(|_| !keys.is_follower);
        let traction = scope.nonzero_vector(keys.traction, &place.at("traction"))?;
        self.covered.extend(&facets);
        if pressure.is_some() || traction.is_some() {
            self.loads.push(Load { facets: facets.clone(), pressure, traction, is_on_interface });
        }
        self.given_keys.insert(name.to_owned(), keys.given());
        Ok(facets)
    }

    /// Holds all components at zero.
    pub fn hold(&mut self, space: &Space<D>, facets: &[Facet]) {
        (0..D).for_each(|component| self.prescribe(space.nodes_on(facets), component, None));
    }

    fn prescribe(&mut self, nodes: Vec<u32>, component: usize, value: Option<Scalar>) {
        self.prescribed.push(Prescribed { nodes, component, value });
        self.prescribed.sort_by_key(|prescribed| prescribed.value.is_none());
    }

    fn add_symmetry(&mut self, space: &Space<D>, facets: &[Facet], place: &Place) -> Result<()> {
        // A facet whose normal lies along an axis only needs that component prescribed.
        let mut across_axis = [const { Vec::new() }; D];
        let mut first_normal = HashMap::new();
        for &facet in facets {
            let normals: Vec<_> = space.facet_points(&space.nodes, facet).map(|p| p.normal(facet.opposite)).collect();
            for (_, node) in space.facet_nodes(facet) {
                let first = *first_normal.entry(node).or_insert(normals[0]);
                if normals.iter().any(|normal| GENTLE_BEND.contains(&dot(normal, &first))) {
                    let message =
                        format!("a plane of symmetry is flat, and this bends at {}", show(&space.nodes[node as usize]));
                    return Err(place.at("symmetry").error(message).help("use another condition on curved boundaries"));
                }
            }
            match normals[0].iter().position(|component| component.abs() > 1.0 - 1e-14) {
                Some(axis) => across_axis[axis].push(facet),
                None => self.normals.extend(space.facet_nodes(facet).map(|(_, node)| (node, normals[0]))),
            }
        }
        (0..D).for_each(|axis| self.prescribe(space.nodes_on(&across_axis[axis]), axis, None));
        Ok(())
    }

    /// The facets of the surface that have no condition, and are not on the interface.
    pub fn facets_without_condition(&self, region: &Region<D>) -> Vec<Facet> {
        let mut covered = [&self.covered[..], &region.interface].concat();
        covered.sort_unstable();
        region.space.mesh.surface.iter().copied().filter(|facet| covered.binary_search(facet).is_err()).collect()
    }

    /// The constraints of a participant whose interface has this `mode`. All ranks must call this.
    pub fn constraints(&self, region: &Region<D>, mode: InterfaceMode) -> Constraints<D> {
        let space = &region.space;
        let mut fixed = vec![[false; D]; space.nodes.len()];
        if mode == InterfaceMode::Dirichlet {
            for node in space.nodes_on(&region.interface) {
                fixed[node as usize] = [true; D];
            }
        }
        for Prescribed { nodes, component, .. } in &self.prescribed {
            for &node in nodes {
                fixed[node as usize][*component] = true;
            }
        }
        Constraints::new(fixed, &self.normals).with_ghosts(&space.partition.halo)
    }

    /// The warnings for prescribed values that act nowhere, because other boundaries hold all their nodes at zero. All ranks
    /// must call this.
    pub fn warnings(&self, space: &Space<D>) -> Vec<String> {
        let mut warnings = Vec::new();
        for Prescribed { nodes, component, value } in &self.prescribed {
            let Some(value) = value else { continue };
            let zeros =
                || self.prescribed.iter().filter(|other| other.value.is_none() && other.component == *component);
            let is_held = |node| zeros().any(|other| other.nodes.binary_search(node).is_ok());
            if space.communicator().all(nodes.iter().all(is_held)) {
                warnings.push(format!(
                    "{} has no effect, because another boundary holds all its nodes at zero\n\
                     help: give each part of that boundary a table of its own",
                    value.key
                ));
            }
        }
        warnings
    }

    /// Calls `set` with each prescribed node, component and value.
    pub fn for_each_prescribed(
        &self,
        positions: &[[f64; D]],
        time: f64,
        mut set: impl FnMut(usize, usize, f64),
    ) -> Result<()> {
        for Prescribed { nodes, component, value } in &self.prescribed {
            for node in nodes.iter().map(|&node| node as usize) {
                let value = match value {
                    Some(formula) => formula.at(&positions[node], time)?,
                    None => 0.0,
                };
                set(node, *component, value);
            }
        }
        Ok(())
    }

    /// Adds `∫ (traction - pressure n)·v` to `load`.
    pub fn add_loads(&self, space: &Space<D>, positions: &[[f64; D]], time: f64, load: &mut [[f64; D]]) -> Result<()> {
        self.loads.iter().try_for_each(|own| own.add_to(space, positions, time, load))
    }

    /// Does what [`Self::add_loads`] does, but leaves out the tables on the interface.
    pub fn add_loads_off_interface(
        &self,
        space: &Space<D>,
        positions: &[[f64; D]],
        time: f64,
        load: &mut [[f64; D]],
    ) -> Result<()> {
        self.loads
            .iter()
            .filter(|own| !own.is_on_interface)
            .try_for_each(|own| own.add_to(space, positions, time, load))
    }
}

impl<const D: usize> Load<D> {
    fn add_to(&self, space: &Space<D>, positions: &[[f64; D]], time: f64, load: &mut [[f64; D]]) -> Result<()> {
        let Self { facets, pressure, traction, .. } = self;
        for &facet in facets {
            for point in space.facet_points(positions, facet) {
                let pressure = pressure.as_ref().map_or(Ok(0.0), |pressure| pressure.at(&point.position, time))?;
                let mut force = point.normal(facet.opposite).map(|component| -pressure * component);
                for (force, traction) in force.iter_mut().zip(traction.iter().flat_map(|traction| &traction.0)) {
                    *force += traction.at(&point.position, time)?;
                }
                for (local, node) in space.facet_nodes(facet) {
                    (0..D).for_each(|i| load[node as usize][i] += point.weight * point.shape[local] * force[i]);
                }
            }
        }
        Ok(())
    }
}
