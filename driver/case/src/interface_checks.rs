//! Checks that the interfaces of two participants are the same surface.

use std::fmt;

use robin_fsi_adapters::{Gap, InterfaceMesh};
use robin_fsi_common::Setup;
use robin_fsi_input::{Document, Error, Result};
use robin_fsi_mesh::point::{bounds, distance, show};

/// The bounding box of an interface. It is displayed as its two corners.
pub struct InterfaceExtent {
    low: [f64; 3],
    high: [f64; 3],
    dimension: usize,
}

impl InterfaceExtent {
    pub fn of(interface: &InterfaceMesh) -> Self {
        let dimension = interface.dimensions();
        let padded = |point: &[f64]| [0, 1, 2].map(|axis| point.get(axis).copied().unwrap_or(0.0));
        let [low, high] = bounds(interface.coordinates().chunks(dimension).map(padded));
        Self { low, high, dimension }
    }

    fn diagonal(&self) -> f64 {
        distance(self.low, self.high)
    }
}

impl fmt::Display for InterfaceExtent {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} to {}", show(&self.low[..self.dimension]), show(&self.high[..self.dimension]))
    }
}

/// The error for an interface that does not overlap the peer's.
pub fn explain_gap(document: &Document, gap: &Gap) -> Error {
    let message = format!(
        "the interfaces do not overlap: one has the point {}, {:.3e} from the other",
        show(&gap.point),
        gap.distance
    );
    let help = "name the same surface on both sides, and check that the meshes share their units and origin";
    document.root().at("coupling").at("interface").error(message).help(help)
}

/// Checks that every point of the interface of `peer` lies on that of `own`, whose settings are in `document`.
pub fn check_covers(document: &Document, own: &Setup, peer: &Setup) -> Result<()> {
    let Err(gap) = own.whole_interface.check_covers(&peer.whole_interface) else { return Ok(()) };
    let own_extent = InterfaceExtent::of(&own.whole_interface);
    let peer_extent = InterfaceExtent::of(&peer.whole_interface);
    let own_name = own.role.name();
    let mut note =
        format!("the {own_name}'s interface spans {own_extent}, and the {}'s {peer_extent}", peer.role.name());
    // Sizes that differ by a power of ten point to different units.
    let decades = (peer_extent.diagonal() / own_extent.diagonal()).log10();
    if decades.abs() > 0.5 && (decades - decades.round()).abs() < 0.02 {
        note += &format!("; if their units differ, multiply the {own_name}'s `mesh.scale` by 1e{}", decades.round());
    }
    Err(Error::new(format!("{}\nnote: {note}", explain_gap(document, &gap))))
}
