//! From a settings file to a participant that is ready to run.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::sync::Arc;

use robin_fsi_adapters::{InterfaceMesh, Patch, Role};
use robin_fsi_fem::{Space, Surface};
use robin_fsi_input::{Document, Error, Formula, Place, Result, suggest};
use robin_fsi_mesh::point::{bounds, distance, show};
use robin_fsi_mesh::{Boundary, Facet, RawMesh};

use crate::owned_interface::OwnedInterface;
use crate::settings::CommonSettings;
use crate::stepper::interface_mesh;
use crate::{Communicator, Grid, Model, Scope, Series, sampling};

/// Gives every rank the fault of the first that has one. It must follow whatever can fail on some ranks only, before
/// they next talk.
pub fn agree<T>(communicator: Communicator, outcome: Result<T>) -> Result<T> {
    communicator.agree(outcome, Error::new)
}

pub fn too_many_ranks(root: &Place, vertices: usize, ranks: usize) -> Error {
    root.at("mesh")
        .at("file")
        .error(format!("{vertices} vertices are too few for {ranks} ranks"))
        .help("use fewer ranks")
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum InterfaceMode {
    /// The interface is loaded, by a Robin or a Neumann condition.
    Coupled,
    /// Its motion is prescribed.
    Dirichlet,
    Alone,
}

/// A participant's checked mesh and the names that its settings may use.
pub struct Region<'a, const D: usize> {
    /// This rank's share, and the whole, which only the set-up has.
    pub space: Arc<Space<D>>,
    pub whole: Arc<Space<D>>,
    pub scope: Scope,
    pub root: Place<'a>,
    /// Ascending.
    pub interface: Vec<Facet>,
    pub whole_interface: Vec<Facet>,
    pub settings: CommonSettings,
    /// Those that the set-up has gone on after.
    faults: Cell<Option<Error>>,
}

pub struct Setup {
    pub role: Role,
    pub model: Box<dyn Model>,
    pub settings: CommonSettings,
    pub grid: Grid,
    pub probes: Vec<Series>,
    pub lines: Vec<Series>,
    /// The names of the sets of boundaries whose force is recorded.
    pub forces: Vec<String>,
    /// The names of the boundaries whose flow is recorded, and of those with a Windkessel.
    pub flows: Vec<String>,
    pub outlets: Vec<String>,
    pub boundaries: Vec<BoundarySummary>,
    /// Each waveform's name, and the time at which it ends.
    pub waveform_ends: Vec<(String, f64)>,
    /// The part of the interface that each of `coupling.meshes` covers.
    pub patches: BTreeMap<String, Patch>,
    /// That of all ranks, for checks before the run.
    pub whole_interface: InterfaceMesh,
    pub bulk: BulkProperties,
}

/// A boundary, as `check` shows it.
pub struct BoundarySummary {
    pub name: String,
    pub facets: usize,
    pub area: f64,
    pub condition: String,
}

/// A participant's rough size, as its interface feels it.
#[derive(Debug, Clone, Copy)]
pub struct BulkProperties {
    pub density: f64,
    /// Zero for a solid.
    pub viscosity: f64,
    pub volume: f64,
    /// The diameter of a tube, or the width of a channel, with the same volume per area of its surface.
    pub width: f64,
    /// The volume over the interface's area, and the interface's diameter.
    pub depth: f64,
    pub extent: f64,
    /// Whether this is a fluid that can enter or leave only at prescribed velocities.
    pub is_enclosed: bool,
}

impl BulkProperties {
    /// The mass per area that moves with the interface.
    pub fn mass(&self) -> f64 {
        self.density * self.depth.min(self.extent / PI)
    }

    /// The mass per area that an incompressible layer adds to the longest wave on its surface.
    pub fn added_mass(&self) -> f64 {
        self.density * self.extent / PI / (PI * self.depth / self.extent).tanh()
    }
}

