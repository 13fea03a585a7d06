//! Where the processes of a run work.

use std::fs::{self, File};
use std::num::NonZeroU32;
use std::path::{Path, PathBuf, absolute};

use precice_config::Role;
use robin_fsi_input::{Error, Result};

use super::{Process, addresses, watch};
use crate::case::{CONFIG_FILE, Case, External, settings_file};
use crate::output::{Folder, unwritable};
use crate::ranks::Launcher;

/// For a preCICE with Open MPI. It would spend a quarter of a second looking for networks that it does not use, and two
/// processes that make its session folder at once may fail to start.
const OPEN_MPI: [(&str, &str); 2] = [("OMPI_MCA_pml", "ob1"), ("OMPI_MCA_orte_create_session_dirs", "0")];

pub enum Stage {
    /// In the output folder's copy of the case, as every run does that needs a changed XML.
    Copy,
    /// In the case, where another solver expects to be. The XML is locked against a second run.
    InPlace { config: PathBuf, _lock: File },
}

impl Stage {
    pub fn choose(case: &mut Case, must_copy: bool, has_ranks: bool) -> Result<Self> {
        let Some(link) = &mut case.link else { return Ok(Self::Copy) };
        if must_copy || case.externals.is_empty() || link.changed {
            // The copies of the participants are folders side by side.
            link.config.set_exchange_directory("..");
            // Then they know, as embedded ones do, whether their meshes match.
            if link.robin.is_some() && case.externals.is_empty() && !has_ranks {
                link.config.grant_mesh_access();
            }
            return Ok(Self::Copy);
        }
        let unreadable = |cause| Error::in_file(&link.path, cause);
        let lock = File::open(&link.path).map_err(unreadable)?;
        if let Err(fs::TryLockError::WouldBlock) = lock.try_lock() {
            return Err(
                Error::in_file(&link.path, "is in use by another run").help("wait for it, or run a copy of the case")
            );
        }
        for side in &case.sides {
            let mut directories = side.part.iter().flat_map(|part| &part.member.exchange_directories);
            directories.try_for_each(|directory| addresses::clear(&side.document.resolve(directory.as_ref())))?;
        }
        Ok(Self::InPlace { config: absolute(&link.path).map_err(unreadable)?, _lock: lock })
    }

    /// Starts every participant of `case`, whose copy is in `out`, and waits for them.
    pub fn supervise(
        self,
        case: Case,
        out: &Folder,
        threads: impl Fn(Role) -> usize,
        wait: Option<NonZeroU32>,
        launcher: Option<&Launcher>,
    ) -> Result<()> {
        let out_path = absolute(out.path()).map_err(unwritable(out.path()))?;
        if let Self::Copy = self {
            addresses::clear(&out.case())?;
        }
        let (mut processes, mut roles) = (Vec::new(), Vec::new());
        let (timeline, rest) = (case.timeline(), crate::restart::write_config(&case, out)?);
        let meshes_match = launcher.is_some() && case.meshes_match();
        for side in case.sides {
            let role = side.setup.role;
            let file = Folder::shared(&out_path).case().join(settings_file(role));
            let wrap = |program: &Path| launcher?.command(role, program);
            processes.push(Process::launch(format!("the {}", role.name()), out.log(role.name()), wrap, |command| {
                command
                    .args([role.name(), "--supervised", "--threads", &threads(role).to_string(), "--out"])
                    .args([&out_path, &file]);
                command.args(wait.map(|seconds| format!("--wait={seconds}")));
                command.args(meshes_match.then_some("--meshes-match"));
                let ranks = launcher.and_then(|launcher| launcher.split.of(role));
                command.args(ranks.map(|count| format!("--ordered-ranks={count}")));
                if case.externals.is_empty() && ranks.is_none() {
                    command.envs(OPEN_MPI.into_iter().filter(|setting| std::env::var_os(setting.0).is_none()));
                }
                if let Some(config) = &rest {
                    command.arg(format!("--restart={}", timeline.start.window)).arg("--keep-xml");
                    command.arg(format!("--set=coupling.config={}", config.display()));
                }
                match &self {
                    Self::Copy => command.current_dir(file.with_file_name("")),
                    Self::InPlace { config, .. } => command
                        .current_dir(side.document.resolve(".".as_ref()))
                        .arg(format!("--set=coupling.config={}", config.display())),
                };
            })?);
            roles.push(role);
        }
        for (index, external) in case.externals.iter().enumerate() {
            let folder = if let Self::Copy = self { copy_external(external, out)? } else { external.folder.clone() };
            let role = external.role;
            let earlier = roles
                .iter()
                .chain(case.externals[..index].iter().map(|other| &other.role))
                .filter(|other| **other == role)
                .count();
            let log = out.log(&if earlier == 0 {
                role.name().to_owned()
            } else {
                format!("{}-{}", role.name(), earlier + 1)
            });
            processes.push(Process::start(format!("the {} in {}", role.name(), external.name()), log, |command| {
                command.arg("keep").current_dir(folder);
            })?);
        }
        watch(processes, &roles, out, timeline)
    }
}

/// Copies a participant into the copy of the case, with the changed XML in place of one of its own.
fn copy_external(external: &External, out: &Folder) -> Result<PathBuf> {
    let copy = out.case().join(external.name());
    let attempt = || {
        copy_folder(&external.folder, &copy, &out.path().canonicalize()?)?;
        if copy.join(CONFIG_FILE).exists() {
            fs::remove_file(copy.join(CONFIG_FILE))?;
            fs::copy(out.case().join(CONFIG_FILE), copy.join(CONFIG_FILE))?;
        }
        // The scripts of preCICE's own tutorials call ../../tools/log.sh.
        match external.folder.join("../../tools").canonicalize() {
            Ok(tools) if tools.join("log.sh").exists() && !out.path().join("tools").exists() => {
                link(&tools, &out.path().join("tools"))
            }
            _ => Ok(()),
        }
    };
    attempt().map_err(unwritable(&copy)).map(|()| copy)
}

/// Hidden folders, such as Python environments, and linked ones are linked, not copied.
fn copy_folder(from: &Path, to: &Path, out: &Path) -> std::io::Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let (Ok(source), target) = (entry.path().canonicalize(), to.join(entry.file_name())) else { continue };
        if source.is_file() {
            fs::copy(&source, &target)?;
        } else if entry.file_type()?.is_symlink() || entry.file_name().as_encoded_bytes().starts_with(b".") {
            link(&source, &target)?;
        } else if source.is_dir() && source != out {
            copy_folder(&source, &target, out)?;
        }
    }
    Ok(())
}

#[cfg(unix)]
fn link(source: &Path, target: &Path) -> std::io::Result<()> {
    std::os::unix::fs::symlink(source, target)
}

#[cfg(not(unix))]
fn link(_: &Path, _: &Path) -> std::io::Result<()> {
    Ok(())
}
