//! A participant's interface, as the coupling sees it.

use robin_fsi_adapters::InterfaceMesh;
use robin_fsi_fem::{Space, Surface};
use robin_fsi_input::{Error, Result};

/// The kind of condition that a participant is built for on its interface.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum InterfaceMode {
    /// The interface is loaded, by a Robin or a Neumann condition.
    Coupled,
    /// The interface has a Robin condition, and the participant writes loads as one with a prescribed motion does.
    RobinNeumann,
    /// The interface's motion is prescribed.
    Dirichlet,
    /// The participant has no peer.
    Alone,
}

/// The nodes of `surface`, joined by straight segments or flat triangles.
pub fn interface_mesh<const D: usize>(space: &Space<D>, surface: &Surface) -> Result<InterfaceMesh> {
    let coordinates = surface.nodes.iter().flat_map(|&node| space.nodes[node as usize]).collect();
    InterfaceMesh::new(D, coordinates, surface.linear_facets(space, &surface.facets)).map_err(Error::new)
}
