//! `robin-fsi dashpots`: writes the dashpots that give an unmodified solid a Robin condition.

use robin_fsi_dashpots::{INCLUDE_FILE, NODE_TABLE, generate};
use robin_fsi_input::{Error, Result};

use crate::output::write_whole;
use crate::{cli, say};

/// Writes the files of dashpots, and tells the user how to make the solid and the fluid use them.
pub fn run(arguments: &cli::Dashpots) -> Result<()> {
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
