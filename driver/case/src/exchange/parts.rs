//! What the runner needs to couple one participant.

use precice_config::{DataAccess, DirichletNeumannCoupling, ParticipantConfig};
use robin_fsi_adapters::{InterfaceMesh, Scheme};
use robin_fsi_common::Model;

/// How one of robin-fsi's participants exchanges data with its peers.
pub struct Exchange {
    /// What the XML states about this participant.
    pub config: ParticipantConfig,
    /// The meshes to register with the coupler, in the order of `config.meshes`.
    pub meshes: Vec<InterfaceMesh>,
    pub scheme: Box<dyn Scheme<dyn Model> + Send>,
    /// What the participant exchanges, as the end of a sentence that starts with "it".
    pub description: String,
    /// Whether the scheme measures the splitting error.
    pub has_diagnostics: bool,
    /// Whether this is Dirichlet-Neumann coupling with one solve a window, which diverges if the solid is light.
    pub is_explicit_dirichlet_neumann: bool,
}

/// What `coupling` reads and writes, as in "reads Force and writes Displacement".
pub fn describe_data(coupling: &DirichletNeumannCoupling) -> String {
    format!("reads {} and writes {}", list_names(&coupling.reads), list_names(&coupling.writes))
}

fn list_names(accesses: &[DataAccess]) -> String {
    if accesses.is_empty() {
        return "nothing".to_owned();
    }
    let names: Vec<&str> = accesses.iter().map(|access| &*access.data).collect();
    names.join(", ")
}
