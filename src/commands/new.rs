//! `robin-fsi new`: lists the tutorials, or writes a tutorial, a starter case or participants for one of preCICE's
//! tutorials into a folder.

use std::path::{Path, PathBuf};

use clap::Args;
use robin_fsi_case::{CONFIG_FILE, MOST_SOLVES};
use robin_fsi_input::{Error, Result};
use robin_fsi_results::write_whole;
use robin_fsi_runner::console::say;
use robin_fsi_templates::{CaseFile, OFFICIAL_CASES, TUTORIALS, find_official_case, find_tutorial, starter_case};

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
    /// Add robin-fsi's participants to the tutorial of that name in this checkout of preCICE's tutorials
    #[arg(long, value_name = "FOLDER", requires = "tutorial", conflicts_with_all = ["mesh", "dir"])]
    into: Option<PathBuf>,
}

pub fn execute(arguments: Arguments) -> Result<()> {
    match (arguments.mesh, arguments.tutorial, arguments.into) {
        (Some(mesh), folder, _) => write_starter_case(&mesh, folder),
        (None, Some(name), Some(folder)) => add_to_official_case(&name.to_string_lossy(), &folder),
        (None, Some(name), None) => write_tutorial(&name.to_string_lossy(), arguments.dir),
        (None, None, _) => {
            for tutorial in TUTORIALS {
                say(format!("{:24}{}", tutorial.name, tutorial.summary));
            }
            say("\nWith --into FOLDER, participants for these tutorials of preCICE's:");
            for case in OFFICIAL_CASES {
                say(format!("{:32}{}", case.name, case.folders().join(", ")));
            }
            Ok(())
        }
    }
}

fn write_tutorial(name: &str, folder: Option<PathBuf>) -> Result<()> {
    let tutorial = find_tutorial(name).map_err(|error| match find_official_case(name) {
        Ok(_) => Error::new(format!("{name} is a tutorial of preCICE's, for which robin-fsi has only participants"))
            .help("add --into FOLDER, with a checkout of https://github.com/precice/tutorials"),
        Err(_) => error,
    })?;
    let folder = folder.unwrap_or_else(|| name.into());
    write_files(&folder, &tutorial.files(), &format!("name a new folder: robin-fsi new {name} DIR"))?;
    say(format!("wrote {}; run it with: robin-fsi run {}", folder.display(), quoted(&folder)));
    Ok(())
}

fn add_to_official_case(name: &str, folder: &Path) -> Result<()> {
    let case = find_official_case(name)?;
    let folder = case.locate(folder)?;
    write_files(&folder, &case.files(), "move that participant's folder away first")?;
    say(format!("added {} to {}; for example, run", case.folders().join(", "), folder.display()));
    say(format!("  robin-fsi run {} {}", quoted(&folder), case.example));
    Ok(())
}

/// The path as one word of a shell.
fn quoted(path: &Path) -> String {
    shlex::try_quote(&path.to_string_lossy()).unwrap_or_default().into_owned()
}

fn write_starter_case(mesh: &Path, folder: Option<PathBuf>) -> Result<()> {
    let folder = folder.unwrap_or_else(|| mesh.file_stem().unwrap_or_default().into());
    let case = starter_case(mesh, &folder, MOST_SOLVES)?;
    write_files(&folder, &case.files, "name a new folder: robin-fsi new --mesh FILE DIR")?;
    case.notes.iter().for_each(say);
    let quoted_folder = quoted(&folder);
    say(format!(
        "wrote {}. Its materials, inflow and times are examples: put in your own in fluid-robin/fluid.toml, \
         solid-robin/solid.toml and {CONFIG_FILE}, and then\n  robin-fsi check {quoted_folder}\n  robin-fsi run {quoted_folder}",
        folder.display()
    ));
    Ok(())
}

/// Writes `files` into `folder`, or none of them if one exists. `remedy` says what to do then.
fn write_files(folder: &Path, files: &[CaseFile], remedy: &str) -> Result<()> {
    if let Some(existing) = files.iter().map(|file| folder.join(&file.path)).find(|path| path.exists()) {
        return Err(Error::in_file(&existing, "exists already").help(remedy));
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
