//! `robin-fsi dashpots`: writes the dashpots that give an unmodified solid a Robin condition.

use std::path::PathBuf;

use clap::Args;
use robin_fsi_dashpots::{INCLUDE_FILE, NODE_TABLE, generate};
use robin_fsi_input::{Error, Result};
use robin_fsi_results::write_whole;
use robin_fsi_runner::console::say;

#[derive(Args)]
pub struct Arguments {
    /// A CalculiX or Abaqus input file with the solid's mesh
    deck: PathBuf,
    /// The node set of the interface
    set: String,
    /// The Robin parameter: the dashpots' coefficient per area
    #[arg(long, value_name = "L")]
    robin: f64,
    /// The mesh is a slab along z that stands for a 2D solid
    #[arg(long)]
    plane: bool,
    /// Where to write dashpots.inp, dashpots.csv and dashpots-faces.csv [default: beside the input file]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace those files if they exist
    #[arg(long)]
    overwrite: bool,
}

/// Writes the files of dashpots, and tells the user how to make the solid and the fluid use them.
pub fn execute(arguments: &Arguments) -> Result<()> {
    let robin = arguments.robin;
    if !(robin.is_normal() && robin > 0.0) {
        let message = format!("--robin {robin}: expected a positive number");
        return Err(Error::new(message).help("give a traction per velocity"));
    }
    let dashpots = generate(&arguments.deck, &arguments.set, robin, arguments.plane)?;

    let folder = match &arguments.out {
        Some(folder) => folder.clone(),
        None => arguments.deck.with_file_name(""),
    };
    for (name, _) in &dashpots.files {
        let path = folder.join(name);
        if path.exists() && !arguments.overwrite {
            return Err(
                Error::in_file(&path, "exists already").help("add --overwrite, or name another folder with --out")
            );
        }
    }
    for (name, text) in &dashpots.files {
        write_whole(&folder.join(name), text.as_bytes())?;
    }

    let table = folder.join(NODE_TABLE).display().to_string();
    say(format!("{} nodes with an area of {:.6e}", dashpots.node_count, dashpots.area));
    say(format!("in the solid's input file, after the mesh: *INCLUDE, INPUT={INCLUDE_FILE}"));
    say(format!("in the fluid's settings: coupling.dashpots.table = {table:?}, relative to that file"));
    Ok(())
}