impl<'a, const D: usize> Region<'a, D> {
    /// `constants` are those of the material, for use in expressions. `parts` are regions with materials of their own.
    pub fn new(
        role: Role,
        document: &'a Document,
        settings: CommonSettings,
        raw: &RawMesh,
        constants: &[(&str, f64)],
        parts: &[(&str, Place)],
        communicator: Communicator,
    ) -> Result<Self> {
        let root = document.root();
        if settings.solver.tolerance.0 > 0.1 {
            return Err(root
                .at("solver")
                .at("tolerance")
                .error("this is no solve")
                .help("give at most 0.1; 1e-6 is usual"));
        }
        let space = Arc::new(Space::new(settings.mesh.select_with_parts(raw, role.name(), &root.at("mesh"), parts)?));
        if space.mesh.is_curved()
            && let Some(place) = space.tangled_place()
        {
            let message = format!("the curved cell at {} is tangled", show(&place));
            let help = "mesh finer there, or let Gmsh untangle it with Mesh.HighOrderOptimize = 2";
            return Err(Error::in_file(&document.resolve(&settings.mesh.file), message).help(help));
        }
        let scope = Scope::new(&settings, constants, &root)?;
        let whole = space.clone();
        let too_many = || too_many_ranks(&root, whole.vertex_count(), communicator.size());
        agree(communicator, Ok(()))?;
        let space = if communicator.is_distributed() {
            Arc::new(whole.partition_among(communicator).ok_or_else(too_many)?)
        } else {
            space
        };
        let (interface, whole_interface) = Default::default();
        let mut region =
            Self { space, whole, scope, root, interface, whole_interface, settings, faults: Cell::new(None) };
        for (name, formula) in &region.settings.define {
            region.note(region.scope.scalar(formula, &region.root.at("define").at(name)));
        }
        if let Some(coupling) = &region.settings.coupling {
            let facets = region.facets(&coupling.interface.0, &region.root.at("coupling").at("interface"));
            if let Some(facets) = region.note(facets) {
                (region.interface, region.whole_interface) = (facets, named(&region.whole, &coupling.interface.0));
            }
        }
        Ok(region)
    }

