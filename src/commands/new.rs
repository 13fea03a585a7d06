//! `robin-fsi new`: lists the tutorials, or writes a tutorial or a starter case into a folder.

use std::path::{Path, PathBuf};

use clap::Args;
use robin_fsi_case::{CONFIG_FILE, MOST_SOLVES};
use robin_fsi_input::{Error, Result};
use robin_fsi_results::write_whole;
use robin_fsi_runner::console::say;
use robin_fsi_templates::{CaseFile, TUTORIALS, find_tutorial, starter_case};

#[derive(Args)]
pub struct Arguments {
    /// The tutorial to copy; leave it out to list them. With --mesh, the folder to write
    tutorial: Option<PathBuf>,
    /// The folder to write [default: the tutorial's name]
    #[arg(conflicts_with = "mesh")]
    dir: Option<PathBuf>,
    /// Start a case of your own from this mesh, which holds both the fluid and the solid
    #[arg(long, value_name = "FILE")]
    mesh: Option<PathBuf>,
}

pub fn execute(arguments: Arguments) -> Result<()> {
    match (arguments.mesh, arguments.tutorial) {
        (Some(mesh), folder) => write_starter_case(&mesh, folder),
        (None, Some(name)) => write_tutorial(&name.to_string_lossy(), arguments.dir),
        (None, None) => {
            for tutorial in TUTORIALS {
                say(format!("{:24}{}", tutorial.name, tutorial.summary));
            }
            Ok(())
        }
    }
}

fn write_tutorial(name: &str, folder: Option<PathBuf>) -> Result<()> {
    let tutorial = find_tutorial(name)?;
    let folder = folder.unwrap_or_else(|| name.into());
    write_files(&folder, &tutorial.files(), &format!("robin-fsi new {name} DIR"))?;
    say(format!("wrote {0}; run it with: robin-fsi run {0}", folder.display()));
    Ok(())
}

fn write_starter_case(mesh: &Path, folder: Option<PathBuf>) -> Result<()> {
    let folder = folder.unwrap_or_else(|| mesh.file_stem().unwrap_or_default().into());
    let case = starter_case(mesh, &folder, MOST_SOLVES)?;
    write_files(&folder, &case.files, "robin-fsi new --mesh FILE DIR")?;
    case.notes.iter().for_each(say);
    let quoted_folder = shlex::try_quote(&folder.to_string_lossy()).unwrap_or_default().into_owned();
    say(format!(
        "wrote {}. Its materials, inflow and times are examples: put in your own in fluid-robin/fluid.toml, \
         solid-robin/solid.toml and {CONFIG_FILE}, and then\n  robin-fsi check {quoted_folder}\n  robin-fsi run {quoted_folder}",
        folder.display()
    ));
    Ok(())
}

/// Writes `files` into `folder`, or none of them if one exists. `usage` shows how to name another folder.
fn write_files(folder: &Path, files: &[CaseFile], usage: &str) -> Result<()> {
    if let Some(existing) = files.iter().map(|file| folder.join(&file.path)).find(|path| path.exists()) {
        return Err(Error::in_file(&existing, "exists already").help(format!("name a new folder: {usage}")));
    }
    for file in files {
        let path = folder.join(&file.path);
        write_whole(&path, &file.contents)?;
        #[cfg(unix)]
        if file.is_executable() {
            let permissions = std::os::unix::fs::PermissionsExt::from_mode(0o755);
            std::fs::set_permissions(&path, permissions).map_err(|cause| Error::in_file(&path, cause))?;
        }
    }
    Ok(())
}
