//! Refuses what a participant cannot do on MPI ranks.

use robin_fsi_case::{CouplingConfig, OwnParticipant};
use robin_fsi_common::too_many_ranks;
use robin_fsi_input::{Error, Result};

/// Checks that the XML lets `participant` run on `count` ranks.
pub fn check_xml_allows(participant: &OwnParticipant, config: &CouplingConfig, count: usize) -> Result<()> {
    match &participant.exchange {
        Some(exchange) if count > 1 => config.xml.check_several_ranks(&exchange.config.name).map_err(Error::new),
        _ => Ok(()),
    }
}

/// Makes, before any rank is started, the checks that `count` ranks of `participant` would make.
pub fn check_before_launch(participant: &OwnParticipant, config: &CouplingConfig, count: usize) -> Result<()> {
    let vertices = participant.setup.grid.partition.whole_vertices;
    if vertices < count {
        return Err(too_many_ranks(&participant.document.root(), vertices, count));
    }
    check_xml_allows(participant, config, count)
}
