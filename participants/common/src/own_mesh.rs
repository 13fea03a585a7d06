//! Reads a participant's mesh within its memory, and names the boundaries that the file lacks.

use robin_fsi_adapters::Role;
use robin_fsi_fem::memory;
use robin_fsi_input::{Place, Result, all};
use robin_fsi_mesh::point::{bounds, show};
use robin_fsi_mesh::{MemoryBudget, Mesh, MeshSettings, RawMesh};

use crate::{Communicator, Scope};

/// Every rank needs at least this much for each cell of the whole mesh, and the ranks together this much to build the
/// participant. Both are low, so that no case that fits is refused.
const MESH_BYTES_PER_CELL: f64 = 300.0;
const PARTICIPANT_BYTES_PER_CELL: f64 = 700.0;

/// Reads the whole mesh that the settings at `root` name.
pub fn read_mesh(settings: &MeshSettings, role: Role, root: &Place, communicator: Communicator) -> Result<RawMesh> {
    let budget = MemoryBudget {
        participant: role.name(),
        bytes_per_cell: MESH_BYTES_PER_CELL + PARTICIPANT_BYTES_PER_CELL / communicator.size() as f64,
        available_bytes: memory::available(),
    };
    settings.read_within(&root.at("mesh"), budget)
}

/// Adds the boundaries of `[mesh.select]`, and names what remains. `place` is that of the `[mesh]` table.
pub fn complete_boundaries<const D: usize>(
    mesh: &mut Mesh<D>,
    settings: &MeshSettings,
    scope: &Scope,
    place: &Place,
) -> Result<()> {
    all(settings.select.iter().map(|(name, formula)| {
        let place = place.at("select").at(name);
        if mesh.boundaries.iter().any(|boundary| !boundary.is_found && boundary.answers_to(name)) {
            return Err(place.error(format!("the mesh has a boundary `{name}` already")).help("choose another name"));
        }
        let condition = scope.facet_condition(formula, &place)?;
        let mut facets = Vec::new();
        for &facet in &mesh.surface {
            let [centre, normal] = mesh.centre_and_normal(facet);
            match condition.evaluate_on_facet(centre, normal) {
                0.0 => {}
                1.0 => facets.push(facet),
                value => {
                    let error =
                        place.error(format!("this is {value} at {}, and neither true nor false", show(&centre[..D])));
                    return Err(error.help("write a comparison, such as `abs(x - 2) < 1e-6` or `nx > 0.9 && y < 1`"));
                }
            }
        }
        if facets.is_empty() {
            let [low, high] = bounds(mesh.vertices.iter().copied()).map(|corner| show(&corner));
            let help = format!("it is tested at the centre of each facet, and the mesh reaches from {low} to {high}");
            return Err(place.error("this holds on no facet of the surface").help(help));
        }
        mesh.add_boundary(name, facets);
        Ok(())
    }))?;
    mesh.name_remaining_facets();
    Ok(())
}
