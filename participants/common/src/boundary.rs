//! Conditions on named boundaries: prescribed components of the unknown, and loads.

use std::collections::{BTreeMap, HashMap};

use robin_fsi_fem::tensor::dot;
use robin_fsi_fem::{Constraints, Space};
use robin_fsi_input::{Formula, Place, Result};
use robin_fsi_mesh::Facet;
use robin_fsi_mesh::point::show;

use crate::{Region, Scalar, Vector};

/// One `[boundary.NAME]` table, in terms that suit both participants.
pub struct BoundaryKeys<'a> {
    /// The names of the prescribed field, and of the key that holds it at zero.
    pub field: &'static str,
    pub held_key: &'static str,
    pub held: bool,
    pub whole: &'a Option<Vec<Formula>>,
    pub components: [&'a Option<Formula>; 3],
    pub symmetry: bool,
    pub pressure: &'a Option<Formula>,
    pub traction: &'a Option<Vec<Formula>>,
    /// The participant's own keys, each with whether it is given: those that stand alone, and those that are loads.
    pub own_exclusive: Vec<(&'static str, bool)>,
    pub own_loads: Vec<(&'static str, bool)>,
}

impl BoundaryKeys<'_> {
    fn exclusive(&self) -> impl Iterator<Item = (&str, bool)> {
        let shared = [(self.held_key, self.held), (self.field, self.whole.is_some()), ("symmetry", self.symmetry)];
        shared.into_iter().chain(self.own_exclusive.iter().copied())
    }

    fn loads(&self) -> impl Iterator<Item = (&str, bool)> {
        let shared = [("pressure", self.pressure.is_some()), ("traction", self.traction.is_some())];
        shared.into_iter().chain(self.own_loads.iter().copied())
    }

    /// The keys that are given.
    fn given(&self) -> Vec<String> {
        let axes = self.components.iter().zip(["x", "y", "z"]).filter(|axis| axis.0.is_some());
        let others = self.exclusive().chain(self.loads()).filter(|key| key.1).map(|key| key.0.to_owned());
        axes.map(|(_, axis)| format!("{}_{axis}", self.field)).chain(others).collect()
    }

    fn check(&self, dimension: usize, place: &Place) -> Result<()> {
        let (field, exclusive) = (self.field, self.exclusive().filter(|key| key.1).count());
        let partial = self.given().len() > exclusive;
        let list =
            |keys: Vec<(&str, bool)>| keys.iter().map(|key| format!("`{}`", key.0)).collect::<Vec<_>>().join(", ");
        let help = format!(
            "give one of {}; or else any of `{field}_x` and its like, {}",
            list(self.exclusive().collect()),
            list(self.loads().collect())
        );
        match exclusive + usize::from(partial) {
            0 => Err(place.error("this boundary has no condition").help(help)),
            1 if dimension == 2 && self.components[2].is_some() => {
                Err(place.at(format!("{field}_z")).error("the mesh is 2D").help("remove this key"))
            }
            1 => Ok(()),
            _ => Err(place.error("this boundary's conditions exclude each other").help(help)),
        }
    }
}

struct Prescribed {
    nodes: Vec<u32>,
    component: usize,
    /// `None` is zero.
    value: Option<Scalar>,
}

struct Load<const D: usize> {
    facets: Vec<Facet>,
    pressure: Option<Scalar>,
    traction: Option<Vector<D>>,
}

#[derive(Default)]
pub struct Boundaries<const D: usize> {
    /// Where two meet the later one holds, and zeros come last.
    prescribed: Vec<Prescribed>,
    normals: Vec<(u32, [f64; D])>,
    loads: Vec<Load<D>>,
    covered: Vec<Facet>,
    /// The keys of each boundary that has a table.
    pub conditions: BTreeMap<String, Vec<String>>,
}

impl<const D: usize> Boundaries<D> {
    /// Returns the boundary's facets.
    pub fn add(&mut self, region: &Region<D>, name: &str, keys: &BoundaryKeys) -> Result<Vec<Facet>> {
        let (space, scope, place) = (&*region.space, &region.scope, region.root.at("boundary").at(name));
        let facets = region.facets(&[name], &place)?;
        keys.check(D, &place)?;
        if facets.iter().any(|facet| region.interface.binary_search(facet).is_ok()) {
            let help =
                "the coupling sets the condition there: remove this table, or take the boundary off the interface";
            return Err(place.error(format!("`{name}` lies on the interface")).help(help));
        }
        let whole = keys.whole.as_ref().map(|f| scope.vector::<D>(f, &place.at(keys.field))).transpose()?;
        for component in 0..D {
            let key = place.at(format!("{}_{}", keys.field, ["x", "y", "z"][component]));
            let single = keys.components[component].as_ref().map(|formula| scope.scalar(formula, &key)).transpose()?;
            if let Some(value) = single.or_else(|| whole.as_ref().map(|vector| vector.0[component].clone())) {
                self.prescribe(space.nodes_on(&facets), component, Some(value).filter(|value| !value.is_zero()));
            }
        }
        if keys.held {
            self.hold(space, &facets);
        }
        if keys.symmetry {
            self.add_symmetry(space, &facets, &place)?;
        }
        let pressure = scope.nonzero_scalar(keys.pressure, &place.at("pressure"))?;
        let traction = scope.nonzero_vector(keys.traction, &place.at("traction"))?;
        self.covered.extend(&facets);
        if pressure.is_some() || traction.is_some() {
            self.loads.push(Load { facets: facets.clone(), pressure, traction });
        }
        self.conditions.insert(name.to_owned(), keys.given());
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
        let (mut across_axis, mut first_normal) = ([const { Vec::new() }; D], HashMap::new());
        for &facet in facets {
            let normals: Vec<_> = space.facet_points(&space.nodes, facet).map(|p| p.normal(facet.opposite)).collect();
            for (_, node) in space.facet_nodes(facet) {
                let first = *first_normal.entry(node).or_insert(normals[0]);
                // Planes may meet at an edge. A gentle bend would lock the nodes along it.
                if normals.iter().any(|normal| (0.75..1.0 - 1e-8).contains(&dot(normal, &first))) {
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
    pub fn bare_facets(&mut self, region: &Region<D>) -> Vec<Facet> {
        self.covered.extend(&region.interface);
        self.covered.sort_unstable();
        region.space.mesh.surface.iter().copied().filter(|facet| self.covered.binary_search(facet).is_err()).collect()
    }

    /// The coupling prescribes the `driven` nodes.
    pub fn constraints(&self, space: &Space<D>, driven: &[u32]) -> Constraints<D> {
        let mut fixed = vec![[false; D]; space.nodes.len()];
        driven.iter().for_each(|&node| fixed[node as usize] = [true; D]);
        for Prescribed { nodes, component, .. } in &self.prescribed {
            nodes.iter().for_each(|&node| fixed[node as usize][*component] = true);
        }
        Constraints::new(fixed, &self.normals)
    }

    /// Calls `set` with each prescribed node, component and value.
    pub fn values(&self, positions: &[[f64; D]], time: f64, mut set: impl FnMut(usize, usize, f64)) -> Result<()> {
        for Prescribed { nodes, component, value } in &self.prescribed {
            for node in nodes.iter().map(|&node| node as usize) {
                set(node, *component, value.as_ref().map_or(Ok(0.0), |value| value.at(&positions[node], time))?);
            }
        }
        Ok(())
    }

    /// Adds `∫ (traction - pressure n)·v` to `load`.
    pub fn add_loads(&self, space: &Space<D>, positions: &[[f64; D]], time: f64, load: &mut [[f64; D]]) -> Result<()> {
        for Load { facets, pressure, traction } in &self.loads {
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
        }
        Ok(())
    }
}
