//! The first steps of a participant's build: its mesh, its interface, and the names that its settings may use.

use std::cell::Cell;
use std::sync::Arc;

use robin_fsi_adapters::Role;
use robin_fsi_fem::Space;
use robin_fsi_input::{Document, Error, Formula, Place, Result};
use robin_fsi_mesh::point::show;
use robin_fsi_mesh::{Facet, RawMesh};

use crate::own_mesh::{check_boundary_names, named_facets, select_mesh};
use crate::settings::CommonSettings;
use crate::{Communicator, Scope, agree};

/// A looser tolerance than this would accept a step that has hardly been solved.
const LARGEST_TOLERANCE: f64 = 0.1;

pub fn too_many_ranks(root: &Place, vertices: usize, ranks: usize) -> Error {
    let message = format!("{vertices} vertices are too few for {ranks} ranks");
    root.at("mesh").at("file").error(message).help("use fewer ranks")
}

/// The part of a mesh that one participant fills. It exists only while that participant is built.
pub struct Region<'a, const D: usize> {
    pub role: Role,
    /// This rank's part of the space.
    pub space: Arc<Space<D>>,
    /// The space of all ranks together.
    pub whole: Arc<Space<D>>,
    pub scope: Scope,
    /// The top of the settings file, from which errors find their place.
    pub root: Place<'a>,
    /// The interface's facets in `space`, in ascending order.
    pub interface: Vec<Facet>,
    /// The interface's facets in `whole`, in ascending order.
    pub whole_interface: Vec<Facet>,
    pub settings: CommonSettings,
    /// What the user should know of the mesh, although it can be used.
    pub(crate) warning: Option<String>,
    /// The faults that the build has gone on after.
    faults: Cell<Option<Error>>,
}

impl<'a, const D: usize> Region<'a, D> {
    /// Expressions may use the material's `constants`. `parts` are the mesh's regions with materials of their own.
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
        if settings.solver.tolerance.0 > LARGEST_TOLERANCE {
            let error = root.at("solver").at("tolerance").error("this tolerance is too loose to give a solution");
            return Err(error.help(format!("give at most {LARGEST_TOLERANCE}; 1e-6 is usual")));
        }
        settings.time.check(&root.at("time"))?;
        let scope = Scope::new(&settings, constants, &root)?;
        let (mesh, warning) = select_mesh(role, &settings, raw, &scope, &root, parts)?;
        let whole = Arc::new(Space::new(mesh));
        if whole.mesh.is_curved()
            && let Some(position) = whole.tangled_place()
        {
            let message = format!("the curved cell at {} is tangled", show(&position));
            let help = match settings.mesh.wall {
                Some(_) => "make the wall thinner there, or mesh the lumen finer or with straight cells",
                None => "mesh finer there, or let Gmsh untangle it with Mesh.HighOrderOptimize = 2",
            };
            return Err(Error::in_file(&document.resolve(&settings.mesh.file), message).help(help));
        }
        // A rank that has failed to read its files must stop the others before they partition the mesh.
        agree(communicator, Ok(()))?;
        let space = if communicator.is_distributed() {
            let too_many = || too_many_ranks(&root, whole.vertex_count(), communicator.size());
            // Options for PETSc are meant for its solvers, so it then keeps all matrices.
            let may_gather = settings.solver.petsc.is_none() && std::env::var_os("PETSC_OPTIONS").is_none();
            Arc::new(whole.partition_among(communicator, may_gather).ok_or_else(too_many)?)
        } else {
            whole.clone()
        };
        let mut region = Self {
            role,
            space,
            whole,
            scope,
            root,
            interface: Vec::new(),
            whole_interface: Vec::new(),
            settings,
            warning,
            faults: Cell::new(None),
        };
        region.keep_fault(region.scope.check_definitions(&region.root));
        region.find_interface();
        Ok(region)
    }

    fn find_interface(&mut self) {
        let Some(coupling) = &self.settings.coupling else { return };
        let names = &coupling.interface.0;
        if let Some(facets) = self.keep_fault(self.facets(names, &self.root.at("coupling").at("interface"))) {
            self.interface = facets;
            self.whole_interface = self.whole_facets(names);
        }
    }

    /// Returns the value of `outcome`, or keeps its fault, so that the build can go on and find the other faults too.
    pub fn keep_fault<T>(&self, outcome: Result<T>) -> Option<T> {
        match outcome {
            Ok(value) => Some(value),
            Err(fault) => {
                self.faults.set(Some(match self.faults.take() {
                    Some(earlier) => earlier.and(fault),
                    None => fault,
                }));
                None
            }
        }
    }

    /// Fails on all ranks if any has kept a fault.
    pub(crate) fn report_faults(&self) -> Result<()> {
        agree(self.space.communicator(), self.faults.take().map_or(Ok(()), Err))
    }

    /// The nodal values of the vector `name` of the `[initial]` table. They are zero if it has no `formulas`.
    pub fn initial_vector(&self, name: &str, formulas: &Option<Vec<Formula>>) -> Vec<f64> {
        let mut values = vec![[0.0; D]; self.space.nodes.len()];
        let vector = self.scope.nonzero_vector(formulas, &self.root.at("initial").at(name));
        if let Some(vector) = self.keep_fault(vector).flatten() {
            self.keep_fault(vector.add_to(&mut values, &self.space.nodes, 0.0));
        }
        values.into_flattened()
    }

    /// This rank's facets of the named boundaries, in ascending order. An unknown name is a fault at `place`.
    pub fn facets(&self, names: &[impl AsRef<str>], place: &Place) -> Result<Vec<Facet>> {
        check_boundary_names(&self.space.mesh, names, &self.settings.mesh, place)?;
        Ok(named_facets(&self.space.mesh, names))
    }

    /// Whether the boundary `name` has a facet of the interface, on any rank.
    pub fn touches_interface(&self, name: &str) -> bool {
        self.whole_facets(&[name]).iter().any(|facet| self.whole_interface.binary_search(facet).is_ok())
    }

    /// The facets of the named boundaries in the whole space, in ascending order. Unknown names are passed over.
    pub fn whole_facets(&self, names: &[impl AsRef<str>]) -> Vec<Facet> {
        named_facets(&self.whole.mesh, names)
    }
}
