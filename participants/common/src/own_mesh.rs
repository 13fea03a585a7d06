//! Reads a participant's mesh within its memory, names the boundaries that the file lacks, and grows a wall on it.

use robin_fsi_adapters::Role;
use robin_fsi_fem::memory;
use robin_fsi_input::{Place, Result, all, suggest};
use robin_fsi_mesh::point::{bounds, show};
use robin_fsi_mesh::{Boundary, Facet, Lumen, MemoryBudget, Mesh, MeshSettings, RawMesh};

use crate::settings::CommonSettings;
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

/// The participant's part of `raw`, or the wall that it grows on that, with a warning about the wall if there is one.
/// `parts` are the regions with materials of their own.
pub fn select_mesh<const D: usize>(
    role: Role,
    settings: &CommonSettings,
    raw: &RawMesh,
    scope: &Scope,
    root: &Place,
    parts: &[(&str, Place)],
) -> Result<(Mesh<D>, Option<String>)> {
    let place = root.at("mesh");
    let Some(wall) = &settings.mesh.wall else {
        let mut mesh = settings.mesh.select_with_parts(raw, role.name(), &place, parts)?;
        complete_boundaries(&mut mesh, &settings.mesh, scope, &place)?;
        return Ok((mesh, None));
    };
    if role == Role::Fluid {
        return Err(place.at("wall").error("only a solid grows a wall").help("move this table to solid.toml"));
    }
    let mut lumen = settings.mesh.select(raw, Role::Fluid.name(), &place)?;
    complete_boundaries(&mut lumen, &settings.mesh, scope, &place)?;
    let place = place.at("wall");
    let (names, names_place) = match (&wall.on, &settings.coupling) {
        (Some(names), _) => (names, place.at("on")),
        (None, Some(coupling)) => (&coupling.interface, root.at("coupling").at("interface")),
        (None, None) => {
            return Err(place.error("the wall has no surface to grow from").help("name that boundary by `on`"));
        }
    };
    check_boundary_names(&lumen, &names.0, &settings.mesh, &names_place)?;
    let facets = &named_facets(&lumen, &names.0);
    let thickness = scope.scalar(&wall.thickness, &place.at("thickness"))?;
    let lumen = Lumen { mesh: &lumen, facets, file: &root.document().resolve(&settings.mesh.file) };
    wall.grow(&lumen, |position| thickness.at(position, 0.0), &place, parts)
}

/// Refuses a name that no boundary of `mesh` has, as a fault at `place`.
pub fn check_boundary_names<const D: usize>(
    mesh: &Mesh<D>,
    names: &[impl AsRef<str>],
    settings: &MeshSettings,
    place: &Place,
) -> Result<()> {
    for name in names.iter().map(AsRef::as_ref) {
        if !mesh.boundaries.iter().any(|boundary| boundary.answers_to(name)) {
            let message = format!("{} has no boundary `{name}` on this region", settings.file.display());
            let mut help = suggest(name, mesh.boundaries.iter().map(Boundary::name));
            if mesh.boundaries.iter().all(|boundary| boundary.is_found) {
                help += "; the file names none, so give `mesh.markers`, `mesh.faces` or a [mesh.select] table";
            }
            return Err(place.error(message).help(help));
        }
    }
    Ok(())
}

/// The facets of the named boundaries, in ascending order. Unknown names are passed over.
pub fn named_facets<const D: usize>(mesh: &Mesh<D>, names: &[impl AsRef<str>]) -> Vec<Facet> {
    let is_named = |boundary: &&Boundary| names.iter().any(|name| boundary.answers_to(name.as_ref()));
    let boundaries = mesh.boundaries.iter().filter(is_named);
    let mut facets: Vec<Facet> = boundaries.flat_map(|boundary| &boundary.facets).copied().collect();
    facets.sort_unstable();
    facets.dedup();
    facets
}

/// Adds the boundaries of `[mesh.select]`, and names what remains. `place` is that of the `[mesh]` table.
fn complete_boundaries<const D: usize>(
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
