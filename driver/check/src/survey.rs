//! Tells which participants of any `precice-config.xml` robin-fsi can play.

use std::path::Path;

use precice_config::{DirichletNeumannCoupling, Quantity, Role};
use robin_fsi_case::{CouplingConfig, describe_data};
use robin_fsi_input::{Error, Result};

/// Fails if robin-fsi can play none of them. `set` holds the arguments of `--set`.
pub fn survey_config(path: &Path, set: &[String]) -> Result<Vec<String>> {
    let config = CouplingConfig::read(path.to_owned(), set)?;
    if let Some(coupling) = &config.robin {
        let [fluid, solid] = [Role::Fluid, Role::Solid].map(|role| &coupling.participant(role).member.name);
        let players = "`robin-fsi fluid` and `robin-fsi solid` can play them";
        return Ok(vec![format!("{fluid} and {solid} exchange Robin data; {players}")]);
    }
    let mut playable = Vec::new();
    let mut refusals = Vec::new();
    for name in config.xml.participants() {
        match config.xml.dirichlet_neumann_coupling(name, &Quantity::of_name) {
            Ok(coupling) if !is_fluid_structure_interface(&coupling) => refusals.push(format!(
                "{name} {}, as solvers do whose domains overlap\n\
                 help: robin-fsi couples on a surface, where loads go one way and motion the other",
                describe_data(&coupling)
            )),
            Ok(coupling) => {
                let usual_role = if coupling.is_dirichlet() { Role::Fluid } else { Role::Solid };
                playable.push(format!(
                    "{name} {}: `robin-fsi {}` can play it, or `robin-fsi {}` if told to",
                    describe_data(&coupling),
                    usual_role.name(),
                    usual_role.peer().name()
                ));
            }
            Err(refusal) => refusals.push(refusal.to_string()),
        }
    }
    if playable.is_empty() {
        let message = format!("robin-fsi can play none of its participants\n{}", refusals.join("\n"));
        return Err(Error::in_file(path, message));
    }
    Ok([playable, refusals].concat())
}

/// The XML does not say whether a mesh is a surface or a volume, but its data do. An interface carries a load, or else
/// a displacement that goes one way only.
fn is_fluid_structure_interface(coupling: &DirichletNeumannCoupling) -> bool {
    let mut quantities = coupling.reads.iter().chain(&coupling.writes).map(|access| access.quantity);
    let is_one_way = coupling.reads.is_empty() || coupling.writes.is_empty();
    quantities.any(|quantity| quantity.is_load() || is_one_way && quantity != Quantity::Velocity)
}
