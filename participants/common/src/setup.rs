//! A participant that is ready to run, and the last steps of its build.

use std::collections::BTreeMap;
use std::path::PathBuf;

use robin_fsi_adapters::{InterfaceMesh, Patch, Role};
use robin_fsi_fem::Surface;
use robin_fsi_input::{Error, Result};

use crate::boundary_summary::{BoundarySummary, summarise_boundaries};
use crate::bulk::BulkProperties;
use crate::interface::interface_mesh;
use crate::owned_interface::OwnedInterface;
use crate::settings::CommonSettings;
use crate::{Grid, Model, Region, Series, sampling};

pub struct Setup {
    pub role: Role,
    pub model: Box<dyn Model>,
    pub settings: CommonSettings,
    pub grid: Grid,
    pub probes: Vec<Series>,
    pub lines: Vec<Series>,
    /// The names of the sets of boundaries whose force is recorded.
    pub forces: Vec<String>,
    /// The names of the boundaries whose flow is recorded.
    pub flows: Vec<String>,
    /// The names under which a checkpoint stores the entries of [`State::outlets`](crate::State::outlets).
    pub outlets: Vec<String>,
    pub boundaries: Vec<BoundarySummary>,
    /// The name of each waveform that does not repeat, and the time at which it ends.
    pub waveform_ends: Vec<(String, f64)>,
    /// The part of the interface that each of `coupling.meshes` covers.
    pub patches: BTreeMap<String, Patch>,
    /// The interface of all ranks together, for checks before the run.
    pub whole_interface: InterfaceMesh,
    pub bulk: BulkProperties,
    /// The files that the participant's own keys name, each with its key.
    pub own_files: Vec<(&'static [&'static str], PathBuf)>,
    /// What is valid in the settings, but likely not what the user wants.
    pub warnings: Vec<String>,
}

impl Setup {
    /// Ends the build, and reports all faults that `region` has kept. `given_keys` are the keys of each boundary's
    /// table. The lists of forces, flows and outlets start empty.
    pub fn new<const D: usize>(
        region: Region<D>,
        density: f64,
        model: impl Model + 'static,
        given_keys: &BTreeMap<String, Vec<String>>,
    ) -> Result<Self> {
        let space = &region.space;
        let [probes, lines] = region.keep_fault(sampling::locate(&region, &model)).unwrap_or_default();
        let interface_nodes = space.nodes_on(&region.interface);
        let owned: Vec<usize> =
            (0..interface_nodes.len()).filter(|&index| space.owns(interface_nodes[index])).collect();
        let patches = region.keep_fault(find_patches(&region, model.interface(), &owned)).unwrap_or_default();
        region.report_faults()?;

        let mut model: Box<dyn Model> = Box::new(model);
        let mut whole_interface = model.interface().clone();
        if space.communicator().is_distributed() {
            let owned_mesh = model.interface().restricted(&owned).map_err(Error::new)?;
            model = Box::new(OwnedInterface::new(model, &space.partition.halo.select(&interface_nodes), owned_mesh));
            let whole_surface = Surface::new(&region.whole, region.whole_interface.clone());
            whole_interface = interface_mesh(&region.whole, &whole_surface)?;
        }
        Ok(Self {
            role: region.role,
            model,
            grid: Grid::new(space, interface_nodes),
            probes,
            lines,
            forces: Vec::new(),
            flows: Vec::new(),
            outlets: Vec::new(),
            boundaries: summarise_boundaries(&region, given_keys),
            patches,
            bulk: BulkProperties::measure(&region.whole, &whole_interface, density),
            whole_interface,
            own_files: Vec::new(),
            warnings: region.warning.into_iter().collect(),
            waveform_ends: region.scope.waveform_ends,
            settings: region.settings,
        })
    }
}

/// `owned` are the indices of the nodes of this rank's `interface` that it owns.
fn find_patches<const D: usize>(
    region: &Region<D>,
    interface: &InterfaceMesh,
    owned: &[usize],
) -> Result<BTreeMap<String, Patch>> {
    let mut patches = BTreeMap::new();
    for (mesh, names) in region.settings.coupling.iter().flat_map(|coupling| &coupling.meshes) {
        let place = region.root.at("coupling").at("meshes").at(mesh);
        let facets = region.facets(&names.0, &place)?;
        if facets.iter().any(|facet| region.interface.binary_search(facet).is_err()) {
            return Err(place.error("this is not on the interface").help("add it to `coupling.interface`"));
        }
        let linear_facets = Surface::new(&region.space, region.interface.clone()).linear_facets(&region.space, &facets);
        let patch = Patch::part(interface, &linear_facets).and_then(|patch| patch.restricted(owned));
        patches.insert(mesh.clone(), patch.map_err(Error::new)?);
    }
    Ok(patches)
}
