//! Refuses what a participant cannot do on MPI ranks.

use robin_fsi_case::{CouplingConfig, OwnParticipant};
use robin_fsi_common::too_many_ranks;
use robin_fsi_input::{Document, Error, Result};

/// The error for a fluid on ranks whose settings, in `document`, couple it to dashpots.
pub fn dashpots_on_ranks(document: &Document) -> Error {
    let place = document.root().at("coupling").at("dashpots");
    let error = place.error("a fluid on MPI ranks cannot couple to dashpots");
    error.help("run it as one process, or use the Robin exchange or an implicit scheme")
}

/// Checks that the XML lets `participant` run on `count` ranks.
pub fn check_xml_allows(participant: &OwnParticipant, config: &CouplingConfig, count: usize) -> Result<()> {
    match &participant.exchange {
        Some(exchange) if count > 1 => config.xml.check_several_ranks(&exchange.config.name).map_err(Error::new),
        _ => Ok(()),
    }
}

/// Makes, before any rank is started, the checks that `count` ranks of `participant` would make.
pub fn check_before_launch(participant: &OwnParticipant, config: &CouplingConfig, count: usize) -> Result<()> {
    let has_dashpots = participant.coupling_settings().is_some_and(|coupling| coupling.dashpots.is_some());
    if has_dashpots && config.robin.is_none() {
        return Err(dashpots_on_ranks(&participant.document));
    }
    let vertices = participant.setup.grid.partition.whole_vertices;
    if vertices < count {
        return Err(too_many_ranks(&participant.document.root(), vertices, count));
    }
    check_xml_allows(participant, config, count)
}