    /// Keeps a fault for the end of the set-up, which goes on to find the others.
    pub fn note<T>(&self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|fault| self.faults.set(self.faults.take().into_iter().chain([fault]).reduce(Error::and))).ok()
    }

    /// The values of the initial vector field `name` at the nodes; zero if there is none.
    pub fn initial(&self, name: &str, given: &Option<Vec<Formula>>) -> Vec<f64> {
        let mut values = vec![[0.0; D]; self.space.nodes.len()];
        if let Some(Some(vector)) = self.note(self.scope.nonzero_vector(given, &self.root.at("initial").at(name))) {
            self.note(vector.add_to(&mut values, &self.space.nodes, 0.0));
        }
        values.into_flattened()
    }

    fn survey(&self, conditions: &BTreeMap<String, Vec<String>>) -> Vec<BoundarySummary> {
        let (space, mut surveys) = (&self.whole, Vec::<BoundarySummary>::new());
        for (index, boundary) in space.mesh.boundaries.iter().enumerate() {
            let same = || space.mesh.boundaries.iter().filter(|other| other.facets == boundary.facets);
            if space.mesh.boundaries[..index].iter().any(|other| other.facets == boundary.facets) {
                continue;
            }
            let table = conditions.iter().find(|(name, _)| same().any(|other| other.answers_to(name)));
            let points = boundary.facets.iter().flat_map(|&facet| space.facet_points(&space.nodes, facet));
            surveys.push(BoundarySummary {
                name: boundary.name(),
                facets: boundary.facets.len(),
                area: points.map(|point| point.weight).sum(),
                condition: match table {
                    Some((_, keys)) => keys.join(", "),
                    None if self.whole_interface.binary_search(&boundary.facets[0]).is_ok() => {
                        "the interface".to_owned()
                    }
                    None => "none of its own".to_owned(),
                },
            });
        }
        surveys
    }

    /// This rank's facets of the named boundaries, ascending.
    pub fn facets(&self, names: &[impl AsRef<str>], place: &Place) -> Result<Vec<Facet>> {
        let boundaries = &self.space.mesh.boundaries;
        for name in names.iter().map(AsRef::as_ref) {
            if !boundaries.iter().any(|boundary| boundary.answers_to(name)) {
                let error = place
                    .error(format!("{} has no boundary `{name}` on this region", self.settings.mesh.file.display()));
                return Err(error.help(match boundaries[..] {
                    [] => "it names none: add Physical Curves or Surfaces in Gmsh, or give `mesh.markers` for XDMF"
                        .to_owned(),
                    _ => suggest(name, boundaries.iter().map(Boundary::name)),
                }));
            }
        }
        Ok(named(&self.space, names))
    }

    /// The same in the whole space, for names that are known to be right.
    pub fn whole_facets(&self, names: &[impl AsRef<str>]) -> Vec<Facet> {
        named(&self.whole, names)
    }

    /// `owned` are the nodes of this rank's `interface` that it owns.
    fn patches(&self, interface: &InterfaceMesh, owned: &[usize]) -> Result<BTreeMap<String, Patch>> {
        let mut patches = BTreeMap::new();
        for (mesh, names) in self.settings.coupling.iter().flat_map(|coupling| &coupling.meshes) {
            let place = self.root.at("coupling").at("meshes").at(mesh);
            let facets = self.facets(&names.0, &place)?;
            if facets.iter().any(|facet| self.interface.binary_search(facet).is_err()) {
                return Err(place.error("this is not on the interface").help("add it to `coupling.interface`"));
            }
            let facets = Surface::new(&self.space, self.interface.clone()).linear_facets(&self.space, &facets);
            let patch = Patch::part(interface, &facets).and_then(|patch| patch.restricted(owned));
            patches.insert(mesh.clone(), patch.map_err(Error::new)?);
        }
        Ok(patches)
    }

    /// The lists of forces, flows and outlets start empty.
    pub fn finish(
        self,
        role: Role,
        density: f64,
        model: impl Model + 'static,
        conditions: &BTreeMap<String, Vec<String>>,
    ) -> Result<Setup> {
        let [probes, lines] = self.note(sampling::locate(&self, &self.settings, &model)).unwrap_or_default();
        let (nodes, communicator) = (self.space.nodes_on(&self.interface), self.space.communicator());
        let owned: Vec<usize> = (0..nodes.len()).filter(|&own| self.space.owns(nodes[own])).collect();
        let (patches, space) = (self.note(self.patches(model.interface(), &owned)).unwrap_or_default(), &self.whole);
        agree(communicator, self.faults.take().map_or(Ok(()), Err))?;
        let (model, whole_interface): (Box<dyn Model>, _) = if communicator.is_distributed() {
            let (halo, mesh) = (self.space.partition.halo.select(&nodes), model.interface().restricted(&owned));
            let whole = interface_mesh(space, &Surface::new(space, self.whole_interface.clone()))?;
            (Box::new(OwnedInterface::new(Box::new(model), &halo, mesh.map_err(Error::new)?)), whole)
        } else {
            let whole = model.interface().clone();
            (Box::new(model), whole)
        };
        let [low, high] = bounds(whole_interface.coordinates().as_chunks::<D>().0.iter().copied());
        let volume: f64 = (0..space.cell_count())
            .map(|cell| {
                space.point(&space.nodes, cell, [[1.0 / 3.0, 1.0 / 3.0, 1.0 / 3.0, 0.0], [0.25; 4]][D - 2]).weight
            })
            .sum();
        let surface = space.mesh.surface.iter().flat_map(|&facet| space.facet_points(&space.nodes, facet));
        let bulk = BulkProperties {
            density,
            viscosity: 0.0,
            volume,
            width: 2.0 * (D - 1) as f64 * volume / surface.map(|point| point.weight).sum::<f64>(),
            depth: volume / whole_interface.areas().iter().sum::<f64>(),
            extent: distance(low, high),
            is_enclosed: false,
        };
        Ok(Setup {
            role,
            bulk,
            patches,
            boundaries: self.survey(conditions),
            waveform_ends: self.scope.ends,
            model,
            whole_interface,
            grid: Grid::new(&self.space, nodes),
            settings: self.settings,
            probes,
            lines,
            forces: Vec::new(),
            flows: Vec::new(),
            outlets: Vec::new(),
        })
    }
}

fn named<const D: usize>(space: &Space<D>, names: &[impl AsRef<str>]) -> Vec<Facet> {
    let is_named = |boundary: &&Boundary| names.iter().any(|name| boundary.answers_to(name.as_ref()));
    let mut facets: Vec<Facet> =
        space.mesh.boundaries.iter().filter(is_named).flat_map(|b| &b.facets).copied().collect();
    facets.sort_unstable();
    facets.dedup();
    facets
}
